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
		}
		maskBesideValues(groups)
		groups = mergeEqual(groups)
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

// maskBesideValues finds a name that stands next to a value, where another group
// has values only. The two differ in length, as a run of values is one token.
func maskBesideValues(groups []*group) {
	known := make(map[string]bool, len(groups))
	for _, g := range groups {
		known[g.key()] = true
	}
	for _, g := range groups {
		for i, t := range g.tokens {
			beside := i > 0 && g.tokens[i-1].key == masked || i+1 < len(g.tokens) && g.tokens[i+1].key == masked
			if !beside || i == 0 || !looksLikeName(t.key) {
				continue
			}
			trial := group{level: g.level, tokens: slices.Clone(g.tokens)}
			trial.tokens[i].key = masked
			if trial.joinValues(); known[trial.key()] {
				g.tokens[i].key, g.tokens[i].learnt = masked, true
				break
			}
		}
	}
}

// looksLikeName matches "db-primary" and "git:amd64", but no plain word or label.
func looksLikeName(key string) bool {
	joined := strings.ContainsAny(strings.TrimRight(key, ".,:;"), "-._:@")
	return joined && !namesEvent(key) && !tellsOfFailure(key)
}
