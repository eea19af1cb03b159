//! Beam search with any network.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::pattern::Cells;
use crate::{Domain, Pivot, WidePattern};

/// Of the patterns that a beam could keep, the network is asked about this many times its width.
const SHORTLIST: usize = 3;

/// What a network thinks of a pattern, in operations.
pub(super) struct Opinion {
    pub(super) expected_cost: f32,
    /// Pivots with what each is expected to lose, the best first.
    pub(super) options: Vec<(Pivot, f32)>,
    /// How much of those losses `expected_cost` will not show, once they are taken.
    pub(super) doubt: f32,
}

struct Node {
    pattern: WidePattern,
    choices: Vec<Pivot>,
    spent: u32,
    /// The doubts of its choices.
    doubt: f32,
    /// The expected cost of the whole game.
    outlook: f32,
}

/// The choices of the cheapest game found. Patterns compete with those that have as many lines left, so
/// that orders which remove the same lines meet.
pub(super) fn beam_search(
    start: &WidePattern,
    domain: Domain,
    width: usize,
    ask: &dyn Fn(&[WidePattern]) -> Vec<Opinion>,
) -> (u32, Vec<Pivot>) {
    let lines = |pattern: &WidePattern| pattern.live_counts().iter().sum::<u32>();
    let root = Node { pattern: *start, choices: Vec::new(), spent: 0, doubt: 0.0, outlook: 0.0 };
    let mut levels = BTreeMap::from([(lines(start), FxHashMap::from_iter([(0, root)]))]);
    loop {
        let (left, level) = levels.pop_last().expect("every pattern has a way to the end");
        let mut nodes: Vec<Node> = level.into_values().collect();
        nodes.sort_by(|a, b| a.outlook.total_cmp(&b.outlook).then_with(|| a.choices.cmp(&b.choices)));
        if left == 0 {
            let end = nodes.swap_remove(0);
            return (end.spent, end.choices);
        }
        nodes.truncate(SHORTLIST * width);
        let opinions = ask(&nodes.iter().map(|node| node.pattern).collect::<Vec<_>>());
        let outlook = |(node, opinion): &(Node, Opinion)| node.spent as f32 + node.doubt + opinion.expected_cost;
        let mut judged: Vec<_> = nodes.into_iter().zip(opinions).collect();
        judged.sort_by(|a, b| outlook(a).total_cmp(&outlook(b)));
        for parent @ (node, opinion) in judged.iter().take(width) {
            for &(pivot, loss) in opinion.options.iter().take(2 + 2 * width.isqrt()) {
                let mut pattern = node.pattern;
                let spent = node.spent + pattern.advance(pivot).cost(domain) as u32;
                let (doubt, outlook) = (node.doubt + opinion.doubt * loss, outlook(parent) + loss);
                let child = Node { pattern, choices: [&node.choices[..], &[pivot]].concat(), spent, doubt, outlook };
                let level = levels.entry(lines(&pattern)).or_default();
                match level.get_mut(&pattern.fingerprint()) {
                    Some(twin) => twin.merge(child),
                    None => drop(level.insert(pattern.fingerprint(), child)),
                }
            }
        }
    }
}

impl Node {
    /// Keeps the cheaper way to one pattern, and the better of the two hopes for it.
    fn merge(&mut self, mut other: Self) {
        if other.spent < self.spent {
            std::mem::swap(self, &mut other);
        }
        self.outlook = self.outlook.min(other.outlook - (other.spent - self.spent) as f32);
        self.doubt = self.doubt.min(other.doubt);
    }
}
