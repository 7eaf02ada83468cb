// Package redact removes credentials from text before it leaves the server.
//
// It knows secrets by their shape, or by the name beside them. It keeps what a
// diagnosis needs: the names themselves, users, hosts, and messages such as
// "password authentication failed".
package redact

import (
	"regexp"
	"slices"
	"strings"

	"github.com/lockstep/lockstep/internal/platform/input"
)

// Mask stands in for a secret.
const Mask = "[REDACTED]"

const (
	// secretName ends the name of a setting that holds a secret.
	secretName = `(?:pass(?:word|wd|phrase)|[_.-]pass|\bpass|pwd|secret|token|credentials?|` +
		`(?:api|access|account|private|secret|signing|encryption|license|master|shared|client|app|auth)[_.-]?key(?:[_-]?(?:base|data))?|` +
		`psk|\bsig|signature|session[_-]?id|sessid)`
	quoted = `\\"(.*?)\\"|"((?:[^"\\\n]|\\.)*)"?|'([^'\n]*)'?`
	blank  = `[ \t]`
)

// rules each capture a secret in whichever of their groups matches.
var rules = compile(
	// Tokens that their issuers made recognisable.
	`\b((?:AKIA|ASIA)[A-Z0-9]{16}|gh[pousr]_\w{20,}|github_pat_\w{20,}|glpat-[\w-]{16,}|xox[a-z]-[\w-]{10,}|`+
		`sk-[\w-]{20,}|[sr]k_(?:live|test)_\w{10,}|whsec_[\w+/=]{16,}|AIza[\w-]{30,}|npm_\w{30,}|hf_\w{30,}|hvs\.[\w-]{20,}|`+
		`SG\.[\w-]{16,}\.[\w-]{16,}|eyJ[\w-]{8,}\.[\w-]{4,}\.[\w-]*)`,
	// Lockstep's own tokens, invite codes and share links.
	`\b(ls[artwi]_[a-z0-9]{26,})`,
	`/share/([\w-]{64})`,
	`hooks\.slack\.com/services/([\w/]+)`,
	// Password hashes in crypt's format.
	`(\$(?:[156y]|2[aby]|argon2\w+|apr1)\$[\w./$=,+]{16,})`,
	// A password in a URL, which may itself hold an @.
	`://[^\s:/@]*:([^\s/"]+)@`,
	`\b[\w.-]+:(\S+)@(?:tcp|unix)\(`,
	// HTTP headers.
	`(?i)authorization\\?["']?`+blank+`*[:=]`+blank+`*\[?\\?["']?(?:bearer|basic|token|negotiate|ntlm|apikey)`+blank+`+([^\s"'\\]+)`,
	`(?i)authorization\\?["']?`+blank+`*[:=]`+blank+`*\\?["']?([\w.~+/=-]{20,})`,
	`(?i)\bbearer`+blank+`+([\w.~+/=-]{16,})`,
	`(?i)\bcookie\\?"?:`+blank+`*\\?"?([^\s="]+=[^\n"]+)`,
	// name=value, name: value, and the same in JSON, also inside a JSON string.
	`(?i)`+secretName+`\\?["']?`+blank+`*(?:=>|:=|[:=])`+blank+`*(?:`+quoted+`|([^\s"']+))`,
	// In a question. Only its quotes, or a digit or symbol, tell a password from "is wrong".
	`(?i)\bpass(?:word|phrase)\b(?: (?:for|of) \S+)? (?:is|was)(?: now)?:? (?:`+quoted+`|([^\s"'\[]*[\d@#$%^&*_+=]\S*))`,
	// Command lines, SQL, XML, and configuration files with no separator.
	`(?i)(?:^|\s)--?[\w-]*`+secretName+blank+`+(?:`+quoted+`|([^\s-]\S*))`,
	`\bcurl\b.*?`+blank+`(?:-u|--user)`+blank+`*["']?[^\s:]+:([^\s"']+)`,
	`\bmysql\w*\b.*?`+blank+`-p(\S+)`,
	`\b(?:redis-cli\b.*?`+blank+`-a|sshpass`+blank+`+-p)`+blank+`+(\S+)`,
	`(?i)\b(?:password|identified by)`+blank+`+'([^'\n]*)'`,
	`(?i)<[\w:.-]*`+secretName+`>([^<\n]+)<`,
	`(?i)`+secretName+`"`+blank+`+value="([^"\n]*)"`,
	`(?im)\b(?:requirepass|masterauth|snmp-server community|pre-shared-key|(?:password|secret) [05789])`+blank+`+(?:`+quoted+`|(\S+))`,
)

var (
	privateKey = regexp.MustCompile(`(?s)-----BEGIN [A-Z ]*PRIVATE KEY[A-Z ]*-----(.*?)(?:-----END |\z)`)
	keyLine    = regexp.MustCompile(`[A-Za-z0-9+/]{24,}={0,2}|[A-Za-z0-9+/]+==`)
	// strayKeyLine is a line of a key's body, quoted without the lines around it.
	strayKeyLine = regexp.MustCompile(`(?m)(?:^|\s)([A-Za-z0-9+/]{64}|[A-Za-z0-9+/]{70})$`)
	hexDigest    = regexp.MustCompile(`^[0-9a-f]{64}$`)
)

// notSecrets say that a secret is absent or hidden, which a diagnosis needs.
var notSecrets = []string{"", "yes", "no", "true", "false", "null", "none", "nil", "<*>", "expired", "invalid", "missing", "[redacted]"}

func compile(patterns ...string) []*regexp.Regexp {
	compiled := make([]*regexp.Regexp, len(patterns))
	for i, p := range patterns {
		compiled[i] = regexp.MustCompile(p)
	}
	return compiled
}

// Secrets returns s with each secret replaced by [Mask]. Lines keep their
// numbers. Redact before cutting text short, since half a secret has no shape.
func Secrets(s string) string {
	s = input.WithoutColours(s) // grep colours a secret's name, which parts it from its value.
	s = replaceGroups(privateKey, s, func(body string) string { return keyLine.ReplaceAllString(body, Mask) })
	s = replaceGroups(strayKeyLine, s, maskUnlessDigest)
	for _, rule := range rules {
		s = replaceGroups(rule, s, maskValue)
	}
	return s
}

func maskUnlessDigest(line string) string {
	if hexDigest.MatchString(line) {
		return line
	}
	return Mask
}

func maskValue(value string) string {
	if slices.Contains(notSecrets, strings.ToLower(strings.TrimRight(value, ",;.)"))) {
		return value
	}
	return Mask
}

// replaceGroups rewrites the first group that took part in each match.
func replaceGroups(re *regexp.Regexp, s string, replace func(string) string) string {
	var out strings.Builder
	done := 0
	for _, match := range re.FindAllStringSubmatchIndex(s, -1) {
		for g := 2; g < len(match); g += 2 {
			if start, end := match[g], match[g+1]; start >= 0 {
				out.WriteString(s[done:start])
				out.WriteString(replace(s[start:end]))
				done = end
				break
			}
		}
	}
	if done == 0 {
		return s
	}
	return out.String() + s[done:]
}
