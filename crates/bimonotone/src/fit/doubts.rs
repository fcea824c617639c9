//! Cheap signs that data are not log-concave, each with the way out.

use super::{
    Density,
    cloud::{Cloud, Moments, project},
};
use crate::runtime::{Options, Setting, message, quoted};

/// A fit of n points from a log-concave density loses about this over n^(2/3) of each variance.
const USUAL_SHRINKAGE: f64 = 2.0;
/// One that keeps less than this share of the usual rest gets a note.
const DOUBTFUL: f64 = 0.6;

/// A valley is looked for in up to so many rows, in a histogram of so many bins that leaves out this share on each
/// side.
const MOST_ROWS: f64 = 5000.0;
const BINS: usize = 24;
const TRIMMED: f64 = 0.01;
/// It is so many bins wide, and lies this many standard errors below windows on both sides, and below this share of
/// them. Uniform data come nearest to that by chance.
const WIDTHS: std::ops::RangeInclusive<usize> = 2..=8;
const STANDARD_ERRORS: f64 = 4.0;
const FLOOR: f64 = 0.7;

/// What a note needs to know of a variable.
pub(super) struct Variable<'a> {
    pub name: &'a str,
    pub is_logged: bool,
    pub is_positive: bool,
}

/// For a fit of one component.
pub(super) fn note_doubts(density: &Density, cloud: &Cloud, variables: &[Variable], options: &Options) {
    note_clusters(cloud, density.report().observations, options);
    let Some(sample) = density.report().sample_covariance.filter(|_| density.report().converged()) else {
        return;
    };
    let usual = 1.0 - USUAL_SHRINKAGE / (cloud.places.len() as f64).powf(2.0 / 3.0);
    let kept = [0, 1].map(|axis| density.covariance()[axis][axis] / sample[axis][axis]);
    let axis = usize::from(variables.len() == 2 && kept[1] < kept[0]);
    if kept[axis] < DOUBTFUL * usual {
        let way_out = match variables[axis] {
            Variable { is_logged: true, .. } => message!("try another transform, or leave the outliers out"),
            Variable { is_positive: true, .. } => {
                message!(Setting::LOG.word(["x", "y"][axis]), " fits its logarithm")
            }
            _ => message!("transform it; ", Setting::LOG, " does so for values above 0"),
        };
        let (model, percent, name) = (density.model(), 100.0 * kept[axis], quoted(variables[axis].name));
        options.note(message!(
            "the {model} fit keeps only {percent:.0}% of the variance of {name}, so log-concavity ",
            "looks doubtful; if that variable is skewed or has outliers, ",
            way_out
        ));
    }
}

pub(super) fn note_clusters(cloud: &Cloud, rows: usize, options: &Options) {
    if has_clusters(cloud) {
        let counted = if cloud.rows > Some(rows as f64) { "if their weights count rows, " } else { "" };
        options.note(message!(
            "{counted}the data look like two clusters or more, but a log-concave density has one peak; ",
            "a fit with ",
            Setting::COMPONENTS.number(2),
            " is a mixture"
        ));
    }
}

/// Every projection of a log-concave density has one peak, so a valley in any of them speaks against it.
fn has_clusters(cloud: &Cloud) -> bool {
    let rows = cloud.jittered(cloud.size().min(MOST_ROWS).round() as usize);
    let directions = Moments::of_rows(&rows).directions(cloud.variables);
    directions
        .into_iter()
        .any(|direction| has_valley(rows.iter().map(|&row| project(direction, row)).collect()))
}

fn has_valley(mut values: Vec<f64>) -> bool {
    values.sort_unstable_by(f64::total_cmp);
    let trimmed = (TRIMMED * values.len() as f64) as usize;
    let Some((low, high)) = values.get(trimmed).zip(values.iter().nth_back(trimmed)) else { return false };
    let edge = |bin: usize| low + (high - low) * bin as f64 / BINS as f64;
    let below: Vec<usize> =
        (0..=BINS).map(|bin| values.partition_point(|&value| value < edge(bin))).collect();
    WIDTHS.into_iter().any(|width| {
        let counts: Vec<usize> = below.iter().zip(&below[width..]).map(|(start, end)| end - start).collect();
        (width..counts.len().saturating_sub(width)).any(|at| {
            let [before, after] =
                [&counts[..=at - width], &counts[at + width..]].map(|side| side.iter().max());
            let (rim, floor) = (before.min(after).map_or(0.0, |&count| count as f64), counts[at] as f64);
            floor < FLOOR * rim && rim - floor > STANDARD_ERRORS * (rim + floor).sqrt()
        })
    })
}
