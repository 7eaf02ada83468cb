package viewer

// Visibility says how far beyond its author a record is seen.
type Visibility string

// The visibilities, narrowest first.
const (
	Private Visibility = "PRIVATE"
	Team    Visibility = "TEAM"
	Public  Visibility = "PUBLIC"
)

// Values lists the visibilities for ent.
func (Visibility) Values() []string { return []string{string(Private), string(Team), string(Public)} }
