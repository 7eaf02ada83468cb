package transport

import (
	"encoding/binary"
	"math"
	"net"
	"sync"
	"time"

	"github.com/gorilla/websocket"
)

const (
	// closeTimeout is how long a peer has to answer a close.
	closeTimeout = time.Second
	// finalFrame marks a frame that is a whole message.
	finalFrame = 0x80
)

var frameBuffers = sync.Pool{New: func() any { return new([]byte) }}

// send writes messages in one system call. The library would make one for each,
// so they are framed here.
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
	return s.write(frames)
}

// write leaves its time limit to tick, as a deadline would set a timer for each delivery.
func (s *socket) write(frames []byte) error {
	s.writing.Lock()
	defer s.writing.Unlock()
	if s.closing.Load() {
		return net.ErrClosed // No message may follow a close.
	}
	wire := s.conn.NetConn()
	s.writeTicks.Store(1)
	_, err := wire.Write(frames)
	s.writeTicks.Store(0)
	if err != nil {
		_ = wire.Close() // Half a frame may have gone, so nothing more can be said.
	}
	return err
}

// writeIsStuck counts one more tick against any write under way, and reports whether it has had its time.
func (s *socket) writeIsStuck() bool {
	ticks := s.writeTicks.Load()
	return ticks > 0 && s.writeTicks.CompareAndSwap(ticks, ticks+1) && time.Duration(ticks)*tickInterval > writeTimeout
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

	const finalText, twoByteLength, eightByteLength = finalFrame | websocket.TextMessage, 126, 127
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
	_ = s.write([]byte{finalFrame | websocket.PingMessage, 0})
	if s.protocol.keepAlive != "" {
		_ = s.send("", s.protocol.keepAlive)
	}
}

// pong stands in for the library's, which would leave a deadline on the connection. A ping has at most 125 bytes.
func (s *socket) pong(ping string) error {
	_ = s.write(append([]byte{finalFrame | websocket.PongMessage, byte(len(ping))}, ping...)) // A failed write closes the socket.
	return nil
}
