package merge

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"github.com/lockstep/lockstep/internal/format/fcstd/internal/model"
)

// alignNames rewrites the three documents so that a name, an id or a label
// means the same object in all of them.
func (m *merger) alignNames() {
	settled := parseRecord(recordOf(m.ours, m.base))
	places := m.placeTheirs(settled)

	var record []string
	for _, o := range m.theirs.Objects {
		place, moves := places[o.Name]
		if !moves {
			continue
		}
		record = append(record, fmt.Sprintf("%s:%s:%d", o.Name, place.name, place.id))
		if place.name != o.Name {
			m.result.Renamed = append(m.result.Renamed, Rename{From: o.Name, To: place.name})
		}
	}
	m.record = model.Element("Item", "key", recordPrefix+m.theirs.Digest, "value", cmp.Or(strings.Join(record, " "), nothingMoved))

	move(m.base, settled)
	mentions := move(m.theirs, places)
	if len(m.base.ByName) != len(m.base.Objects) || len(m.theirs.ByName) != len(m.theirs.Objects) {
		m.refuse(UnknownFormat, nil, "The record of an earlier merge in the document's Meta property is damaged")
		return
	}
	for _, at := range mentions {
		// Text that was there before the object existed can't be about it.
		before, now := m.base.ByName[at.Object], m.theirs.ByName[at.Object]
		if before == nil || !m.compare.Same(before.Properties[at.Property], now.Properties[at.Property]) {
			m.refuse(UnsafeReference, []string{at.Name, at.Object}, "Both sides added a %s, and it can't be renamed "+
				"because %s mentions it in %s, which is not a link", at.Name, at.Object, at.Property)
		}
	}
	m.alignLabels()
}

// placeTheirs returns the objects of theirs that need another name or id.
func (m *merger) placeTheirs(settled map[string]placement) map[string]placement {
	taken, takenIDs := map[string]bool{}, map[int]bool{}
	for _, o := range m.ours.Objects {
		taken[o.Name], takenIDs[o.ID] = true, true
	}
	lastID := 0
	for _, place := range settled {
		taken[place.name], takenIDs[place.id] = true, true
		lastID = max(lastID, place.id)
	}
	fresh := newNamer()
	for _, s := range []*side{m.base, m.ours, m.theirs} {
		for _, o := range s.Objects {
			fresh.reserve(o.Name, o.Label(), settled[o.Name].name)
			lastID = max(lastID, o.ID)
		}
	}

	places := map[string]placement{}
	for _, o := range m.theirs.Objects {
		now := placement{o.Name, o.ID}
		place := now
		before := m.base.ByName[o.Name]
		earlier, wasSettled := settled[o.Name]
		switch {
		case before != nil && wasSettled:
			place = earlier
		case before == nil && taken[o.Name]:
			place.name = fresh.after(o.Name)
		}
		if isNew := before == nil || before.ID != o.ID; isNew {
			if place.id = o.ID; o.ID != 0 && takenIDs[o.ID] {
				lastID++
				place.id = lastID
			}
		}
		if place != now {
			places[o.Name] = place
		}
	}
	return places
}

func move(s *side, places map[string]placement) []model.Mention {
	identities := map[string]model.Identity{}
	for _, o := range s.Objects {
		place, ok := places[o.Name]
		if !ok {
			continue
		}
		if place.id != o.ID {
			o.ID = place.id
			o.Declaration.Set("id", strconv.Itoa(o.ID))
		}
		identity := model.Identity{Name: place.name, Label: o.Label()}
		if identity.Label == o.Name {
			identity.Label = place.name
		}
		identities[o.Name] = identity
	}
	return s.Rename(identities)
}

// namer numbers names as FreeCAD does: Sketch, Sketch001, Sketch002.
type namer struct{ highest map[string]int }

func newNamer() namer { return namer{map[string]int{}} }

func splitNumber(name string) (stem string, number int) {
	stem = strings.TrimRight(name, "0123456789")
	number, err := strconv.Atoi(name[len(stem):])
	if err != nil || number > 1e9 {
		return name, 0
	}
	return stem, number
}

func (n namer) reserve(names ...string) {
	for _, name := range names {
		stem, number := splitNumber(name)
		n.highest[stem] = max(n.highest[stem], number)
	}
}

// after returns a name like the given one that has not been reserved.
func (n namer) after(name string) string {
	stem, _ := splitNumber(name)
	n.highest[stem]++
	return fmt.Sprintf("%s%03d", stem, n.highest[stem])
}
