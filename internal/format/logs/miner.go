package logs

import (
	"slices"
	"time"
)

const (
	// maxGroups is how many groups are held before similar ones are merged and rare ones let go.
	maxGroups = 6000
	// A log of endless new messages would be compacted for ever. After this many
	// compactions that had to let groups go, only problems start new ones; after
	// four times as many, nothing does.
	patience = 8
)

// groupID is an index of miner.groups, from 1. Zero is no group.
type groupID uint16

// lineRef says where a line went.
type lineRef struct {
	group       groupID
	startsEntry bool
	newMinute   bool
}

// miner sorts entries into groups of the same shape.
type miner struct {
	tokens    tokenizer
	groups    []*group
	byKey     map[string]*group
	learnt    map[bucket][]*group
	others    map[Level]*group
	overflows int
	lines     lineRefs
	minute    time.Time
}

func newMiner() *miner {
	return &miner{byKey: map[string]*group{}, learnt: map[bucket][]*group{}, others: map[Level]*group{}}
}

func (m *miner) add(e *entry) {
	message := e.message
	if e.cause != "" {
		message = shorten(message, maxMessageBytes/2) + " | " + shorten(e.cause, maxMessageBytes/2)
	}
	m.tokens.split(message)
	m.tokens.key = append(m.tokens.key, byte(e.level.band()))
	g := m.byKey[string(m.tokens.key)]
	if g == nil {
		g = m.findLearnt(e.level.band())
	}
	if g == nil {
		g = m.start(e, message)
	}
	g.add(e, message, m.tokens.spans)

	m.lines.set(e.number, lineRef{group: g.id, startsEntry: true, newMinute: m.entersMinute(e.time)})
	for _, number := range e.more {
		m.lines.set(number, lineRef{group: g.id})
	}
	if len(m.groups) >= maxGroups {
		m.compact(maxGroups / 2)
	}
}

// entersMinute ignores small steps back, which writers that share a log make all the time.
func (m *miner) entersMinute(t time.Time) bool {
	if since := t.Sub(m.minute); t.IsZero() || since < time.Minute && since > -5*time.Minute {
		return false
	}
	m.minute = t.Truncate(time.Minute)
	return true
}

func (m *miner) start(e *entry, message string) *group {
	if m.overflows >= 4*patience || m.overflows >= patience && e.level < LevelWarn && !tellsOfFailure(message) {
		return m.other(e.level)
	}
	g := newGroup(e, message, &m.tokens)
	m.enrol(g)
	m.byKey[string(m.tokens.key)] = g
	return g
}

func (m *miner) enrol(g *group) {
	m.groups = append(m.groups, g)
	g.id = groupID(len(m.groups)) //nolint:gosec // There are at most maxGroups and the catch-alls.
}

// other returns the catch-all for a level's band.
func (m *miner) other(level Level) *group {
	g := m.others[level.band()]
	if g == nil {
		g = &group{other: true}
		m.others[level.band()] = g
		m.enrol(g)
	}
	return g
}

// findLearnt looks for a merged group whose template fits the message just split.
func (m *miner) findLearnt(band Level) *group {
	key, spans := m.tokens.key, m.tokens.spans
	if len(m.learnt) == 0 || len(spans) == 0 {
		return nil
	}
	fits := func(g *group) bool {
		for i, t := range g.tokens {
			if word := key[spans[i].keyStart:spans[i].keyEnd]; t.key != string(word) && (!t.learnt || tellsOfFailure(string(word))) {
				return false
			}
		}
		return true
	}
	for _, first := range []string{string(key[:spans[0].keyEnd]), masked} {
		candidates := m.learnt[bucket{band, len(spans), first}]
		if i := slices.IndexFunc(candidates, fits); i >= 0 {
			return candidates[i]
		}
	}
	return nil
}

// compact merges similar groups, then moves the least notable to the catch-alls until limit are left.
func (m *miner) compact(limit int) {
	kept := mergeSimilar(slices.DeleteFunc(slices.Clone(m.groups), func(g *group) bool { return g.other }))
	if limit -= bands; len(kept) > limit {
		m.overflows++
		slices.SortStableFunc(kept, moreNotable)
		for _, g := range kept[limit:] {
			m.other(g.level).absorb(g)
		}
	}

	old := m.groups
	m.groups = nil
	clear(m.byKey)
	clear(m.learnt)
	for _, g := range old {
		if g.mergedInto == nil {
			m.enrol(g)
			m.index(g)
		}
	}
	newIDs := make([]groupID, len(old)+1)
	for i, g := range old {
		for g.mergedInto != nil {
			g = g.mergedInto
		}
		newIDs[i+1] = g.id
	}
	m.lines.renumber(newIDs)
}

func (m *miner) index(g *group) {
	if g.other {
		return
	}
	m.byKey[g.key()] = g
	if slices.ContainsFunc(g.tokens, func(t token) bool { return t.learnt }) {
		if b := bucketOf(g); len(m.learnt[b]) < maxLeaders {
			m.learnt[b] = append(m.learnt[b], g)
		}
	}
}

// lineRefs holds a lineRef for each line number. It grows by chunks, so never holds two copies.
type lineRefs []*[chunkLines]lineRef

const chunkLines = 4096

func (l *lineRefs) set(number int, ref lineRef) {
	for number/chunkLines >= len(*l) {
		*l = append(*l, new([chunkLines]lineRef))
	}
	(*l)[number/chunkLines][number%chunkLines] = ref
}

func (l *lineRefs) renumber(newIDs []groupID) {
	for _, chunk := range *l {
		for i := range chunk {
			chunk[i].group = newIDs[chunk[i].group]
		}
	}
}

func (l *lineRefs) all(yield func(int, lineRef) bool) {
	for c, chunk := range *l {
		for i, ref := range chunk {
			if ref.group != 0 && !yield(c*chunkLines+i, ref) {
				return
			}
		}
	}
}
