//! Lemmas 1 and 2, and the two sequences that the 2×n grids meet.

use dashu_int::UBig;

use crate::{
    geometry::Count,
    runtime::{Error, Options, Result},
};

/// Bit operations that take about a minute.
const MAX_WORK: f64 = 3e12;

/// B(`top`, `bottom`) by Lemma 1, or with `all`, A(`top`, `bottom`) by Lemma 2.
pub(crate) fn by_recursion(top: usize, bottom: usize, all: bool, options: &Options) -> Result<Count> {
    let bits = 3.0 * (top + bottom) as f64;
    if top as f64 * bottom as f64 * bits > MAX_WORK {
        return Err(Error::limit("that is too large for the recursion"));
    }
    options.budget().require("the recursion", 2.0 * bottom as f64 * bits / 8.0)?;
    // Values are doubled, because the recursion starts from 1/2 at (1, 1). Row and column 0 hold zeros.
    let mut row = vec![UBig::ZERO; bottom + 1];
    for m in 1..=top {
        options.check_cancel()?;
        let mut next = vec![UBig::ZERO; bottom + 1];
        for n in 1..=if all { bottom } else { bottom.min(m) } {
            next[n] = match (m, n) {
                (1, 1) => UBig::ONE,
                _ if m == n && !all => &next[n - 1] << 1,
                _ => (&next[n - 1] + &row[n] - &row[n - 1]) << 1,
            };
        }
        row = next;
    }
    Ok(Count(&row[bottom] >> 1))
}

/// The `n`-th large Schröder number: 1, 2, 6, 22, …
pub(crate) fn large_schroeder(n: usize) -> UBig {
    three_term(n, 2, |k| (k - 2, k + 1))
}

/// The `n`-th central Delannoy number: 1, 3, 13, 63, …
pub(crate) fn central_delannoy(n: usize) -> UBig {
    three_term(n, 3, |k| (k - 1, k))
}

/// Both sequences obey `d(k) a(k) = 3 (2k - 1) a(k - 1) - c(k) a(k - 2)`; `factors` gives `(c, d)`.
fn three_term(n: usize, second: u8, factors: fn(usize) -> (usize, usize)) -> UBig {
    let (mut term, mut next) = (UBig::ONE, UBig::from(second));
    for k in 2..n + 2 {
        let (c, d) = factors(k);
        let after = (&next * (6 * k - 3) - term * c) / d;
        (term, next) = (next, after);
    }
    term
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ErrorKind;

    #[test]
    fn the_sequences_count_their_paths() {
        for (sequence, under_diagonal) in [(large_schroeder as fn(_) -> _, true), (central_delannoy, false)] {
            let mut paths = [[0u64; 21]; 21];
            for (x, y) in
                (1..21).flat_map(|x| (1..21).map(move |y| (x, y))).filter(|&(x, y)| y <= x || !under_diagonal)
            {
                paths[x][y] = paths[x - 1][y] + paths[x][y - 1] + paths[x - 1][y - 1] + u64::from(x + y == 2);
            }
            assert!((0..20).all(|n| sequence(n) == UBig::from(paths[n + 1][n + 1])));
        }
    }

    #[test]
    fn the_recursion_gives_a_known_value() {
        assert_eq!(by_recursion(7, 4, false, &Options::default()).unwrap(), 3712);
    }

    #[test]
    fn the_recursion_keeps_to_the_memory_budget() {
        let refusal = by_recursion(1, 300_000, true, &Options::default().memory(100 << 20)).unwrap_err();
        assert_eq!(refusal.kind(), ErrorKind::Limit);
    }
}
