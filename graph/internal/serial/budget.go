package serial

import "github.com/99designs/gqlgen/graphql"

const (
	budgetName = "budget"
	// fieldBytes is what a field counts, beside its name and text.
	fieldBytes = 32
)

// Budget is how many more bytes an answer may take. Once it is spent nothing more is resolved, and the answer is of no use.
type Budget struct{ left int }

// NewBudget gives the operation's next execution a budget. Every execution needs one.
func NewBudget(operation *graphql.OperationContext, bytes int) *Budget {
	budget := &Budget{left: bytes}
	operation.Stats.SetExtension(budgetName, budget)
	return budget
}

func budgetOf(operation *graphql.OperationContext) *Budget {
	return operation.Stats.GetExtension(budgetName).(*Budget)
}

// Spent reports whether the answer has outgrown the budget.
func (b *Budget) Spent() bool { return b.left < 0 }

func (b *Budget) charge(key string, value any) {
	b.left -= fieldBytes + len(key)
	switch value := value.(type) {
	case string:
		b.left -= len(value)
	case *string:
		if value != nil {
			b.left -= len(*value)
		}
	case []string:
		for _, text := range value {
			b.left -= len(`"",`) + len(text)
		}
	case []int:
		b.left -= len(value) * fieldBytes
	}
}
