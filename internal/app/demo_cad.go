package app

import (
	"bytes"
	"context"

	"github.com/lockstep/lockstep/ent/editsession"
	"github.com/lockstep/lockstep/ent/itemversion"
	"github.com/lockstep/lockstep/ent/partsubscription"
	"github.com/lockstep/lockstep/internal/cad"
	"github.com/lockstep/lockstep/internal/format/fcstd/fcstdtest"
	"github.com/lockstep/lockstep/internal/platform/blob"
)

// seedCAD adds an assembly of two parts. Bob is editing one, and Dave subscribes to all three.
func (a *App) seedCAD(team demoTeam) error {
	if !a.config.Modules.Subscriptions.Enabled {
		return nil
	}
	bracket := fcstdtest.New("bracket").
		AddBody("Body").AddPad("Body", "Sketch", "Pad", 10).AddPad("Body", "Sketch001", "Pad001", 4).
		AddBody("Body001").AddPad("Body001", "Sketch002", "Pad002", 20)
	for _, part := range []struct {
		number, name, path, category string
		file                         fcstdtest.File
	}{
		{"BRK-100", "Motor bracket", "parts/bracket.FCStd", "Parts", bracket},
		{"SFT-200", "Drive shaft", "parts/shaft.FCStd", "Parts", fcstdtest.New("shaft").AddBody("Body").AddPad("Body", "Sketch", "Pad", 120)},
		{"ASM-001", "Drive unit", "drive.FCStd", "Assemblies", fcstdtest.New("drive").
			AddLink("Bracket", "parts/bracket.FCStd", "Body").AddLink("Shaft", "parts/shaft.FCStd", "Body")},
	} {
		if _, err := a.Domains.CAD.CreateItem(team.alice, cad.ItemInput{
			PartNumber: part.number, Name: &part.name, Path: &part.path, Category: &part.category, Projects: []string{"Conveyor"},
		}); err != nil {
			return err
		}
		if _, err := a.Domains.CAD.Commit(team.alice, itemversion.StatusRELEASED, new("First release"), demoFile(part.number, part.file)); err != nil {
			return err
		}
	}
	if _, err := a.Domains.CAD.Push(team.bob, itemversion.ContextBODY_CLOSE, demoFile("BRK-100", bracket.SetLength("Pad", 13))); err != nil {
		return err
	}
	if err := a.atDemoDesk(team.bob, "Bob's desk", func(workstationID string) error {
		_, err := a.Domains.CAD.Acquire(team.bob, cad.AcquireInput{
			PartNumber: "BRK-100", WorkstationID: workstationID, ContextLevel: editsession.ContextLevelSKETCH, ObjectID: new("Sketch001"),
		})
		return err
	}); err != nil {
		return err
	}
	return a.atDemoDesk(team.dave, "Shop floor", func(workstationID string) error {
		_, err := a.Domains.CAD.Subscribe(team.dave, cad.SubscriptionInput{
			WorkstationID: workstationID, Type: partsubscription.TypeITEM, Target: "ASM-001",
			RevisionPolicy: partsubscription.RevisionPolicyLATEST_RELEASED, IncludeChildren: true,
		})
		return err
	})
}

func (a *App) atDemoDesk(member context.Context, name string, work func(workstationID string) error) error {
	desk, err := a.Domains.CAD.RegisterWorkstation(member, name, "demo")
	if err != nil {
		return err
	}
	return work(desk.ID)
}

func demoFile(partNumber string, file fcstdtest.File) cad.Delivery {
	return cad.Delivery{PartNumber: partNumber, File: blob.Source{Body: bytes.NewReader(file.Bytes())}}
}
