package app

import (
	"bytes"
	"context"
	"embed"

	"github.com/lockstep/lockstep/ent"
	runrow "github.com/lockstep/lockstep/ent/run"
	"github.com/lockstep/lockstep/internal/format/decision"
	"github.com/lockstep/lockstep/internal/platform/viewer"
	"github.com/lockstep/lockstep/internal/share"
	"github.com/lockstep/lockstep/internal/tree"
)

//go:embed demotrees/*.yaml
var demoTrees embed.FS

// demoRun is a finished run of the VPN tree.
type demoRun struct {
	moves   []demoMove
	outcome runrow.Outcome
	notes   string
}

type demoMove struct{ node, option, notes, customStep string }

var demoRuns = []demoRun{{
	moves: []demoMove{
		{node: "ping", option: "silent", notes: "All four lost.", customStep: "Try again on a phone hotspot"},
		{node: "overlap", option: "other-range", notes: "Home network is 192.168.1.0/24."},
	},
	outcome: runrow.OutcomeESCALATED, notes: "No route to 10.20.0.0/16 after connecting. Sent to the network team.",
}, {
	moves: []demoMove{
		{node: "ping", option: "replies", notes: "38 ms, no loss.", customStep: "Try again on a phone hotspot"},
		{node: "lookup", option: "internal"},
		{node: "packet-size", option: "dropped", notes: "1372 bytes is dropped; 1272 gets through."},
		{node: "lower-mtu"},
	},
	outcome: runrow.OutcomeRESOLVED, notes: "Lowered the tunnel's MTU. The intranet and the file shares load again.",
}}

func (a *App) seedTrees(team demoTeam) error {
	library := a.Domains.Library
	var vpn *ent.Tree
	for _, name := range []string{"disk", "lockout", "vpn"} {
		file, err := demoTrees.ReadFile("demotrees/" + name + ".yaml")
		if err != nil {
			return err
		}
		saved, err := library.Import(team.alice, bytes.NewReader(file), viewer.Team)
		if err != nil {
			return err
		}
		vpn = saved.Tree
	}
	if _, err := library.CreateStep(team.bob, tree.StepDraft{
		Labels: tree.Labels{Category: new("Networking"), Tags: []string{"windows"}, Visibility: viewer.Team},
		Type:   decision.Action, Title: "Reset the Windows network stack",
		Content: "In an elevated prompt, run netsh winsock reset and netsh int ip reset, then restart. Note any fixed address first.",
	}); err != nil {
		return err
	}
	if _, err := a.seedRun(team.bob, vpn.ID, demoRuns[0]); err != nil {
		return err
	}
	resolved, err := a.seedRun(team.alice, vpn.ID, demoRuns[1])
	if err != nil {
		return err
	}
	_, err = a.Domains.Links.Create(team.alice, share.Draft{TargetIDs: []string{resolved.ID}, Name: new("Ticket 4182")})
	return err
}

func (a *App) seedRun(ctx context.Context, treeID string, sample demoRun) (*ent.Run, error) {
	library := a.Domains.Library
	run, err := library.StartRun(ctx, treeID, nil)
	if err != nil {
		return nil, err
	}
	for _, move := range sample.moves {
		if move.customStep != "" {
			if _, err := library.InsertStep(ctx, run.ID, tree.Insertion{Type: new(decision.Action), Content: &move.customStep}); err != nil {
				return nil, err
			}
		}
		if _, err := library.Advance(ctx, run.ID, move.node, &move.option, &move.notes); err != nil {
			return nil, err
		}
	}
	return library.CompleteRun(ctx, run.ID, sample.outcome, &sample.notes)
}
