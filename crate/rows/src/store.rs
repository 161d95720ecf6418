//! The local data.

use crate::term_id::{TermId, UNBOUND};
use std::cell::OnceCell;

/// The graph (`UNBOUND` for the default one), subject, predicate and object.
pub type Quad = [TermId; 4];

/// In place of a graph: all of them, the default one too.
pub const ANY_GRAPH: TermId = TermId::MAX;

/// In place of a graph: every named one, with the name as one more term of each match.
pub const NAMED_GRAPHS: TermId = TermId::MAX - 1;

/// The orders that the indexes hold the terms of a quad in. The last three are for looking in all named graphs at once.
const ORDERS: [[usize; 4]; 6] =
    [[0, 1, 2, 3], [0, 2, 3, 1], [0, 3, 1, 2], [1, 2, 3, 0], [2, 3, 1, 0], [3, 1, 2, 0]];
const BY_GRAPH: usize = 3;

#[derive(Default)]
pub struct Store {
    quads: Vec<Quad>,
    /// How many of them are in named graphs.
    named_quads: usize,
    indexes: [OnceCell<Vec<Quad>>; ORDERS.len()],
    /// Named graphs, including any that were loaded empty.
    graphs: Vec<TermId>,
    /// The triples of all the graphs, as one default graph.
    union: OnceCell<Box<Store>>,
}

impl Store {
    /// `graph` is named even if no quad is in it.
    pub fn add(&mut self, quads: Vec<Quad>, graph: Option<TermId>) {
        self.graphs.extend(graph);
        let names = quads.iter().map(|quad| quad[0]).filter(|graph| *graph != UNBOUND);
        self.graphs.extend(names.inspect(|_| self.named_quads += 1));
        self.graphs.sort_unstable();
        self.graphs.dedup();
        self.quads.extend(quads);
        (self.indexes, self.union) = Default::default();
    }

    /// Builds the indexes by graph now, where otherwise the first look-up that needs one does.
    pub fn index(&self) {
        (0..BY_GRAPH).for_each(|which| _ = self.sorted(which));
    }

    fn sorted(&self, which: usize) -> &[Quad] {
        self.indexes[which].get_or_init(|| {
            let mut index =
                Vec::with_capacity(if which < BY_GRAPH { self.quads.len() } else { self.named_quads });
            let quads = self.quads.iter().filter(|quad| which < BY_GRAPH || quad[0] != UNBOUND);
            index.extend(quads.map(|quad| ORDERS[which].map(|at| quad[at])));
            index.sort_unstable_by_key(rank);
            index.dedup();
            index
        })
    }

    fn union(&self) -> &Self {
        if self.graphs.is_empty() {
            return self;
        }
        self.union.get_or_init(|| {
            let quads = self.quads.iter().map(|[_, s, p, o]| [UNBOUND, *s, *p, *o]).collect();
            Box::new(Self { quads, ..Self::default() })
        })
    }

    /// How many distinct quads it holds.
    pub fn size(&self) -> usize {
        self.sorted(0).len()
    }

    /// Stands for its quads and graphs. `None` if a blank node has a label, by which the caller could know it.
    pub fn fingerprint(&self, terms: &crate::Dictionary) -> Option<u64> {
        let is_labelled = |id| terms.kind(id) == crate::Kind::Blank && !terms.is_anonymous(id);
        let add = |sum: u64, quad: &Quad| sum.wrapping_add(terms.fingerprint(quad, 0));
        (!terms.ids().any(is_labelled))
            .then(|| self.quads.iter().fold(terms.fingerprint(&self.graphs, 1), add))
    }

    pub fn graphs(&self) -> &[TermId] {
        &self.graphs
    }

    pub fn has_graph(&self, graph: TermId) -> bool {
        self.graphs.binary_search(&graph).is_ok()
    }

    /// The quads of a graph that have the bound terms of `pattern`.
    pub fn matching(&self, graph: TermId, [s, p, o]: [TermId; 3]) -> Matches<'_> {
        if graph == ANY_GRAPH {
            return self.union().matching(UNBOUND, [s, p, o]);
        }
        let rotation = match (s != UNBOUND, p != UNBOUND, o != UNBOUND) {
            (false, true, _) => 1,
            (_, false, true) => 2,
            _ => 0,
        };
        let is_across = graph == NAMED_GRAPHS;
        let which = rotation + if is_across { BY_GRAPH } else { 0 };
        let (order, index) = (&ORDERS[which], self.sorted(which));
        let pattern = [if is_across { UNBOUND } else { graph }, s, p, o];
        let low = order.map(|at| pattern[at]);
        let high = order.map(|at| match pattern[at] {
            UNBOUND if at > 0 || is_across => TermId::MAX,
            id => id,
        });
        let (low, high) = (rank(&low), rank(&high));
        let rest = &index[index.partition_point(|quad| rank(quad) < low)..];
        // Most look-ups find few triples, so the end is sought from near by.
        let reach = (0..)
            .map(|power| 4usize << power)
            .find(|reach| rest.get(*reach).is_none_or(|quad| rank(quad) > high))
            .unwrap_or(0);
        let near = &rest[..reach.min(rest.len())];
        Matches { quads: near[..near.partition_point(|quad| rank(quad) <= high)].iter(), order }
    }

    /// With its indexes by graph.
    pub fn bytes(&self) -> usize {
        (1 + BY_GRAPH) * self.quads.len() * size_of::<Quad>()
    }

    /// The most that look-ups in `NAMED_GRAPHS` or in `ANY_GRAPH` add to that.
    pub fn bytes_across(&self, graphs: TermId) -> usize {
        match graphs {
            _ if self.graphs.is_empty() => 0,
            ANY_GRAPH => self.bytes(),
            _ => (ORDERS.len() - BY_GRAPH) * self.named_quads * size_of::<Quad>(),
        }
    }
}

/// Sorts as the quad does, in fewer comparisons.
#[inline(always)]
fn rank(quad: &Quad) -> (u64, u64) {
    let [a, b, c, d] = quad.map(u64::from);
    (a << 32 | b, c << 32 | d)
}

#[derive(Clone)]
pub struct Matches<'a> {
    quads: std::slice::Iter<'a, Quad>,
    order: &'static [usize; 4],
}

impl Matches<'_> {
    pub fn skip_over(&mut self, count: usize) {
        self.quads = self.quads.as_slice().get(count..).unwrap_or_default().iter();
    }
}

impl Iterator for Matches<'_> {
    type Item = Quad;

    fn next(&mut self) -> Option<Self::Item> {
        let (stored, mut quad) = (self.quads.next()?, [UNBOUND; 4]);
        self.order.iter().zip(stored).for_each(|(at, id)| quad[*at] = *id);
        Some(quad)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.quads.size_hint()
    }
}

impl ExactSizeIterator for Matches<'_> {}

#[cfg(test)]
mod tests {
    use super::{ANY_GRAPH, NAMED_GRAPHS, Quad, Store};
    use crate::term_id::UNBOUND;
    use std::collections::BTreeSet;

    #[test]
    fn every_kind_of_pattern_finds_what_a_scan_finds_and_each_triple_once() {
        let quads: Vec<Quad> = (0..400).map(|n| [n % 3, n % 4 + 1, n / 7 % 3 + 1, n % 5 + 1]).collect();
        let mut store = Store::default();
        for some in quads.chunks(150) {
            store.add(some.to_vec(), None);
            store.index();
        }
        for graph in [UNBOUND, 1, 9, ANY_GRAPH, NAMED_GRAPHS] {
            for pattern in (0..216).map(|n| [n % 6, n / 6 % 6, n / 36]) {
                let fits = |quad: &Quad| (0..3).all(|at| [UNBOUND, quad[1 + at]].contains(&pattern[at]));
                let in_graph = quads.iter().filter_map(|&quad @ [name, s, p, o]| match graph {
                    ANY_GRAPH => Some([UNBOUND, s, p, o]),
                    NAMED_GRAPHS => (name != UNBOUND).then_some(quad),
                    _ => (name == graph).then_some(quad),
                });
                let scanned: BTreeSet<_> = in_graph.filter(fits).collect();
                let mut found: Vec<_> = store.matching(graph, pattern).collect();
                found.sort_unstable();
                assert_eq!(found, Vec::from_iter(scanned), "{pattern:?} in {graph}");
            }
        }
    }
}
