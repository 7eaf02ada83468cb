package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"
)

// Tenant is a customer whose backups the account looks after.
type Tenant struct{ ent.Schema }

// Mixin of the Tenant.
func (Tenant) Mixin() []ent.Mixin { return scoped("tnt") }

// Fields of the Tenant.
func (Tenant) Fields() []ent.Field {
	return []ent.Field{
		field.String("name"),
		field.String("name_key"),
		field.Strings("tags"),
		field.String("time_zone"),
		field.Int("window_hours"),
		field.Bool("restricted").Default(false).Comment("Whether only its members and admins see it."),
		field.String("restore_history").Default("{}").Comment("The few restores that the rules look at, as JSON."),
		field.Int("resets").Default(0).Comment("How often a setting has ended its concern about backup health."),
		field.Time("created_at").Immutable(),
		field.Time("archived_at").Optional().Nillable(),
	}
}

// Indexes of the Tenant.
func (Tenant) Indexes() []ent.Index {
	return []ent.Index{
		index.Fields("account_id", "name_key").Unique(),
		index.Fields("account_id", "restricted", "id"),
	}
}
