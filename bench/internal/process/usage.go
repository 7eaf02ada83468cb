package process

import (
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"golang.org/x/sys/unix"
)

// tick is the unit of the times in /proc.
const tick = 10 * time.Millisecond

// CPU returns the user and system time that the processes and their descendants have used so far.
func CPU(processes ...*Process) time.Duration {
	var total time.Duration
	for _, p := range processes {
		for _, pid := range family(p.PID()) {
			total += ownCPU(pid) + reapedCPU(pid)
		}
	}
	return total
}

// Memory is what a process has resident, in bytes.
type Memory struct {
	Resident int
	// Mapped is the part that is pages of files, such as the program's own, which the kernel shares and can drop.
	Mapped int
}

// Memory returns what the process has resident now.
func (p *Process) Memory() (Memory, error) {
	text, err := os.ReadFile(fmt.Sprintf("/proc/%d/statm", p.PID()))
	if err != nil {
		return Memory{}, err
	}
	var size, resident, mapped int
	_, err = fmt.Sscan(string(text), &size, &resident, &mapped)
	return Memory{Resident: resident * os.Getpagesize(), Mapped: mapped * os.Getpagesize()}, err
}

// family returns a process and its descendants. One that exits meanwhile counts through its parent's reapedCPU.
func family(pid int) []int {
	pids := []int{pid}
	lists, _ := filepath.Glob(fmt.Sprintf("/proc/%d/task/*/children", pid)) // The pattern is well formed.
	for _, list := range lists {
		text, _ := os.ReadFile(list)
		for field := range strings.FieldsSeq(string(text)) {
			if child, err := strconv.Atoi(field); err == nil {
				pids = append(pids, family(child)...)
			}
		}
	}
	return pids
}

// ownCPU reads the clock that clock_getcpuclockid(3) names, which unlike /proc counts nanoseconds.
func ownCPU(pid int) time.Duration {
	var used unix.Timespec
	if err := unix.ClockGettime(int32(^pid<<3|2), &used); err != nil {
		return 0
	}
	return time.Duration(used.Nano())
}

func reapedCPU(pid int) time.Duration {
	text, err := os.ReadFile(fmt.Sprintf("/proc/%d/stat", pid))
	if err != nil {
		return 0
	}
	// The fields behind the name, which may hold spaces; see proc_pid_stat(5).
	fields := strings.Fields(string(text[strings.LastIndexByte(string(text), ')')+1:]))
	user, _ := strconv.Atoi(fields[13])
	system, _ := strconv.Atoi(fields[14])
	return time.Duration(user+system) * tick
}
