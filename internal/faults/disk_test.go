//go:build unix && !race

package faults_test

import (
	"bufio"
	"bytes"
	"context"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"github.com/lockstep/lockstep/internal/apptest"
)

// tooLarge fits neither the small disk nor the quota, nor the buffers of a socket.
var tooLarge = make([]byte, 24<<20)

// shop is an account with one committed file, and the items whose creation was acknowledged.
type shop struct {
	*client
	t      *testing.T
	server *apptest.Server
	items  int
}

const firstFile = "the file that must survive"

func openShop(t *testing.T, process *apptest.Process) *shop {
	s := &shop{t: t, server: process.Served(), items: 1}
	s.client = s.server.SignUp("Ann")
	newItem(s.client, "P")
	s.commit([]byte(firstFile)).Must()
	return s
}

func (s *shop) moveTo(process *apptest.Process) {
	s.server = process.Served()
	s.client = s.On(s.server)
}

func (s *shop) commit(content []byte) *apptest.Response {
	return s.Upload(commitFile, vars{"in": vars{"partNumber": "P", "file": nil}}, "variables.in.file", "p.step", content)
}

// createUntilRefused uses up what room the database has left in its files.
func (s *shop) createUntilRefused() *apptest.Response {
	for range 2000 {
		answer := s.Do(createItem, stepItem(fmt.Sprint("P-", s.items)))
		if answer.ErrorCode() != "" {
			return answer
		}
		answer.Must()
		s.items++
	}
	require.FailNow(s.t, "the disk never filled")
	return nil
}

func (s *shop) requireIntact() {
	require.EqualValues(s.t, s.items, s.Must(`{ items { totalCount } }`).Get("totalCount").Int())
	require.Equal(s.t, firstFile, string(s.HTTP(http.MethodGet, "/files/"+apptest.Hash([]byte(firstFile)), nil).Body))
}

func (s *shop) requireWorking() {
	awaitReady(s.t, s.client)
	s.requireIntact()
	events := s.Watch(watchAll)
	newItem(s.client, fmt.Sprint("P-", s.items)) // The one that was refused.
	events.Expect("item.created")
	s.commit([]byte("a file after the outage")).Must()
}

// putBeforeReading sends a whole file before it looks for an answer, as Python's client does.
func (s *shop) putBeforeReading(content []byte) (status int, code string) {
	conn, err := new(net.Dialer).DialContext(s.t.Context(), "tcp", strings.TrimPrefix(s.server.URL, "http://"))
	require.NoError(s.t, err)
	defer conn.Close()
	request, err := http.NewRequestWithContext(s.t.Context(), http.MethodPut, s.server.URL+"/files/"+apptest.Hash(content), bytes.NewReader(content))
	require.NoError(s.t, err)
	request.Header.Set("Authorization", "Bearer "+s.Token)
	require.NoError(s.t, request.Write(conn))
	answer, err := http.ReadResponse(bufio.NewReader(conn), request)
	require.NoError(s.t, err)
	defer answer.Body.Close()
	body, err := io.ReadAll(answer.Body)
	require.NoError(s.t, err)
	return answer.StatusCode, gjson.GetBytes(body, "errors.0.extensions.code").String()
}

func smallDisk(t *testing.T) string {
	folder := t.TempDir()
	if output, err := exec.CommandContext(t.Context(), "mount", "-t", "tmpfs", "-o", "size=16m", "tmpfs", folder).CombinedOutput(); err != nil {
		t.Skipf("mounting a small disk needs root on Linux: %v %s", err, output)
	}
	t.Cleanup(func() { require.NoError(t, exec.CommandContext(context.Background(), "umount", folder).Run()) })
	return folder
}

func TestAFullDiskIsNamedAndDamagesNothing(t *testing.T) {
	t.Parallel()
	disk := smallDisk(t)
	folder, ballast := filepath.Join(disk, "data"), filepath.Join(disk, "ballast")
	process := apptest.Serve(t, "--data", folder)
	s := openShop(t, process)

	status, code := s.putBeforeReading(tooLarge)
	require.Equal(t, []any{http.StatusInsufficientStorage, "STORAGE_FULL"}, []any{status, code})
	s.commit(tooLarge).RequireError("STORAGE_FULL")
	apptest.Eventually(t, "the refused files have given their room back", func() bool {
		left, err := os.ReadDir(filepath.Join(folder, "spool"))
		return err == nil && len(left) == 0
	})

	fill := func() {
		require.ErrorIs(t, os.WriteFile(ballast, tooLarge, 0o600), syscall.ENOSPC)
		refusal := s.createUntilRefused()
		refusal.RequireError("STORAGE_FULL")
		require.Contains(t, refusal.Get("errors.0.message").String(), "disk is full")
		s.commit([]byte("small")).RequireError("STORAGE_FULL")
		requireNotReady(t, s.client, "disk is full")
		s.requireIntact()
	}
	fill()
	require.NoError(t, os.Remove(ballast))
	s.requireWorking()
	s.items++

	fill()
	process.Kill()
	require.NoError(t, os.Remove(ballast))
	s.moveTo(apptest.Serve(t, "--data", folder))
	s.requireWorking()
	requireSound(t, folder)
}

// A limit on the size of each file needs no privileges, and refuses writes much as a quota does.
func TestADiskThatRefusesWritesIsNamedAndDamagesNothing(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	serve := apptest.ServeCommand(t, "--data", folder)
	limited := apptest.Spawn(t, exec.CommandContext(context.Background(), "sh", append([]string{"-c", `ulimit -f 6000 && exec "$@"`, "sh"}, serve.Args...)...))
	s := openShop(t, limited)

	for _, refusal := range []*apptest.Response{s.commit(tooLarge), s.createUntilRefused()} {
		refusal.RequireError("UNAVAILABLE")
		require.Contains(t, refusal.Get("errors.0.message").String(), "disk refused a write")
	}
	s.requireIntact()

	limited.Kill()
	s.moveTo(apptest.Serve(t, "--data", folder))
	s.requireWorking()
	requireSound(t, folder)
}
