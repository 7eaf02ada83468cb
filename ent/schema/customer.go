package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"
)

// Customer is an account as Stripe knows it.
type Customer struct{ ent.Schema }

// Mixin of the Customer.
func (Customer) Mixin() []ent.Mixin { return scoped("cst") }

// Fields of the Customer.
func (Customer) Fields() []ent.Field {
	return []ent.Field{
		field.String("stripe_id").Unique().Immutable(),
		field.String("checkout_id").Default("").Comment("The newest checkout, which the next one closes."),
		field.String("paid_plan_id").Default("").Comment("The plan that its subscriptions pay for, or empty."),
		field.Int64("reads_started").Default(0).Comment("Numbers each reading of its subscriptions."),
		field.Int64("read_applied").Default(0).Comment("The newest reading applied; an older one is dropped."),
	}
}

// Indexes of the Customer.
func (Customer) Indexes() []ent.Index { return []ent.Index{index.Fields("account_id").Unique()} }
