package text

import (
	"bytes"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	utf16 "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// sniffSize is how much of a file decides whether it is text, and how wide its characters are.
const sniffSize = 8 << 10

// UTF-32 is first because its little-endian mark starts with that of UTF-16.
var wideEncodings = []struct {
	encoding.Encoding
	mark string
}{
	{utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM), "\xff\xfe\x00\x00"},
	{utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM), "\x00\x00\xfe\xff"},
	{utf16.UTF16(utf16.LittleEndian, utf16.IgnoreBOM), "\xff\xfe"},
	{utf16.UTF16(utf16.BigEndian, utf16.IgnoreBOM), "\xfe\xff"},
}

// wideEncoding returns the form of UTF-16 or UTF-32 that head is in, or nil.
func wideEncoding(head []byte) encoding.Encoding {
	for _, wide := range wideEncodings {
		if bytes.HasPrefix(head, []byte(wide.mark)) {
			return wide.Encoding
		}
	}
	if bytes.IndexByte(head, 0) < 0 {
		return nil
	}
	// Without a mark, the evidence is ASCII padded with zeros. Text in any script
	// has some spaces and line ends; bytes that also read as UTF-8 with stray NULs need more.
	best, bestShare := encoding.Encoding(nil), 0.01
	if 100*controls(head) < len(head) && (validPrefix(head) || 10*nonASCII(head) < len(head)) {
		bestShare = 0.5
	}
	for _, wide := range wideEncodings {
		decoded, err := wide.NewDecoder().Bytes(head)
		if err != nil {
			continue
		}
		if share := asciiShare(decoded); share > bestShare {
			best, bestShare = wide.Encoding, share
		}
	}
	return best
}

// asciiShare is the part of decoded that is ASCII, or 0 if it holds what text would not.
func asciiShare(decoded []byte) float64 {
	// The sample may end inside a character.
	decoded = bytes.TrimSuffix(decoded, []byte("\uFFFD"))
	var all, ascii, odd, nuls int
	for _, r := range string(decoded) {
		switch {
		case r == 0:
			nuls++
			continue
		case r < utf8.RuneSelf && !isControl(byte(r)):
			ascii++
		case r == utf8.RuneError || !unicode.IsGraphic(r) && !unicode.Is(unicode.Cf, r):
			odd++
		}
		all++
	}
	if all == 0 || 50*odd > all {
		return 0
	}
	// Counting some NULs makes UTF-32 a better reading of itself than UTF-16 is.
	return float64(ascii) / (float64(all) + float64(min(nuls, all))/10)
}

// signatures start binary formats whose first kilobytes can pass for text.
var signatures = []string{
	"%PDF-", "PK\x03\x04", "\x1f\x8b", "\x89PNG", "\xff\xd8\xff", "GIF87a", "GIF89a",
	"\x7fELF", "SQLite format 3\x00", "ElfFile\x00", "\xd0\xcf\x11\xe0", "\x28\xb5\x2f\xfd", "\xfd7zXZ\x00",
}

func isBinary(head []byte) bool {
	for _, signature := range signatures {
		if bytes.HasPrefix(head, []byte(signature)) {
			return true
		}
	}
	const tarSignatureAt = 257
	if len(head) > tarSignatureAt && head[tarSignatureAt-1] == 0 && bytes.HasPrefix(head[tarSignatureAt:], []byte("ustar")) {
		return true
	}
	size := len(head) - bytes.Count(head, []byte{0})
	if size == 0 {
		return len(head) > 0
	}
	// A tenth of random bytes are controls. Some text protocols separate fields with them.
	if validPrefix(head) {
		return 5*controls(head) > size
	}
	return controls(head) > 1 && 30*controls(head) > size
}

// isControl leaves out NUL, and what terminals and DOS put in text.
func isControl(b byte) bool {
	return b != 0 && b < ' ' && (b < '\a' || b > '\r') && b != 0x1a && b != 0x1b
}

func controls(b []byte) (n int) {
	for _, c := range b {
		if isControl(c) {
			n++
		}
	}
	return n
}

func nonASCII(b []byte) (n int) {
	for _, c := range b {
		if c >= utf8.RuneSelf {
			n++
		}
	}
	return n
}

// validPrefix is utf8.Valid for a sample, which may end inside a character.
func validPrefix(head []byte) bool {
	if len(head) == sniffSize {
		head = head[:blockEnd(head)]
	}
	return utf8.Valid(head)
}
