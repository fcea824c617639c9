//! Probabilities, quantiles, regions and smoothing, held against quadrature on the saved corners and cells.

use std::{
    sync::atomic::{AtomicUsize, Ordering::Relaxed},
    time::Duration,
};

use bimonotone::{Axis, Density, Event, Model, Observations, Options, Reader, Region};
use proptest::prelude::*;

use crate::{brute_force::P, pictures::density_of, support::*};

/// x, y and the log-density.
type Lifted = [f64; 3];

/// The cells, in the data's own directions.
fn cells(density: &Density) -> Vec<Vec<Lifted>> {
    let sign = |axis| if density.is_flipped(axis) { -1.0 } else { 1.0 };
    let corners = density.subdivision().configuration().points().zip(density.log_density());
    let corners: Vec<Lifted> =
        corners.map(|([x, y], &f)| [sign(Axis::X) * x.to_f64(), sign(Axis::Y) * y.to_f64(), f]).collect();
    density.subdivision().cells().map(|cell| cell.iter().map(|&corner| corners[corner]).collect()).collect()
}

fn cut(cell: &[Lifted], inside: impl Fn(&Lifted) -> f64) -> Vec<Lifted> {
    let mut kept = Vec::new();
    for (a, b) in cell.iter().zip(cell.iter().cycle().skip(1)) {
        kept.extend((inside(a) >= 0.0).then_some(*a));
        if inside(a) * inside(b) < 0.0 {
            kept.push(
                [0, 1, 2].map(|part| a[part] + (b[part] - a[part]) * inside(a) / (inside(a) - inside(b))),
            );
        }
    }
    kept
}

/// Gauss's rule with five nodes on some panels of the unit interval.
fn nodes(panels: u32) -> impl Iterator<Item = (f64, f64)> + Clone {
    let [inner, outer] = [-2.0, 2.0].map(|twice: f64| (5.0 + twice * (10f64 / 7.0).sqrt()).sqrt() / 3.0);
    let [heavy, light] = [13.0, -13.0].map(|times: f64| (322.0 + times * 70f64.sqrt()) / 900.0);
    let (rule, width) = (
        [(-outer, light), (-inner, heavy), (0.0, 128.0 / 225.0), (inner, heavy), (outer, light)],
        1.0 / f64::from(panels),
    );
    (0..panels).flat_map(move |panel| {
        rule.map(|(at, weight)| ((f64::from(panel) + 0.5 + at / 2.0) * width, weight * width / 2.0))
    })
}

/// The integral of the density times exp `log_factor`.
fn integral(
    cells: impl IntoIterator<Item = Vec<Lifted>>,
    panels: u32,
    log_factor: impl Fn([f64; 2]) -> f64,
) -> f64 {
    let mut sum = 0.0;
    for cell in cells {
        for [a, b, c] in cell.windows(2).skip(1).map(|side| [cell[0], side[0], side[1]]) {
            let area = ((b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])).abs();
            for ((s, u), (t, v)) in nodes(panels).flat_map(|s| nodes(panels).map(move |t| (s, t))) {
                let [x, y, f] =
                    [0, 1, 2].map(|part| s * a[part] + (1.0 - s) * (t * b[part] + (1.0 - t) * c[part]));
                sum += u * v * (1.0 - s) * area * (f + log_factor([x, y])).exp();
            }
        }
    }
    sum
}

/// The mass on the line where one variable is `at`, up to where the other is `end`.
fn along_line(density: &Density, given: usize, at: f64, end: f64) -> f64 {
    let piece = |cell: Vec<Lifted>| {
        let mut ends = cut(&cut(&cell, |p| end - p[1 - given]), |p| at - p[given]);
        ends.retain(|p| (p[given] - at).abs() <= 1e-14 * at.abs());
        let [a, b] = [ends.first()?, ends.last()?];
        Some(
            (b[1 - given] - a[1 - given]).abs()
                * nodes(8).map(|(s, weight)| weight * (a[2] + s * (b[2] - a[2])).exp()).sum::<f64>(),
        )
    };
    cells(density).into_iter().filter_map(piece).sum()
}

/// A region, whose polygon must hold the mass that it states.
fn check_region(density: &Density, level: f64) -> Region {
    let region = density.region(level).unwrap();
    let turn =
        |a: [f64; 2], b: [f64; 2], p: &Lifted| (b[0] - a[0]) * (p[1] - a[1]) - (b[1] - a[1]) * (p[0] - a[0]);
    let sides = || region.polygon.iter().zip(region.polygon.iter().cycle().skip(1));
    let inside = |cell: Vec<Lifted>| sides().fold(cell, |cell, (&a, &b)| cut(&cell, |p| turn(a, b, p)));
    let mass = integral(cells(density).into_iter().map(inside), 8, |_| 0.0);
    assert!((mass - region.mass).abs() < 1e-8 && region.mass > level - 1e-8, "{mass} {region:?}");
    region
}

fn check_answers(density: &Density, shares: [f64; 2], level: f64) {
    let axes = [Axis::X, Axis::Y];
    let point = [0, 1].map(|axis| {
        density.range(axes[axis])[0] * (1.0 - shares[axis]) + density.range(axes[axis])[1] * shares[axis]
    });
    let below = |[x, y]: [f64; 2]| {
        integral(cells(density).iter().map(|cell| cut(&cut(cell, |p| x - p[0]), |p| y - p[1])), 8, |_| 0.0)
    };
    let is_near = |a: f64, b: f64| (a - b).abs() < 1e-8;
    assert!(is_near(density.cdf(point), below(point)), "{} {}", density.cdf(point), below(point));
    for (given, axis) in axes.into_iter().enumerate() {
        let quantile = density.marginal_quantile(axis, level).unwrap();
        assert!(is_near(below([0, 1].map(|other| if other == given { quantile } else { 1e300 })), level));
        assert!(is_near(density.marginal_cdf(axis, quantile), level));
        let quantile = density.conditional_quantile(axis, point[given], level).unwrap();
        let [part, whole] = [quantile, 1e300].map(|end| along_line(density, given, point[given], end));
        assert!(is_near(part / whole, level), "{part} {whole} {level}");
        let there = [0, 1].map(|other| if other == given { point[given] } else { quantile });
        assert!(is_near(density.conditional_pdf(axis, there) * whole / density.pdf(there), 1.0));
    }
    let region = check_region(density, level);
    // It is the region of highest density, and only a flat part makes it larger than was asked.
    let above = |more: f64| {
        integral(
            cells(density).iter().map(|cell| cut(cell, |p| p[2] - region.threshold.ln() - more)),
            8,
            |_| 0.0,
        )
    };
    assert!(above(1e-9) < level + 1e-8 && above(-1e-9) > region.mass - 1e-8);
}

fn observations(name: &str) -> Observations {
    Reader::default().data(&format!("tests/data/{name}.csv")).unwrap().observations(None).unwrap()
}

#[test]
fn under_mtp2_each_quantile_rises_with_the_given_value() {
    for (name, flipped) in [("cars", false), ("trees", false), ("opposed-100", true)] {
        let data = if flipped { observations(name).flipped(Axis::Y) } else { observations(name) };
        let density = data.tolerance(1e-4).unwrap().fit(Model::Mtp2, &Options::default()).unwrap();
        check_answers(&density, [0.4321, 0.3456], 0.9);
        for (given, level) in [(Axis::X, 0.0), (Axis::X, 0.1), (Axis::X, 0.9), (Axis::Y, 0.5), (Axis::Y, 1.0)]
        {
            let [low, high] = density.range(given);
            let quantile = |step| {
                density
                    .conditional_quantile(given, low + (high - low) * f64::from(step) / 400.0, level)
                    .unwrap()
            };
            let curve: Vec<f64> =
                (0..=400).map(|step| if flipped { -quantile(step) } else { quantile(step) }).collect();
            assert!(curve.is_sorted_by(|a, b| *a <= b + 1e-7) && curve[0] < curve[400], "{name} {level}");
            assert!(density.conditional_quantile(given, high + 1.0, level).unwrap().is_nan());
        }
    }
}

#[test]
fn a_table_of_counts_is_smoothed_like_its_rows() {
    let (points, counts) = ([[0, 0], [4, 1], [1, 3], [2, 1]], [2, 4, 1, 9]);
    let rows = points.into_iter().zip(counts).flat_map(|(point, count)| vec![point; count]);
    let [table, rows] =
        [Observations::weighted(points, counts.map(|count| count as i64)), Observations::new(rows)].map(
            |data| {
                data.unwrap()
                    .fit(Model::LogConcave, &Options::default())
                    .unwrap()
                    .smoothed()
                    .unwrap()
                    .log_pdf([5.0, 3.0])
            },
        );
    assert!((table - rows).abs() < 1e-6, "{table} {rows}");
}

#[test]
fn a_smoothed_fit_is_its_convolution() {
    let weighted = Observations::weighted(
        observations("trees").points().map(|row| row.0),
        (0..29).map(|row| 1 + row % 3),
    )
    .unwrap();
    for (data, model) in [
        (observations("cars"), Model::LogConcave),
        (weighted.clone().flipped(Axis::X), Model::LogConcave),
        (weighted, Model::Mtp2),
    ] {
        let density = data.fit(model, &Options::default()).unwrap();
        let (smoothed, rows) =
            (density.smoothed().unwrap(), data.points().map(|row| row.1.to_f64()).sum::<f64>());
        let mean = |value: &dyn Fn([f64; 2]) -> f64| {
            let terms = data
                .points()
                .map(|(point, weight)| (value(point.map(|value| value.to_f64())), weight.to_f64()));
            let (sum, total) =
                terms.fold((0.0, 0.0), |sums, (value, weight)| (sums.0 + weight * value, sums.1 + weight));
            sum / total
        };
        let centre = [mean(&|p| p[0]), mean(&|p| p[1])];
        let sample =
            |u: usize, v: usize| mean(&|p| (p[u] - centre[u]) * (p[v] - centre[v])) * rows / (rows - 1.0);
        let [xx, xy, yy] = [[0, 0], [0, 1], [1, 1]].map(|[u, v]| sample(u, v) - density.covariance()[u][v]);
        let xy = if model == Model::Mtp2 { 0.0 } else { xy };
        let determinant = xx * yy - xy * xy;
        // From the middle to some fifty of the kernel's deviations outside.
        for [u, v] in [[0.0, 0.0], [1.0, 0.5], [-1.5, 1.0], [3.0, -3.0], [-6.0, -1.0]] {
            let at = [centre[0] + u * sample(0, 0).sqrt(), centre[1] + v * sample(1, 1).sqrt()];
            let log_kernel = |p: [f64; 2]| {
                let [x, y] = [at[0] - p[0], at[1] - p[1]];
                -(yy * x * x - 2.0 * xy * x * y + xx * y * y) / determinant / 2.0
                    - (std::f64::consts::TAU * determinant.sqrt()).ln()
            };
            let log_pdf = smoothed.log_pdf(at);
            let ratio = integral(cells(&density), 60, |p| log_kernel(p) - log_pdf);
            assert!(
                (ratio - 1.0).abs() < if v == -3.0 || u == -6.0 { 1e-5 } else { 1e-8 },
                "{at:?} {log_pdf} {ratio}"
            );
            let marginal = integral(cells(&density), 20, |p| {
                -(at[1] - p[1]).powi(2) / yy / 2.0 - (std::f64::consts::TAU * yy).ln() / 2.0
            });
            assert!((smoothed.marginal(Axis::Y, at[1]) / marginal - 1.0).abs() < 1e-8);
            for far in [1e3, 1e8, 1e100].map(|times| [at[0] + times, at[1] - times]) {
                let nearest = cells(&density)
                    .concat()
                    .iter()
                    .map(|p| log_kernel([p[0] - far[0] + at[0], p[1] - far[1] + at[1]]))
                    .fold(f64::MIN, f64::max);
                assert!((smoothed.log_pdf(far) / nearest - 1.0).abs() < 1e-3, "{far:?}");
            }
        }
        let draws: Vec<[f64; 2]> = smoothed.samples(1).take(200_000).collect();
        for [u, v] in
            [[0, 0], [1, 1], [0, 1]].into_iter().filter(|[u, v]| u == v || model == Model::LogConcave)
        {
            let drawn =
                draws.iter().map(|p| (p[u] - centre[u]) * (p[v] - centre[v])).sum::<f64>() / 200_000.0;
            assert!(
                (drawn / sample(u, v) - 1.0).abs() < 0.012
                    && (smoothed.covariance()[u][v] / sample(u, v) - 1.0).abs() < 1e-9
            );
        }
        for pair in draws.chunks(2).take(200).filter(|_| model == Model::Mtp2) {
            let ([p, q], f) = ([pair[0], pair[1]], |point| smoothed.log_pdf(point));
            assert!(
                f([p[0].min(q[0]), p[1].min(q[1])]) + f([p[0].max(q[0]), p[1].max(q[1])])
                    >= f(p) + f(q) - 1e-7
            );
        }
    }
}

#[test]
fn a_fit_of_the_first_release_answers_all_but_smoothing() {
    let density = Density::from_json(include_str!("../data/fit-v1.json")).unwrap();
    check_answers(&density, [0.55, 0.45], 0.3);
    assert!(density.smoothed().unwrap_err().to_string().contains("fit the data again"));
}

#[test]
fn the_test_tells_negative_dependence_from_positive() {
    let data = observations("anscombe1");
    let test = |data: &Observations, threads| data.test(19, 7, &Options::default().threads(threads)).unwrap();
    let (positive, negative) = (test(&data, 2), test(&data.clone().flipped(Axis::Y), 2));
    // The two optima are known: −3.2662944 and −3.2935110.
    assert!((positive.statistic - 0.0272166).abs() < 1e-4 && positive.p_value > 0.5, "{positive:?}");
    assert_eq!((negative.p_value, test(&data, 1)), (0.05, positive));
    let halves = Observations::weighted(data.points().map(|row| row.0), vec![number("0.5"); 11]).unwrap();
    assert!(halves.test(19, 7, &Options::default()).unwrap_err().to_string().contains("whole number"));
}

#[test]
fn a_test_that_runs_out_of_time_keeps_its_replicates() {
    let (data, asked) = (observations("anscombe1"), 1_000_000);
    // The time is up once the third replicate has begun.
    let (limit, begun) = (Duration::from_secs(5), AtomicUsize::new(0));
    let options = Options::default().threads(1).time_limit(limit).on_event(move |event| {
        if matches!(event, Event::Progress { stage: "shuffling", .. }) && begun.fetch_add(1, Relaxed) == 2 {
            std::thread::sleep(limit);
        }
    });
    assert_eq!(data.test(asked, 7, &options), data.test(2, 7, &Options::default()));
}

#[test]
fn a_test_of_a_coarse_table_gets_a_note() {
    let is_noted = |data: Observations| {
        notes_of(|options| data.test(1, 1, &options).unwrap()).iter().any(|note| note.contains("coarse"))
    };
    assert!(is_noted(Observations::weighted([[0, 0], [0, 1], [1, 0], [1, 1]], [1, 20, 20, 1]).unwrap()));
    assert!(!is_noted(observations("anscombe1")));
}

#[test]
fn the_region_of_a_flat_fit_holds_its_mass() {
    for (side, model) in
        [4, 6, 7].into_iter().flat_map(|side| [(side, Model::LogConcave), (side, Model::Mtp2)])
    {
        let grid = Observations::new((0..side * side).map(|at| [at / side, at % side])).unwrap();
        let density = grid.fit(model, &Options::default()).unwrap();
        [0.1, 0.5, 0.9].into_iter().for_each(|level| assert_eq!(check_region(&density, level).mass, 1.0));
    }
    let triangle = Observations::new([[0, 0], [7, 1], [3, 5]]).unwrap();
    assert_eq!(check_region(&triangle.fit(Model::LogConcave, &Options::default()).unwrap(), 0.5).mass, 1.0);
}

#[test]
fn heavy_tails_get_a_note() {
    let is_doubted = |data: Observations| {
        notes_of(|options| data.fit(Model::LogConcave, &options).unwrap())
            .iter()
            .any(|note| note.contains("logarithm"))
    };
    assert!(is_doubted(
        Observations::new((1..80i64).map(|row| [row * row % 17, 100_000 / row / row])).unwrap()
    ));
    assert!(!["cars", "trees", "anscombe1", "normal-100"].map(observations).into_iter().any(is_doubted));
}

proptest! {
    #![proptest_config(seeded(200))]

    /// A tent is cut off at some height, and its saved heights get errors of any size that a fit may have.
    #[test]
    fn regions_of_nearly_flat_tops_hold_their_masses(
        points in crowded_points(12),
        heights in prop::collection::vec(0..6, 12),
        steepness in prop::sample::select(vec![1e-15, 1e-12, 1e-9, 1e-6, 1.0]),
        errors in prop::collection::vec(-1.0..1.0f64, 12),
        size in prop::sample::select(vec![0.0, 1e-15, 1e-13, 1e-10, 1e-7]),
        level in 0.01..0.99,
    ) {
        let heights: Vec<f64> = heights[..points.len()].iter().map(|&height| steepness * f64::from(i32::min(height, 3))).collect();
        let mut saved: serde_json::Value = serde_json::from_str(&density_of(&points, &heights, [0, 0], [false; 2]).to_json()).unwrap();
        for (height, error) in saved["log_density"].as_array_mut().unwrap().iter_mut().zip(errors) {
            *height = (height.as_f64().unwrap() + size * error / 100.0).into();
        }
        check_region(&Density::from_json(&saved.to_string()).unwrap(), level);
    }

    #[test]
    fn answers_agree_with_quadrature(
        points in crowded_points(12),
        heights in prop::collection::vec(0..6, 12),
        steepness in prop::sample::select(vec![0.0, 1e-4, 0.1, 1.0, 2.0]),
        nudges in prop::option::of(prop::collection::vec([-1..=1i64, -1..=1], 12)),
        flipped: [bool; 2],
        shares in [0.02..0.98, 0.02..0.98],
        level in 0.01..0.99,
    ) {
        // Nudges on a fine lattice turn collinear and repeated points into slivers.
        const FINE: i64 = 1_000_000_000_000;
        let nudge = |at: usize| nudges.as_ref().map_or([0; 2], |nudges| nudges[at]);
        let points: Vec<P> = points.iter().enumerate().map(|(at, p)| [0, 1].map(|axis| p[axis] * FINE + nudge(at)[axis])).collect();
        let heights: Vec<f64> = heights[..points.len()].iter().map(|&height| steepness * f64::from(height)).collect();
        check_answers(&density_of(&points, &heights, [-12, -11], flipped), shares, level);
    }
}
