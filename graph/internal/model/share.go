package model

import (
	"github.com/lockstep/lockstep/ent"
	sharerow "github.com/lockstep/lockstep/ent/share"
	"github.com/lockstep/lockstep/internal/format/report"
	"github.com/lockstep/lockstep/internal/platform/page"
)

// The types of share links.
type (
	Share                   = ent.Share
	ShareView               = ent.ShareView
	ShareTemplate           = ent.ShareTemplate
	ShareVisibility         = sharerow.Visibility
	SharedTone              = report.Tone
	SharedFact              = report.Fact
	ShareConnection         = page.Connection[*Share]
	ShareEdge               = page.Edge[*Share]
	ShareViewConnection     = page.Connection[*ShareView]
	ShareViewEdge           = page.Edge[*ShareView]
	ShareTemplateConnection = page.Connection[*ShareTemplate]
	ShareTemplateEdge       = page.Edge[*ShareTemplate]
)
