//! Networks of comparisons that find the middle of many lists at once.

/// The comparisons after which places `count / 2 - 1` and `count / 2` hold what sorting would put there.
/// They are those of Batcher's merge exchange that the two places depend on.
pub(super) fn network(count: usize) -> Vec<[u8; 2]> {
    let (mut comparisons, top) = (Vec::new(), count.next_power_of_two() / 2);
    for bit in std::iter::successors(Some(top), |bit| Some(bit / 2)).take_while(|&bit| bit > 0) {
        let (mut distance, mut wanted, mut span) = (bit, 0, top);
        while distance > 0 {
            let lows = (0..count - distance).filter(|low| low & bit == wanted);
            comparisons.extend(lows.map(|low| [low as u8, (low + distance) as u8]));
            (distance, wanted, span) = (span.saturating_sub(bit), bit, span / 2);
        }
    }
    let mut needed = 1u64 << (count / 2) | 1 << (count / 2).saturating_sub(1);
    comparisons.reverse();
    comparisons.retain(|[low, high]| {
        let both = 1 << low | 1 << high;
        needed |= if needed & both == 0 { 0 } else { both };
        needed & both != 0
    });
    comparisons.reverse();
    comparisons
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;

    #[test]
    fn the_middle_is_that_of_the_sorted_list() {
        let mut generator = crate::support::seed::generator(0, 0);
        for count in 2..=64 {
            for _ in 0..50 {
                let mut values: Vec<u8> = (0..count).map(|_| generator.random()).collect();
                for [low, high] in network(count).into_iter().map(|pair| pair.map(usize::from)) {
                    (values[low], values[high]) = (values[low].min(values[high]), values[low].max(values[high]));
                }
                let middle = [values[count / 2 - 1], values[count / 2]];
                values.sort_unstable();
                assert_eq!(middle, [values[count / 2 - 1], values[count / 2]]);
            }
        }
    }
}
