package blob

import (
	"net/url"
	"strconv"
	"time"

	"github.com/lockstep/lockstep/internal/platform/fault"
)

const (
	linkLifetime = 15 * time.Minute
	linkPurpose  = "file link"
)

// Link returns a short-lived URL that downloads the file under a name, with no token.
func (f *Files) Link(accountID, hash, name string) string {
	expires := strconv.FormatInt(f.Clock.Now().Add(linkLifetime).Unix(), 10)
	query := url.Values{
		"account":   {accountID},
		"expires":   {expires},
		"signature": {f.Signer.Sign(linkPurpose, accountID, hash, name, expires)},
	}
	if name != "" {
		query.Set("name", name)
	}
	return f.PublicURL + "/files/" + hash + "?" + query.Encode()
}

// FollowLink returns the ID of the file that a link's hash and query lead to.
func (f *Files) FollowLink(hash string, query url.Values) (string, error) {
	accountID, expires := query.Get("account"), query.Get("expires")
	if !f.Signer.Valid(query.Get("signature"), linkPurpose, accountID, hash, query.Get("name"), expires) {
		return "", fault.NotFound("file")
	}
	if seconds, err := strconv.ParseInt(expires, 10, 64); err != nil || f.Clock.Now().Unix() > seconds {
		return "", fault.Forbidden("This link has expired. Ask for the file's downloadUrl again.")
	}
	return fileID(accountID, hash), nil
}
