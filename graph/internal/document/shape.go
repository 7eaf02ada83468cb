package document

import (
	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"
)

const (
	maxDepth   = 20
	maxAliases = 500
	// maxWork is room for about 100,000 selections, or for one field repeated 440 times.
	maxWork = 500_000
	// stepWork is for visiting a selection or comparing two fields, where a look-up by name is 1.
	stepWork = 5
)

// shape reckons the work of validation, which visits all that each operation
// and each fragment reaches, and compares every two fields that get one name.
type shape struct {
	fragments map[string]*ast.FragmentDefinition
	work      int
}

// level is the fields of one object in the answer, by the name that they get.
type level struct {
	names   []string
	fields  map[string]*mergedField
	aliases map[string]int
	spread  map[string]bool
	// sources counts the selection sets and fragments that are merged here.
	sources int
}

type mergedField struct {
	count      int
	selections []ast.SelectionSet
	// passes is how often validation looks at it: once more for each inline fragment around it.
	passes int
}

func measureShape(doc *ast.QueryDocument) *gqlerror.Error {
	s := shape{fragments: map[string]*ast.FragmentDefinition{}}
	var roots []ast.SelectionSet
	for _, operation := range doc.Operations {
		roots = append(roots, operation.SelectionSet)
	}
	for _, fragment := range doc.Fragments {
		roots = append(roots, fragment.SelectionSet)
		if s.fragments[fragment.Name] == nil {
			s.fragments[fragment.Name] = fragment
		}
	}
	for _, root := range roots {
		if err := s.descend([]ast.SelectionSet{root}, 1, 1); err != nil {
			return err
		}
	}
	return nil
}

func (s *shape) descend(sets []ast.SelectionSet, depth, passes int) *gqlerror.Error {
	if depth > maxDepth {
		return refuse("The query is nested more than %d deep, or a fragment contains itself. Split it.", maxDepth)
	}
	l := level{fields: map[string]*mergedField{}, aliases: map[string]int{}, spread: map[string]bool{}, sources: len(sets)}
	for _, set := range sets {
		if err := s.collect(&l, set, passes); err != nil {
			return err
		}
	}
	for _, name := range l.names {
		if field := l.fields[name]; field.selections != nil {
			if err := s.descend(field.selections, depth+1, field.passes); err != nil {
				return err
			}
		}
	}
	return nil
}

func (s *shape) collect(l *level, set ast.SelectionSet, passes int) (err *gqlerror.Error) {
	for i := 0; i < len(set) && err == nil; i++ {
		s.work += stepWork + passes*l.sources
		switch selection := set[i].(type) {
		case *ast.Field:
			err = s.add(l, selection, passes)
		case *ast.InlineFragment:
			s.work += directivesWork(selection.Directives)
			err = s.collect(l, selection.SelectionSet, passes+1)
		case *ast.FragmentSpread:
			s.work += directivesWork(selection.Directives)
			l.sources++
			if fragment := s.fragments[selection.Name]; fragment != nil && !l.spread[selection.Name] {
				l.spread[selection.Name] = true
				s.work += directivesWork(fragment.Directives)
				err = s.collect(l, fragment.SelectionSet, passes)
			}
		}
		if s.work > maxWork {
			return refuse("The query repeats its fields or fragments too often. Select each field once, or split the query.")
		}
	}
	return err
}

func (s *shape) add(l *level, field *ast.Field, passes int) *gqlerror.Error {
	merged := l.fields[field.Alias]
	if merged == nil {
		merged = &mergedField{}
		l.names, l.fields[field.Alias] = append(l.names, field.Alias), merged
		if l.aliases[field.Name]++; l.aliases[field.Name] > maxAliases {
			return refuse("The query asks for '%s' under more than %d aliases. Split it.", field.Name, maxAliases)
		}
	}
	arguments := argumentsWork(field.Arguments)
	s.work += arguments + directivesWork(field.Directives) + merged.count*passes*(stepWork+len(field.Arguments)*arguments)
	merged.count, merged.passes = merged.count+1, max(merged.passes, passes)
	if len(field.SelectionSet) > 0 {
		merged.selections = append(merged.selections, field.SelectionSet)
	}
	return nil
}

func directivesWork(directives ast.DirectiveList) (work int) {
	for _, directive := range directives {
		work += stepWork + argumentsWork(directive.Arguments)
	}
	return work
}

func argumentsWork(arguments ast.ArgumentList) (work int) {
	for _, argument := range arguments {
		work += valueWork(argument.Value)
	}
	return work
}

func valueWork(value *ast.Value) int {
	work := stepWork + len(value.Raw)/64
	for _, child := range value.Children {
		work += valueWork(child.Value)
	}
	return work
}
