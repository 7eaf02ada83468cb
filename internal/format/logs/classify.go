package logs

import (
	"bufio"
	"context"
	"errors"
	"io"
	"net/http"
	"path"
	"regexp"
	"strings"
	"time"

	"github.com/lockstep/lockstep/internal/format/text"
)

// Kind is what a file is, as evidence.
type Kind string

// The kinds of file.
const (
	KindLog           Kind = "LOG"
	KindConfiguration Kind = "CONFIGURATION"
	KindErrorReport   Kind = "ERROR_REPORT"
	KindDocumentation Kind = "DOCUMENTATION"
	KindScreenshot    Kind = "SCREENSHOT"
	KindOther         Kind = "OTHER"
)

// Class is what Classify finds.
type Class struct {
	Kind Kind
	// Text says that the file has lines to read. Otherwise it is binary.
	Text bool
}

var (
	logName    = regexp.MustCompile(`(^|[._-])(log|logs|syslog|dmesg|messages|stdout|stderr)([._-][\d._-]*|\.txt|\.old)?$|\.(out|err|evtx|etl|journal)$`)
	reportName = regexp.MustCompile(`(^|[._-])(crash|stack_?trace|traceback|backtrace|panic|hs_err|core_?dump|(error|bug|crash)[_-]?report)([._-]|$)|\.(dmp|mdmp|wer|ips)$`)

	imageTypes    = newWordSet(".heic .tif .tiff .avif")
	documentTypes = newWordSet(".md .markdown .rst .adoc .pdf .doc .docx .odt .rtf .html .htm")
	documentNames = newWordSet("readme changelog runbook manual")
	configTypes   = newWordSet(".conf .cfg .cnf .config .ini .toml .yaml .yml .properties .env .service .tf .tfvars .hcl .plist .reg")
	configNames   = newWordSet("dockerfile caddyfile config sshd_config ssh_config fstab hosts crontab")
	dataTypes     = newWordSet(".json .xml")
	sourceTypes   = newWordSet(".go .py .js .ts .java .c .h .cpp .cs .rs .rb .php .sh .ps1 .bat .sql .css .svg")

	setting = regexp.MustCompile(`^\s*(\[[\w ."-]+\]$|(export |- )?[\w.-]+\s*(=|:$|: \S+$)|[\w.-]+( .*)?[;{]$|}$)`)
)

// Classify says what a file is, from its name and its first lines. Content that
// is plain to see outweighs the name. It fails only if r does, or ctx ends.
func Classify(ctx context.Context, name string, r io.Reader) (Class, error) {
	name = strings.TrimSuffix(strings.ToLower(name[strings.LastIndexAny(name, `/\`)+1:]), ".gz")
	src := bufio.NewReader(&limitedReader{ctx: ctx, r: r, left: MaxBytes})
	head, _ := src.Peek(512) // The scanner meets the same error again.
	mediaType := http.DetectContentType(head)

	lines, err := newScanner(ctx, src)
	if errors.Is(err, text.ErrBinary) {
		return Class{Kind: binaryKind(name, mediaType)}, nil
	} else if err != nil {
		return Class{}, err
	}
	sample := lines.take(300, 256<<10)
	if lines.err != nil {
		return Class{}, lines.err
	}
	return Class{Kind: textKind(name, survey(sample)), Text: true}, nil
}

func binaryKind(name, mediaType string) Kind {
	switch extension := path.Ext(name); {
	case strings.HasPrefix(mediaType, "image/") && mediaType != "image/x-icon", imageTypes.has(extension):
		return KindScreenshot
	case mediaType == "application/pdf", documentTypes.has(extension):
		return KindDocumentation
	case reportName.MatchString(name):
		return KindErrorReport
	default:
		return KindOther
	}
}

func textKind(name string, c content) Kind {
	extension := path.Ext(name)
	most := func(n int) bool { return 2*n > c.entries }
	switch {
	case documentTypes.has(extension):
		return KindDocumentation
	case configTypes.has(extension):
		return KindConfiguration
	case sourceTypes.has(extension):
		return KindOther
	case reportName.MatchString(name), c.traces > 0 && c.logged <= 1 && c.entries <= 5*c.traces:
		return KindErrorReport
	case most(c.logged), logName.MatchString(name):
		return KindLog
	case documentNames.has(strings.TrimSuffix(name, extension)):
		return KindDocumentation
	case configNames.has(name), dataTypes.has(extension), strings.HasPrefix(name, ".env"), 2*c.settings > c.lines:
		return KindConfiguration
	case c.logged >= 2 && 4*c.logged > c.entries, c.entries >= 10 && most(c.sentences) && !most(len(c.shapes)): // Prose does not repeat itself.
		return KindLog
	case c.traces > 0, c.entries <= 20 && (c.errors > 0 || c.failures > 0 && 5*c.failures >= c.entries):
		return KindErrorReport
	case most(c.sentences):
		return KindDocumentation
	default:
		return KindOther
	}
}

// content counts the signs of each kind in a sample.
type content struct {
	lines, settings                                      int // leaving out blank lines and comments
	entries, logged, traces, errors, failures, sentences int
	// shapes holds each message with its values masked.
	shapes map[string]bool
}

func survey(sample []string) (c content) {
	c.shapes = map[string]bool{}
	entries := newCollector(sample, newParser(sample, time.Time{}), c.count)
	for i, line := range sample {
		entries.add(i+1, line)
		if line = strings.TrimSpace(shorten(line, maxMessageBytes)); line != "" && !oneOf(line[0], "#;") {
			c.lines++
			if setting.MatchString(line) {
				c.settings++
			}
		}
	}
	entries.flush()
	return c
}

func (c *content) count(e *entry) {
	c.entries++
	if !e.time.IsZero() || e.headed && e.level != LevelNone || e.timed && !e.structured {
		c.logged++
	}
	if e.trace {
		c.traces++
	}
	if e.level >= LevelError {
		c.errors++
	}
	if tellsOfFailure(e.message) {
		c.failures++
	}
	if strings.Count(e.message, " ") >= 6 {
		c.sentences++
	}
	var tokens tokenizer
	tokens.split(e.message)
	c.shapes[string(tokens.key)] = true
}
