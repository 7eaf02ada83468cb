package share

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"regexp"

	"github.com/lockstep/lockstep/ent"
	sharerow "github.com/lockstep/lockstep/ent/share"
	"github.com/lockstep/lockstep/internal/format/report"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/id"
	"github.com/lockstep/lockstep/internal/platform/input"
	"github.com/lockstep/lockstep/internal/platform/list"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

// The codes with which a link refuses a visitor, beside NOT_FOUND, UNAUTHENTICATED and FORBIDDEN.
const (
	CodeExpired          fault.Code = "SHARE_EXPIRED"
	CodePasswordRequired fault.Code = "PASSWORD_REQUIRED"
)

var (
	errUnknown       = fault.New(fault.CodeNotFound, "This link is mistyped or has been revoked. Ask its sender for a new one.")
	errExpired       = fault.New(CodeExpired, "This link has expired. Ask its sender for a new one.")
	errMembersOnly   = fault.New(fault.CodeUnauthenticated, "This link is for members of the team that made it.")
	errOtherAccount  = fault.Forbidden("This link is for members of another team.")
	errNoPassword    = fault.New(CodePasswordRequired, "This link has a password. Its sender can give it to you.")
	errWrongPassword = fault.New(CodePasswordRequired, "The password is wrong.")
)

// Visit is an attempt to open a link. Who is visiting, and from where, is in the context.
type Visit struct {
	Token    string
	Password *string
	// Pass comes from Unlock, and stands in for the password.
	Pass string
	// Unlogged is for requests that show nobody the content, such as HEAD.
	Unlogged bool
}

// Open returns what a link shows now, and logs the view.
func (s *Service) Open(ctx context.Context, visit Visit) (*View, error) {
	link, err := s.admit(ctx, visit)
	if err != nil {
		return nil, err
	}
	ctx = viewer.InAccount(ctx, link.AccountID)
	view, err := s.view(ctx, link)
	if err != nil || visit.Unlogged || isPreviewBot(viewer.RequestOf(ctx).UserAgent) {
		return view, err
	}
	if err := s.logView(ctx, link); err != nil {
		return nil, err
	}
	return view, nil
}

var tokenForm = regexp.MustCompile(`^[\w-]{64}$`)

// admit returns the link if the visitor may open it.
func (s *Service) admit(ctx context.Context, visit Visit) (*ent.Share, error) {
	if !tokenForm.MatchString(visit.Token) {
		return nil, errUnknown
	}
	link, err := db.Optional(s.DB.Share.Query().Where(sharerow.Token(visit.Token), sharerow.RevokedAtIsNil()).Only(viewer.AcrossAccounts(ctx)))
	if link == nil {
		return nil, cmp.Or[error](err, errUnknown)
	}
	if s.expired(link) {
		return nil, errExpired
	}
	if link.Visibility != sharerow.VisibilityPUBLIC {
		v, err := viewer.Require(ctx, viewer.RoleViewer)
		if fault.Is(err, fault.CodeUnauthenticated) {
			return nil, errMembersOnly
		} else if err != nil {
			return nil, err
		}
		if v.AccountID != link.AccountID {
			return nil, errOtherAccount
		}
	}
	return link, s.checkPassword(ctx, link, visit)
}

func (s *Service) view(ctx context.Context, link *ent.Share) (*View, error) {
	account, accountErr := s.DB.Account.Query().Only(ctx)
	targetIDs, err := s.TargetIDs(ctx, link)
	if err = cmp.Or(err, accountErr); err != nil {
		return nil, err
	}
	reports := map[string]report.Report{}
	for prefix, target := range s.targets {
		ids := list.Filter(targetIDs, func(targetID string) bool { return id.Prefix(targetID) == prefix })
		if len(ids) == 0 {
			continue
		}
		found, err := target.SharedReports(ctx, ids)
		if err != nil {
			return nil, err
		}
		maps.Copy(reports, found)
	}

	view := &View{
		AccountName: account.Name, ExpiresAt: link.ExpiresAt,
		Embeddable: link.Visibility == sharerow.VisibilityPUBLIC && link.PasswordHash == "",
	}
	for _, targetID := range targetIDs {
		if item, ok := reports[targetID]; ok {
			view.Items = append(view.Items, item)
		}
	}
	switch {
	case len(view.Items) == 0:
		return nil, errUnknown
	case input.UnlessBlank(link.Name) != nil:
		view.Title = *link.Name
	case len(view.Items) == 1:
		view.Title = view.Items[0].Title
	default:
		view.Title = fmt.Sprintf("%s, and %d more", view.Items[0].Title, len(view.Items)-1)
	}
	return view, nil
}
