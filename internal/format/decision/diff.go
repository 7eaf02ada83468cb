package decision

import "slices"

// Field names a part of a node that can change or conflict.
type Field string

// The fields. FieldNode and FieldOption stand for a whole node or option, which
// one side of a merge has removed.
const (
	FieldRoot    Field = "ROOT"
	FieldNode    Field = "NODE"
	FieldType    Field = "TYPE"
	FieldTitle   Field = "TITLE"
	FieldBody    Field = "BODY"
	FieldNextKey Field = "NEXT_KEY"
	FieldOption  Field = "OPTION"
	FieldLabel   Field = "LABEL"
)

// ChangeKind says what happened to a node.
type ChangeKind string

// The kinds of change.
const (
	Added   ChangeKind = "ADDED"
	Removed ChangeKind = "REMOVED"
	Changed ChangeKind = "CHANGED"
)

// Change is the difference in one node between two trees.
type Change struct {
	Key  string
	Kind ChangeKind
	// Fields lists what differs in a changed node; FieldRoot means that it became the root.
	Fields        []Field
	Before, After *Node
}

// Diff lists the nodes that differ: added and changed ones in the order of
// after, then the removed ones. The order of nodes alone is no difference.
func Diff(before, after Nodes) []Change {
	old, current := before.index(), after.index()
	var changes []Change
	for i, n := range after {
		was := old[n.Key]
		if was == nil {
			changes = append(changes, Change{Key: n.Key, Kind: Added, After: &n})
			continue
		}
		fields := changedFields(*was, n)
		if i == 0 && before[0].Key != n.Key {
			fields = append(fields, FieldRoot)
		}
		if len(fields) > 0 {
			changes = append(changes, Change{Key: n.Key, Kind: Changed, Fields: fields, Before: was, After: &n})
		}
	}
	for _, n := range before {
		if current[n.Key] == nil {
			changes = append(changes, Change{Key: n.Key, Kind: Removed, Before: &n})
		}
	}
	return changes
}

func changedFields(a, b Node) (fields []Field) {
	note := func(field Field, differs bool) {
		if differs {
			fields = append(fields, field)
		}
	}
	note(FieldType, a.Type != b.Type)
	note(FieldTitle, a.Title != b.Title)
	note(FieldBody, a.Body != b.Body)
	note(FieldOption, !slices.Equal(a.Options, b.Options))
	note(FieldNextKey, a.NextKey != b.NextKey)
	return fields
}
