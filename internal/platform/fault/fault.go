// Package fault holds the errors that a caller may read. Any other error is
// logged and reaches the caller as INTERNAL.
package fault

import (
	"errors"
	"fmt"
	"strings"
)

// Code names a kind of fault for programs. Domains declare their own beside these.
type Code string

// Codes that the caller can mend. A mutation answers them in userErrors.
const (
	CodeInvalid       Code = "INVALID"
	CodeNotFound      Code = "NOT_FOUND"
	CodeForbidden     Code = "FORBIDDEN"
	CodeAlreadyExists Code = "ALREADY_EXISTS"
	CodeStale         Code = "STALE"
	CodeLimitExceeded Code = "LIMIT_EXCEEDED"
)

// Codes that are always top-level errors.
const (
	CodeUnauthenticated Code = "UNAUTHENTICATED"
	CodeRateLimited     Code = "RATE_LIMITED"
	CodeTooComplex      Code = "QUERY_TOO_COMPLEX"
	CodeModuleDisabled  Code = "MODULE_DISABLED"
	CodeInternal        Code = "INTERNAL"
)

// Error says what is wrong and what to do about it.
type Error struct {
	Code    Code
	Message string
	// Field is the path of the argument at fault, if there is one.
	Field []string
}

func (e *Error) Error() string { return e.Message }

// Mendable reports whether the error belongs in a mutation's userErrors.
func (e *Error) Mendable() bool {
	switch e.Code {
	case CodeUnauthenticated, CodeRateLimited, CodeTooComplex, CodeModuleDisabled, CodeInternal:
		return false
	default:
		return true
	}
}

// At returns the error pointing at an argument, such as "input.partNumber".
func (e *Error) At(field string) *Error {
	at := *e
	if field != "" {
		at.Field = strings.Split(field, ".")
	}
	return &at
}

// New returns an error with a code and a formatted message.
func New(code Code, format string, args ...any) *Error {
	return &Error{Code: code, Message: fmt.Sprintf(format, args...)}
}

// Invalid reports a bad value in an argument.
func Invalid(field, format string, args ...any) *Error {
	return New(CodeInvalid, format, args...).At(field)
}

// NotFound reports that a thing does not exist, or that the caller may not see it.
func NotFound(thing string) *Error {
	return New(CodeNotFound, "No such %s was found.", thing)
}

// Forbidden reports that the caller may see a thing but not do this to it.
func Forbidden(format string, args ...any) *Error {
	return New(CodeForbidden, format, args...)
}

// Is reports whether err is a fault with the code.
func Is(err error, code Code) bool {
	found, ok := errors.AsType[*Error](err)
	return ok && found.Code == code
}

// List returns the faults in err, which may come from errors.Join. It returns
// nil if any part of err is not a fault.
func List(err error) []*Error {
	joined, ok := err.(interface{ Unwrap() []error })
	if !ok {
		if found, ok := errors.AsType[*Error](err); ok {
			return []*Error{found}
		}
		return nil
	}
	var all []*Error
	for _, part := range joined.Unwrap() {
		faults := List(part)
		if faults == nil {
			return nil
		}
		all = append(all, faults...)
	}
	return all
}
