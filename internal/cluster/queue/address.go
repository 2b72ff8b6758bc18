package queue

import (
	"net/url"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/dielsweep/dielsweep/internal/input"
)

// Address says where a broker is and how to log in.
type Address struct {
	URL         string // one or more, separated by commas
	Token       string
	Credentials string // path of a .creds file
	CA          string // path of the certificates to trust
	Cert, Key   string // paths of a client certificate and its key
	Domain      string // of JetStream, where it is beyond a leaf link

	InProcess nats.InProcessConnProvider // an embedded server, in place of a URL
}

var userInfo = regexp.MustCompile(`((?:^|,) ?(?:\w+://)?)[^,]*@`)

var domainPattern = regexp.MustCompile(`^[^\s.*>]*$`)

// String names the broker without any password or token in its URL.
func (a Address) String() string {
	if a.URL == "" {
		return "the embedded server"
	}
	return userInfo.ReplaceAllString(a.URL, "$1")
}

// Check refuses a bad URL before [Connect] sees it: the client's own error would quote its password.
func (a Address) Check() error {
	for text := range strings.FieldsFuncSeq(a.URL, func(r rune) bool { return r == ',' }) {
		if text = strings.TrimSpace(text); !strings.Contains(text, "://") {
			text = "nats://" + text
		}
		u, err := url.Parse(text)
		if err != nil || u.Hostname() == "" || strings.Contains(u.Path+u.RawQuery+u.Fragment, "@") ||
			!slices.Contains([]string{"nats", "tls", "ws", "wss"}, u.Scheme) {
			return input.Errorf("--nats is not a NATS URL; write nats://HOST:4222, with any special characters in a password percent-encoded")
		}
	}
	if !domainPattern.MatchString(a.Domain) {
		return input.Errorf("--jetstream-domain %s is not a name; give the `domain` in the jetstream block of the hub's configuration", input.Quote(a.Domain))
	}
	if (a.Cert == "") != (a.Key == "") {
		return input.Errorf("--tls-cert and --tls-key go together; give both")
	}
	return nil
}

func (a Address) options() []nats.Option {
	options := []nats.Option{
		nats.Name("dielsweep"),
		// The default of 60 attempts would not outlast a two-minute outage.
		nats.MaxReconnects(-1), nats.ReconnectWait(500 * time.Millisecond), nats.IgnoreAuthErrorAbort(),
		// Notice a silently cut link in 75 s, not in the default six minutes, and take no lag for a cut.
		nats.PingInterval(25 * time.Second), nats.MaxPingsOutstanding(2), nats.FlusherTimeout(time.Minute), nats.Timeout(10 * time.Second),
		// Fail at once while disconnected: a buffered acknowledgement could reach a new, emptied broker.
		nats.ReconnectBufSize(-1),
	}
	if a.InProcess != nil {
		options = append(options, nats.InProcessServer(a.InProcess))
	}
	if a.Token != "" {
		options = append(options, nats.Token(a.Token))
	}
	if a.Credentials != "" {
		options = append(options, nats.UserCredentials(a.Credentials))
	}
	if a.CA != "" {
		options = append(options, nats.RootCAs(a.CA))
	}
	if a.Cert != "" {
		options = append(options, nats.ClientCert(a.Cert, a.Key))
	}
	return options
}
