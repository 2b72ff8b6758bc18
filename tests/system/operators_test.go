//go:build unix

package system

import (
	"fmt"
	"strings"
	"testing"

	"github.com/nats-io/nats.go"

	"github.com/dielsweep/dielsweep/internal/testkit"
)

// bulky is a sweep whose design, and each of whose shards, is far larger than 64 KB.
func bulky() string {
	var text strings.Builder
	text.WriteString("model: probe\nfixed: {width: 100}\ncases:\n  labels: [site]\n  table: |\n    x,site\n")
	for x := range uint64(3000) {
		fmt.Fprintf(&text, "    %d,s%x%x\n", x, x*0x9e3779b97f4a7c15, x*0xc2b2ae3d27d4eb4f)
	}
	return text.String()
}

func TestBrokersAsOperatorsSetThemUp(t *testing.T) {
	onBothServers(t, func(t *testing.T, server string) {
		for name, config := range map[string]string{
			"max_payload":       "max_payload: 64KB",
			"max_request_batch": "#own\njetstream {store_dir: STORE, limits {max_request_batch: 100, max_ack_pending: 50}}",
			"max_bytes_required": `no_auth_user: me
				accounts {lab {users: [{user: me, password: pw}], jetstream {max_file: 8MB, max_bytes_required: true, disk_max_stream_bytes: 3MB}}}`,
		} {
			t.Run(name, func(t *testing.T) {
				l := newLab(t, bulky())
				b := l.broker(server, config)
				l.worker(b.url)
				l.runOn(b.url).exits(0, "3000 ok")
				l.coordinator("verify", "out").exits(0)
			})
		}
	})
}

func TestAWorkerOnALeafNodeOfAHubWithADomain(t *testing.T) {
	onBothServers(t, func(t *testing.T, server string) {
		l, leafPort := newLab(t, bulky()), freeAddress(t)
		hub := l.broker(server, "#own\njetstream {store_dir: STORE, domain: hub}\nmax_payload: 128KB", fmt.Sprintf("leafnodes {listen: %q}", leafPort))
		leaf := l.broker(server, "#own\njetstream {store_dir: STORE, domain: ship}", fmt.Sprintf(`leafnodes {remotes: [{url: "nats://%s"}]}`, leafPort))
		leaf.says("Leafnode connection created")
		run := l.runOn(hub.url)
		lost := l.worker(leaf.url)
		run.says("give --jetstream-domain")
		lost.kill()
		l.worker(leaf.url, "--jetstream-domain", "hub")
		run.exits(0, "3000 ok")
		l.with("DIELSWEEP_JETSTREAM_DOMAIN=hub").runOn(leaf.url, "--out", "from-the-leaf").exits(0, "3000 ok")
		l.worker(leaf.url, "--jetstream-domain", "a.b").exits(2, "not a name")
	})
}

func TestAFullBrokerIsWaitedFor(t *testing.T) {
	t.Parallel()
	l := newLab(t, paced(5, 0))
	b := l.broker(current, "max_connections: 2")
	others := []*nats.Conn{testkit.Must(nats.Connect(b.url))(t), testkit.Must(nats.Connect(b.url))(t)}
	run, w := l.runOn(b.url).says("maximum connections"), l.worker(b.url).says("maximum connections")
	pause(6) // longer than a run waits for a broker that does not answer
	for _, conn := range others {
		conn.Close()
	}
	run.exits(0).neverSaid("token")
	w.neverSaid("token")
}

func TestASingleServerRefusesReplicas(t *testing.T) {
	onBothServers(t, func(t *testing.T, server string) {
		l := newLab(t, paced(5, 0))
		b := l.broker(server)
		l.runOn(b.url, "--replicas", "3").exits(1, "lower --replicas")
		l.runOn(b.url, "--workers", "1", "--out", "first").exits(0)
		l.runOn(b.url, "--replicas", "3").exits(1, "lower --replicas")
	})
}

func TestAStalledSweepSaysWhatTheBrokerRefuses(t *testing.T) {
	t.Parallel()
	for _, denied := range []string{"$JS.API.CONSUMER.MSG.NEXT.DIELSWEEP_JOBS.*", "$JS.API.CONSUMER.MSG.NEXT.DIELSWEEP_RESULTS.*", "dielsweep.shards.*.*.*", "dielsweep.results.>"} {
		t.Run(denied, func(t *testing.T) {
			t.Parallel()
			l := newLab(t, paced(5, 0))
			b := l.broker(current, fmt.Sprintf("authorization {users: [{user: me, password: pw, permissions: {publish: {deny: %q}}}]}", denied))
			url := "nats://me:pw@" + b.address
			l.worker(url)
			l.runOn(url, "--log-level", "error").says("Permissions Violation")
		})
	}
}
