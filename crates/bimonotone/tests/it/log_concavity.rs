//! The test of log-concavity, and the note on clusters. `examples/split_test.rs` measures both on more samples.

use bimonotone::{Dataset, Model, Number, Observations, Options, Reader};

use crate::support::*;

/// Normal quantiles, by Tukey's lambda approximation, in an order that looks random.
fn normal(at: usize, rows: usize, stride: usize) -> f64 {
    let level = ((at * stride % rows) as f64 + 0.5) / rows as f64;
    4.91 * (level.powf(0.14) - (1.0 - level).powf(0.14))
}

fn values(values: impl Iterator<Item = f64>) -> Dataset {
    let values: Vec<Number> = values.map(|value| value.try_into().unwrap()).collect();
    Dataset::of_values(values.clone(), vec![1; values.len()]).unwrap()
}

fn p_value(data: &Dataset) -> f64 {
    data.test_log_concavity(1, &Options::default()).unwrap().p_value
}

fn has_note(data: &Dataset) -> bool {
    let rough = data.clone().tolerance(0.1).unwrap();
    notes_of(|options| rough.fit(Model::LogConcave, &options).unwrap()).concat().contains("clusters")
}

#[test]
fn ties_alone_are_no_evidence_even_in_large_samples() {
    let rows = 100_003;
    for step in [0.01, 0.3, 1.0, 3.0] {
        let rounded = |at: usize, stride: usize| (normal(at, rows, stride) / step).round();
        let one = values((0..rows).map(|at| rounded(at, 1)));
        let pairs = (0..rows).map(|at| [rounded(at, 1), rounded(at, 61_805)].map(|value| value as i64));
        for data in [one, Observations::new(pairs).unwrap().into()] {
            assert!(p_value(&data) > 0.5 && !has_note(&data), "{step}");
        }
    }
}

#[test]
fn clusters_and_heavy_tails_are_rejected_with_any_threads() {
    let geyser = Reader::default().data("../../docs/faithful.csv").unwrap().dataset(None).unwrap();
    assert!(p_value(&geyser) < 1e-6);
    assert_eq!(
        geyser.test_log_concavity(1, &Options::default().threads(1)).unwrap().p_value,
        p_value(&geyser)
    );
    let skewed = values((0..1009).map(|at| (1.5 * normal(at, 1009, 1)).exp()));
    assert!(p_value(&skewed) < 1e-6 && !has_note(&skewed));
    assert!(p_value(&skewed.logged(bimonotone::Axis::X).unwrap()) > 0.5);
    // Neither variable alone shows these two clusters.
    let pair = |at: usize| {
        [normal(at, 401, 1), normal(at, 401, 1) + 0.05 * normal(at, 401, 248) + 0.4 * (at % 2) as f64]
    };
    let oblique =
        Observations::new((0..401).map(|at| pair(at).map(|value| Number::try_from(value).unwrap())));
    let oblique = Dataset::from(oblique.unwrap());
    assert!(p_value(&oblique) < 1e-6 && has_note(&oblique));
}

#[test]
fn the_test_needs_whole_weights_and_four_rows() {
    for (weights, cause) in
        [(["0.5", "4"], "whole number"), (["1", "2"], "at least 4"), (["1e9", "1"], "subsample")]
    {
        let data = Dataset::of_values([0, 1], weights.map(number)).unwrap();
        assert!(data.test_log_concavity(0, &Options::default()).unwrap_err().to_string().contains(cause));
    }
}
