package queue

import (
	"net"
	"strconv"

	"github.com/dielsweep/dielsweep/internal/input"
)

// Embedded is a NATS server inside this process.
type Embedded interface {
	// Address returns the address with which this process connects, without a socket.
	Address() Address
	// URL returns the URL with which other processes connect, if the server listens.
	URL() string
	// Close stops the server.
	Close()
}

// Embedder starts a server that keeps its files in storeDir. With an empty listen address it opens
// no socket.
type Embedder func(storeDir, listen, token string) (Embedded, error)

// ParseListen splits the --listen setting into a host and a port. It returns an error if the setting is
// malformed, or if other machines could connect and there is no token.
func ParseListen(listen, token string) (host string, port int, err error) {
	host, portText, err := net.SplitHostPort(listen)
	if err == nil {
		port, err = strconv.Atoi(portText)
	}
	if err != nil || port < 0 || port > 65535 {
		return "", 0, input.Errorf("--listen %s is not an address; write HOST:PORT, as in 0.0.0.0:4222",
			input.Quote(listen))
	}
	if host == "localhost" {
		host = "127.0.0.1"
	}
	if token == "" && !net.ParseIP(host).IsLoopback() {
		return "", 0, input.Errorf("--listen %s lets other machines in, so it needs a token; "+
			"set DIELSWEEP_TOKEN to a long random text, here and for the workers", listen)
	}
	return host, port, nil
}
