package schema

// Priority is how urgent a case or a question is.
type Priority string

// Values lists the priorities for ent, highest first.
func (Priority) Values() []string { return []string{"CRITICAL", "HIGH", "MEDIUM", "LOW"} }

// GeneratedBy says what wrote a text that no person did.
type GeneratedBy string

// Values lists the writers for ent.
func (GeneratedBy) Values() []string { return []string{"MODEL", "RULES"} }
