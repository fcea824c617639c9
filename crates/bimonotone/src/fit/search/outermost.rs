//! The *outermost* samples: those with few others above and to the left, or below and to the right.
//!
//! An MTP2 density may drop like a cliff just behind them. They are too few to be drawn by chance from a large sample,
//! and a cliff pays only once all of its own are at hand. So every ground structure has them.

/// So many are taken on either side. More slow the first rounds; fewer left large gains to late rounds on skewed
/// tables.
const EACH_SIDE: usize = 200;
/// They are among this many staircases.
const STAIRCASES: usize = 32;

/// Peels off staircases: each has the samples with no other beyond them. Samples are given by their ranks.
pub(super) fn outermost(samples: &[[u32; 2]]) -> Vec<[u32; 2]> {
    let (mut order, mut found) = (samples.to_vec(), Vec::new());
    order.sort_unstable_by_key(|&[x, y]| [x, u32::MAX - y]);
    for is_upper in [true, false] {
        // By staircase: how high it has come, and its samples.
        let (mut heights, mut staircases) = ([0; STAIRCASES], [const { Vec::new() }; STAIRCASES]);
        for &rank in &order {
            let height = if is_upper { rank[1] + 1 } else { u32::MAX - rank[1] };
            if height > heights[STAIRCASES - 1] {
                let own = heights.partition_point(|&other| other >= height);
                heights[own] = height;
                staircases[own].push(rank);
            }
        }
        found.extend(staircases.into_iter().flatten().take(EACH_SIDE));
        order.reverse();
    }
    found.sort_unstable();
    found.dedup();
    found
}
