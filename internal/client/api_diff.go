package client

import (
	"context"

	"github.com/lockstep/lockstep/internal/format/fcstd/diff"
)

// CompareVersions lists how two versions differ. The total is more than the changes if the server left some out.
func (c *Client) CompareVersions(ctx context.Context, fromID, toID string) (changes []diff.Change, total int, err error) {
	answer, err := Call[*struct {
		Objects    []diff.Change
		TotalCount int
	}](ctx, c, `query($from: ID!, $to: ID!) { versionDiff(fromId: $from, toId: $to) {
		totalCount objects { kind name type label properties { name before after } } } }`, Vars{"from": fromID, "to": toID})
	if err != nil {
		return nil, 0, err
	}
	if answer == nil {
		return nil, 0, &Error{Code: CodeNotFound, Message: "one of the versions has been removed"}
	}
	return answer.Objects, answer.TotalCount, nil
}
