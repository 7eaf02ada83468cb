package graph

import (
	"context"
	"slices"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/lockstep/lockstep/ent/editsession"
	"github.com/lockstep/lockstep/ent/item"
	"github.com/lockstep/lockstep/ent/itemversion"
	"github.com/lockstep/lockstep/ent/user"
	"github.com/lockstep/lockstep/ent/workstation"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/page"
)

// reading says which of a table's columns its types' fields read. Selecting a field that is not listed reads them all.
type reading struct {
	types   []string
	always  []string
	byField map[string][]string
}

// readings covers the tables whose rows come by the hundred in one answer.
var readings = map[string]reading{
	item.Table: {
		types:  []string{"Item"},
		always: []string{item.FieldID, item.FieldPartKey},
		byField: map[string][]string{
			"partNumber": {item.FieldPartNumber}, "name": {item.FieldName}, "path": {item.FieldPath},
			"category": {item.FieldCategory}, "projects": {item.FieldProjects}, "head": {item.FieldHeadID},
			"dag": nil, "editSessions": nil, "revisions": nil, "checkpoints": nil, "latestCheckpoint": nil, "children": nil, "usedIn": nil,
		},
	},
	itemversion.Table: {
		types:  []string{"Version", "Revision", "Checkpoint"},
		always: []string{itemversion.FieldID, itemversion.FieldItemID, itemversion.FieldNumber},
		byField: map[string][]string{
			"author": {itemversion.FieldAuthorID}, "createdAt": {itemversion.FieldCreatedAt},
			"file":   {itemversion.FieldFileHash, itemversion.FieldFileSize},
			"status": {itemversion.FieldStatus}, "comment": {itemversion.FieldComment},
			"context": {itemversion.FieldContext}, "state": {itemversion.FieldState}, "expiresAt": {itemversion.FieldExpiresAt},
			"item": nil, "number": nil, "merge": nil,
		},
	},
	editsession.Table: {
		types:  []string{"EditSession"},
		always: []string{editsession.FieldID, editsession.FieldItemID, editsession.FieldWorkstationID},
		byField: map[string][]string{
			"user": {editsession.FieldUserID}, "contextLevel": {editsession.FieldContextLevel}, "objectId": {editsession.FieldObject},
			"dependencyCone": {editsession.FieldDependencyCone}, "acquiredAt": {editsession.FieldAcquiredAt},
			"baseVersionId": {editsession.FieldBaseID}, "checkedOutUntil": {editsession.FieldCheckedOutUntil},
			"item": nil, "workstation": nil, "handoffs": nil,
		},
	},
	workstation.Table: {
		types:  []string{"Workstation"},
		always: []string{workstation.FieldID},
		byField: map[string][]string{
			"name": {workstation.FieldName}, "user": {workstation.FieldUserID}, "lastSeenAt": {workstation.FieldLastSeenAt},
		},
	},
	user.Table: {
		types:   []string{"User"},
		always:  []string{user.FieldID},
		byField: map[string][]string{"name": {user.FieldName}, "email": {user.FieldEmail}, "role": {user.FieldRole}},
	},
}

// withSelection tells the queries what any part of a document selects, so that
// they read no more than that, and all of its fields can share one loader.
func withSelection(ctx context.Context, document *ast.QueryDocument) context.Context {
	var selected []*ast.Field
	for _, operation := range document.Operations {
		selected = appendFields(selected, operation.SelectionSet)
	}
	for _, fragment := range document.Fragments {
		selected = appendFields(selected, fragment.SelectionSet)
	}
	if !slices.ContainsFunc(selected, func(field *ast.Field) bool { return field.Name == "pageInfo" }) {
		ctx = page.WithoutInfo(ctx)
	}
	return db.WithShown(ctx, func(table string) []string {
		if known, ok := readings[table]; ok {
			return known.columnsFor(selected)
		}
		return nil
	})
}

func (r reading) columnsFor(fields []*ast.Field) []string {
	columns := slices.Clone(r.always)
	for _, field := range fields {
		if field.Name == "id" || field.Name == "__typename" || !slices.Contains(r.types, field.ObjectDefinition.Name) {
			continue
		}
		read, listed := r.byField[field.Name]
		if !listed {
			return nil
		}
		columns = append(columns, read...)
	}
	// In one order, so that like queries share a prepared statement.
	slices.Sort(columns)
	return slices.Compact(columns)
}

func appendFields(fields []*ast.Field, set ast.SelectionSet) []*ast.Field {
	for _, selection := range set {
		switch selection := selection.(type) {
		case *ast.Field:
			fields = appendFields(append(fields, selection), selection.SelectionSet)
		case *ast.InlineFragment:
			fields = appendFields(fields, selection.SelectionSet)
		}
	}
	return fields
}
