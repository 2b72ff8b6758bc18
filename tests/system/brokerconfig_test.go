//go:build unix

package system

// These tests use brokers with the limits, permissions and topologies that their operators may configure.

import (
	"fmt"
	"strings"
	"testing"

	"github.com/nats-io/nats.go"
)

// largeSweep returns a sweep file whose design and whose shards are each far larger than 64 KB, the lowest limit on a
// message that dielsweep supports. Its labels look random, so that compression does not make the design small.
func largeSweep() string {
	var text strings.Builder
	text.WriteString("model: probe\nfixed: {width: 100}\ncases:\n  labels: [site]\n  table: |\n    x,site\n")
	for x := range uint64(3000) {
		fmt.Fprintf(&text, "    %d,s%x%x\n", x, x*0x9e3779b97f4a7c15, x*0xc2b2ae3d27d4eb4f)
	}
	return text.String()
}

func TestBrokersAsOperatorsSetThemUp(t *testing.T) {
	onBothServers(t, func(t *testing.T, server string) {
		for name, config := range map[string]struct{ jetStream, server string }{
			"max_payload":       {server: "max_payload: 64KB"},
			"max_request_batch": {jetStream: "limits {max_request_batch: 100, max_ack_pending: 50}"},
			"max_bytes_required": {server: `no_auth_user: me
				accounts {lab {
					users: [{user: me, password: pw}]
					jetstream {max_file: 8MB, max_bytes_required: true, disk_max_stream_bytes: 3MB}
				}}`},
		} {
			t.Run(name, func(t *testing.T) {
				f := newFixture(t, largeSweep())
				b := f.startBrokerWithJetStream(server, config.jetStream, config.server)
				f.worker(b.url)
				f.runOn(b.url).wantExit(0, "3000 ok")
				f.coordinator("verify", "out").wantExit(0)
			})
		}
	})
}

func TestAWorkerOnALeafNodeOfAHubWithADomain(t *testing.T) {
	onBothServers(t, func(t *testing.T, server string) {
		f, leafAddress := newFixture(t, largeSweep()), freeAddress(t)
		hub := f.startBrokerWithJetStream(server, "domain: hub",
			"max_payload: 128KB", fmt.Sprintf("leafnodes {listen: %q}", leafAddress))
		leaf := f.startBrokerWithJetStream(server, "domain: ship",
			fmt.Sprintf(`leafnodes {remotes: [{url: "nats://%s"}]}`, leafAddress))
		leaf.waitForOutput("Leafnode connection created")
		run := f.runOn(hub.url)
		withoutDomain := f.worker(leaf.url)
		run.waitForOutput("give --jetstream-domain")
		withoutDomain.kill()
		f.worker(leaf.url, "--jetstream-domain", "hub")
		run.wantExit(0, "3000 ok")
		f.withEnv("DIELSWEEP_JETSTREAM_DOMAIN=hub").runOn(leaf.url, "--out", "from-the-leaf").wantExit(0, "3000 ok")
		f.worker(leaf.url, "--jetstream-domain", "a.b").wantExit(2, "not a name")
	})
}

// A full broker must not be mistaken for one that rejects the login. The tests of the coordinator's loop check how
// long it is waited for.
func TestAFullBrokerIsWaitedFor(t *testing.T) {
	t.Parallel()
	f := newFixture(t, probeSweep(5, 0))
	b := f.startBroker(moduleServer, "max_connections: 2")
	others := []*nats.Conn{b.connect(), b.connect()}
	run := f.runOn(b.url).waitForOutput("maximum connections")
	w := f.worker(b.url).waitForOutput("maximum connections")
	for _, conn := range others {
		conn.Close()
	}
	run.wantExit(0).wantNotPrinted("token")
	w.wantNotPrinted("token")
}

func TestASingleServerRefusesReplicas(t *testing.T) {
	onBothServers(t, func(t *testing.T, server string) {
		f := newFixture(t, probeSweep(5, 0))
		b := f.startBroker(server)
		f.runOn(b.url, "--replicas", "3").wantExit(1, "lower --replicas")
		// The server answers differently once the streams exist.
		f.runOn(b.url, "--workers", "1", "--out", "first").wantExit(0)
		f.runOn(b.url, "--replicas", "3").wantExit(1, "lower --replicas")
	})
}

func TestAStalledSweepSaysWhatTheBrokerRefuses(t *testing.T) {
	t.Parallel()
	for _, denied := range []string{
		"$JS.API.CONSUMER.MSG.NEXT.DIELSWEEP_JOBS.*",
		"$JS.API.CONSUMER.MSG.NEXT.DIELSWEEP_RESULTS.*",
		"dielsweep.shards.*.*.*",
		"dielsweep.results.>",
	} {
		t.Run(denied, func(t *testing.T) {
			t.Parallel()
			f := newFixture(t, probeSweep(5, 0))
			const config = "authorization {users: [{user: me, password: pw, permissions: {publish: {deny: %q}}}]}"
			b := f.startBroker(moduleServer, fmt.Sprintf(config, denied))
			url := "nats://me:pw@" + b.address
			f.worker(url)
			f.runOn(url, "--log-level", "error").waitForOutput("Permissions Violation")
		})
	}
}
