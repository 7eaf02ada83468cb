package share

import (
	"time"

	"github.com/lockstep/lockstep/internal/format/report"
)

// View is all that a link's visitor gets. It holds no IDs and no records, so
// nothing in it leads on to anything that was not shared.
type View struct {
	// Title is the link's name, or else says what it holds.
	Title string `json:"title"`
	// AccountName names the team that made the link.
	AccountName string          `json:"accountName"`
	ExpiresAt   *time.Time      `json:"expiresAt,omitempty"`
	Items       []report.Report `json:"items"`
	// Embeddable is true for a public link with no password.
	Embeddable bool `json:"-"`
}
