package cli

import (
	"bytes"
	"context"
	"encoding/csv"
	"io"
	"regexp"
	"strings"
	"time"
	"unicode"

	"github.com/lockstep/lockstep/internal/client"
)

type triageCommand struct {
	List   triageListCommand   `cmd:"" default:"withargs" help:"List the tenants at risk, worst first. This is the default."`
	Import triageImportCommand `cmd:"" help:"Send restic, borg, borgmatic or CSV reports for a tenant."`
}

type triageListCommand struct {
	remoteFlags
	Family  *string  `help:"Only this family: ${enum}." enum:"backup-health,recovery-evidence" placeholder:"FAMILY"`
	State   []string `help:"Only these states: ${enum}." enum:"not-reviewed,changed-since-review,follow-up-needed,reviewed"`
	Posture []string `help:"Only these postures: ${enum}." enum:"absent,stale,degraded,weakened,unvalidated"`
	Tag     string   `help:"Only tenants with this tag."`
	CSV     bool     `help:"Print CSV that is safe to open in a spreadsheet."`
}

func (c *triageListCommand) Run(ctx context.Context, std *console) error {
	if c.CSV && c.JSON {
		return usageError("choose --csv or --json, not both")
	}
	r, err := c.connect(std)
	if err != nil {
		return err
	}
	filter := client.TriageFilter{Tag: c.Tag, States: enums(c.State), Postures: enums(c.Posture)}
	if c.Family != nil {
		filter.Family = enum(*c.Family)
	}
	rows, err := r.api.TriageRows(ctx, filter)
	if err != nil {
		return err
	}
	if c.CSV {
		return writeTriageCSV(std.out, rows)
	}
	table(r.output, rows, "No concerns found.", []string{"POSTURE", "FAMILY", "TENANT", "REVIEW", "WHY"}, func(row client.TriageRow) []string {
		review := words(row.ReviewState)
		if row.Review != nil {
			review += " (" + row.Review.ReviewedBy.Name + ")"
		}
		return []string{words(row.Posture), words(row.Family), row.Tenant.Name, review, row.Description}
	})
	return nil
}

func enums(values []string) []string {
	converted := make([]string, len(values))
	for i, value := range values {
		converted[i] = enum(value)
	}
	return converted
}

func writeTriageCSV(out io.Writer, rows []client.TriageRow) error {
	records := [][]string{{
		"posture", "family", "tenant", "reason_code", "description", "review_state", "reviewed_by", "reviewed_at", "note", "tags", "tenant_id", "fingerprint",
	}}
	for _, row := range rows {
		var by, at, note string
		if row.Review != nil {
			by, at, note = row.Review.ReviewedBy.Name, row.Review.ReviewedAt.UTC().Format(time.RFC3339), row.Review.Note
		}
		record := []string{
			row.Posture, row.Family, row.Tenant.Name, row.ReasonCode, row.Description, row.ReviewState,
			by, at, note, strings.Join(row.Tenant.Tags, ", "), row.Tenant.ID, row.Fingerprint,
		}
		for i, cell := range record {
			record[i] = inert(cell)
		}
		records = append(records, record)
	}
	var text bytes.Buffer
	if err := csv.NewWriter(&text).WriteAll(records); err != nil {
		return err
	}
	content := text.String()
	if strings.ContainsFunc(content, func(r rune) bool { return r > unicode.MaxASCII }) {
		content = "\ufeff" + content // Without the mark, Excel reads UTF-8 as the local code page.
	}
	_, err := io.WriteString(out, content)
	return err
}

// Where Excel splits at semicolons, a cell also starts after each of those.
var formulaStart = regexp.MustCompile(`(^|;)([\s\p{Z}"]*[-=+@－＝＋＠])`)

// inert keeps a spreadsheet from running a cell as a formula.
func inert(cell string) string {
	return formulaStart.ReplaceAllString(printable(cell), "$1'$2")
}
