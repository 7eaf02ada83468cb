package share

import (
	"cmp"
	"context"
	"fmt"
	"regexp"

	"github.com/lockstep/lockstep/ent"
	sharerow "github.com/lockstep/lockstep/ent/share"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

const maxUserAgentLength = 500

// previewBots matches the programs that fetch a link to draw its preview in a
// chat or mail. Most call themselves something-bot; Cubot is a make of phone.
var previewBots = regexp.MustCompile(`(?i)(?:[^u]|[^c]u)bot\b|crawler|spider|preview|facebookexternalhit|^whatsapp/|` +
	`slack-imgproxy|embedly|iframely|^synapse|mastodon/|google-pagerenderer|microsoft office existence discovery`)

func isPreviewBot(userAgent string) bool { return previewBots.MatchString(userAgent) }

func (s *Service) logView(ctx context.Context, link *ent.Share) error {
	request, now := viewer.RequestOf(ctx), s.Clock.Now()
	row := s.DB.ShareView.Create().SetShareID(link.ID).SetViewedAt(now).SetAddress(request.Address).
		SetUserAgent(fmt.Sprintf("%.*s", maxUserAgentLength, request.UserAgent))
	// A member of another account stays as anonymous as any other visitor.
	if v, err := viewer.Require(ctx, viewer.RoleViewer); err == nil && v.AccountID == link.AccountID {
		row.SetViewerID(v.UserID)
	}
	return s.DB.InTx(ctx, func(ctx context.Context) error {
		counted, err := s.DB.Share.Update().Where(sharerow.ID(link.ID)).AddViewCount(1).SetLastViewedAt(now).Save(ctx)
		if counted == 0 {
			return cmp.Or[error](err, errUnknown)
		}
		if err := row.Exec(ctx); err != nil {
			return err
		}
		return s.announce(ctx, "share.viewed", link)
	})
}
