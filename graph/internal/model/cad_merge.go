package model

import "github.com/lockstep/lockstep/ent"

// Merge is what a merged checkpoint was made from.
type Merge = ent.VersionMerge
