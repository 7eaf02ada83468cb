// Package id makes the opaque IDs of the API, such as itm_06f3….
package id

import (
	"encoding/base32"
	"strings"

	"github.com/google/uuid"
)

// The alphabet is in ASCII order, so IDs sort as their UUIDs do.
var encoding = base32.NewEncoding("0123456789abcdefghjkmnpqrstvwxyz").WithPadding(base32.NoPadding)

// New returns an ID that carries its type and sorts by the time of its making.
func New(prefix string) string {
	value := uuid.Must(uuid.NewV7())
	return prefix + "_" + encoding.EncodeToString(value[:])
}

// Prefix returns the type that an ID carries.
func Prefix(id string) string {
	prefix, _, _ := strings.Cut(id, "_")
	return prefix
}
