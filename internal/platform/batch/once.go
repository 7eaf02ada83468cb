package batch

import (
	"context"
	"encoding/json"
)

// Once computes a value once for its arguments, however many rows lead to it.
// It serves the fields of a row that every other shares, such as the account.
func Once[V any](ctx context.Context, name string, arguments any, compute func() (V, error)) (V, error) {
	encoded, err := json.Marshal(arguments)
	if err != nil {
		var none V
		return none, err
	}
	type onceKey string
	return Load(ctx, name, onceKey(encoded), func(key onceKey) string { return string(key) },
		func(context.Context, []string) (map[string]V, error) {
			value, err := compute()
			return map[string]V{string(encoded): value}, err
		})
}
