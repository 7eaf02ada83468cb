// Package ent is the data layer, generated from the entities in ent/schema.
package ent

//go:generate go tool ent generate --feature sql/execquery,sql/modifier --template ./template ./schema
