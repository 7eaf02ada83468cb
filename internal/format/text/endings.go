package text

import "bytes"

// lineEndings turns CRLF, a lone CR, and the CR CR LF of a file converted twice into LF.
type lineEndings struct {
	pending int // carriage returns that a line feed may yet claim; at most two
}

func (e *lineEndings) append(dst, src []byte) []byte {
	for len(src) > 0 {
		switch {
		case src[0] == '\r' && e.pending == 2:
			dst, src = append(dst, '\n'), src[1:]
		case src[0] == '\r':
			e.pending++
			src = src[1:]
		default:
			if src[0] == '\n' {
				e.pending = 0
			}
			end := bytes.IndexByte(src, '\r')
			if end < 0 {
				end = len(src)
			}
			dst, src = append(e.flush(dst), src[:end]...), src[end:]
		}
	}
	return dst
}

func (e *lineEndings) flush(dst []byte) []byte {
	for ; e.pending > 0; e.pending-- {
		dst = append(dst, '\n')
	}
	return dst
}
