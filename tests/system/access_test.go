//go:build unix

package system

import (
	"crypto/ed25519"
	"crypto/rand"
	"crypto/x509"
	"encoding/pem"
	"fmt"
	"net"
	"net/http/httptest"
	"regexp"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/johannesboyne/gofakes3"
	"github.com/johannesboyne/gofakes3/backend/s3mem"
	"github.com/nats-io/jwt/v2"
	"github.com/nats-io/nkeys"

	"github.com/dielsweep/dielsweep/internal/cluster/queue"
	"github.com/dielsweep/dielsweep/internal/testkit"
)

const secret = "s3cret-w0rd"

func (l *lab) keepsSecret(processes ...*process) {
	l.t.Helper()
	for _, p := range processes {
		p.neverSaid(secret)
	}
	if strings.Contains(l.read("out/sweep.json"), secret) {
		l.t.Error("the secret is in sweep.json")
	}
}

func TestListenPrintsAWorkerCommandThatWorks(t *testing.T) {
	t.Parallel()
	l := newLab(t, paced(300, 0.005))
	l.write("token", secret+"\n")
	run := l.run("--listen", "127.0.0.1:0", "--workers", "0", "--token-file", "token", "--staging", "shared").says("worker --nats")
	command := strings.Fields(regexp.MustCompile(`worker --nats .*`).FindString(run.stderr.String()))
	stranger := l.with("DIELSWEEP_TOKEN=not-"+secret).worker(command[2]).exits(1, "check the token")
	newLab(t, paced(5, 0)).run("--listen", strings.TrimPrefix(command[2], "nats://")).exits(1, "another port")
	l.write("config/dielsweep/config.yaml", "token-file: token")
	l.worker(command[2], "--token", "a flag outranks the file").exits(1, "check the token")
	w := l.start(command[0], command[1:]...)
	l.keepsSecret(run.exits(0), stranger, w.signal(syscall.SIGTERM).exits(0))
	l.sameAsUndisturbed()
}

// This checks the rule alone, so that a broken rule cannot open a socket to the outside.
func TestListeningOffLoopbackNeedsAToken(t *testing.T) {
	for address, open := range map[string]bool{":4222": true, "0.0.0.0:4222": true, "[::]:4222": true, "node1:4222": true, "localhost:1": false, "[::1]:1": false} {
		if _, _, err := queue.ParseListen(address, ""); (err != nil) != open {
			t.Errorf("%s without a token: %v", address, err)
		}
		_, _, err := queue.ParseListen(address, secret)
		must(t, err)
	}
}

func TestPasswordsInURLsStayOutOfLogs(t *testing.T) {
	t.Parallel()
	l := newLab(t, paced(400, 0.005))
	b := l.broker(current, fmt.Sprintf("authorization {user: me, password: %q}", secret))
	url := "nats://me:" + secret + "@" + b.address
	run, w := l.runOn(url), l.worker(url)
	l.progresses(run)
	b.restart()
	l.keepsSecret(run.exits(0), w.says("reconnected"),
		l.worker("nats://you:"+secret+"@"+b.address).exits(1), l.worker("nats://me:"+secret+"/%@"+b.address).exits(2))
}

func TestTLSWithClientCertificatesAndAToken(t *testing.T) {
	t.Parallel()
	l := newLab(t, paced(50, 0)).with("DIELSWEEP_TOKEN=" + secret)
	public, private, err := ed25519.GenerateKey(nil)
	must(t, err)
	self := &x509.Certificate{NotAfter: time.Now().Add(time.Hour), IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}, IsCA: true, BasicConstraintsValid: true}
	l.write("cert.pem", string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: testkit.Must(x509.CreateCertificate(rand.Reader, self, self, public, private))(t)})))
	l.write("key.pem", string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: testkit.Must(x509.MarshalPKCS8PrivateKey(private))(t)})))
	b := l.broker(current, "tls {cert_file: cert.pem, key_file: key.pem, ca_file: cert.pem, verify: true}", fmt.Sprintf("authorization {token: %q}", secret))
	l.worker(b.url).exits(1, "TLS settings")
	tls := []string{"--tls-ca", "cert.pem", "--tls-cert", "cert.pem", "--tls-key", "key.pem"}
	l.keepsSecret(l.worker(b.url, tls...), l.runOn(b.url, tls...).exits(0, "50 ok"))
}

func TestCredentialsFiles(t *testing.T) {
	t.Parallel()
	l := newLab(t, paced(50, 0))
	operator, system, account, user := testkit.Must(nkeys.CreateOperator())(t), testkit.Must(nkeys.CreateAccount())(t),
		testkit.Must(nkeys.CreateAccount())(t), testkit.Must(nkeys.CreateUser())(t)
	name := func(key nkeys.KeyPair) string { return testkit.Must(key.PublicKey())(t) }
	sign := func(claims jwt.Claims, key nkeys.KeyPair) string { return testkit.Must(claims.Encode(key))(t) }
	claims := jwt.NewAccountClaims(name(account))
	claims.Limits.DiskStorage, claims.Limits.MemoryStorage = -1, -1
	b := l.broker(current, "operator: "+sign(jwt.NewOperatorClaims(name(operator)), operator), "system_account: "+name(system), "resolver: MEMORY",
		fmt.Sprintf("resolver_preload: {%s: %q, %s: %q}", name(account), sign(claims, operator), name(system), sign(jwt.NewAccountClaims(name(system)), operator)))
	l.write("user.creds", string(testkit.Must(jwt.FormatUserConfig(sign(jwt.NewUserClaims(name(user)), account), testkit.Must(user.Seed())(t)))(t)))
	l.runOn(b.url).exits(1, "credentials file")
	l.worker(b.url, "--creds", "user.creds")
	l.runOn(b.url, "--creds", "user.creds").exits(0, "50 ok")
}

func TestStagingInS3(t *testing.T) {
	t.Parallel()
	backend := s3mem.New()
	must(t, backend.CreateBucket("ocean"))
	s3 := httptest.NewServer(gofakes3.New(backend).Server())
	defer s3.Close()
	l := newLab(t, fourAxes).with("AWS_ACCESS_KEY_ID=id", "AWS_SECRET_ACCESS_KEY="+secret, "AWS_ENDPOINT_URL="+s3.URL, "AWS_REGION=us-east-1")
	b := l.broker(current)
	l.runOn(b.url, "--staging", "s3://absent/sweeps").exits(1, "cannot write to staging")
	l.keepsSecret(l.worker(b.url, "--staging", "s3://ocean/sweeps"), l.runOn(b.url, "--staging", "s3://ocean/sweeps").exits(0))
	if left := testkit.Must(backend.ListBucket("ocean", nil, gofakes3.ListBucketPage{}))(t); len(left.Contents) != 0 {
		t.Errorf("%d objects are left", len(left.Contents))
	}
	l.sameAsUndisturbed()
}
