package staging

import (
	"cmp"
	"errors"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"strings"

	"github.com/minio/minio-go/v7/pkg/credentials"
	"gopkg.in/ini.v1"

	"github.com/dielsweep/dielsweep/internal/input"
)

// account is the identity with which this process uses S3, as AWS's environment variables and files give it. The region
// and the endpoint may be empty.
type account struct {
	source           credentialSource
	region, endpoint string
}

// findAccount uses the first of these that is set: access keys in the environment, a web identity in the environment,
// and a profile in AWS's files. It must never use [credentials.IAM], which asks the machine's instance metadata service
// for credentials.
func findAccount(region string) (account, error) {
	a := account{region: region, endpoint: os.Getenv("AWS_ENDPOINT_URL")}
	id, secret := os.Getenv("AWS_ACCESS_KEY_ID"), os.Getenv("AWS_SECRET_ACCESS_KEY")
	tokenFile := os.Getenv("AWS_WEB_IDENTITY_TOKEN_FILE")
	var err error
	switch {
	case id != "" && secret != "":
		a.source = credentials.NewStaticV4(id, secret, os.Getenv("AWS_SESSION_TOKEN")).GetWithContext
	case id != "" || secret != "":
		err = input.Errorf("S3 staging needs both AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or neither")
	case tokenFile != "":
		a.source, err = a.webIdentity(tokenFile, os.Getenv("AWS_ROLE_ARN"))
	default:
		err = a.useProfile(cmp.Or(os.Getenv("AWS_PROFILE"), "default"))
	}
	return a, err
}

// useProfile takes the credentials from the named profile, and also the region and endpoint unless a has them already.
func (a *account) useProfile(name string) error {
	settings, err := readProfile(name)
	if err != nil {
		return err
	}
	a.region = cmp.Or(a.region, settings["region"])
	a.endpoint = cmp.Or(a.endpoint, settings["endpoint_url"])
	role := settings["role_arn"]
	switch {
	case settings["web_identity_token_file"] != "":
		a.source, err = a.webIdentity(settings["web_identity_token_file"], role)
	case role != "" && settings["source_profile"] != "":
		a.source, err = a.assumedRole(settings["source_profile"], role, settings["external_id"])
	case role != "":
		err = input.Errorf("the AWS profile %s needs source_profile or web_identity_token_file for its role; "+
			"instance metadata is not used", input.Quote(name))
	default:
		a.source, err = profileCredentials(name)
	}
	return err
}

// profileCredentials returns the source for a profile that gets credentials without assuming a role: from access keys,
// from a credential_process, or from single sign-on.
func profileCredentials(name string) (credentialSource, error) {
	settings, err := readProfile(name)
	if err != nil {
		return nil, err
	}
	if cmp.Or(settings["aws_access_key_id"], settings["credential_process"], settings["sso_role_name"]) == "" {
		return nil, input.Errorf("S3 staging needs keys, and there are none in the AWS profile %s; "+
			"set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or AWS_PROFILE, or AWS_WEB_IDENTITY_TOKEN_FILE and AWS_ROLE_ARN",
			input.Quote(name))
	}
	return (&credentials.FileAWSCredentials{Profile: name}).RetrieveWithCredContext, nil
}

// readProfile returns a profile's settings from AWS's config file and credentials file. The second file takes
// precedence. A profile that does not exist has no settings.
func readProfile(name string) (map[string]string, error) {
	settings := map[string]string{}
	for _, file := range []struct{ variable, base, prefix string }{
		{"AWS_CONFIG_FILE", "config", "profile "},
		{"AWS_SHARED_CREDENTIALS_FILE", "credentials", ""},
	} {
		path := os.Getenv(file.variable)
		if home, err := os.UserHomeDir(); path == "" && err == nil {
			path = filepath.Join(home, ".aws", file.base)
		}
		data, err := os.ReadFile(path)
		if errors.Is(err, fs.ErrNotExist) {
			continue
		}
		if err != nil {
			return nil, input.Errorf("cannot read the AWS profiles: %v", err)
		}
		sections, err := ini.Load(data)
		if err != nil { // The parser's own message is not shown, because it could quote a secret.
			return nil, input.Place{File: path}.Errorf("is not valid; it should have lines such as `[default]` and " +
				"`name = value`")
		}
		if name == "default" {
			maps.Copy(settings, sections.Section(name).KeysHash())
		}
		maps.Copy(settings, sections.Section(file.prefix+name).KeysHash())
	}
	return settings, nil
}

// webIdentity returns a source that exchanges the token in a file for a role's credentials. The file is read for every
// exchange, because Kubernetes replaces the token before it expires. It is also read once now, so that a wrong path is
// reported at the start.
func (a *account) webIdentity(tokenFile, role string) (credentialSource, error) {
	readToken := func() (*credentials.WebIdentityToken, error) {
		token, err := input.ReadFile(tokenFile, 1<<20)
		return &credentials.WebIdentityToken{Token: strings.TrimSpace(string(token))}, err
	}
	_, err := readToken()
	identity := &credentials.STSWebIdentity{
		STSEndpoint: a.tokenService(), RoleARN: role, GetWebIDTokenExpiry: readToken,
	}
	return identity.RetrieveWithCredContext, err
}

// assumedRole returns a source that exchanges the credentials of another profile for those of a role.
func (a *account) assumedRole(profile, role, externalID string) (credentialSource, error) {
	source, err := profileCredentials(profile)
	if err != nil {
		return nil, err
	}
	return func(cc *credentials.CredContext) (credentials.Value, error) {
		own, err := source(cc)
		if err != nil {
			return credentials.Value{}, err
		}
		assume := credentials.STSAssumeRole{STSEndpoint: a.tokenService(), Options: credentials.STSAssumeRoleOptions{
			AccessKey: own.AccessKeyID, SecretKey: own.SecretAccessKey, SessionToken: own.SessionToken,
			Location: cmp.Or(a.region, "us-east-1"), RoleARN: role,
			RoleSessionName: "dielsweep", ExternalID: externalID,
		}}
		return assume.RetrieveWithCredContext(cc)
	}, nil
}

// tokenService returns the URL of the Security Token Service (STS), which issues the credentials of roles.
func (a *account) tokenService() string {
	amazon := "https://sts." + cmp.Or(a.region, "us-east-1") + ".amazonaws.com"
	if strings.HasPrefix(a.region, "cn-") {
		amazon += ".cn"
	}
	return cmp.Or(os.Getenv("AWS_ENDPOINT_URL_STS"), a.endpoint, amazon)
}
