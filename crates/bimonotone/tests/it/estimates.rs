//! Fits of one variable, of logarithms and of mixtures, and their smoothed forms, against quadrature of their densities.

use bimonotone::{
    Axis, Dataset, Density, ErrorKind, Estimate, Mixture, Model, Observations, Options, Plot, Reader, Stop,
};
use proptest::prelude::*;

use crate::support::*;

const FAITHFUL: &str = "../../docs/faithful.csv";

fn read(reader: Reader, input: &str) -> Dataset {
    reader.allow_one_column(true).data(input).unwrap().dataset(None).unwrap()
}

fn geyser() -> Dataset {
    read(Reader::default(), FAITHFUL)
}

fn single(data: &Dataset) -> Estimate {
    data.fit(Model::LogConcave, &Options::default()).unwrap()
}

fn mixed(data: &Dataset, model: Model, count: usize) -> Estimate {
    data.fit_mixture(model, Mixture::of(count), &Options::default()).unwrap()
}

/// The midpoint rule.
fn integral([low, high]: [f64; 2], steps: u32, function: impl Fn(f64) -> f64) -> f64 {
    let width = (high - low) / f64::from(steps);
    (0..steps).map(|step| function(low + (f64::from(step) + 0.5) * width)).sum::<f64>() * width
}

/// All of the mass, or for a smoothed estimate all but 10⁻⁶.
fn reach(fit: &Estimate, axis: Axis) -> [f64; 2] {
    let tail = if fit.is_smoothed() { 1e-7 } else { 0.0 };
    [tail, 1.0 - tail].map(|level| fit.marginal_quantile(axis, level).unwrap())
}

/// By the winding number, so a ring that runs the wrong way counts against it.
fn winding(polygons: &[Vec<[f64; 2]>], [x, y]: [f64; 2]) -> f64 {
    let sides = polygons.iter().flat_map(|ring| ring.iter().zip(ring.iter().cycle().skip(1)));
    let crossing = sides.filter(|(a, b)| (a[0] <= x) != (b[0] <= x));
    let below = crossing.filter(|(a, b)| a[1] + (b[1] - a[1]) * (x - a[0]) / (b[0] - a[0]) < y);
    below.map(|(a, b)| (b[0] - a[0]).signum()).sum()
}

#[track_caller]
fn assert_near(found: f64, expected: f64, error: f64, what: &str) {
    assert!((found - expected).abs() <= error, "{what}: {found}, not {expected}");
}

fn check_one_variable(fit: &Estimate) {
    let ([low, high], error) = (reach(fit, Axis::X), 1e-3);
    let up_to = |end: f64, factor: &dyn Fn(f64) -> f64| {
        integral([low, end], if fit.is_smoothed() { 1500 } else { 20_000 }, |x| factor(x) * fit.pdf(&[x]))
    };
    assert_near(up_to(high, &|_| 1.0), 1.0, error, "the mass");
    let (mean, variance) = (fit.mean()[0], fit.covariance()[0][0]);
    assert_near(up_to(high, &|x| (x - mean) / variance.sqrt()), 0.0, 3.0 * error, "the mean");
    assert_near(up_to(high, &|x| (x - mean).powi(2) / variance), 1.0, 20.0 * error, "the variance");
    for level in [0.1, 0.6] {
        let quantile = fit.marginal_quantile(Axis::X, level).unwrap();
        assert_near(up_to(quantile, &|_| 1.0), level, error, "a quantile");
        assert_near(fit.cdf(&[quantile]), level, 1e-9, "the cdf");
        let share = fit.samples(1).take(10_000).filter(|draw| draw[0] <= quantile).count() as f64 / 1e4;
        assert_near(share, level, 0.02, "the draws");
    }
    let region = fit.region(0.8).unwrap();
    let held: f64 = region.intervals.iter().map(|&[from, to]| fit.cdf(&[to]) - fit.cdf(&[from])).sum();
    assert_near(held, region.mass, 1e-4, "the intervals");
    assert!(region.mass >= 0.8);
    for x in (0..100).map(|step| low + (high - low) * (f64::from(step) + 0.47) / 100.0) {
        let is_inside = region.intervals.iter().any(|&[from, to]| (from..=to).contains(&x));
        let excess = fit.pdf(&[x]) / region.threshold - 1.0;
        assert!(excess.abs() < 1e-3 || is_inside == (excess > 0.0), "{x}");
    }
}

fn check_two_variables(fit: &Estimate, steps: u32, error: f64) {
    let [across, up] = [Axis::X, Axis::Y].map(|axis| reach(fit, axis));
    let region = fit.region(0.8).unwrap();
    // The corner lies on the grid's lines.
    let corner = [across, up].map(|[low, high]| low.midpoint(high));
    let (mean, covariance) = (fit.mean(), fit.covariance());
    let deviations = [covariance[0][0].sqrt(), covariance[1][1].sqrt()];
    let middle =
        |[low, high]: [f64; 2], step: u32| low + (high - low) * (f64::from(step) + 0.5) / f64::from(steps);
    let area = (across[1] - across[0]) * (up[1] - up[0]) / f64::from(steps * steps);
    let mut sums = [0.0; 6];
    for point @ [x, y] in (0..steps * steps).map(|at| [middle(across, at / steps), middle(up, at % steps)]) {
        let (density, inside) = (fit.pdf(&point), winding(&region.polygons, point));
        let [u, v] = [0, 1].map(|axis| (point[axis] - mean[axis]) / deviations[axis]);
        let is_misplaced = (density / region.threshold - 1.0).abs() > 0.02
            && inside != f64::from(density > region.threshold);
        let terms =
            [1.0, f64::from(x < corner[0] && y < corner[1]), inside, u + v, u * v, f64::from(is_misplaced)];
        (0..6).for_each(|at| sums[at] += terms[at] * density * area);
    }
    let correlation = covariance[0][1] / deviations[0] / deviations[1];
    let expected = [1.0, fit.cdf(&corner), region.mass, 0.0, correlation, 0.0];
    let errors = [error, error, 4.0 * error.max(1e-3), 5.0 * error, 10.0 * error, 1e-4];
    for (at, what) in
        ["mass", "cdf", "region", "mean", "correlation", "misplaced mass"].into_iter().enumerate()
    {
        assert_near(sums[at], expected[at], errors[at], what);
    }
    let x = fit.marginal_quantile(Axis::X, 0.3).unwrap();
    assert_near(
        integral([across[0], x], 10 * steps, |x| fit.marginal(Axis::X, x)),
        0.3,
        error,
        "a margin's quantile",
    );
    let x = x - 1e-3 * deviations[0];
    assert_near(integral(up, 4000, |y| fit.pdf(&[x, y])) / fit.marginal(Axis::X, x), 1.0, error, "a margin");
    let y = fit.conditional_quantiles(Axis::X, x, &[0.7]).unwrap()[0];
    assert_near(
        integral([up[0], y], 4000, |y| fit.conditional_pdf(Axis::X, [x, y])),
        0.7,
        error,
        "a conditional",
    );
    let share = fit.samples(1).take(10_000).filter(|draw| draw[0] < corner[0] && draw[1] < corner[1]).count();
    assert_near(share as f64 / 1e4, expected[1], 0.02, "the draws");
}

/// The values are those of R's logcondens 2.1.7, by Dümbgen and Rufibach. Its quantiles are approximate, so quadrature
/// has the last word on those.
#[test]
fn one_variable_has_the_known_optimum() {
    for (file, column, likelihood, knots, quantiles) in [
        ("tests/data/cars.csv", "2", -4.53541095, 5, [14.207762, 37.607902, 80.186154]),
        (FAITHFUL, "1", -1.21670062, 4, [2.109475, 3.572958, 4.701138]),
        (FAITHFUL, "2", -3.85345953, 6, [52.179812, 72.662921, 85.933164]),
    ] {
        let fit = read(Reader::default().column(column), file).fit(Model::Mtp2, &Options::default()).unwrap();
        assert_near(fit.report().mean_log_likelihood, likelihood, 1e-7, file);
        assert_eq!(
            (fit.knots().unwrap().len(), fit.model(), fit.report().converged()),
            (knots, Model::LogConcave, true)
        );
        for (level, quantile) in [0.1, 0.5, 0.9].into_iter().zip(quantiles) {
            assert_near(fit.marginal_quantile(Axis::X, level).unwrap() / quantile, 1.0, 1e-2, file);
        }
        let smoothed = fit.smoothed().unwrap();
        assert_near(
            smoothed.covariance()[0][0] / fit.report().sample_covariance.unwrap()[0][0],
            1.0,
            1e-9,
            "smoothing",
        );
        check_one_variable(&fit);
        check_one_variable(&smoothed);
    }
}

proptest! {
    #![proptest_config(seeded(12))]

    /// At the optimum, the integral of the cdf never exceeds that of the data's, and equals it at the knots.
    #[test]
    fn one_variable_is_optimal_by_its_characterisation(
        rows in prop::collection::vec((1..60i64, 0..12u32), 8..40),
        power in 1..4u32,
    ) {
        let values: Vec<i64> = rows.iter().map(|row| row.0.pow(power)).collect();
        let weights: Vec<i64> = rows.iter().map(|row| 3i64.pow(row.1)).collect();
        let fit = single(&Dataset::of_values(values.clone(), weights.clone()).unwrap());
        let ([low, high], total) = (fit.range(Axis::X), weights.iter().sum::<i64>() as f64);
        let knots = fit.knots().unwrap();
        let mut ends: Vec<f64> = values.iter().map(|&value| value as f64).collect();
        ends.sort_by(f64::total_cmp);
        let mut fitted = 0.0;
        for ends in ends.windows(2) {
            fitted += integral([ends[0], ends[1]], 400, |x| fit.cdf(&[x]));
            let data: f64 = values.iter().zip(&weights).map(|(&value, &weight)| (ends[1] - value as f64).max(0.0) * weight as f64).sum();
            let excess = (fitted - data / total) / (high - low);
            let is_knot = knots.iter().any(|knot| knot[0] == ends[1]);
            prop_assert!(excess < 1e-5 && (!is_knot || excess > -1e-5), "{excess} at {}", ends[1]);
        }
    }

    #[test]
    fn answers_for_one_variable_agree_with_quadrature(
        values in prop::collection::vec(10..40i64, 40..80),
        apart in 10..60i64,
        is_logged: bool,
        count in 1..3usize,
    ) {
        let values: Vec<i64> = values.iter().zip(0..).map(|(value, at)| value + at % 2 * apart).collect();
        let data = Dataset::of_values(values.clone(), vec![1; values.len()]).unwrap();
        let fit = mixed(&if is_logged { data.logged(Axis::X).unwrap() } else { data }, Model::LogConcave, count);
        let likelihood = values.iter().map(|&value| fit.log_pdf(&[value as f64])).sum::<f64>() / values.len() as f64;
        assert_near(fit.report().mean_log_likelihood, likelihood, 1e-9, "the likelihood");
        prop_assert!(fit.history().is_sorted());
        check_one_variable(&fit);
        check_one_variable(&fit.smoothed().unwrap());
    }
}

proptest! {
    #![proptest_config(seeded(8))]

    #[test]
    fn answers_for_two_variables_agree_with_quadrature(
        points in prop::collection::vec([10..30i64, 10..30i64], 40..50),
        apart in [8..30i64, -8..30i64],
        logged: [bool; 2],
        is_positive: bool,
        count in 1..3usize,
    ) {
        let points: Vec<[i64; 2]> = points.iter().zip(0..).map(|(point, at)| [0, 1].map(|axis| point[axis] + at % 2 * apart[axis])).collect();
        let mut data = Dataset::from(bimonotone::Observations::new(points.clone()).unwrap()).tolerance(1e-3).unwrap();
        for axis in [Axis::X, Axis::Y].into_iter().filter(|&axis| logged[axis as usize]) {
            data = data.logged(axis).unwrap();
        }
        let fit = mixed(&data, if is_positive { Model::Mtp2 } else { Model::LogConcave }, count);
        let likelihood = points.iter().map(|point| fit.log_pdf(&point.map(|part| part as f64))).sum::<f64>();
        assert_near(fit.report().mean_log_likelihood, likelihood / points.len() as f64, 1e-9, "the likelihood");
        prop_assert!(fit.history().is_sorted());
        check_two_variables(&fit, 600, 3e-3);
    }
}

#[test]
fn the_geyser_has_two_clusters_with_any_threads() {
    let fit = mixed(&geyser(), Model::LogConcave, 2);
    assert!(fit.report().converged() && fit.report().mean_log_likelihood > -3.915);
    assert_eq!(
        [[2.0, 55.0], [4.4, 80.0], [9.0, 80.0]].map(|point| fit.classify(&point)),
        [Some(0), Some(1), None]
    );
    let alone = geyser().fit_mixture(Model::LogConcave, Mixture::of(2), &Options::default().threads(1));
    assert_eq!(alone.unwrap().to_json(), fit.to_json());
    assert_eq!(fit.region(0.5).unwrap().polygons.len(), 2);
    check_two_variables(&fit.smoothed().unwrap(), 120, 2e-4);
    let notes = notes_of(|options| geyser().fit(Model::LogConcave, &options).unwrap());
    assert!(notes.concat().contains("--components 2"), "{notes:?}");
}

#[test]
fn a_smoothed_fit_of_logarithms_agrees_with_quadrature() {
    let cars = read(Reader::default().logged("x"), "tests/data/cars.csv");
    check_two_variables(&single(&cars).smoothed().unwrap(), 200, 1e-3);
}

/// In the data's units, the density of wide logarithms is highest far out in their lower tail.
#[test]
fn the_region_of_a_smoothed_fit_of_wide_logarithms_ends_at_its_threshold() {
    let points = "[[0.001,0.1],[0.1,0.2],[1,30],[50,100],[3,2],[6000,5000],[200,900]]";
    let fit = single(&read(Reader::default().logged("x").logged("y"), points)).smoothed().unwrap();
    let region = fit.region(0.9).unwrap();
    let corners = &region.polygons[0];
    let astray = corners.iter().filter(|corner| (fit.pdf(*corner) / region.threshold).ln().abs() > 0.2);
    assert!(10 * astray.count() < corners.len());
}

#[test]
fn the_region_of_thin_logarithms_holds_its_mass() {
    // The distance from the Sun, and the period, of ten bodies.
    let orbits = "[[0.387,0.241],[0.723,0.615],[1,1],[1.524,1.881],[2.767,4.603],[5.203,11.862],[9.537,29.457],\
                  [19.191,84.011],[30.069,164.79],[39.482,247.94]]";
    let fit = single(&read(Reader::default().logged("x").logged("y"), orbits));
    let support = fit.region(1.0).unwrap().polygons;
    let held: f64 = fit.samples(1).take(3000).map(|draw| winding(&support, [draw[0], draw[1]])).sum();
    assert_near(held / 3000.0, 1.0, 1e-3, "the share of draws in the support");
}

#[test]
fn logarithms_of_a_narrow_range_change_no_moment() {
    for offset in [1e6, 1e7, 1.7e9] {
        let points =
            [[0, 0], [3, 1], [1, 1], [2, 3], [4, 4], [2, 2]].map(|[x, y]| [offset as i64 + x, 1 + y]);
        let plain = Dataset::from(Observations::new(points).unwrap()).logged(Axis::Y).unwrap();
        let logged = plain.clone().logged(Axis::X).unwrap();
        let [expected, found] =
            [plain, logged].map(|data| single(&data).smoothed().unwrap().covariance().concat());
        for (found, expected) in found.into_iter().zip(expected) {
            assert_near(found / expected, 1.0, 1e-3, "a covariance");
        }
    }
    let points = [[0, 0], [3, 1], [1, 2]].map(|[x, y]| [(1i64 << 50) + x, y]);
    let refusal = Dataset::from(Observations::new(points).unwrap()).logged(Axis::X).unwrap_err();
    assert!(refusal.to_string().contains("last digits"), "{refusal}");
}

/// An outlier gives the sample, and so the kernel, a far larger variance than the fit has.
#[test]
fn the_cdf_holds_under_a_kernel_that_is_wider_than_the_fit() {
    for heavy in [100, 10_000, 1_000_000] {
        let fit = single(&Dataset::of_values([0, 1, 2, 1000], [1, heavy, 1, 1]).unwrap()).smoothed().unwrap();
        let deviation = fit.covariance()[0][0].sqrt();
        for end in [-0.8, 0.02, 0.3, 1.1].map(|score| 1.0 + score * deviation) {
            let expected = integral([1.0 - 7.0 * deviation, end], 1000, |x| fit.pdf(&[x]));
            assert_near(fit.cdf(&[end]), expected, 1e-5, "the cdf");
        }
    }
    let points = [[0, 0], [2, 0], [1, 1], [0, 2], [300, 200], [-100, 400]];
    let data = Observations::weighted(points, [1, 1, 100_000, 1, 1, 1]).unwrap();
    let fit = single(&data.into()).smoothed().unwrap();
    let expected = integral([-7.0, 1.3], 300, |x| integral([-9.0, 0.8], 300, |y| fit.pdf(&[x, y])));
    assert_near(fit.cdf(&[1.3, 0.8]), expected, 1e-5, "the cdf of two variables");
}

#[test]
fn a_table_of_counts_is_smoothed_as_its_rows_are() {
    let counts = [20, 150, 400, 380, 170, 90, 160, 390, 420, 140, 30];
    let rows = (0..).zip(counts).flat_map(|(value, count)| std::iter::repeat_n(value, count));
    let table = Dataset::of_values(0..11, counts.map(|count| count as i64)).unwrap();
    let rows = Dataset::of_values(rows, vec![1; counts.iter().sum()]).unwrap();
    let [table, rows] = [table, rows].map(|data| mixed(&data, Model::LogConcave, 2).smoothed().unwrap());
    for x in [0.0, 3.0, 10.5] {
        assert_near(table.log_pdf(&[x]), rows.log_pdf(&[x]), 1e-9, "the log-density");
    }
}

/// Four bars round an empty middle.
#[test]
fn a_region_may_have_a_hole() {
    let bar = |[left, bottom, right, top]: [i32; 4]| {
        let corners =
            bimonotone::Observations::new([[left, bottom], [right, bottom], [right, top], [left, top]]);
        corners.unwrap().fit(Model::LogConcave, &Options::default()).unwrap().to_json()
    };
    let mut saved: serde_json::Value =
        serde_json::from_str(include_str!("../data/fit-v2-mixture.json")).unwrap();
    let bars = [[0, 0, 5, 1], [0, 4, 5, 5], [0, 0, 1, 5], [4, 0, 5, 5]];
    saved["components"] =
        bars.map(|sides| serde_json::from_str::<serde_json::Value>(&bar(sides)).unwrap()).into();
    saved["proportions"] = [0.25; 4].into();
    let fit = Estimate::from_json(&saved.to_string()).unwrap();
    let polygons = fit.region(1.0).unwrap().polygons;
    assert_eq!(
        [[0.5, 2.5], [2.5, 2.5], [2.5, 4.5], [6.0, 1.0]].map(|point| winding(&polygons, point)),
        [1.0, 0.0, 1.0, 0.0]
    );
    let overlaps = fit.region(0.39).unwrap();
    assert_eq!((polygons.len(), overlaps.polygons.len()), (2, 4));
    assert_near(overlaps.threshold, 0.1, 1e-4, "the density where two bars overlap");
}

#[test]
fn a_collapsing_component_is_named() {
    let values: Vec<i32> = (0..30).chain([100; 30]).collect();
    let data = Dataset::of_values(values, [1; 60]).unwrap().named(Axis::X, "age");
    let error = data.fit_mixture(Model::LogConcave, Mixture::of(2), &Options::default()).unwrap_err();
    assert!(in_flags(&error).contains("the component near age = 100, with 50.0% of the weight"), "{error}");
    let short =
        geyser().fit_mixture(Model::LogConcave, Mixture::of(2).most_steps(1), &Options::default()).unwrap();
    assert_eq!((short.report().stop, short.history().len()), (Stop::Stalled, 1));
}

#[test]
fn bad_data_of_one_variable_or_for_logarithms_are_refused() {
    let reader = || Reader::default().allow_one_column(true);
    let refusal = |reader: Reader, text: &str| {
        in_flags(&reader.parse(text.as_bytes()).and_then(|data| data.dataset(None)).unwrap_err())
    };
    assert!(
        refusal(reader().logged("b").skip_missing(true), "a,b\n1,NA\n2,3\n4,0\n5,1\n").contains("line 4")
    );
    assert!(refusal(reader().logged("y"), "a\n1\n2\n").contains("there is no variable"));
    assert!(refusal(reader(), "a\n1\n1\n1\n").contains("constant"));
    assert!(refusal(reader(), "a\n1700000000000000001\n1700000000000009999\n").contains("subtract"));
    assert!(refusal(reader(), "day,a\n2020-01-01,1\n2020-01-02,3\n").contains("dates"));
    assert!(refusal(reader(), "a,b\n1,x\n2,y\n4,z\n").contains("name it in --columns"));
    let variables =
        |text: &str| reader().decimal(bimonotone::Decimal::Comma).parse(text.as_bytes()).unwrap().variables();
    assert_eq!(
        ["w\n1,5\n2,5\n3,25\n", "1,5\n2,5\n3,25\n", "u;v\n1,5;2\n2,5;3\n4;1\n", "u,v\n1,5\n2,5\n3,25\n"]
            .map(variables),
        [1, 1, 2, 2]
    );
    assert_eq!(
        Dataset::of_values([-1, 1], [1, 1]).unwrap().logged(Axis::X).unwrap_err().kind(),
        ErrorKind::Input
    );
    for text in ["[1,2,4]", "a\n1\n2\n4\n", ",a\n0,1\n1,2\n2,4\n", "1\n2\n4", "a,\n1,\n2,\n4,\n"] {
        let fit = single(&reader().parse(text.as_bytes()).unwrap().dataset(None).unwrap());
        assert_eq!((fit.names().len(), fit.range(Axis::X)), (1, [1.0, 4.0]), "{text}");
    }
}

/// Each likelihood is found again from the data, through the fit as it is read.
#[test]
fn each_stored_form_opens_whole() {
    for (json, reader, variables) in [
        (include_str!("../data/fit-v2-one-variable.json"), Reader::default().column("1"), 1),
        (include_str!("../data/fit-v2-one-variable-mixture.json"), Reader::default().column("1"), 1),
        (include_str!("../data/fit-v2-logged.json"), Reader::default(), 2),
        (include_str!("../data/fit-v2-mixture.json"), Reader::default(), 2),
    ] {
        let (fit, points) = (Estimate::from_json(json).unwrap(), reader.data(FAITHFUL).unwrap().points);
        let logs =
            points.iter().map(|point| fit.log_pdf(&point.each_ref().map(|part| part.to_f64())[..variables]));
        assert_near(logs.sum::<f64>() / 272.0, fit.report().mean_log_likelihood, 1e-9, json);
        assert_eq!(Estimate::from_json(&fit.to_json()).unwrap().to_json(), fit.to_json());
        assert!(json.contains(r#""version":2"#) && Density::from_json(json).is_err());
        assert!(fit.smoothed().is_ok() && fit.plot(&Plot::default()).is_ok());
        assert!(Estimate::from_json(&json.replace(r#""proportions":["#, r#""proportions":[0.5,"#)).is_err());
    }
}
