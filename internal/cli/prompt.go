package cli

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"golang.org/x/term"
)

// prompt asks questions on a terminal. From a pipe it reads only the password.
// After an error it asks nothing more.
type prompt struct {
	std         *console
	interrupted <-chan struct{}
	lines       *bufio.Reader
	err         error
}

func newPrompt(ctx context.Context, std *console) *prompt {
	return &prompt{std: std, interrupted: ctx.Done(), lines: bufio.NewReader(io.LimitReader(std.in, 1<<16))}
}

// ask fills in an answer that its flag didn't give.
func (p *prompt) ask(answer *string, question, flag string) {
	if *answer != "" || p.err != nil {
		return
	}
	if _, ok := terminal(p.std.in); !ok {
		p.err = usageError("give " + flag + ", as there is no terminal to ask on")
		return
	}
	fmt.Fprintf(p.std.err, "%s: ", question)
	*answer = strings.TrimSpace(p.read(p.line))
}

func (p *prompt) password(twice bool) string {
	fd, ok := terminal(p.std.in)
	if !ok {
		// PowerShell starts piped text with a byte-order mark.
		password := strings.TrimPrefix(p.read(p.line), "\ufeff")
		if password == "" && p.err == nil {
			p.err = usageError("give the password on standard input, as there is no terminal to ask on")
		}
		return password
	}
	password := p.secret(fd, "Password")
	if twice && p.secret(fd, "Password again") != password && p.err == nil {
		p.err = errors.New("the passwords differ")
	}
	return password
}

func (p *prompt) secret(fd int, question string) string {
	if p.err != nil {
		return ""
	}
	if state, err := term.GetState(fd); err == nil {
		defer func() { _ = term.Restore(fd, state) }() // Ctrl-C would leave the echo off
	}
	fmt.Fprintf(p.std.err, "%s: ", question)
	defer fmt.Fprintln(p.std.err)
	return p.read(func() (string, error) {
		typed, err := term.ReadPassword(fd)
		return string(typed), err
	})
}

func (p *prompt) line() (string, error) {
	line, err := p.lines.ReadString('\n')
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return strings.TrimRight(line, "\r\n"), err
}

// read lets Ctrl-C end a wait for input, which nothing can cancel.
func (p *prompt) read(blocking func() (string, error)) string {
	if p.err != nil {
		return ""
	}
	var text string
	done := make(chan error, 1)
	go func() {
		var err error
		text, err = blocking()
		done <- err
	}()
	select {
	case p.err = <-done:
		return text
	case <-p.interrupted:
		p.err = context.Canceled
		return ""
	}
}
