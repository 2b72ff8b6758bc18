package cli

import (
	"cmp"
	"errors"
	"io"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"github.com/spf13/viper"

	"github.com/dielsweep/dielsweep/internal/cluster/queue"
	"github.com/dielsweep/dielsweep/internal/input"
)

// settingNames lists the flags that can also come from DIELSWEEP_* variables and the config file,
// which the two programs share.
var settingNames = []string{
	"nats", "token", "token-file", "creds", "tls-ca", "tls-cert", "tls-key", "jetstream-domain", "staging", "log-level", "log-format",
	"out", "workers", "listen", "replicas", "ack-wait", "expiry", "point-timeout", "threads", "http", "idle-exit", "model",
}

// maxSettingsBytes is the size of the largest config, token or credentials file.
const maxSettingsBytes = 1 << 20

// ApplySettings sets those of a command's flags that were not given, from DIELSWEEP_* variables or
// else from the config file. Values pass through the flags' own parsers as text,
// because Viper's conversions would turn 2.7 into 2 and "1,5" into 0.
func ApplySettings(c *cobra.Command) error {
	v := viper.New()
	v.SetEnvPrefix("dielsweep")
	v.SetEnvKeyReplacer(strings.NewReplacer("-", "_"))
	v.AutomaticEnv()
	file, err := readConfig(v, cmp.Or(c.Flag("config").Value.String(), input.ExpandHome(v.GetString("config"))))
	if err != nil {
		return err
	}
	for _, name := range settingNames {
		flag := c.Flag(name)
		if flag == nil || flag.Changed || !v.IsSet(name) {
			continue
		}
		if err := c.Flags().Set(name, v.GetString(name)); err != nil {
			if os.Getenv(envName(name)) != "" {
				return input.Errorf("%s: %v", envName(name), err)
			}
			return input.Place{File: file}.Errorf("%v", err)
		}
		expandFlag(flag)
	}
	return nil
}

// AddConfigFlag adds --config, which a command needs if it calls [ApplySettings].
func AddConfigFlag(c *cobra.Command) {
	c.Flags().String("config", "", "`FILE` of settings (default: dielsweep/config.yaml in your configuration directory)")
}

// envName returns the environment variable of a setting.
func envName(name string) string {
	return "DIELSWEEP_" + strings.ToUpper(strings.ReplaceAll(name, "-", "_"))
}

// precedence ranks the source of a setting: a flag outranks a variable, which outranks the config file.
// Call it before [ApplySettings], which marks every flag that it sets as given.
func precedence(c *cobra.Command, name string) int {
	switch {
	case c.Flag(name).Changed:
		return 2
	case os.Getenv(envName(name)) != "":
		return 1
	}
	return 0
}

// readConfig reads the named config file into v, or else the user's default one if that exists. It
// returns the path of the file that it read.
func readConfig(v *viper.Viper, file string) (string, error) {
	if file == "" {
		dir, err := os.UserConfigDir()
		file = filepath.Join(dir, "dielsweep", "config.yaml")
		if _, statErr := os.Stat(file); errors.Join(err, statErr) != nil {
			return "", nil
		}
	}
	data, err := input.ReadFile(file, maxSettingsBytes)
	if err != nil {
		return "", err
	}
	text, _, err := input.Decode(file, data, nil)
	if err != nil {
		return "", err
	}
	v.SetConfigType("yaml")
	if filepath.Ext(file) == ".toml" {
		v.SetConfigType("toml")
	}
	if v.ReadConfig(strings.NewReader(text)) != nil { // the parser's message could quote a token
		return "", input.Place{File: file}.Errorf("is not valid; write one setting on each line, as in `workers: 4`")
	}
	for _, key := range v.AllKeys() {
		if !slices.Contains(settingNames, key) {
			return "", input.Place{File: file}.Errorf("unknown setting %s; %s", input.Quote(key), input.Suggest(key, settingNames))
		}
	}
	return file, nil
}

// Settings holds what both `coordinator run` and `worker` need to reach the broker and staging, to
// find model files, and to log.
type Settings struct {
	Broker     queue.Address
	TokenFile  string
	Staging    string   // as given; see staging.Parse
	ModelFiles []string // as given; see [AddModelFiles]

	logLevel, logFormat string
}

// AddFlags adds the shared flags to a command, with its default log level.
func (s *Settings) AddFlags(c *cobra.Command, logLevel string) *pflag.FlagSet {
	f := c.Flags()
	f.SortFlags = false
	f.StringVar(&s.Broker.URL, "nats", "", "`URL` of a NATS server with JetStream; for a cluster, several with commas between")
	f.StringVar(&s.Broker.Domain, "jetstream-domain", "", "`NAME` of the JetStream domain, if the server is a leaf node of the one with JetStream")
	f.StringVar(&s.Staging, "staging", "nats", "`PLACE` where rows wait for the coordinator: nats, a shared directory, or s3://BUCKET/PREFIX")
	f.StringArrayVar(&s.ModelFiles, "model", nil, "model `FILE` that may be run for a job or a result directory; repeat the flag for several")
	f.StringVar(&s.Broker.Token, "token", "", "`TOKEN` for NATS; other users can see flags, so prefer DIELSWEEP_TOKEN or --token-file")
	f.StringVar(&s.TokenFile, "token-file", "", "`FILE` that holds the token")
	f.StringVar(&s.Broker.Credentials, "creds", "", "NATS credentials `FILE`")
	f.StringVar(&s.Broker.CA, "tls-ca", "", "`FILE` of the certificates to trust")
	f.StringVar(&s.Broker.Cert, "tls-cert", "", "`FILE` of a client certificate")
	f.StringVar(&s.Broker.Key, "tls-key", "", "`FILE` of its key")
	s.logLevel, s.logFormat = logLevel, "text"
	ChoiceFlag(c, &s.logLevel, "log-level", "least level to log", "debug", "info", "warn", "error")
	ChoiceFlag(c, &s.logFormat, "log-format", "form of the log", "text", "json")
	AddConfigFlag(c)
	return f
}

// Resolve completes the settings once the flags are parsed. It applies variables and the config file,
// reads the token, and checks that the other files can be read.
func (s *Settings) Resolve(c *cobra.Command) error {
	if precedence(c, "token") > precedence(c, "token-file") {
		// A token file replaces the token, so it must not be taken from a source of lower precedence.
		c.Flag("token-file").Changed = true
	}
	if err := ApplySettings(c); err != nil {
		return err
	}
	for _, path := range []string{s.Broker.Credentials, s.Broker.CA, s.Broker.Cert, s.Broker.Key, s.TokenFile} {
		if path == "" {
			continue
		}
		data, err := input.ReadFile(path, maxSettingsBytes)
		if err != nil {
			return err
		}
		if path == s.TokenFile {
			if s.Broker.Token = input.Trim(string(data)); s.Broker.Token == "" {
				return input.Place{File: path}.Errorf("is empty; put the token in it")
			}
		}
	}
	return s.Broker.Check()
}

// Logger returns a log in the chosen level and format.
func (s *Settings) Logger(out io.Writer) *slog.Logger {
	var level slog.Level
	_ = level.UnmarshalText([]byte(s.logLevel)) // the flag admits only slog's names
	options := &slog.HandlerOptions{Level: level}
	if s.logFormat == "json" {
		return slog.New(slog.NewJSONHandler(out, options))
	}
	return slog.New(slog.NewTextHandler(out, options))
}
