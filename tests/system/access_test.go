//go:build unix

package system

// These tests cover logging in to a broker or to S3, and keeping the secrets for that out of all output.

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

// secret serves as every token, password and key that must not be shown.
const secret = "s3cret-w0rd"

// wantSecretHidden checks that the secret is neither in the output of the processes nor in the manifest of "out".
func (f *fixture) wantSecretHidden(processes ...*process) {
	f.t.Helper()
	for _, p := range processes {
		p.wantNotPrinted(secret)
	}
	if strings.Contains(f.read("out/sweep.json"), secret) {
		f.t.Error("the secret is in sweep.json")
	}
}

func TestListenPrintsAWorkerCommandThatWorks(t *testing.T) {
	t.Parallel()
	f := newFixture(t, probeSweep(300, 0.005))
	f.write("token", secret+"\n")
	run := f.run("--listen", "127.0.0.1:0", "--workers", "0", "--token-file", "token", "--staging", "shared")
	run.waitForOutput("worker --nats")
	command := strings.Fields(regexp.MustCompile(`worker --nats .*`).FindString(run.stderr.String()))
	url := command[2]
	wrongToken := f.withEnv("DIELSWEEP_TOKEN=not-"+secret).worker(url).wantExit(1, "check the token")
	newFixture(t, probeSweep(5, 0)).run("--listen", strings.TrimPrefix(url, "nats://")).wantExit(1, "another port")
	f.write("config/dielsweep/config.yaml", "token-file: token")
	f.worker(url, "--token", "a flag outranks the file").wantExit(1, "check the token")
	w := f.start(command[0], command[1:]...)
	f.wantSecretHidden(run.wantExit(0), wrongToken, w.signal(syscall.SIGTERM).wantExit(0))
	f.wantUndisturbedRows()
}

// This test checks the rule without starting a coordinator, so that a broken rule cannot open a socket to the outside.
func TestListeningOffLoopbackNeedsAToken(t *testing.T) {
	for address, needsToken := range map[string]bool{
		":4222": true, "0.0.0.0:4222": true, "[::]:4222": true, "node1:4222": true,
		"localhost:1": false, "[::1]:1": false,
	} {
		if _, _, err := queue.ParseListen(address, ""); (err != nil) != needsToken {
			t.Errorf("%s without a token: %v", address, err)
		}
		_, _, err := queue.ParseListen(address, secret)
		check(t, err)
	}
}

func TestPasswordsInURLsStayOutOfLogs(t *testing.T) {
	t.Parallel()
	f := newFixture(t, probeSweep(400, 0.005))
	b := f.startBroker(moduleServer, fmt.Sprintf("authorization {user: me, password: %q}", secret))
	url := "nats://me:" + secret + "@" + b.address
	run, w := f.runOn(url), f.worker(url)
	f.waitForCommit(run)
	b.restart()
	run.wantExit(0)
	w.waitForOutput("reconnected")
	wrongUser := f.worker("nats://you:" + secret + "@" + b.address).wantExit(1)
	malformedURL := f.worker("nats://me:" + secret + "/%@" + b.address).wantExit(2)
	f.wantSecretHidden(run, w, wrongUser, malformedURL)
}

func TestTLSWithClientCertificatesAndAToken(t *testing.T) {
	t.Parallel()
	f := newFixture(t, probeSweep(50, 0)).withEnv("DIELSWEEP_TOKEN=" + secret)
	public, private, err := ed25519.GenerateKey(nil)
	check(t, err)
	// One self-signed certificate serves as the authority, as the server's and as the clients'.
	template := &x509.Certificate{
		NotAfter: time.Now().Add(time.Hour), IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)},
		IsCA: true, BasicConstraintsValid: true,
	}
	certificate := testkit.Must(x509.CreateCertificate(rand.Reader, template, template, public, private))(t)
	key := testkit.Must(x509.MarshalPKCS8PrivateKey(private))(t)
	f.write("cert.pem", string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certificate})))
	f.write("key.pem", string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key})))
	b := f.startBroker(moduleServer,
		"tls {cert_file: cert.pem, key_file: key.pem, ca_file: cert.pem, verify: true}",
		fmt.Sprintf("authorization {token: %q}", secret))
	f.worker(b.url).wantExit(1, "TLS settings")
	tls := []string{"--tls-ca", "cert.pem", "--tls-cert", "cert.pem", "--tls-key", "key.pem"}
	f.wantSecretHidden(f.worker(b.url, tls...), f.runOn(b.url, tls...).wantExit(0, "50 ok"))
}

func TestCredentialsFiles(t *testing.T) {
	t.Parallel()
	f := newFixture(t, probeSweep(50, 0))
	// In NATS an operator signs the accounts, and an account signs its users. JetStream also needs a system account.
	operator, user := testkit.Must(nkeys.CreateOperator())(t), testkit.Must(nkeys.CreateUser())(t)
	system, account := testkit.Must(nkeys.CreateAccount())(t), testkit.Must(nkeys.CreateAccount())(t)
	name := func(key nkeys.KeyPair) string { return testkit.Must(key.PublicKey())(t) }
	sign := func(claims jwt.Claims, key nkeys.KeyPair) string { return testkit.Must(claims.Encode(key))(t) }
	claims := jwt.NewAccountClaims(name(account))
	claims.Limits.DiskStorage, claims.Limits.MemoryStorage = jwt.NoLimit, jwt.NoLimit
	b := f.startBroker(moduleServer,
		"operator: "+sign(jwt.NewOperatorClaims(name(operator)), operator),
		"system_account: "+name(system),
		"resolver: MEMORY",
		fmt.Sprintf("resolver_preload: {%s: %q, %s: %q}",
			name(account), sign(claims, operator), name(system), sign(jwt.NewAccountClaims(name(system)), operator)))
	userToken, seed := sign(jwt.NewUserClaims(name(user)), account), testkit.Must(user.Seed())(t)
	f.write("user.creds", string(testkit.Must(jwt.FormatUserConfig(userToken, seed))(t)))
	f.runOn(b.url).wantExit(1, "credentials file")
	f.worker(b.url, "--creds", "user.creds")
	f.runOn(b.url, "--creds", "user.creds").wantExit(0, "50 ok")
}

func TestStagingInS3(t *testing.T) {
	t.Parallel()
	backend := s3mem.New()
	check(t, backend.CreateBucket("ocean"))
	s3 := httptest.NewServer(gofakes3.New(backend).Server())
	defer s3.Close()
	f := newFixture(t, fourAxisSweep).withEnv(
		"AWS_ACCESS_KEY_ID=id", "AWS_SECRET_ACCESS_KEY="+secret, "AWS_ENDPOINT_URL="+s3.URL, "AWS_REGION=us-east-1")
	b := f.startBroker(moduleServer)
	f.runOn(b.url, "--staging", "s3://absent/sweeps").wantExit(1, "cannot write to staging")
	w := f.worker(b.url, "--staging", "s3://ocean/sweeps")
	f.wantSecretHidden(w, f.runOn(b.url, "--staging", "s3://ocean/sweeps").wantExit(0))
	if left := testkit.Must(backend.ListBucket("ocean", nil, gofakes3.ListBucketPage{}))(t); len(left.Contents) != 0 {
		t.Errorf("%d objects are left", len(left.Contents))
	}
	f.wantUndisturbedRows()
}
