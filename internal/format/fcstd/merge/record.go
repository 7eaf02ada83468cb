package merge

import (
	"strconv"
	"strings"

	"github.com/lockstep/lockstep/internal/format/fcstd/internal/model"
)

// A merge leaves a record in the document's Meta property, which FreeCAD keeps:
// under the digest of the incoming file, "old:new:id" for each object that moved.
// When work goes on from that file it is the next merge's base, and without the
// record its Sketch006 would be taken for the colleague's.
const (
	recordPrefix = "Lockstep.Merged."
	nothingMoved = "-"
)

func (s *side) meta() []*model.Node { return s.Properties["Meta"].Child("Map").Named("Item") }

func recordOf(s, base *side) string {
	return model.Index(s.meta(), "key")[recordPrefix+base.Digest].Attr("value")
}

// Marks returns the keys of the records that merges have left in a file. In a file
// straight from a merge, the last is that merge's.
func Marks(file File) ([]string, error) {
	doc, err := model.Load(file, file.Size())
	if err != nil {
		return nil, err
	}
	var marks []string
	for _, item := range (&side{Document: doc}).meta() {
		if key := item.Attr("key"); strings.HasPrefix(key, recordPrefix) {
			marks = append(marks, key)
		}
	}
	return marks, nil
}

// Includes reports whether a file comes from a merge in which theirs was the incoming file.
func Includes(file, theirs File) bool {
	merged, err := model.Load(file, file.Size())
	if err != nil {
		return false
	}
	incoming, err := model.Load(theirs, theirs.Size())
	return err == nil && recordOf(&side{Document: merged}, &side{Document: incoming}) != ""
}

// checkBase refuses a base that is older than what the sides have in common, as
// the objects added in between would be added twice.
func (m *merger) checkBase() {
	inBase, inOurs := model.Index(m.base.meta(), "key"), model.Index(m.ours.meta(), "key")
	for _, item := range m.theirs.meta() {
		if key := item.Attr("key"); strings.HasPrefix(key, recordPrefix) && inOurs[key] != nil && inBase[key] == nil {
			m.refuse(UnknownBase, nil, "Both files contain a merge that the base lacks, so they started from a later version than the one named")
		}
	}
}

// placement is the name and id that an object has in the merged document.
type placement struct {
	name string
	id   int
}

func parseRecord(record string) map[string]placement {
	settled := map[string]placement{}
	for entry := range strings.FieldsSeq(record) {
		if parts := strings.Split(entry, ":"); len(parts) == 3 {
			id, _ := strconv.Atoi(parts[2])
			settled[parts[0]] = placement{parts[1], id}
		}
	}
	return settled
}
