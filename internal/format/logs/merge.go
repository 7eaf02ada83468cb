package logs

import (
	"hash/maphash"
	"slices"
	"strings"
)

const (
	// Each round can mask one more position of a template.
	maxRounds = 6
	// maxLeaders bounds how many templates a message is compared with.
	maxLeaders = 48
)

// mergeSimilar finds the values that have no telling shape, such as user names,
// and merges the groups that differ only in those. It returns the groups that are left.
func mergeSimilar(groups []*group) []*group {
	for round := range maxRounds {
		before := len(groups)
		maskNeighbours(groups)
		if groups = mergeEqual(groups); round == 0 {
			maskClusters(groups)
			groups = mergeEqual(groups)
		}
		if len(groups) == before {
			break
		}
	}
	return groups
}

func mergeEqual(groups []*group) []*group {
	byKey := make(map[string]*group, len(groups))
	return slices.DeleteFunc(groups, func(g *group) bool {
		g.joinValues()
		key := g.key()
		if first := byKey[key]; first != nil {
			first.absorb(g)
			return true
		}
		byKey[key] = g
		return false
	})
}

// maskNeighbours looks at each set of groups that differ in one position only.
func maskNeighbours(groups []*group) {
	type placed struct {
		position int
		key      string
	}
	seed := maphash.MakeSeed()
	hash := func(g *group, i int) uint64 { return maphash.Comparable(seed, placed{i, g.tokens[i].key}) }
	// The sum of a group's hashes, less that of one position, names its neighbours there.
	sums := make([]uint64, len(groups))
	for n, g := range groups {
		sums[n] = uint64(g.level.band())
		for i := range g.tokens {
			sums[n] += hash(g, i)
		}
	}
	neighbours := map[uint64][]*group{}
	for i := range maxTokens {
		clear(neighbours)
		for n, g := range groups {
			if i < len(g.tokens) {
				sums[n] -= hash(g, i)
				neighbours[sums[n]] = append(neighbours[sums[n]], g)
			}
		}
		for _, set := range neighbours {
			if len(set) > 1 {
				maskIfValue(set, i, 0)
			}
		}
		for n, g := range groups {
			if i < len(g.tokens) {
				sums[n] += hash(g, i)
			}
		}
	}
}

// bucket is a leaf of Drain's tree: messages of one length that start alike.
type bucket struct {
	band   Level
	length int
	first  string
}

func bucketOf(g *group) bucket { return bucket{g.level.band(), len(g.tokens), g.tokens[0].key} }

// maskClusters finds values that change together, which leave no two groups one
// position apart. It clusters as Drain does, but a likeness alone merges
// nothing: each position must still prove to be a value.
func maskClusters(groups []*group) {
	buckets := map[bucket][][]*group{}
	for _, g := range groups {
		if len(g.tokens) < 3 {
			continue
		}
		b := bucketOf(g)
		clusters := buckets[b]
		if i := slices.IndexFunc(clusters, func(c []*group) bool { return similar(c[0], g) }); i >= 0 {
			clusters[i] = append(clusters[i], g)
		} else if len(clusters) < maxLeaders {
			buckets[b] = append(clusters, []*group{g})
		}
	}
	for b, clusters := range buckets {
		for _, cluster := range clusters {
			for i := 1; i < b.length && len(cluster) > 2; i++ {
				maskIfValue(cluster, i, 2)
			}
		}
	}
}

// similar reports whether at least half of two groups' words are the same, and two at least.
func similar(a, b *group) bool {
	same, different := 0, 0
	for i, t := range a.tokens {
		if t.key != b.tokens[i].key {
			different++
		} else if t.key != masked {
			same++
		}
	}
	return same >= max(2, different)
}

const (
	// With this many different words in a position, it is a value whatever the words look like.
	manyWords = 10
	// With this many, even a word of failure there is somebody's name.
	endlessWords = 30
)

// maskIfValue masks position i of the groups if enough different words stand
// there. doubt is how many more than usual it takes.
func maskIfValue(set []*group, i, doubt int) {
	words := map[string]bool{}
	for _, g := range set {
		words[g.tokens[i].key] = true
	}
	context := 0
	for j, t := range set[0].tokens {
		if j != i && t.key != masked {
			context++
		}
	}
	if len(words) < 2 || context == 0 || context == 1 && len(words) < endlessWords && !isAssigned(set[0].tokens, i) {
		return
	}
	needed := wordsNeeded(set[0].tokens, i)
	evidence := 0
	for word := range words {
		switch {
		case len(words) < endlessWords && tellsOfFailure(word), len(words) < manyWords && namesEvent(word) && needed > 2:
			words[word] = false
		case word == masked && context > 2:
			evidence += 3 // A sure value has stood here.
		default:
			evidence++
		}
	}
	if evidence < needed+doubt {
		return
	}
	for _, g := range set {
		if t := &g.tokens[i]; words[t.key] {
			t.key, t.learnt = masked, true
		}
	}
}

// wordsNeeded is how many different words make position i a value, given what leads up to it.
func wordsNeeded(tokens []token, i int) int {
	switch {
	case i == 0:
		return 6
	case isAssigned(tokens, i), oneOf(tokens[i].text[0], `"'`), valueCues.has(trimPunctuation(tokens[i-1].key)):
		return 2
	case strings.HasSuffix(tokens[i-1].key, ":"), oneOf(tokens[i].text[0], "[(<"):
		return 3
	default:
		return 4
	}
}

func isAssigned(tokens []token, i int) bool {
	return i > 0 && strings.HasSuffix(tokens[i-1].key, "=")
}

// namesEvent matches a label such as "size:" or a state such as "stopped".
func namesEvent(word string) bool {
	return oneOf(word[len(word)-1], ":=") || namesState(trimPunctuation(word))
}
