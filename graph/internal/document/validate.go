package document

import (
	"maps"
	"slices"

	"github.com/99designs/gqlgen/graphql/errcode"
	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"
	"github.com/vektah/gqlparser/v2/validator/core"
	"github.com/vektah/gqlparser/v2/validator/rules"
)

const maxErrors = 20

// enoughErrors is the panic that ends a walk early, as gqlparser has no other way.
type enoughErrors struct{}

// validate applies the specification's rules. Finding a "did you mean" for a
// long value takes seconds, so that is done only if all values are short.
func validate(schema *ast.Schema, doc *ast.QueryDocument, valuesAreShort bool) (errs gqlerror.List) {
	report := func(err *gqlerror.Error) {
		errcode.Set(err, errcode.ValidationFailed)
		errs = append(errs, err)
	}
	if len(doc.Operations) == 0 {
		report(gqlerror.Errorf("The query has no operation."))
		return errs
	}
	byName := rules.NewDefaultRules().GetInner()
	if !valuesAreShort {
		byName[rules.ValuesOfCorrectTypeRule.Name] = rules.ValuesOfCorrectTypeRuleWithoutSuggestions.RuleFunc
	}
	observers := &core.Events{}
	for _, name := range slices.Sorted(maps.Keys(byName)) {
		byName[name](observers, func(options ...core.ErrorOption) {
			err := &gqlerror.Error{Rule: name}
			for _, option := range options {
				option(err)
			}
			if report(err); len(errs) == maxErrors {
				panic(enoughErrors{})
			}
		})
	}
	defer func() {
		if cause := recover(); cause != nil && cause != (enoughErrors{}) {
			panic(cause)
		}
	}()
	core.Walk(schema, doc, observers)
	return errs
}

// ignoreDefer puts deferred fields in the first answer, as the directive's
// proposal allows. No transport here sends a second, so they would be lost.
func ignoreDefer(schema *ast.Schema, doc *ast.QueryDocument) {
	isDefer := func(directive *ast.Directive) bool { return directive.Name == "defer" }
	observers := &core.Events{}
	observers.OnInlineFragment(func(_ *core.Walker, fragment *ast.InlineFragment) {
		fragment.Directives = slices.DeleteFunc(fragment.Directives, isDefer)
	})
	observers.OnFragmentSpread(func(_ *core.Walker, spread *ast.FragmentSpread) {
		spread.Directives = slices.DeleteFunc(spread.Directives, isDefer)
	})
	core.Walk(schema, doc, observers)
}
