package app

import (
	"context"
	"maps"

	"github.com/lockstep/lockstep/internal/share"
	"github.com/lockstep/lockstep/internal/tree"
	"github.com/lockstep/lockstep/internal/web/sharepage"
)

func (a *App) wireTrees(context.Context) error {
	links := share.New(a.Platform)
	library := tree.New(a.Platform, a.Domains.Accounts, links)
	links.Accept("run", library)
	a.Domains.Library, a.Domains.Links = library, links
	maps.Copy(a.routes, sharepage.Handler{Shares: links, Accounts: a.Domains.Accounts, Callers: a.callers}.Routes())
	return nil
}
