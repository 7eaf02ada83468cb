package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/schema/field"
)

// Plan is a tier's caps and price, shared by all accounts. Its ID is the tier, and a nil cap is no cap.
type Plan struct{ ent.Schema }

// Fields of the Plan.
func (Plan) Fields() []ent.Field {
	return []ent.Field{
		field.String("id").Immutable(),
		field.String("name").Unique(),
		field.Int("max_trees").Optional().Nillable(),
		field.Int("max_runs_per_month").Optional().Nillable(),
		field.Int("max_users").Optional().Nillable(),
		field.Int("max_model_cases_per_month").Optional().Nillable(),
		field.Int("monthly_price_cents").Optional().Nillable(),
		field.String("currency").Optional().Nillable(),
		field.String("stripe_product_id").Optional().Nillable(),
		field.String("stripe_price_id").Optional().Nillable(),
	}
}
