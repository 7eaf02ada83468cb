package event

import (
	"sync"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/assert"
)

func TestCallersShareOnlyAReadThatBeginsAfterTheyAsk(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var shared sharedReads[string, int]
		var callers sync.WaitGroup
		reads, gate := 0, make(chan struct{})
		expect := func(want int) {
			callers.Go(func() {
				got, err := shared.get(t.Context(), "head", func() (int, error) {
					reads++
					<-gate
					return reads, nil
				})
				assert.NoError(t, err)
				assert.Equal(t, want, got)
			})
			synctest.Wait()
		}
		expect(1)
		for range 10 {
			expect(2)
		}
		close(gate)
		callers.Wait()
		synctest.Wait()
		assert.Empty(t, shared.next)
	})
}
