package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"strconv"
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

// applySettings fills in the flags that were not given. Values pass through the flags' own
// parsers as text, because Viper's conversions would turn 2.7 into 2 and "1,5" into 0.
func applySettings(c *cobra.Command) error {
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
			if os.Getenv(variable(name)) != "" {
				return input.Errorf("%s: %v", variable(name), err)
			}
			return input.Place{File: file}.Errorf("%v", err)
		}
		expandFlag(flag)
	}
	return nil
}

func variable(name string) string {
	return "DIELSWEEP_" + strings.ToUpper(strings.ReplaceAll(name, "-", "_"))
}

// source ranks where a setting comes from, before applySettings: a flag, a variable, or neither.
func source(c *cobra.Command, name string) int {
	switch {
	case c.Flag(name).Changed:
		return 2
	case os.Getenv(variable(name)) != "":
		return 1
	}
	return 0
}

func readConfig(v *viper.Viper, file string) (string, error) {
	if file == "" {
		dir, err := os.UserConfigDir()
		file = filepath.Join(dir, "dielsweep", "config.yaml")
		if _, statErr := os.Stat(file); errors.Join(err, statErr) != nil {
			return "", nil
		}
	}
	data, err := input.ReadFile(file, 1<<20)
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

// count is a flag for a whole number in a range, always read in base 10.
type count struct {
	value       *int
	least, most int
}

func (c count) Type() string   { return "N" }
func (c count) String() string { return strconv.Itoa(*c.value) }

func (c count) Set(text string) error {
	n, err := strconv.Atoi(text)
	if err != nil || n < c.least || n > c.most {
		return fmt.Errorf("it must be a whole number from %d to %d", c.least, c.most)
	}
	*c.value = n
	return nil
}

// word is a flag for one of a few words.
type word struct {
	value *string
	words []string
}

func (w word) Type() string   { return strings.Join(w.words, "|") }
func (w word) String() string { return *w.value }

func (w word) Set(text string) error {
	if text = input.Fold(text); !slices.Contains(w.words, text) {
		return errors.New(input.Suggest(text, w.words))
	}
	*w.value = text
	return nil
}

func wordFlag(c *cobra.Command, value *string, name, usage string, words ...string) {
	c.Flags().Var(word{value, words}, name, usage)
	_ = c.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp)) // the flag was just added
}

const maxThreads = 4096

// shared is the settings that both programs take.
type shared struct {
	broker              queue.Address
	tokenFile, staging  string
	logLevel, logFormat string
	modelFiles          []string
}

func (s *shared) addFlags(c *cobra.Command, logLevel string) *pflag.FlagSet {
	f := c.Flags()
	f.SortFlags = false
	f.StringVar(&s.broker.URL, "nats", "", "`URL` of a NATS server with JetStream; for a cluster, several with commas between")
	f.StringVar(&s.broker.Domain, "jetstream-domain", "", "`NAME` of the JetStream domain, if the server is a leaf node of the one with JetStream")
	f.StringVar(&s.staging, "staging", "nats", "`PLACE` where rows wait for the coordinator: nats, a shared directory, or s3://BUCKET/PREFIX")
	f.StringArrayVar(&s.modelFiles, "model", nil, "model `FILE` that may be run for a job or a result directory; repeat the flag for several")
	f.StringVar(&s.broker.Token, "token", "", "`TOKEN` for NATS; other users can see flags, so prefer DIELSWEEP_TOKEN or --token-file")
	f.StringVar(&s.tokenFile, "token-file", "", "`FILE` that holds the token")
	f.StringVar(&s.broker.Credentials, "creds", "", "NATS credentials `FILE`")
	f.StringVar(&s.broker.CA, "tls-ca", "", "`FILE` of the certificates to trust")
	f.StringVar(&s.broker.Cert, "tls-cert", "", "`FILE` of a client certificate")
	f.StringVar(&s.broker.Key, "tls-key", "", "`FILE` of its key")
	s.logLevel, s.logFormat = logLevel, "text"
	wordFlag(c, &s.logLevel, "log-level", "least level to log", "debug", "info", "warn", "error")
	wordFlag(c, &s.logFormat, "log-format", "form of the log", "text", "json")
	f.String("config", "", "`FILE` of settings (default: dielsweep/config.yaml in your configuration directory)")
	return f
}

// resolve completes the settings once the flags are parsed.
func (s *shared) resolve(c *cobra.Command) error {
	if source(c, "token") > source(c, "token-file") {
		c.Flag("token-file").Changed = true // so that a lesser source does not set it
	}
	if err := applySettings(c); err != nil {
		return err
	}
	for _, path := range []string{s.broker.Credentials, s.broker.CA, s.broker.Cert, s.broker.Key, s.tokenFile} {
		if path == "" {
			continue
		}
		data, err := input.ReadFile(path, 1<<20)
		if err != nil {
			return err
		}
		if path == s.tokenFile {
			if s.broker.Token = input.Trim(string(data)); s.broker.Token == "" {
				return input.Place{File: path}.Errorf("is empty; put the token in it")
			}
		}
	}
	return s.broker.Check()
}

func (s *shared) logger(out io.Writer) *slog.Logger {
	var level slog.Level
	_ = level.UnmarshalText([]byte(s.logLevel)) // the flag admits only slog's names
	options := &slog.HandlerOptions{Level: level}
	if s.logFormat == "json" {
		return slog.New(slog.NewJSONHandler(out, options))
	}
	return slog.New(slog.NewTextHandler(out, options))
}
