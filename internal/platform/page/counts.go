package page

import (
	"context"
	"sync"
)

// Count is how many rows one parent has.
type Count struct {
	Value string
	Count int
}

// Counts returns a counter for each parent. All of them share one scan, which
// runs when the first is called.
func Counts(scan func(ctx context.Context, into *[]Count) error) func(parentID string) func(context.Context) (int, error) {
	var (
		once   sync.Once
		counts = map[string]int{}
		err    error
	)
	return func(parentID string) func(context.Context) (int, error) {
		return func(ctx context.Context) (int, error) {
			once.Do(func() {
				var rows []Count
				err = scan(ctx, &rows)
				for _, row := range rows {
					counts[row.Value] = row.Count
				}
			})
			return counts[parentID], err
		}
	}
}
