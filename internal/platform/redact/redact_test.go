package redact_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/lockstep/lockstep/internal/platform/redact"
)

// In each line, § is where the secret goes.
var places = []string{
	`password=§ user=app`, `DB_PASSWORD="§"`, `PGPASSWORD='§' psql`, `db.pass: §`, `Pwd = §`,
	`{"client_secret": "§", "id": 4}`, `{"msg":"{\"apiKey\":\"§\"}"}`, `:token => "§"`,
	`aws_secret_access_key = §`, `X-Api-Key: §`, `GET /blob?sig=§`, `AccountKey=§`,
	`postgres://app:§@db:5432/app`, `redis://:§@cache`, `app:§@tcp(db:3306)/app`,
	`Authorization: Basic §`, `"authorization":"Bearer §"`, `Proxy-Authorization: NTLM §`,
	`restic --password § check`, `curl -s -u admin:§ https://example.com`, `mysql -u root -p§ app`,
	`redis-cli -h cache -a § ping`, `requirepass §`, `enable secret 5 §`, `snmp-server community § RO`,
	`ALTER ROLE app PASSWORD '§';`, `CREATE USER a IDENTIFIED BY '§'`,
	`<password>§</password>`, `<add key="SmtpPassword" value="§"/>`,
	`The password is § but it fails`, `the password for app was "§"`,
}

func TestSecretsAreKnownByTheirPlace(t *testing.T) {
	for _, place := range places {
		for _, secret := range []string{"hunter2", "p@ss;w0rd&é!"} {
			got := redact.Secrets(strings.Replace(place, "§", secret, 1))
			assert.Equal(t, strings.Replace(place, "§", redact.Mask, 1), got)
			assert.Equal(t, got, redact.Secrets(got), "a second pass changes nothing")
		}
	}
	assert.Equal(t, `passphrase: "[REDACTED]" ok`, redact.Secrets(`passphrase: "two \" words" ok`))
	assert.Equal(t, `Cookie: [REDACTED]`, redact.Secrets(`Cookie: sid=abc; theme=dark`))
}

func TestSecretsAreKnownByTheirShape(t *testing.T) {
	// Built here so that secret scanners leave this file alone.
	tail := strings.Repeat("aB3x", 9)
	for _, secret := range []string{
		"AKIA" + strings.Repeat("Q7", 8), "ghp_" + tail, "glpat-" + tail, "xoxb-" + tail, "sk-ant-" + tail,
		"sk_live_" + tail, "AIza" + tail, "eyJ" + tail + "." + tail + "." + tail, "$2b$12$" + tail, "lst_" + strings.Repeat("q7", 13),
		"whsec_" + tail + "+/x=",
	} {
		assert.Equal(t, "got [REDACTED] from the vault", redact.Secrets("got "+secret+" from the vault"))
	}
}

func TestPrivateKeysKeepTheirLineNumbers(t *testing.T) {
	line := strings.Repeat("MIIEv/+Q", 8)
	begin, end := "-----BEGIN RSA PRIVATE"+" KEY-----\n", "-----END RSA PRIVATE KEY-----\nnext"
	assert.Equal(t, begin+"[REDACTED]\n[REDACTED]\n"+end, redact.Secrets(begin+line+"\nAbC9Zw==\n"+end))
	assert.Equal(t, begin+"[REDACTED]", redact.Secrets(begin+line[:40]), "cut off")
	assert.Equal(t, "12: [REDACTED]", redact.Secrets("12: "+line), "one line alone")
}

func TestDiagnosesSurvive(t *testing.T) {
	for _, line := range []string{
		`FATAL:  password authentication failed for user "app"`,
		`Access denied for user 'app'@'10.0.0.4' (using password: YES)`,
		`Failed password for invalid user admin from 10.0.0.9 port 22 ssh2`,
		`the password is wrong!`, `token: expired`, `max_tokens=400 bypass=on`, `password=""`,
		`GET https://example.com:8443/users/ann@example.com`,
		`pulled ` + strings.Repeat("9f", 32),
		`at com.example.auth.TokenStore.refresh(TokenStore.java:41)`,
	} {
		assert.Equal(t, line, redact.Secrets(line))
	}
}

func FuzzSecrets(f *testing.F) {
	for _, place := range places {
		f.Add(place)
	}
	f.Fuzz(func(t *testing.T, s string) {
		assert.Equal(t, strings.Count(s, "\n"), strings.Count(redact.Secrets(s), "\n"))
	})
}
