package logs_test

import (
	"bufio"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime/debug"
	"runtime/metrics"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/format/logs"
)

// BenchmarkSummarize reads 100 MB from disk. peak-MB is the most memory that the process held.
func BenchmarkSummarize(b *testing.B) {
	random := rand.New(rand.NewPCG(5, 6))
	at := func(i int) time.Time { return now.Add(time.Duration(i) * 10 * time.Millisecond) }
	header := func(i int) string { return fillHeader(headers["log4j"], at(i), random) }
	message := func() string { return fillMessage(messages[random.IntN(len(messages))], random) }
	for _, input := range []struct {
		name string
		line func(i int) string
	}{
		{"text", func(i int) string {
			switch i % 100 {
			case 0:
				return failed + javaTrace
			case 1, 2, 3, 4, 5:
				return header(i) + "mail for " + name(i) + " is queued"
			default:
				return header(i) + message()
			}
		}},
		{"json", func(i int) string {
			return fmt.Sprintf(`{"time":%q,"level":"info","msg":%q,"request":%d}`, at(i).Format(time.RFC3339Nano), message(), i)
		}},
		{"short-lines", func(i int) string { return fmt.Sprint(name(i%3), " ", 100+i%900) }},
		{"nothing-repeats", func(int) string { return noise(random, 5+random.IntN(60)) }},
	} {
		b.Run(input.name, func(b *testing.B) {
			path := writeLog(b, input.line)
			stop := watchMemory()
			for b.Loop() {
				file, err := os.Open(path)
				require.NoError(b, err)
				_, err = logs.Summarize(b.Context(), file, now)
				require.NoError(b, err)
				require.NoError(b, file.Close())
			}
			b.ReportMetric(float64(stop())/1e6, "peak-MB")
		})
	}
}

func writeLog(b *testing.B, line func(i int) string) string {
	b.Helper()
	const size = 100 << 20
	file, err := os.Create(filepath.Join(b.TempDir(), "bench.log"))
	require.NoError(b, err)
	out := bufio.NewWriter(file)
	for i, written := 0, 0; written < size; i++ {
		n, err := fmt.Fprintln(out, line(i))
		require.NoError(b, err)
		written += n
	}
	require.NoError(b, out.Flush())
	require.NoError(b, file.Close())
	b.SetBytes(size)
	return file.Name()
}

// watchMemory samples what the runtime holds from the system. stop returns the peak.
func watchMemory() (stop func() uint64) {
	debug.FreeOSMemory()
	done, result := make(chan struct{}), make(chan uint64)
	go func() {
		samples := []metrics.Sample{{Name: "/memory/classes/total:bytes"}, {Name: "/memory/classes/heap/released:bytes"}}
		var peak uint64
		for tick := time.Tick(10 * time.Millisecond); ; {
			metrics.Read(samples)
			peak = max(peak, samples[0].Value.Uint64()-samples[1].Value.Uint64())
			select {
			case <-tick:
			case <-done:
				result <- peak
				return
			}
		}
	}()
	return func() uint64 {
		close(done)
		return <-result
	}
}
