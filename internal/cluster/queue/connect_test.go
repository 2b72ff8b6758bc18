package queue

import (
	"fmt"
	"io"
	"net"
	"testing"

	"github.com/nats-io/nats.go"
)

// refusingServer is an in-process NATS server that refuses every login for the given reason.
type refusingServer string

func (reason refusingServer) InProcessConn() (net.Conn, error) {
	client, server := net.Pipe()
	go func() {
		defer func() { _ = server.Close() }()
		fmt.Fprint(server, "INFO {}\r\n")
		go func() { fmt.Fprintf(server, "-ERR '%s'\r\n", reason) }()
		_, _ = io.Copy(io.Discard, server) // until the client hangs up
	}()
	return client, nil
}

// The errors come from a real login, so this test fails if nats.go changes how it reports a refusal.
func TestConnectionLimitsAreToldFromOtherRefusals(t *testing.T) {
	for reason, want := range map[refusingServer]bool{
		"maximum connections exceeded":                true,
		"maximum account active connections exceeded": true,
		"Authorization Violation":                     false,
	} {
		_, err := nats.Connect("", nats.InProcessServer(reason))
		if err == nil || isConnectionLimit(err) != want || isUnreachable(err) {
			t.Errorf("%s: the error is misclassified: %v", reason, err)
		}
	}
}
