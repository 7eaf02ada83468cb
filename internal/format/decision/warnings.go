package decision

import (
	"fmt"
	"strconv"
)

// Warnings returns what is allowed but often a mistake: loops, nodes that no
// path reaches, and decisions without options. The nodes must have no Errors.
func (ns Nodes) Warnings() []Problem {
	const (
		unvisited = iota
		onPath
		finished
	)
	index := ns.index()
	state := make(map[string]int, len(ns))
	loopsTo := map[string]string{}
	var visit func(key string)
	visit = func(key string) {
		state[key] = onPath
		for _, l := range index[key].links() {
			switch state[l.to] {
			case unvisited:
				visit(l.to)
			case onPath:
				loopsTo[key] = l.to
			}
		}
		state[key] = finished
	}
	visit(ns[0].Key)

	var warnings []Problem
	for i, n := range ns {
		warn := func(code, format string, args ...any) {
			warnings = append(warnings, Problem{Code: code, Message: fmt.Sprintf(format, args...), Path: []string{strconv.Itoa(i)}})
		}
		if state[n.Key] == unvisited {
			warn(WarnUnreachable, "Node %q is unreachable: no path from the root leads to it.", n.Key)
		}
		if target, ok := loopsTo[n.Key]; ok {
			warn(WarnLoop, "Node %q leads back to %q, which makes a loop.", n.Key, target)
		}
		if n.Type == Decision && len(n.Options) == 0 {
			warn(WarnNoOptions, "Node %q is a decision without options, so a run can't go on from it.", n.Key)
		}
	}
	return capped(warnings)
}
