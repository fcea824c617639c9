//! The choice of levels for a density's contours.

use std::f64::consts::LN_10;

use dashu_int::IBig;
use dashu_ratio::RBig;
use serde::Serialize;

use super::{
    plot::MOST_BANDS,
    ticks::{Step, power_of_ten},
};
use crate::fit::{Landscape, thickness};

/// A level this near the peak, in log-density, is left out. On a flat top it would trace only the errors of the fit.
const PEAK_MARGIN: f64 = 1e-3;
/// A region that is thinner than this share of the support is a few points wide on the page, and a dot can hide it.
const LEAST_THICKNESS: f64 = 1.0 / 40.0;

/// An edge between two bands of colour.
#[derive(Serialize)]
pub(super) struct Level {
    /// The log-density in the unit square.
    #[serde(skip)]
    pub log: f64,
    pub label: String,
    /// The mass above it, if it was chosen for that.
    pub mass: Option<String>,
}

impl Level {
    fn new(log: f64, label: String) -> Self {
        Self { log, label, mass: None }
    }

    fn zero() -> Self {
        Self::new(f64::NEG_INFINITY, "0".into())
    }

    /// With three digits of its density in the data's units, which may be beyond a double's range.
    fn rounded(log: f64, log_area: f64) -> Self {
        let power = ((log - log_area) / LN_10).floor() - 2.0;
        let digits = IBig::from((log - log_area - power * LN_10).exp().round() as i64);
        Self::new(log, Step { factor: 1, power: power as isize }.labels(&[digits]).concat())
    }
}

fn percent(share: f64) -> String {
    format!("{}%", (share * 1e6).round() / 1e4)
}

/// Rising levels from 0 to the peak, with those between them above which there are these masses.
pub(super) fn of_masses(landscape: &Landscape, masses: &[f64]) -> Vec<Level> {
    let (mut masses, log_area) = (masses.to_vec(), landscape.log_area);
    masses.sort_by(|a, b| b.total_cmp(a));
    let [lowest, peak] = landscape.heights();
    let mut levels = vec![Level { mass: Some(percent(1.0)), ..Level::zero() }];
    for mass in masses {
        // On a flat top, the region is that whole top, and its label says how much that is.
        let (log, mass) = match landscape.level_of(mass) {
            log if log < peak - PEAK_MARGIN => (log, mass),
            _ => (peak - PEAK_MARGIN, (100.0 * landscape.mass_above(peak - PEAK_MARGIN)).round() / 100.0),
        };
        if log > lowest && log > levels[levels.len() - 1].log {
            levels.push(Level { mass: Some(percent(mass)), ..Level::rounded(log, log_area) });
        }
    }
    levels.push(Level::rounded(peak, log_area));
    levels
}

/// Rising levels at 0 and at these densities, and one without a label above all.
pub(super) fn given(log_area: f64, densities: &[f64]) -> Vec<Level> {
    let mut densities = densities.to_vec();
    densities.sort_by(f64::total_cmp);
    densities.dedup();
    let level = |density: f64| {
        Level::new(density.ln() + log_area, format!("{density:?}").trim_end_matches(".0").replace('-', "−"))
    };
    [Level::zero()]
        .into_iter()
        .chain(densities.into_iter().map(level))
        .chain([Level::new(f64::INFINITY, String::new())])
        .collect()
}

/// Rising levels, from 0 to the first that the density does not pass. They are evenly spaced, or if the peak is so
/// sharp that those would not show, powers of ten.
pub(super) fn round(landscape: &Landscape) -> Vec<Level> {
    let log_area = landscape.log_area;
    let log_top = landscape.heights()[1] - log_area - PEAK_MARGIN;
    let even = evenly_spaced(log_top);
    let widest_of = |level: &Level| {
        landscape.rings(level.log + log_area).iter().map(|ring| thickness(ring)).fold(0.0, f64::max)
    };
    let [support, widest] = [&even[0], &even[1]].map(widest_of);
    let levels = if widest >= LEAST_THICKNESS * support { even } else { powers_of_ten(log_top) };
    levels.into_iter().map(|level| Level { log: level.log + log_area, ..level }).collect()
}

fn evenly_spaced(log_top: f64) -> Vec<Level> {
    // The density itself may be beyond a double's range.
    let power = (log_top / LN_10).floor();
    let mantissa = RBig::try_from((log_top - power * LN_10).exp()).unwrap_or(RBig::ONE);
    let top = mantissa * power_of_ten(power as isize);
    let step = Step::covering(&top, MOST_BANDS);
    let bands = (top / step.value()).ceil();
    let multiples: Vec<IBig> = (0..=MOST_BANDS).map(IBig::from).filter(|at| *at <= bands).collect();
    let log = |at: usize| (at as f64 * f64::from(step.factor)).ln() + step.power as f64 * LN_10;
    step.labels(&multiples).into_iter().enumerate().map(|(at, label)| Level::new(log(at), label)).collect()
}

fn powers_of_ten(log_top: f64) -> Vec<Level> {
    let last = (log_top / LN_10).ceil() as isize;
    let level = |power: isize| Level::new(power as f64 * LN_10, format!("1e{power}").replace('-', "−"));
    std::iter::once(Level::zero()).chain((last + 1 - MOST_BANDS as isize..=last).map(level)).collect()
}
