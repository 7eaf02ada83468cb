package merge

import "slices"

// graph maps each object to those that use it.
type graph map[string][]string

// graph joins the links with FreeCAD's own list of dependencies, which also
// knows those that only a script or an unusual expression creates.
func (s *side) graph() graph {
	g := graph{}
	for _, o := range s.Objects {
		for _, use := range s.uses[o.Name] {
			g[use.Target] = append(g[use.Target], o.Name)
		}
		for _, dependency := range o.Dependencies.Named("Dep") {
			// Every feature lists its Body, without being computed from it.
			if target := dependency.Attr("Name"); !slices.Contains(s.containers[o.Name], target) {
				g[target] = append(g[target], o.Name)
			}
		}
	}
	return g
}

// dependents returns the named objects and all that depend on them.
func (g graph) dependents(names []string) map[string]bool {
	found := map[string]bool{}
	for queue := slices.Clone(names); len(queue) > 0; queue = queue[1:] {
		if name := queue[0]; !found[name] {
			found[name] = true
			queue = append(queue, g[name]...)
		}
	}
	return found
}

// cyclic returns the objects that depend on themselves through others. It is
// Tarjan's algorithm for strongly connected components.
func (g graph) cyclic() map[string]bool {
	inCycle, closed := map[string]bool{}, map[string]bool{}
	order := map[string]int{}
	var stack []string
	var visit func(name string) int
	visit = func(name string) int {
		order[name] = len(order) + 1
		lowest, depth := order[name], len(stack)
		stack = append(stack, name)
		for _, next := range g[name] {
			if order[next] == 0 {
				lowest = min(lowest, visit(next))
			} else if !closed[next] {
				lowest = min(lowest, order[next])
			}
		}
		if lowest == order[name] {
			for _, member := range stack[depth:] {
				closed[member], inCycle[member] = true, len(stack) > depth+1
			}
			stack = stack[:depth]
		}
		return lowest
	}
	for name := range g {
		if order[name] == 0 {
			visit(name)
		}
	}
	return inCycle
}
