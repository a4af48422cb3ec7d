//! The time of each item's next event, with the earliest on top.

/// A tournament tree. An update stops at the first match whose winner stands, so moving an item
/// that is far from due takes constant time on average.
#[derive(Debug)]
pub(crate) struct Agenda {
    /// A time's bits above its item's index: times are not negative, so they order as integers.
    nodes: Vec<u128>,
}

impl Agenda {
    pub(crate) fn new(items: usize) -> Self {
        let nodes = vec![entry(0, f64::INFINITY); 2 * items.max(1)];
        Self { nodes }
    }

    /// The earliest time and its item. Of equal times, the lowest item comes first.
    #[inline]
    pub(crate) fn first(&self) -> (f64, usize) {
        let entry = self.nodes[1];
        (f64::from_bits((entry >> 64) as u64), entry as u32 as usize)
    }

    #[inline]
    pub(crate) fn set(&mut self, item: usize, time: f64) {
        self.set_ranked(item, time, false);
    }

    /// An item that is `late` comes after the others of its time.
    #[inline]
    pub(crate) fn set_ranked(&mut self, item: usize, time: f64, late: bool) {
        let mut node = self.nodes.len() / 2 + item;
        let mut winner = entry(item, time) | u128::from(late) << 32;
        while self.nodes[node] != winner {
            self.nodes[node] = winner;
            if node == 1 {
                break;
            }
            winner = winner.min(self.nodes[node ^ 1]);
            node /= 2;
        }
    }
}

#[inline]
fn entry(item: usize, time: f64) -> u128 {
    // `abs` turns -0.0, whose bits would sort last, into 0.0.
    u128::from(time.abs().to_bits()) << 64 | item as u128
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_a_scan() {
        for items in 1..20 {
            let (mut agenda, mut times) = (Agenda::new(items), vec![f64::INFINITY; items]);
            for step in 0..500_usize {
                let (item, time) = (step * step / 3 % items, (step * 7919 % 13) as f64);
                agenda.set(item, time);
                times[item] = time;
                let earliest = times.iter().copied().fold(f64::INFINITY, f64::min);
                let first = times.iter().position(|&time| time == earliest).unwrap();
                assert_eq!(agenda.first(), (earliest, first));
            }
        }
    }
}
