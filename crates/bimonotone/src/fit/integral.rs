//! The integral of exp over a triangle of doubled area 1, as a function of the heights at its corners.
//!
//! It is the divided difference exp[a, b, c], and each derivative repeats a node. Nothing here divides by a
//! small gap, so nothing cancels.

/// Past this range of heights the mass of a low corner is too small to be had as a difference.
const WIDE: f64 = 50.0;
/// Exp is near enough to its tangent for a step of this much in a height.
const TRUSTED_STEP: f64 = 2.0;
/// A height below the peak may rise by this share of its depth besides.
const TRUSTED_DEPTH: f64 = 0.75;

/// The derivative by each height, given the heights and their exponentials. These add up to the integral.
#[inline]
pub(super) fn masses(heights: [f64; 3], exps: [f64; 3]) -> [f64; 3] {
    let [low, middle, high] = ranked(heights);
    let (a, b, c) = (heights[low], heights[middle], heights[high]);
    let mut masses = [0.0; 3];
    if c - a < 0.02 {
        // The series in complete symmetric polynomials, about b.
        const FACTORIALS: [f64; 7] = [6.0, 24.0, 120.0, 720.0, 5040.0, 40320.0, 362880.0];
        let (u, v) = (a - b, c - b);
        let (mut power, mut both, mut terms) = (1.0, 0.0, [0.0; 3]);
        for factorial in FACTORIALS {
            both = both * v + power;
            power *= u;
            for (corner, gap) in [(low, u), (middle, 0.0), (high, v)] {
                terms[corner] = terms[corner] * gap + both;
                masses[corner] += terms[corner] * (exps[middle] / factorial);
            }
        }
        return masses;
    }
    if c - a > WIDE {
        let wide = Wide::new([a, b, c], [exps[low], exps[middle], exps[high]]);
        [masses[low], masses[middle], masses[high]] = wide.masses;
        return masses;
    }
    let (aab, bcc) =
        (doubled_node(b - a, exps[low], exps[middle]), doubled_node(b - c, exps[high], exps[middle]));
    let over_range = (c - a).recip();
    let whole = (exps[high] + (b - c) * bcc - exps[low] - (b - a) * aab) * over_range;
    masses[low] = (whole - aab) * over_range;
    masses[high] = (bcc - whole) * over_range;
    masses[middle] = whole - masses[low] - masses[high];
    masses
}

/// The second derivatives. They are good to about six digits.
pub(super) fn second_moments(mut heights: [f64; 3]) -> [[f64; 3]; 3] {
    let order @ [low, middle, high] = ranked(heights);
    if heights[high].exp() == 0.0 {
        return [[0.0; 3]; 3];
    }
    if heights[high] - heights[low] > WIDE {
        let sorted = order.map(|corner| heights[corner]);
        let (sorted, mut moments) = (Wide::new(sorted, sorted.map(f64::exp)).second_moments(), [[0.0; 3]; 3]);
        (0..9).for_each(|at| moments[order[at / 3]][order[at % 3]] = sorted[at / 3][at % 3]);
        return moments;
    }
    // Each mixed one is a difference of two masses over a gap, so equal heights are first moved apart.
    heights[low] = heights[low].min(heights[middle] - 1e-5);
    heights[high] = heights[high].max(heights[middle] + 1e-5);
    let masses = masses(heights, heights.map(f64::exp));
    let mixed = |i: usize, j: usize| (masses[i] - masses[j]) / (heights[i] - heights[j]);
    let [ab, ac, bc] = [mixed(0, 1), mixed(0, 2), mixed(1, 2)];
    [[masses[0] - ab - ac, ab, ac], [ab, masses[1] - ab - bc, bc], [ac, bc, masses[2] - ac - bc]]
}

/// The table of divided differences for heights a ≤ b ≤ c with a wide range. Each step divides by that range.
struct Wide {
    heights: [f64; 3],
    exps: [f64; 3],
    /// exp[a, a, b] and exp[a, b, b]; then the same for b and c.
    doubled: [[f64; 2]; 2],
    masses: [f64; 3],
}

impl Wide {
    fn new(heights: [f64; 3], exps: [f64; 3]) -> Self {
        let gaps = [heights[1] - heights[0], heights[2] - heights[1]];
        let doubled @ [[aab, abb], [bbc, bcc]] = [0, 1].map(|at| {
            [doubled_node(gaps[at], exps[at], exps[at + 1]), doubled_node(-gaps[at], exps[at + 1], exps[at])]
        });
        let range = heights[2] - heights[0];
        let abc = ((bbc + bcc) - (aab + abb)) / range;
        Self { heights, exps, doubled, masses: [abc - aab, bbc - abb, bcc - abc].map(|rise| rise / range) }
    }

    fn second_moments(&self) -> [[f64; 3]; 3] {
        let [[aaab, aabb, abbb], [bbbc, bbcc, bccc]] = [0, 1].map(|at| {
            let (gap, [first, second]) = (self.heights[at + 1] - self.heights[at], self.doubled[at]);
            match gap < 1e-3 {
                true => [1.0, 2.0, 3.0].map(|times| self.exps[at] * (1.0 + times * gap / 4.0) / 6.0),
                false => [first - self.exps[at] / 2.0, second - first, self.exps[at + 1] / 2.0 - second]
                    .map(|rise| rise / gap),
            }
        });
        let [aabc, abbc, abcc] = self.masses;
        let [aa, ab, bb, ac, bc, cc] =
            [aabc - aaab, abbc - aabb, bbbc - abbb, abcc - aabc, bbcc - abbc, bccc - abcc]
                .map(|rise| rise / (self.heights[2] - self.heights[0]));
        [[2.0 * aa, ab, ac], [ab, 2.0 * bb, bc], [ac, bc, 2.0 * cc]]
    }
}

/// The longest step, up to 1, within which exp stays near its tangent, given each height and its change.
/// A height far below the `peak` has next to no mass, and may rise by a part of its depth.
pub(super) fn rising_step(peak: f64, moves: impl Iterator<Item = (f64, f64)>) -> f64 {
    let movement =
        |(height, change): (f64, f64)| change / (TRUSTED_STEP + TRUSTED_DEPTH * (peak - height).max(0.0));
    moves.map(movement).fold(1.0, f64::max).recip()
}

/// The positions of the lowest, middle and highest value.
#[inline]
pub(super) fn ranked([a, b, c]: [f64; 3]) -> [usize; 3] {
    let [low, high] = if a <= b { [0, 1] } else { [1, 0] };
    match (c < a.min(b), c < a.max(b)) {
        (true, _) => [2, low, high],
        (_, true) => [low, 2, high],
        _ => [low, high, 2],
    }
}

/// exp[a, a, a + gap], given exp at both nodes.
#[inline]
pub(super) fn doubled_node(gap: f64, at_node: f64, at_other: f64) -> f64 {
    const SERIES: [f64; 9] = [2.0, 6.0, 24.0, 120.0, 720.0, 5040.0, 40320.0, 362880.0, 3628800.0];
    if gap.abs() < 0.1 {
        at_node * SERIES.iter().rev().fold(0.0, |sum, factorial| sum * gap + factorial.recip())
    } else {
        (at_other - at_node * (1.0 + gap)) / (gap * gap)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// For the heights 0, −p and −q, the integral is 1/(p·q) but for terms in exp(−p) and exp(−q).
    #[test]
    fn moments_on_a_cliff_keep_their_digits() {
        for [p, q] in [[60.0, 60.0], [1e3, 1e12], [1e30, 2e30]] {
            let heights = [-p, 0.0, -q];
            let (masses, moments) = (masses(heights, heights.map(f64::exp)), second_moments(heights));
            let found = [
                masses.iter().sum(),
                masses[0] * p,
                masses[2] * q,
                moments[0][2] * p * q,
                moments[2][2] * q * q / 2.0,
            ];
            assert!(found.iter().all(|value| (value * p * q - 1.0).abs() < 1e-12), "{p} {q}: {found:?}");
        }
    }

    #[test]
    fn moments_agree_with_quadrature() {
        let steps = [0.0, 1e-13, 1e-7, 0.009, 0.021, 0.11, 3.0];
        for heights in steps.iter().flat_map(|&u| steps.map(|v| [0.5 + u, 0.5 - v, 0.5])) {
            // Simpson's rule on the square, which (s, t) ↦ (s, (1 − s) t) maps onto the triangle.
            let nodes = || {
                (0..=200).map(|i| {
                    (f64::from(i) / 200.0, if i % 200 == 0 { 1.0 } else { f64::from(2 + i % 2 * 2) } / 600.0)
                })
            };
            let integral = |factor: &dyn Fn([f64; 3]) -> f64| -> f64 {
                let term = |(s, u): (f64, f64), (t, v): (f64, f64)| {
                    let share = [s, (1.0 - s) * t, (1.0 - s) * (1.0 - t)];
                    u * v
                        * (1.0 - s)
                        * factor(share)
                        * (0..3).map(|i| share[i] * heights[i]).sum::<f64>().exp()
                };
                nodes().flat_map(|s| nodes().map(move |t| term(s, t))).sum()
            };
            for i in 0..3 {
                assert!(
                    (masses(heights, heights.map(f64::exp))[i] / integral(&|share| share[i]) - 1.0).abs()
                        < 1e-7,
                    "{heights:?}"
                );
                assert!(
                    (second_moments(heights)[i][1] / integral(&|share| share[i] * share[1]) - 1.0).abs()
                        < 2e-5,
                    "{heights:?}"
                );
            }
        }
    }
}
