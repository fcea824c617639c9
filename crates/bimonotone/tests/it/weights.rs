//! Fits with weights of very different sizes, as the steps of EM make them.

use bimonotone::{Density, Model, Number, Observations, Options, Reader};
use proptest::prelude::*;

use crate::support::*;

const MODELS: [Model; 2] = [Model::Mtp2, Model::LogConcave];

/// The likelihood of a fit, which must have converged, and be the weighted mean of its own log-density.
fn likelihood(points: &[[i64; 2]], weights: &[f64], model: Model) -> f64 {
    let exact = weights.iter().map(|&weight| Number::try_from(weight).unwrap());
    let data = Observations::weighted(points.iter().copied(), exact).unwrap();
    let density = data.fit(model, &Options::default().threads(1)).unwrap();
    let report = density.report();
    assert!(report.converged(), "{model}: {report:?}");
    let values = points
        .iter()
        .zip(weights)
        .map(|(point, weight)| weight * density.log_pdf(point.map(|part| part as f64)));
    let mean = values.sum::<f64>() / weights.iter().sum::<f64>();
    assert!((mean - report.mean_log_likelihood).abs() < 1e-6, "{model}: {mean} {report:?}");
    assert_eq!(Density::from_json(&density.to_json()).unwrap().log_density(), density.log_density());
    report.mean_log_likelihood
}

/// Where a rising function passes 0.
fn root([mut low, mut high]: [f64; 2], function: impl Fn(f64) -> f64) -> f64 {
    for _ in 0..100 {
        let middle = low.midpoint(high);
        if function(middle) > 0.0 { high = middle } else { low = middle }
    }
    low
}

/// The log-density at the ends of an interval that is linear there, and has the mass and the mean of weights at those
/// ends.
fn piece(length: f64, [left, right]: [f64; 2]) -> [f64; 2] {
    let mean = |drop: f64| if drop < 1e-4 { 0.5 - drop / 12.0 } else { drop.recip() - drop.exp_m1().recip() };
    let drop = root([-30.0, 200.0], |power| left.min(right) / (left + right) - mean(power.exp())).exp();
    let top = ((left + right) * drop / -(-drop).exp_m1() / length).ln();
    if left > right { [top, top - drop] } else { [top - drop, top] }
}

/// The best mean log-likelihood of three values. With a knot, the pieces share its weight so that they meet.
fn optimum_of_three([a, b, c]: [f64; 3], weights: [f64; 3]) -> f64 {
    let [u, v, w] = weights.map(|weight| weight / weights.iter().sum::<f64>());
    let pieces =
        |odds: f64| [piece(b - a, [u, v / (1.0 + (-odds).exp())]), piece(c - b, [v / (1.0 + odds.exp()), w])];
    let [left, right] = pieces(root([-100.0, 100.0], |odds| pieces(odds)[0][1] - pieces(odds)[1][0]));
    if (left[1] - left[0]) / (b - a) > (right[1] - right[0]) / (c - b) {
        return u * left[0] + v * left[1].min(right[0]) + w * right[1];
    }
    let ends = [u + v * (c - b) / (c - a), w + v * (b - a) / (c - a)];
    piece(c - a, ends).iter().zip(ends).map(|(height, weight)| height * weight).sum()
}

/// The values and the weights of one variable, whose weights span up to 15 powers of ten.
fn margin() -> impl Strategy<Value = ([i64; 3], [f64; 3])> {
    ([1..40i64, 1..40i64], [0.0..1.0f64, 0.0..1.0f64, 0.0..1.0f64], 0..=15).prop_map(
        |([first, second], powers, span)| {
            ([0, first, first + second], powers.map(|power| 10f64.powf(-power * f64::from(span))))
        },
    )
}

proptest! {
    #![proptest_config(seeded(40))]

    /// The fit of all pairs (2a + b, a + 3b), with the weights u(a)·v(b), is the product of the fits of a and of b.
    #[test]
    fn tilted_products_reach_their_exact_optima((a, u) in margin(), (b, v) in margin()) {
        let weights: Vec<f64> = u.iter().flat_map(|u| v.map(|v| u * v)).collect();
        let optimum = optimum_of_three(a.map(|a| a as f64), u) + optimum_of_three(b.map(|b| b as f64), v) - 5f64.ln();
        for (sign, model) in [1, -1].into_iter().flat_map(|sign| MODELS.map(|model| (sign, model))) {
            let points: Vec<[i64; 2]> = a.iter().flat_map(|a| b.map(|b| [sign * (2 * a + b), sign * (a + 3 * b)])).collect();
            let found = likelihood(&points, &weights, model);
            prop_assert!((found - optimum).abs() < 1e-6, "{model}: {found}, not {optimum}");
        }
    }

    #[test]
    fn mirrored_data_keep_their_likelihood(points in crowded_points(12), powers in prop::collection::vec(0.0..1.0f64, 12), span in 0..=30) {
        let weights: Vec<f64> = powers[..points.len()].iter().map(|power| 10f64.powf(-power * f64::from(span))).collect();
        let mirrored: Vec<[i64; 2]> = points.iter().map(|[x, y]| [-y, -x]).collect();
        let [mtp2, log_concave] = MODELS.map(|model| [&points, &mirrored].map(|points| likelihood(points, &weights, model)));
        prop_assert!((mtp2[0] - mtp2[1]).abs() < 1e-6 && (log_concave[0] - log_concave[1]).abs() < 1e-6, "{mtp2:?} {log_concave:?}");
        prop_assert!(mtp2[0] < log_concave[0] + 1e-6);
    }
}

/// Rows of the Old Faithful data (Azzalini and Bowman 1990) with the weights of a step of EM, and the cats of Fisher
/// (1947) with weights on which a solver fails on the way. Each value is the score of some density of the model.
#[test]
fn steps_of_em_pass_their_floors() {
    for (name, model, floor) in [
        ("uneven", Model::LogConcave, -1.46653075),
        ("uneven-mtp2", Model::Mtp2, -1.53654806),
        ("one-heavy", Model::Mtp2, -2.85601033),
        ("one-heavy", Model::LogConcave, -2.85601033),
        ("cats", Model::LogConcave, 17.80803406),
    ] {
        let text = std::fs::read_to_string(format!("tests/data/{name}.csv")).unwrap();
        let weights = text.lines().skip(1).map(|line| number(line.rsplit(',').next().unwrap()));
        let points =
            Reader::default().columns("x", "y").data(&format!("tests/data/{name}.csv")).unwrap().points;
        let fit = Observations::weighted(points, weights).unwrap().fit(model, &Options::default()).unwrap();
        assert!(
            fit.report().converged() && fit.report().mean_log_likelihood > floor - 1e-6,
            "{name}: {:?}",
            fit.report()
        );
    }
}
