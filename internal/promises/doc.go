// Package promises has only tests. They hold the project to what it has told
// its users: released names stay, released data opens, and the manual is true.
package promises

//go:generate go test -run TestReleasedNames -update
