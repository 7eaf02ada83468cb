package cli

import (
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/lockstep/lockstep/internal/client"
	"github.com/lockstep/lockstep/internal/format/backups"
)

const standardInput = "-"

type triageImportCommand struct {
	remoteFlags
	Tenant    string   `arg:"" help:"The tenant's name or ID."`
	Files     []string `arg:"" optional:"" name:"file" help:"Files of reports. By default, or as -, standard input."`
	Create    bool     `help:"Create the tenant if there is none of this name."`
	TimeZone  string   `help:"The zone of times that name none, such as Europe/Berlin. By default, the tenant's." placeholder:"ZONE"`
	DateOrder *string  `help:"How to read a date such as 03/01/2025: ${enum}." enum:"day-first,month-first" placeholder:"ORDER"`
}

func (c *triageImportCommand) Run(ctx context.Context, std *console) error {
	files := c.Files
	if len(files) == 0 {
		if _, typing := terminal(std.in); typing {
			return usageError("name the tenant and then a file, or pipe the reports in")
		}
		files = []string{standardInput}
	}
	r, err := c.connect(std)
	if err != nil {
		return err
	}
	tenant, err := c.findTenant(ctx, r)
	if err != nil {
		return err
	}
	return each(r.output, files, func(name string) error {
		err := c.send(ctx, r, tenant, name)
		if err != nil && name != standardInput && client.Code(err) != "" {
			return fmt.Errorf("%s: %w", name, err)
		}
		return err
	})
}

func (c *triageImportCommand) findTenant(ctx context.Context, r *remote) (*client.Tenant, error) {
	tenant, err := r.api.FindTenant(ctx, c.Tenant)
	if err != nil || tenant != nil {
		return tenant, err
	}
	if !c.Create {
		return nil, &client.Error{Code: client.CodeNotFound, Message: fmt.Sprintf("there is no tenant %q. Add it with --create", c.Tenant)}
	}
	tenant, err = r.api.CreateTenant(ctx, c.Tenant, c.TimeZone)
	if client.Code(err) == client.CodeAlreadyExists {
		// Several of a new tenant's machines may run the same cron line at once.
		if found, _ := r.api.FindTenant(ctx, c.Tenant); found != nil {
			return found, nil
		}
	}
	return tenant, err
}

func (c *triageImportCommand) send(ctx context.Context, r *remote, tenant *client.Tenant, name string) error {
	content, err := readReports(r, name)
	if err != nil {
		return err
	}
	file := client.ReportFile{Name: filepath.Base(name), Content: content, TimeZone: c.TimeZone}
	if c.DateOrder != nil {
		file.DateOrder = enum(*c.DateOrder)
	}
	imported, err := r.api.ImportReports(ctx, tenant.ID, file)
	if err != nil {
		return err
	}
	for _, warning := range imported.Warnings {
		r.note("Warning: %s", warning)
	}
	health := imported.Tenant.BackupHealth
	r.result(imported, "%s: %d added, %d already known. Backup health: %s. %s",
		tenant.Name, imported.AddedCount, imported.RepeatedCount, words(health.Posture), health.Description)
	return nil
}

// readReports reads just enough of a file that is too large for the server to say so.
func readReports(r *remote, name string) ([]byte, error) {
	in := r.std.in
	if name != standardInput {
		file, err := os.Open(r.abs(name))
		if err != nil {
			return nil, err
		}
		defer file.Close()
		in = file
	}
	return io.ReadAll(io.LimitReader(in, backups.MaxBytes+1))
}
