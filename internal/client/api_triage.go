package client

import (
	"context"
	"slices"
	"strings"
	"time"
)

// Tenant is a customer whose backups the account looks after.
type Tenant struct {
	ID   string   `json:"id"`
	Name string   `json:"name"`
	Tags []string `json:"tags"`
}

// TriageRow is a tenant's concern in one family.
type TriageRow struct {
	Posture     string  `json:"posture"`
	Family      string  `json:"family"`
	Tenant      Tenant  `json:"tenant"`
	ReasonCode  string  `json:"reasonCode"`
	Description string  `json:"description"`
	Fingerprint string  `json:"fingerprint"`
	ReviewState string  `json:"reviewState"`
	Review      *Review `json:"review"`
}

// Review is the active mark on a concern.
type Review struct {
	Note       string    `json:"note"`
	ReviewedAt time.Time `json:"reviewedAt"`
	ReviewedBy struct {
		Name string `json:"name"`
	} `json:"reviewedBy"`
}

// TriageFilter narrows the rows. An empty field matches all.
type TriageFilter struct {
	Family, Tag      string
	States, Postures []string
}

// TriageRows returns the current concerns, worst first.
func (c *Client) TriageRows(ctx context.Context, filter TriageFilter) ([]TriageRow, error) {
	vars := given(map[string]string{"family": filter.Family, "tag": filter.Tag})
	vars["states"], vars["postures"] = filter.States, filter.Postures
	return All[TriageRow](ctx, c, `query($family: ConcernFamily, $states: [ReviewState!], $postures: [Posture!], $tag: String, $after: String) {
		triageRows(family: $family, reviewState: $states, posture: $postures, tag: $tag, first: 100, after: $after) {
			nodes { posture family tenant { id name tags } reasonCode description fingerprint reviewState
				review { note reviewedAt reviewedBy { name } } } `+pageInfo+` } }`, vars)
}

// FindTenant finds a tenant by its ID or name, archived or not. It returns nil if there is none.
func (c *Client) FindTenant(ctx context.Context, idOrName string) (*Tenant, error) {
	var found struct {
		ByID             *Tenant
		Active, Archived Page[*Tenant]
	}
	err := c.Do(ctx, `query($id: ID!, $name: String!) {
		byId: tenant(id: $id) { id name tags }
		active: tenants(name: $name) { nodes { id name tags } }
		archived: tenants(name: $name, archived: true) { nodes { id name tags } } }`,
		Vars{"id": strings.TrimSpace(idOrName), "name": idOrName}, &found)
	if named := slices.Concat(found.Active.Nodes, found.Archived.Nodes); found.ByID == nil && len(named) > 0 {
		return named[0], err
	}
	return found.ByID, err
}

// CreateTenant adds a tenant. With no time zone it is in UTC.
func (c *Client) CreateTenant(ctx context.Context, name, timeZone string) (*Tenant, error) {
	answer, err := Call[struct{ Tenant *Tenant }](ctx, c, `mutation($name: String!, $zone: String) {
		tenantCreate(name: $name, timeZone: $zone) { tenant { id name tags } `+userErrors+` } }`,
		given(map[string]string{"name": name, "zone": timeZone}))
	return answer.Tenant, err
}

// ReportFile is a file of backup reports, and how to read it.
type ReportFile struct {
	Name                string
	Content             []byte
	TimeZone, DateOrder string
}

// Imported says what came of importing a file of reports.
type Imported struct {
	AddedCount    int      `json:"addedCount"`
	RepeatedCount int      `json:"repeatedCount"`
	Warnings      []string `json:"warnings"`
	Tenant        struct {
		ID           string `json:"id"`
		Name         string `json:"name"`
		BackupHealth struct {
			Posture     string `json:"posture"`
			Description string `json:"description"`
		} `json:"backupHealth"`
	} `json:"tenant"`
}

// ImportReports adds all of a file's reports to a tenant, or none.
func (c *Client) ImportReports(ctx context.Context, tenantID string, file ReportFile) (Imported, error) {
	return CallWithFile[Imported](ctx, c, `mutation($id: ID!, $file: Upload!, $zone: String, $order: DateOrder) {
		jobReportsImport(tenantId: $id, file: $file, timeZone: $zone, dateOrder: $order) { addedCount repeatedCount warnings
			tenant { id name backupHealth: triage(family: BACKUP_HEALTH) { posture description } } `+userErrors+` } }`,
		given(map[string]string{"id": tenantID, "zone": file.TimeZone, "order": file.DateOrder}), file.Name, file.Content)
}

// given returns the variables that are not empty.
func given(texts map[string]string) Vars {
	vars := Vars{}
	for name, text := range texts {
		if text != "" {
			vars[name] = text
		}
	}
	return vars
}
