package transport

import (
	"encoding/binary"
	"math"
	"net"
	"sync"
	"time"

	"github.com/gorilla/websocket"
)

// closeTimeout is how long a peer has to answer a close.
const closeTimeout = time.Second

var frameBuffers = sync.Pool{New: func() any { return new([]byte) }}

// send writes messages in one system call. The library would make one for each,
// so they are framed here; its control frames are single writes, and can't cut in.
func (s *socket) send(id, messageType string, payloads ...[]byte) error {
	buffer := frameBuffers.Get().(*[]byte)
	defer frameBuffers.Put(buffer)
	frames := (*buffer)[:0]
	if len(payloads) == 0 {
		frames = appendFrame(frames, id, messageType, nil)
	}
	for _, payload := range payloads {
		frames = appendFrame(frames, id, messageType, payload)
	}
	*buffer = frames

	s.writing.Lock()
	defer s.writing.Unlock()
	if s.closing.Load() {
		return net.ErrClosed // No message may follow a close.
	}
	wire := s.conn.NetConn()
	err := wire.SetWriteDeadline(time.Now().Add(writeTimeout))
	if err == nil {
		_, err = wire.Write(frames)
	}
	if err != nil {
		_ = wire.Close() // Half a frame may have gone, so nothing more can be said.
	}
	return err
}

// appendFrame appends a message, whose id and payload are already JSON, as a text frame of RFC 6455.
func appendFrame(frames []byte, id, messageType string, payload []byte) []byte {
	var space [128]byte
	opening := append(append(append(space[:0], `{"type":"`...), messageType...), '"')
	if id != "" {
		opening = append(append(opening, `,"id":`...), id...)
	}
	if payload != nil {
		opening = append(opening, `,"payload":`...)
	}

	const finalText, twoByteLength, eightByteLength = 0x80 | websocket.TextMessage, 126, 127
	switch length := len(opening) + len(payload) + len("}"); {
	case length < twoByteLength:
		frames = append(frames, finalText, byte(length))
	case length <= math.MaxUint16:
		frames = binary.BigEndian.AppendUint16(append(frames, finalText, twoByteLength), uint16(length))
	default:
		frames = binary.BigEndian.AppendUint64(append(frames, finalText, eightByteLength), uint64(length))
	}
	return append(append(append(frames, opening...), payload...), '}')
}

// close says why, and gives the peer a moment to answer: hanging up at once could discard the reason.
func (s *socket) close(code int, reason string) {
	if s.closing.Swap(true) {
		return
	}
	s.cancel()
	deadline := time.Now().Add(closeTimeout)
	time.AfterFunc(closeTimeout, func() { _ = s.conn.Close() }) // This also ends a write that is stuck.
	s.writing.Lock()
	defer s.writing.Unlock()
	_ = s.conn.WriteControl(websocket.CloseMessage, websocket.FormatCloseMessage(code, reason), deadline) // The peer may have gone.
}

func (s *socket) ping() {
	// A failure shows as the peer's silence.
	s.writing.Lock()
	_ = s.conn.WriteControl(websocket.PingMessage, nil, time.Now().Add(writeTimeout))
	s.writing.Unlock()
	if s.protocol.keepAlive != "" {
		_ = s.send("", s.protocol.keepAlive)
	}
}
