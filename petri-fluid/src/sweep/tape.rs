//! A record of where each transition's derivative came from, kept small by pruning.
//!
//! X_T′ is always one earlier derivative plus a few terms, so the record is a tree, and the
//! transitions' present derivatives are some of its nodes, the *heads*. Pruning settles the weight
//! that every node has gathered, drops the nodes that no head descends from, and merges each
//! unbranched run into one node for each parameter on it. What is left depends on the size of the
//! net, and not on the length of the path.

/// A multiple of one parameter's unit vector.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Term {
    pub(super) parameter: u32,
    pub(super) factor: f64,
}

/// A vector with one entry for each parameter: the sum of the terms from here to the root.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Node(u32);

#[derive(Clone, Copy, Debug, Default)]
struct Entry {
    parent: u32,
    parameter: u32,
    factor: f64,
    /// How much of this node the weighted sum holds, and has yet to be given.
    weight: f64,
}

/// A node with this many living children, or a head, ends a run.
const BRANCHES: u8 = 2;

#[derive(Debug)]
pub(super) struct Tape {
    /// Parents come before their children. The first is the root, which is zero.
    entries: Vec<Entry>,
    /// Whether any entry has weight.
    weighted: bool,
    /// The weighted sum of nodes, as far as it has been settled.
    sum: Vec<f64>,
    limit: usize,
    scratch: Scratch,
}

#[derive(Debug, Default)]
struct Scratch {
    children: Vec<u8>,
    kept: Vec<Entry>,
    /// Where each parameter was last put in `kept`.
    places: Vec<u32>,
}

impl Tape {
    /// Small enough to stay in the processor's cache.
    const LEAST_LIMIT: usize = 1 << 13;

    pub(super) fn new(parameters: usize) -> Self {
        Self {
            entries: vec![Entry::default()],
            weighted: false,
            sum: vec![0.0; parameters],
            limit: Self::LEAST_LIMIT,
            scratch: Scratch::default(),
        }
    }

    /// The node that is `parent` plus `scale` times `term`.
    #[inline]
    pub(super) fn extend(&mut self, parent: Node, term: Term, scale: f64) -> Node {
        self.entries.push(Entry {
            parent: parent.0,
            parameter: term.parameter,
            factor: term.factor * scale,
            weight: 0.0,
        });
        Node(self.entries.len() as u32 - 1)
    }

    /// Adds `weight` times a node to the sum.
    #[inline]
    pub(super) fn add_node(&mut self, node: Node, weight: f64) {
        self.entries[node.0 as usize].weight += weight;
        self.weighted = true;
    }

    /// Adds `weight` times a term to the sum.
    #[inline]
    pub(super) fn add_term(&mut self, term: Term, weight: f64) {
        self.sum[term.parameter as usize] += weight * term.factor;
    }

    /// Hands over the sum, and starts another.
    pub(super) fn take_sum(&mut self) -> Vec<f64> {
        self.settle();
        let fresh = vec![0.0; self.sum.len()];
        std::mem::replace(&mut self.sum, fresh)
    }

    #[inline]
    pub(super) fn is_full(&self) -> bool {
        self.entries.len() >= self.limit
    }

    /// Keeps only what `heads` need, and renames them.
    pub(super) fn prune(&mut self, heads: &mut [Node]) {
        self.settle();
        let Scratch { children, kept, places } = &mut self.scratch;
        let entries = &mut self.entries;

        children.clear();
        children.resize(entries.len(), 0);
        heads.iter().for_each(|head| children[head.0 as usize] = BRANCHES);
        children[0] = BRANCHES;
        for index in (1..entries.len()).rev() {
            let (alive, parent) = (children[index].min(1), entries[index].parent as usize);
            children[parent] = (children[parent] + alive).min(BRANCHES);
        }

        kept.clear();
        kept.push(Entry::default());
        places.clear();
        places.resize(self.sum.len(), 0);
        for end in (1..entries.len()).filter(|&index| children[index] == BRANCHES) {
            let (start, mut index) = (kept.len(), end);
            loop {
                let entry = entries[index];
                let place = &mut places[entry.parameter as usize];
                if *place as usize >= start {
                    kept[*place as usize].factor += entry.factor;
                } else {
                    *place = kept.len() as u32;
                    kept.push(Entry { parent: *place - 1, ..entry });
                }
                index = entry.parent as usize;
                if children[index] == BRANCHES {
                    break;
                }
            }
            // The end of a run that has been moved holds its new name in place of its parent.
            kept[start].parent = entries[index].parent;
            entries[end].parent = kept.len() as u32 - 1;
        }
        heads.iter_mut().for_each(|head| head.0 = entries[head.0 as usize].parent);

        entries.clear();
        entries.extend_from_slice(kept);
        // Pruning takes time for every entry, head and parameter, so wait for several times as many.
        self.limit = Self::LEAST_LIMIT.max(4 * (entries.len() + heads.len() + self.sum.len()));
    }

    /// The backward sweep: each node passes its weight to its term and to its parent.
    fn settle(&mut self) {
        if !std::mem::take(&mut self.weighted) {
            return;
        }
        for index in (1..self.entries.len()).rev() {
            let entry = self.entries[index];
            self.entries[index].weight = 0.0;
            self.entries[entry.parent as usize].weight += entry.weight;
            self.sum[entry.parameter as usize] += entry.weight * entry.factor;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Drives a tape and plain vectors alike, with heads that copy their neighbours.
    #[test]
    fn stays_small_and_sums_as_plain_vectors_do() {
        const HEADS: usize = 12;
        let mut tape = Tape::new(HEADS);
        let mut heads = [Node::default(); HEADS];
        let (mut plain, mut sum) = ([[0.0; HEADS]; HEADS], [0.0; HEADS]);
        let (mut state, mut longest) = (1_u64, 0);
        for _ in 0..300_000 {
            state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            let head = (state >> 33) as usize % HEADS;
            // The last head follows only itself, so its history never merges with the others'.
            let source = if head == HEADS - 1 {
                head
            } else {
                (head + (state >> 62) as usize) % (HEADS - 1)
            };
            let term = Term { parameter: head as u32, factor: 1.0 };
            heads[head] = tape.extend(heads[source], term, 2.0);
            plain[head] = plain[source];
            plain[head][head] += 2.0;
            tape.add_node(heads[head], 3.0);
            sum.iter_mut().zip(plain[head]).for_each(|(sum, entry)| *sum += 3.0 * entry);
            longest = longest.max(tape.entries.len());
            if tape.is_full() {
                tape.prune(&mut heads);
                assert!(tape.entries.len() <= 2 * HEADS * HEADS);
            }
        }
        assert_eq!(longest, Tape::LEAST_LIMIT);
        assert_eq!(tape.take_sum(), sum);
    }
}
