use std::time::Duration;

use bimonotone::{
    Axis, Density, ErrorKind, Model, Number, Observations, Options, PictureFormat, Point, Reader, Stop,
};
use proptest::prelude::*;

use crate::support::*;

fn data(name: &str) -> Vec<Point> {
    Reader::default().data(&format!("tests/data/{name}.csv")).unwrap().points
}

fn fit(points: &[Point], model: Model) -> Density {
    Observations::new(points.iter().cloned()).unwrap().fit(model, &Options::default()).unwrap()
}

fn doubles(point: &Point) -> [f64; 2] {
    point.each_ref().map(Number::to_f64)
}

/// The integrals of 1, x, y and xy against the density, by Gauss's rule on each triangle of the cells.
fn integrals(density: &Density) -> [f64; 4] {
    const PANELS: usize = 12;
    let rule = [(-0.6f64.sqrt(), 5.0), (0.0, 8.0), (0.6f64.sqrt(), 5.0)];
    let nodes = || {
        (0..PANELS).flat_map(|panel| {
            rule.map(|(at, weight)| {
                ((panel as f64 + 0.5 + at / 2.0) / PANELS as f64, weight / 18.0 / PANELS as f64)
            })
        })
    };
    let corners: Vec<[f64; 2]> =
        density.subdivision().configuration().points().map(|point| doubles(&point)).collect();
    let mut sums = [0.0; 4];
    for cell in density.subdivision().cells() {
        for [a, b, c] in
            cell[1..].windows(2).map(|side| [cell[0], side[0], side[1]].map(|corner| corners[corner]))
        {
            let area = (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);
            for ((s, u), (t, v)) in nodes().flat_map(|s| nodes().map(move |t| (s, t))) {
                let [x, y] = [0, 1].map(|axis| s * a[axis] + (1.0 - s) * (t * b[axis] + (1.0 - t) * c[axis]));
                let mass = u * v * (1.0 - s) * area * density.pdf([x, y]);
                sums.iter_mut().zip([1.0, x, y, x * y]).for_each(|(sum, factor)| *sum += mass * factor);
            }
        }
    }
    sums
}

/// Everything that a fit must be, judged from its values alone.
fn check(density: &Density, points: &[Point]) {
    let average = |value: &dyn Fn([f64; 2]) -> f64| {
        points.iter().map(|point| value(doubles(point))).sum::<f64>() / points.len() as f64
    };
    let ([mass, x, y, xy], covariance) = (integrals(density), density.covariance());
    assert!((mass - 1.0).abs() < 1e-6, "{mass}");
    for (axis, mean) in [x / mass, y / mass].into_iter().enumerate() {
        let distance = |other: f64| (mean - other).abs() / covariance[axis][axis].sqrt();
        let [from_data, from_own] = [average(&|point| point[axis]), density.mean()[axis]].map(distance);
        assert!(
            from_data < density.report().tolerance.max(1e-5) && from_own < 1e-5,
            "{from_data} {from_own}"
        );
    }
    assert!(
        (xy / mass - x * y / mass / mass - covariance[0][1]).abs()
            < 1e-4 * (covariance[0][0] * covariance[1][1]).sqrt()
    );
    assert!((average(&|point| density.log_pdf(point)) - density.report().mean_log_likelihood).abs() < 1e-7);
    let corners = density.subdivision().configuration().points().map(|point| doubles(&point));
    let probes: Vec<[f64; 2]> = corners.take(100).chain(density.samples(1).take(60)).collect();
    for (&p, &q) in probes.iter().flat_map(|p| probes.iter().map(move |q| (p, q))) {
        let (f, sum) = (|point| density.log_pdf(point), density.log_pdf(p) + density.log_pdf(q) - 1e-6);
        assert!(2.0 * f([0, 1].map(|axis| (p[axis] + q[axis]) / 2.0)) >= sum, "not concave at {p:?} {q:?}");
        let lattice_sum = f([p[0].min(q[0]), p[1].min(q[1])]) + f([p[0].max(q[0]), p[1].max(q[1])]);
        assert!(density.model() != Model::Mtp2 || lattice_sum >= sum, "not supermodular at {p:?} {q:?}");
    }
}

/// The mean log-likelihoods under MTP2 and under log-concavity.
fn both(points: &[Point]) -> [f64; 2] {
    let likelihoods = [Model::Mtp2, Model::LogConcave].map(|model| {
        let density = fit(points, model);
        assert!(density.report().converged(), "{:?}", density.report());
        check(&density, points);
        density.report().mean_log_likelihood
    });
    assert!(likelihoods[0] <= likelihoods[1] + 1e-6);
    likelihoods
}

/// The log-concave values are those of LogConcDEAD 1.6; the MTP2 values are from an r-algorithm on all poles.
#[test]
fn real_data_reach_the_known_optima() {
    for (name, known) in [
        ("anscombe1", [-3.2935110, -3.2662944]),
        ("women", [-3.3463082, -3.3463083]),
        ("trees", [-5.0950645, -5.0784392]),
        ("cars", [-6.7458727, -6.7410646]),
        ("iris-setosa", [-0.1048440, -0.0922706]),
    ] {
        let found = both(&data(name));
        assert!(
            (0..2).all(|model| (-1e-5..1e-4).contains(&(found[model] - known[model]))),
            "{name}: {found:?}"
        );
    }
}

/// All pairs (a + b/2, 3a/10 + b) of some values a and b. Under both models, their fit is the sheared product of two
/// fits in one dimension.
fn sheared(size: usize) -> Vec<Point> {
    let margins: Vec<[f64; 2]> = data(&format!("margins-{size}")).iter().map(doubles).collect();
    let pairs =
        margins.iter().flat_map(|[a, _]| margins.iter().map(move |[_, b]| [a + b / 2.0, 0.3 * a + b]));
    pairs.map(|point| point.map(|value| number(&format!("{value:.6}")))).collect()
}

/// The exact optima here and below come from the one-dimensional fits of R's logcondens 2.1.
#[test]
fn sheared_products_reach_their_exact_optima() {
    for (size, optimum) in [(20, -2.75015357), (32, -2.63161477)] {
        for model in [Model::Mtp2, Model::LogConcave] {
            let report = fit(&sheared(size), model).report().clone();
            assert!(report.converged() && (report.mean_log_likelihood - optimum).abs() < 1e-6, "{report:?}");
        }
    }
}

#[test]
fn opposed_data_give_the_product_of_their_margins() {
    for (size, optimum) in [(100, -2.97622753), (300, -3.04661675)] {
        let points = data(&format!("opposed-{size}"));
        let density = fit(&points, Model::Mtp2);
        assert!(
            density.report().converged() && (density.report().mean_log_likelihood - optimum).abs() < 1e-7
        );
        check(&density, &points);
    }
    // With a trace of weight at their minimum, the data are not opposed, and the general search must find the same.
    let points = data("opposed-100");
    let lowest = [0, 1].map(|axis| points.iter().map(|point| point[axis].clone()).min().unwrap());
    let weights = [vec![Number::from(1); 100], vec![number("1e-7")]].concat();
    let spoilt = Observations::weighted([points, vec![lowest]].concat(), weights).unwrap();
    let report = spoilt.fit(Model::Mtp2, &Options::default()).unwrap().report().clone();
    assert!(report.converged() && (report.mean_log_likelihood + 2.97622753).abs() < 1e-6, "{report:?}");
}

/// Only large samples at a loose tolerance state a gap.
#[test]
fn the_gap_of_a_large_fit_covers_its_shortfall() {
    let bell = exact(cloud(2500, 0.5).into_iter());
    let fit_to = |points: &[Point], model, tolerance| {
        Observations::new(points.iter().cloned())
            .unwrap()
            .tolerance(tolerance)
            .unwrap()
            .fit(model, &Options::default())
            .unwrap()
    };
    // No MTP2 density does better than the best log-concave one, and on these data the two are near.
    let ceiling = fit_to(&bell, Model::LogConcave, 1e-4).report().mean_log_likelihood;
    for (points, model, tolerance, optimum) in [
        (sheared(100), Model::LogConcave, 3e-3, -2.81370847),
        (sheared(100), Model::Mtp2, 3e-3, -2.81370847),
        (bell.clone(), Model::LogConcave, 2e-2, ceiling),
        (bell, Model::Mtp2, 3e-2, ceiling),
    ] {
        let density = fit_to(&points, model, tolerance);
        let report = density.report();
        let (gap, shortfall) = (report.gap.unwrap(), optimum - report.mean_log_likelihood);
        assert!(report.converged() && (0.0..=gap).contains(&shortfall) && gap <= tolerance, "{report:?}");
        check(&density, &points);
    }
}

/// Each value is the best that any search has found, in any orientation. `inflation` is from the Federal Reserve Bank
/// of St. Louis, and `anes-population` from the American National Election Studies 1996, both through statsmodels.
/// The two `wine` pairs (Forina and others) and `nuclei` (Wolberg, Street and Mangasarian) are from the UCI repository,
/// through scikit-learn, under CC BY 4.0. A crease must run through many tied rows in the one, and strong ones move a
/// little in the others.
#[test]
fn gains_that_are_hard_to_see_are_found() {
    for (name, model, known) in [
        ("inflation", Model::LogConcave, -4.48202170),
        ("inflation", Model::Mtp2, -4.48850264),
        ("normal-100", Model::Mtp2, -2.39223632),
        ("anes-population", Model::Mtp2, -4.00609918),
        ("wine", Model::Mtp2, -6.22021479),
        ("wine-proline", Model::Mtp2, -9.58533240),
        ("seven-levels", Model::LogConcave, -5.18254758),
        ("nuclei", Model::Mtp2, 7.19580812),
    ] {
        let report = fit(&data(name), model).report().clone();
        assert!(
            report.converged() && (report.mean_log_likelihood - known).abs() < 1e-6,
            "{name}: {report:?}"
        );
    }
}

#[test]
fn a_warm_start_saves_rounds_and_changes_nothing_else() {
    let (points, options) = (data("normal-100"), Options::default());
    let tilted = Observations::weighted(points.clone(), 100..200).unwrap();
    let strangers = [
        fit(&data("cars"), Model::LogConcave),
        tilted.clone().flipped(Axis::Y).fit(Model::Mtp2, &options).unwrap(),
    ];
    for model in [Model::Mtp2, Model::LogConcave] {
        let cold = tilted.fit(model, &options).unwrap().report().clone();
        let near = fit(&points, model);
        for start in strangers.iter().chain([&near]) {
            let warm = tilted.fit_from(start, model, &options).unwrap().report().clone();
            assert!(
                warm.converged() && (warm.mean_log_likelihood - cold.mean_log_likelihood).abs() < 1e-6,
                "{warm:?} {cold:?}"
            );
            assert!(!std::ptr::eq(start, &near) || warm.rounds < cold.rounds, "{warm:?} {cold:?}");
        }
    }
}

#[test]
fn a_looser_tolerance_takes_fewer_rounds_and_cells() {
    let data = Observations::new(data("normal-100")).unwrap();
    let fits = [1e-6, 1e-4, 1e-2].map(|tolerance| {
        data.clone().tolerance(tolerance).unwrap().fit(Model::Mtp2, &Options::default()).unwrap()
    });
    for pair in fits.windows(2) {
        let [fine, loose] = [0, 1].map(|at| pair[at].report());
        assert!(
            loose.converged()
                && fits[0].report().mean_log_likelihood - loose.mean_log_likelihood < loose.tolerance
        );
        assert!(
            loose.rounds < fine.rounds
                && pair[1].subdivision().cells().len() < pair[0].subdivision().cells().len()
        );
    }
}

/// With two values of x, every triangle is thin. A product is opposed, so its MTP2 fit comes by another method.
#[test]
fn a_variable_with_two_values_is_fitted_like_any_other() {
    let values = data("margins-100");
    let points: Vec<Point> =
        [0, 1].iter().flat_map(|&x| values.iter().map(move |row| [x.into(), row[1].clone()])).collect();
    let [mtp2, log_concave] = both(&points);
    assert!((mtp2 - log_concave).abs() < 1e-6, "{mtp2} {log_concave}");
}

#[test]
fn a_large_sample_gets_a_loose_tolerance_unless_one_is_given() {
    let report_and_notes = |data: &Observations, model| {
        let mut tolerance = 0.0;
        let notes = notes_of(|options| {
            tolerance = data.fit(model, &options.time_limit(Duration::ZERO)).unwrap().report().tolerance
        });
        (tolerance, notes.join("\n"))
    };
    let skewed = |count| {
        Observations::new(exact(cloud(count, 0.5).into_iter().map(|point| point.map(|part| part.powi(4)))))
            .unwrap()
    };
    assert_eq!(report_and_notes(&skewed(3000), Model::Mtp2), (1e-6, String::new()));
    let many = skewed(3001);
    assert_eq!(report_and_notes(&many, Model::LogConcave), (1e-6, String::new()));
    let (tolerance, notes) = report_and_notes(&many, Model::Mtp2);
    assert!(tolerance == 1e-3 && notes.contains("takes the tolerance 1e-3"), "{notes}");
    let (tolerance, notes) = report_and_notes(&many.tolerance(1e-6).unwrap(), Model::Mtp2);
    assert!(tolerance == 1e-6 && notes.contains("minutes") && notes.contains("--tolerance 1e-3"), "{notes}");
}

#[test]
fn a_far_outlier_does_not_sink_a_corner_of_the_support() {
    let points: Vec<Point> = (0..12)
        .map(|i| [i, i * i % 7])
        .chain([[1_000_000, -300_000]])
        .map(|point| point.map(Number::from))
        .collect();
    let density = fit(&points, Model::Mtp2);
    assert!(density.report().converged() && density.subdivision().is_bimonotone(), "{:?}", density.report());
    // The fit is nearly the product of two exponential densities, which start at the cluster.
    let product = -2.0 - (1e6 / 13.0f64).ln() - (3e5 / 13.0f64).ln();
    assert!((density.report().mean_log_likelihood - product).abs() < 1e-3, "{:?}", density.report());
}

/// Seeded points in about the unit square, bell-shaped, with this regression of y on x.
fn cloud(count: usize, slope: f64) -> Vec<[f64; 2]> {
    let mut state = 3u64;
    let mut uniform = || {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (state >> 40) as f64 / f64::from(1 << 24)
    };
    let mut bell = || (uniform() + uniform() + uniform() + uniform()) / 4.0;
    (0..count).map(|_| [bell(), bell()]).map(|[x, y]| [x, y + slope * x]).collect()
}

fn exact(points: impl Iterator<Item = [f64; 2]>) -> Vec<Point> {
    points.map(|point| point.map(|value| Number::try_from(value).unwrap())).collect()
}

/// Without positive dependence nearly every crease is horizontal or vertical, and a search that overlooks some stops
/// at a different place for each way of turning the data.
#[test]
fn symmetries_of_the_model_keep_the_likelihood() {
    for slope in [0.0, -0.7] {
        let turns: [fn([f64; 2]) -> [f64; 2]; 3] = [|point| point, |[x, y]| [y, x], |[x, y]| [-x, -y]];
        let reports = turns
            .map(|turn| fit(&exact(cloud(70, slope).into_iter().map(turn)), Model::Mtp2).report().clone());
        let first = reports[0].mean_log_likelihood;
        assert!(
            reports
                .iter()
                .all(|report| report.converged() && (report.mean_log_likelihood - first).abs() < 1e-6),
            "{reports:?}"
        );
    }
}

/// Points that differ by rounding alone make needles, across which concavity is easily lost.
#[test]
fn near_twins_fit_like_one_point() {
    let points = cloud(32, 0.5);
    let (points, shifts) = points.split_at(16);
    let plain = both(&exact(points.iter().copied()));
    for gap in [1e-14, 1e-11, 1e-8] {
        let twins = points
            .iter()
            .zip(shifts)
            .flat_map(|(&[x, y], [u, v])| [[x, y], [x + gap * (u - 0.5), y + gap * (v - 0.75)]]);
        let found = both(&exact(twins));
        assert!((0..2).all(|model| (found[model] - plain[model]).abs() < 2e-6), "{gap}: {found:?} {plain:?}");
    }
}

/// No crease between neighbours can bear here, but the one along the whole diagonal does.
#[test]
fn a_search_that_starts_without_a_crease_goes_on() {
    let rows = [
        (0, -2, 14),
        (1, 0, 185),
        (-1, -1, 256),
        (3, -3, 57),
        (-2, 1, 1),
        (-3, 9, 7),
        (1, 1, 121),
        (1, 3, 280),
        (0, -1, 2),
        (-1, 2, 57),
    ];
    let points: Vec<Point> =
        rows.iter().flat_map(|&(x, y, times)| vec![[x, y].map(Number::from); times]).collect();
    let density = fit(&points, Model::Mtp2);
    check(&density, &points);
    assert!(
        density.report().converged() && density.subdivision().cells().count() > 1,
        "{:?}",
        density.report()
    );
}

#[test]
fn three_points_give_the_uniform_density() {
    let density = fit(&[[0, 0], [4, 1], [1, 3]].map(|point| point.map(Number::from)), Model::LogConcave);
    assert!(density.log_density().iter().all(|value| (value + 5.5f64.ln()).abs() < 1e-7));
    assert_eq!(
        [density.pdf([4.0, 3.0]), density.pdf([-1e-9, 0.0]), density.pdf([f64::INFINITY, 0.0])],
        [0.0; 3]
    );
    assert!((density.marginal(Axis::X, 1.0) - 0.5).abs() < 1e-7 && density.marginal(Axis::Y, 3.5) == 0.0);
}

#[test]
fn order_units_and_weights_change_nothing_else() {
    let points = data("trees");
    let scaled: Vec<Point> =
        points.iter().rev().map(|[x, y]| [number(&format!("{}e-40", x.to_f64())), y.clone()]).collect();
    let doubled = [&points[..], &points[..5]].concat();
    let weights = (0..=points.len())
        .map(|row| Number::from(if row < 5 { 6 } else { 3 * i32::from(row < points.len()) }));
    let weighted =
        Observations::weighted([&points[..], &[[900.into(), 0.into()]]].concat(), weights).unwrap();
    for model in [Model::Mtp2, Model::LogConcave] {
        let (plain, other) = (fit(&points, model), fit(&scaled, model));
        assert!(plain.subdivision().cells().eq(other.subdivision().cells()));
        assert!(
            plain
                .log_density()
                .iter()
                .zip(other.log_density())
                .all(|(a, b)| (b - a - 40.0 * 10f64.ln()).abs() < 1e-9)
        );
        assert_eq!(
            weighted.fit(model, &Options::default().threads(1)).unwrap().log_density(),
            fit(&doubled, model).log_density()
        );
    }
}

#[test]
fn samples_and_marginals_agree() {
    let density = fit(&data("cars"), Model::Mtp2);
    for axis in [Axis::X, Axis::Y] {
        let [low, high] = density.range(axis);
        let mut draws = [0.0; 10];
        density
            .samples(2)
            .take(50_000)
            .for_each(|point| draws[((point[axis as usize] - low) / (high - low) * 10.0) as usize] += 1.0);
        let mass = |bin: usize| {
            (0..200)
                .map(|at| {
                    density.marginal(axis, low + (high - low) * ((200 * bin + at) as f64 + 0.5) / 2000.0)
                })
                .sum::<f64>()
                * (high - low)
                / 2000.0
        };
        let chi_square: f64 =
            (0..10).map(|bin| (draws[bin] - 50_000.0 * mass(bin)).powi(2) / (50_000.0 * mass(bin))).sum();
        assert!(((0..10).map(mass).sum::<f64>() - 1.0).abs() < 1e-5 && chi_square < 28.0, "{chi_square}");
    }
}

#[test]
fn a_fit_that_stops_early_is_a_density_that_beats_the_best_normal_one() {
    for (points, model) in
        [(data("cars"), Model::Mtp2), (exact(cloud(2000, 0.5).into_iter()), Model::LogConcave)]
    {
        let density = Observations::new(points.clone())
            .unwrap()
            .fit(model, &Options::default().time_limit(Duration::ZERO))
            .unwrap();
        let (report, rows) = (density.report(), points.len() as f64);
        assert_eq!((report.stop, report.converged(), report.gap), (Stop::TimeLimit, false, None));
        let [[xx, xy], [_, yy]] = report.sample_covariance.unwrap();
        let normal = -1.0 - (std::f64::consts::TAU * (xx * yy - xy * xy).sqrt() * (rows - 1.0) / rows).ln();
        assert!(report.mean_log_likelihood > normal, "{report:?} {normal}");
        check(&density, &points);
    }
}

#[test]
fn bad_data_are_named() {
    let cause = |points: &[[i32; 2]]| Observations::new(points.iter().copied()).unwrap_err().to_string();
    assert!(cause(&[[0, 0], [1, 2], [2, 4]]).contains("collinear"));
    assert!(cause(&[[0, 7], [1, 7], [2, 7]]).contains("constant"));
    assert!(cause(&[[0, 0], [1, 1], [1, 1]]).contains("fewer than three"));
    assert!(Observations::weighted(data("women"), -1..14).unwrap_err().to_string().contains("negative"));
    let refusal = Observations::new(data("cars"))
        .unwrap()
        .fit(Model::Mtp2, &Options::default().memory(1000))
        .unwrap_err();
    assert!(refusal.kind() == ErrorKind::Limit && refusal.to_string().contains("memory"), "{refusal}");
}

#[test]
fn a_saved_fit_of_version_1_opens_whole() {
    let stored = include_str!("../data/fit-v1.json").trim_end();
    let density = Density::from_json(stored).unwrap();
    assert_eq!(
        (density.model(), density.names(), density.report().observations),
        (Model::Mtp2, ["x1", "y1"], 11)
    );
    check(&density, &data("anscombe1"));
    // What the first release printed.
    assert_eq!(
        [density.log_pdf([5.0, 5.0]), density.log_pdf([12.5, 9.0])],
        [-3.0110077374190407, -3.649559792541361]
    );
    assert!((density.marginal(Axis::X, 9.0) - 0.12174678013301943).abs() < 1e-15);
    assert!((density.samples(1).nth(1).unwrap()[0] - 4.857116587720885).abs() < 1e-13);
    let again = Density::from_json(&density.to_json()).unwrap();
    assert_eq!(
        (again.log_density(), again.report(), again.subdivision()),
        (density.log_density(), density.report(), density.subdivision())
    );
    for (from, to, cause) in [
        ("\"version\":1", "\"version\":3", "upgrade"),
        ("\"log_density\":[-", "\"log_density\":[", "mass"),
        ("cells", "sells", "cells"),
    ] {
        assert!(
            Density::from_json(&stored.replace(from, to)).unwrap_err().to_string().contains(cause),
            "{cause}"
        );
    }
}

#[test]
fn a_saved_fit_keeps_to_its_model() {
    let falling = Observations::new([[0, 0], [1, 0], [0, 1]]).unwrap();
    let json = falling.fit(Model::LogConcave, &Options::default()).unwrap().to_json();
    assert!(Density::from_json(&json).is_ok());
    assert!(
        Density::from_json(&json.replace("log-concave", "mtp2")).unwrap_err().to_string().contains("falls")
    );
}

#[test]
fn names_stay_text_in_pictures() {
    let observations = Observations::new(data("anscombe1")).unwrap().named("<b>&\u{1}", "\\input{x}_%");
    let picture =
        observations.fit(Model::LogConcave, &Options::default()).unwrap().picture(Some(&observations));
    let text = |format| String::from_utf8(picture.render(format).unwrap()).unwrap();
    assert!(text(PictureFormat::Svg).contains(">&lt;b&gt;&amp; </text>"));
    assert!(text(PictureFormat::Tikz).contains("{\\textbackslash{}input\\{x\\}\\_\\%}"));
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn tied_and_collinear_data_fit(points in crowded_points(25), blurred: bool) {
        // Tenths that went through doubles are collinear only nearly.
        let value = |v: i64| if blurred { Number::try_from(v as f64 * 0.1).unwrap() } else { v.into() };
        both(&points.iter().map(|point| point.map(value)).collect::<Vec<_>>());
    }
}
