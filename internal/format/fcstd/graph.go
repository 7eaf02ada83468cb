package fcstd

// document turns references into edges. A container refers to its members and
// they refer back; taken as dependencies, those would make everything in a Body
// depend on everything else. So they become one Contains edge, and only a
// Body's Tip feeds the Body.
func (s *scanner) document() *Document {
	references := s.resolved()
	contains := map[[2]string]bool{}
	for _, ref := range references {
		if s.isMembership(ref) {
			contains[[2]string{ref.from, ref.to}] = true
		}
	}

	doc := &Document{Objects: s.objects, Links: s.links}
	seen := map[Edge]bool{}
	for _, ref := range references {
		edge := Edge{Source: ref.to, Target: ref.from, Type: DependsOn}
		switch {
		case s.isMembership(ref):
			edge = Edge{Source: ref.from, Target: ref.to, Type: Contains}
		case ref.property == "Tip":
		case contains[[2]string{ref.from, ref.to}], contains[[2]string{ref.to, ref.from}]:
			continue
		}
		if !seen[edge] {
			seen[edge] = true
			doc.Edges = append(doc.Edges, edge)
		}
	}
	return doc
}

// resolved returns the references between two different objects of this file.
func (s *scanner) resolved() []reference {
	byLabel := make(map[string]string, len(s.objects))
	for _, object := range s.objects {
		byLabel[object.Label] = object.Name
	}
	known := func(name string) bool { _, ok := s.index[name]; return ok }

	resolved := s.references[:0]
	for _, ref := range s.references {
		if ref.byLabel && !known(ref.to) {
			ref.to = byLabel[ref.to]
		}
		if known(ref.from) && known(ref.to) && ref.from != ref.to {
			resolved = append(resolved, ref)
		}
	}
	return resolved
}

func (s *scanner) isMembership(ref reference) bool {
	switch ref.property {
	case "Origin", "OriginFeatures":
		return true
	case "Group": // a Boolean is computed from its group
		return s.objects[s.index[ref.from]].Type != "PartDesign::Boolean"
	}
	return false
}
