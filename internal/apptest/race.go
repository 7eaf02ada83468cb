package apptest

import "sync"

// Together sends count requests at once, and returns their answers in order.
func Together(count int, request func(i int) *Response) []*Response {
	answers := make([]*Response, count)
	var running sync.WaitGroup
	for i := range count {
		running.Go(func() { answers[i] = request(i) })
	}
	running.Wait()
	return answers
}

// Race is Together, with the answers counted by their error codes. Success is "".
func Race(count int, request func(i int) *Response) map[string]int {
	codes := map[string]int{}
	for _, answer := range Together(count, request) {
		codes[answer.ErrorCode()+answer.UserErrorCode()]++
	}
	return codes
}
