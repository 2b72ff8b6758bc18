package staging_test

import (
	"bytes"
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/netip"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/dielsweep/dielsweep/internal/cluster/staging"
	"github.com/dielsweep/dielsweep/internal/testkit"
)

// fakeSTS is a token service on the loopback interface. It issues credentials whose access key ID is ROLE-by-PROOF,
// where PROOF is the caller's web identity token or access key ID.
type fakeSTS struct {
	life atomic.Int64 // the lifetime of the credentials, as a time.Duration
	down atomic.Bool
}

func newFakeSTS(t *testing.T) *fakeSTS {
	s := &fakeSTS{}
	s.life.Store(int64(time.Hour))
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if s.down.Load() {
			refusal(http.StatusForbidden, "AccessDenied")(w, r, nil)
			return
		}
		proof, _, _ := strings.Cut(signer(r), " ")
		if token := r.FormValue("WebIdentityToken"); token != "" {
			proof = token
		}
		fmt.Fprintf(w, `<%sResponse xmlns="https://sts.amazonaws.com/doc/2011-06-15/"><%[1]sResult><Credentials>
<AccessKeyId>%s-by-%s</AccessKeyId><SecretAccessKey>hush</SecretAccessKey>
<SessionToken>s</SessionToken><Expiration>%s</Expiration>
</Credentials></%[1]sResult></%[1]sResponse>`,
			r.FormValue("Action"), r.FormValue("RoleArn"), proof,
			time.Now().Add(time.Duration(s.life.Load())).Format(time.RFC3339Nano))
	}))
	t.Cleanup(server.Close)
	t.Setenv("AWS_ENDPOINT_URL_STS", server.URL)
	return s
}

// writeFileOf writes text to the file that an environment variable names.
func writeFileOf(t *testing.T, variable, text string) {
	must(t, os.WriteFile(os.Getenv(variable), []byte(text), 0o600))
}

func setWebIdentity(t *testing.T) {
	t.Setenv("AWS_WEB_IDENTITY_TOKEN_FILE", filepath.Join(t.TempDir(), "token"))
	t.Setenv("AWS_ROLE_ARN", "pod")
	t.Setenv("AWS_REGION", "eu-north-1")
	writeFileOf(t, "AWS_WEB_IDENTITY_TOKEN_FILE", "first\n")
}

// expectSigner makes a request through store, and checks who signed it.
func (f *fakeS3) expectSigner(t *testing.T, store staging.Store, want string) {
	t.Helper()
	must(t, staging.Probe(t.Context(), store))
	if _, got := f.seen(); got != want {
		t.Errorf("signed by %s, want %s", got, want)
	}
}

func TestS3FindsKeys(t *testing.T) {
	f := newFakeS3(t)
	newFakeSTS(t)
	token := filepath.Join(t.TempDir(), "token")
	must(t, os.WriteFile(token, []byte("jwt"), 0o600))
	writeFileOf(t, "AWS_SHARED_CREDENTIALS_FILE", `
[default]
aws_access_key_id = plain
aws_secret_access_key = hush
[lab]
aws_access_key_id = lab
aws_secret_access_key = hush`)
	writeFileOf(t, "AWS_CONFIG_FILE", `
[default]
region = north
[profile lab]
region = south
[profile role]
region = east
role_arn = writer
source_profile = lab
[profile web]
region = west
role_arn = writer
web_identity_token_file = `+token)
	for profile, want := range map[string]string{
		"": "plain in north", "lab": "lab in south", "role": "writer-by-lab in east", "web": "writer-by-jwt in west",
	} {
		t.Setenv("AWS_PROFILE", profile)
		f.expectSigner(t, openS3(t), want)
	}
	setWebIdentity(t)
	f.expectSigner(t, openS3(t), "pod-by-first in eu-north-1")
	setKeys(t)
	f.expectSigner(t, openS3(t), "variable in eu-north-1")
}

func TestS3RenewsAWebIdentity(t *testing.T) {
	f, sts := newFakeS3(t), newFakeSTS(t)
	setWebIdentity(t)
	sts.life.Store(0)
	store := openS3(t)
	f.expectSigner(t, store, "pod-by-first in eu-north-1")

	sts.down.Store(true)
	err := staging.Probe(t.Context(), store)
	if err == nil || !strings.Contains(err.Error(), "get keys for S3: AccessDenied") {
		t.Errorf("with expired keys and no others: %v", err)
	}
	sts.down.Store(false)
	sts.life.Store(int64(time.Hour))
	writeFileOf(t, "AWS_WEB_IDENTITY_TOKEN_FILE", "second")
	f.expectSigner(t, store, "pod-by-second in eu-north-1")

	// Credentials that have not expired are kept until S3 refuses them. Even then they are kept if the token service is
	// down.
	writeFileOf(t, "AWS_WEB_IDENTITY_TOKEN_FILE", "third")
	f.expectSigner(t, store, "pod-by-second in eu-north-1")
	for _, c := range []struct {
		down bool
		want string
	}{{true, "second"}, {false, "third"}} {
		sts.down.Store(c.down)
		f.fail(1, refusal(http.StatusBadRequest, "ExpiredToken"))
		f.expectSigner(t, store, "pod-by-"+c.want+" in eu-north-1")
	}
}

func TestS3RereadsAProfileWhoseKeysAreRefused(t *testing.T) {
	f := newFakeS3(t)
	t.Setenv("AWS_REGION", "north")
	const profile = "[default]\naws_secret_access_key = hush\naws_access_key_id = "
	writeFileOf(t, "AWS_SHARED_CREDENTIALS_FILE", profile+"old")
	store := openS3(t)
	f.expectSigner(t, store, "old in north")
	writeFileOf(t, "AWS_SHARED_CREDENTIALS_FILE", profile+"new")
	f.fail(1, refusal(http.StatusForbidden, "InvalidAccessKeyId"))
	f.expectSigner(t, store, "new in north")
}

func TestS3WithoutKeysIsBadInput(t *testing.T) {
	newFakeS3(t)
	for config, want := range map[string]string{
		"":                          `none in the AWS profile "default"`,
		"[default]\nhush":           "config: is not valid",
		"[default]\nrole_arn = r\n": "instance metadata is not used",
		"[default]\nrole_arn = r\ncredential_source = Ec2InstanceMetadata": "instance metadata is not used",
		"[default]\nrole_arn = r\nsource_profile = gone":                   `none in the AWS profile "gone"`,
	} {
		writeFileOf(t, "AWS_CONFIG_FILE", config)
		_, err := staging.Parse("s3://ocean")
		expectBadInput(t, err, want)
	}
	t.Setenv("AWS_WEB_IDENTITY_TOKEN_FILE", filepath.Join(t.TempDir(), "absent"))
	_, err := staging.Parse("s3://ocean")
	expectBadInput(t, err, "absent")
	t.Setenv("AWS_SECRET_ACCESS_KEY", "hush")
	_, err = staging.Parse("s3://ocean")
	expectBadInput(t, err, "or neither")
}

// The linker drops code that nothing can call. If the program's file does not contain the addresses of the instance
// metadata services, it therefore has no code that contacts them. The test only searches the file.
func TestInstanceMetadataIsNotLinkedIn(t *testing.T) {
	program := testkit.Must(os.ReadFile(testkit.Must(os.Executable())(t)))(t)
	// The addresses are written as numbers, so that this test does not put their text in the program.
	for _, address := range [][4]byte{{169, 254, 169, 254}, {169, 254, 170, 2}} {
		if text := netip.AddrFrom4(address).String(); bytes.Contains(program, []byte(text)) {
			t.Errorf("the program knows %s", text)
		}
	}
}
