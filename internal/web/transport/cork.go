package transport

import (
	"bufio"
	"net"
	"net/http"
	"sync"
)

var buffers = sync.Pool{New: func() any { return new([]byte) }}

// corkedConn can hold writes back, so that several frames leave in one system call.
type corkedConn struct {
	net.Conn
	mu   sync.Mutex
	held *[]byte
}

func (c *corkedConn) cork() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.held = buffers.Get().(*[]byte)
	*c.held = (*c.held)[:0]
}

func (c *corkedConn) Write(p []byte) (int, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.held == nil {
		return c.Conn.Write(p)
	}
	*c.held = append(*c.held, p...)
	return len(p), nil
}

func (c *corkedConn) uncork() error {
	c.mu.Lock()
	defer c.mu.Unlock()
	_, err := c.Conn.Write(*c.held)
	buffers.Put(c.held)
	c.held = nil
	return err
}

// corkingHijacker gives the WebSocket library a corkedConn.
type corkingHijacker struct {
	http.ResponseWriter
	conn *corkedConn
}

func (h *corkingHijacker) Hijack() (net.Conn, *bufio.ReadWriter, error) {
	conn, buffered, err := http.NewResponseController(h.ResponseWriter).Hijack()
	h.conn = &corkedConn{Conn: conn}
	return h.conn, buffered, err
}
