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
	Domain      string // the JetStream domain, needed if the server is a leaf node and JetStream is on its hub

	InProcess nats.InProcessConnProvider // an embedded server, in place of a URL
}

// userInfoPattern matches each URL of a list up to its last "@". Group 1 is the part before the user's name.
var userInfoPattern = regexp.MustCompile(`((?:^|,) ?(?:\w+://)?)[^,]*@`)

// domainPattern matches what can be one token of a NATS subject, or the empty string.
var domainPattern = regexp.MustCompile(`^[^\s.*>]*$`)

// String names the broker without any password or token in its URL.
func (a Address) String() string {
	if a.URL == "" {
		return "the embedded server"
	}
	return userInfoPattern.ReplaceAllString(a.URL, "$1")
}

// Check returns an error if the address is malformed. Call it before [Connect], because the error that nats.go
// gives for a bad URL quotes the URL, password included.
func (a Address) Check() error {
	for text := range strings.FieldsFuncSeq(a.URL, func(r rune) bool { return r == ',' }) {
		if text = strings.TrimSpace(text); !strings.Contains(text, "://") {
			text = "nats://" + text
		}
		u, err := url.Parse(text)
		if err != nil || u.Hostname() == "" || strings.Contains(u.Path+u.RawQuery+u.Fragment, "@") ||
			!slices.Contains([]string{"nats", "tls", "ws", "wss"}, u.Scheme) {
			return input.Errorf("--nats is not a NATS URL; write nats://HOST:4222, " +
				"with any special characters in a password percent-encoded")
		}
	}
	if !domainPattern.MatchString(a.Domain) {
		return input.Errorf("--jetstream-domain %s is not a name; "+
			"give the `domain` in the jetstream block of the hub's configuration", input.Quote(a.Domain))
	}
	if (a.Cert == "") != (a.Key == "") {
		return input.Errorf("--tls-cert and --tls-key go together; give both")
	}
	return nil
}

// options returns the NATS client's options for logging in and for reconnecting.
func (a Address) options() []nats.Option {
	options := []nats.Option{
		nats.Name("dielsweep"),
		// Reconnect for ever. By default the client gives up after 60 attempts, or about two minutes.
		nats.MaxReconnects(-1), nats.ReconnectWait(500 * time.Millisecond), nats.IgnoreAuthErrorAbort(),
		// Detect a dead connection within 75 s, where the default is six minutes. The timeouts are still long
		// enough that a slow connection is not mistaken for a dead one.
		nats.PingInterval(25 * time.Second), nats.MaxPingsOutstanding(2),
		nats.FlusherTimeout(time.Minute), nats.Timeout(10 * time.Second),
		// Do not buffer messages while disconnected. The broker may come back empty and number its messages
		// from the start, and a buffered acknowledgement could then remove the wrong one.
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
