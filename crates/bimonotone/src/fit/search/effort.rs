//! How widely a round looks, and how much it keeps.
//!
//! The numbers were tuned on normal samples, on pairs of real columns and on uneven weights. Smaller ones cost rounds,
//! and far smaller ones let a search stop short. Larger ones only make a round slower.

use super::progress::{MANY_VERTICES, Progress};
use crate::fit::Model;

/// A count that grows with the function.
#[derive(Clone, Copy)]
pub(super) struct Quota {
    each: f64,
    more: usize,
}

const fn quota(each: f64, more: usize) -> Quota {
    Quota { each, more }
}

impl Quota {
    fn and(self, more: usize) -> Self {
        quota(self.each, self.more + more)
    }

    pub fn of(self, vertices: usize) -> usize {
        (self.each * vertices as f64) as usize + self.more
    }
}

/// What is taken from a ground structure, besides the function's vertices.
#[derive(Clone, Copy)]
pub(super) struct Intake {
    /// Nodes that are samples. They are taken however little they promise, since forks lean on them.
    pub samples: Quota,
    pub has_outermost: bool,
    /// Other nodes, with more than this promise.
    pub nodes: Quota,
    pub least_promise: f64,
    /// Bars on either side of each node, and others besides those that should bear.
    pub bars_each: usize,
    pub bars: Quota,
}

pub(super) struct Effort {
    /// The nodes that are known round each triangle.
    pub nearby: usize,
    /// The promise from which new bars may end at a fork.
    pub firm: f64,
    /// What each node is paired with: its nearest, the nearest of each of its partners, and others by chance.
    pub near_pairs: usize,
    pub partner_pairs: usize,
    pub far_pairs: usize,
    /// What a new node is tried against on either side: the nearest nodes, and those that its neighbours know of.
    pub near_spokes: usize,
    pub far_spokes: usize,
    /// The samples that are tried, besides a few in each triangle.
    pub tried_samples: usize,
    /// The new samples that enter the ground structure, and the forks that are tried.
    pub samples: Quota,
    pub forks: Quota,
    pub moves_runs: bool,
    /// The κ of the selection.
    pub curvature: f64,
    /// What is kept for the next ground structure, and what enters the function.
    pub pool: Option<Intake>,
    pub entering: Intake,
}

/// Under log-concavity a new corner pays by itself, until a round gains less than this.
const POOL_PAYS: f64 = 2e-5;
/// Late rounds are thorough if the function has few vertices, or they gain less than the second number. Otherwise new
/// corners pay all over the function. Under log-concavity they do so to the end if there are many.
const FEW_VERTICES: usize = 200;
const FINE: f64 = 1e-5;
/// κ is well below 1 since most changes move load between bars that do much the same. The finest gains come from bars
/// that differ even less.
const CURVATURE: f64 = 0.005;
const FINE_CURVATURE: f64 = 3e-4;
/// The finest gains may hang on one sample, so then all are tried that time allows.
const TRIED_SAMPLES: usize = 300;
const FINE_TRIED_SAMPLES: usize = 6000;
/// A thorough round draws so many far pairs in all, which for a small function is most that there are.
const FAR_PAIRS: usize = 6000;
/// It also takes so many more samples and other nodes, and tries so many more forks: all, for up to 120 samples.
const MORE_SAMPLES: usize = 300;
const MORE_NODES: usize = 600;
const MORE_FORKS: usize = 8000;
/// In such a round, bars may end at forks with the first promise, and nodes with the second enter the function.
const FAINT_FIRM: f64 = 1e-4;
const FAINT_PROMISE: f64 = 1e-3;

impl Effort {
    /// For the next round, on a function with so many vertices.
    pub fn new(model: Model, progress: &Progress, vertices: usize) -> Self {
        let (mut usual, is_fine) = (Self::usual(model, progress.expected), progress.expected < FINE);
        if progress.is_late && is_fine {
            usual.tried_samples = FINE_TRIED_SAMPLES;
        }
        let is_even = model == Model::LogConcave && vertices >= MANY_VERTICES;
        match progress.is_late && (vertices < FEW_VERTICES || is_fine && !is_even) {
            true if is_fine => Self { curvature: FINE_CURVATURE, ..usual.thorough(model, vertices) },
            true => usual.thorough(model, vertices),
            false => usual,
        }
    }

    fn usual(model: Model, expected: f64) -> Self {
        let none = quota(0.0, 0);
        let entering = |nodes, bars_each, bars| Intake {
            samples: none,
            has_outermost: false,
            nodes,
            least_promise: 0.03,
            bars_each,
            bars,
        };
        let pool = |samples, nodes, bars| Intake {
            samples,
            has_outermost: true,
            nodes,
            least_promise: 0.0,
            bars_each: 2,
            bars,
        };
        match model {
            Model::LogConcave => Self {
                nearby: 25,
                firm: 1.0,
                near_pairs: 10,
                partner_pairs: 2,
                far_pairs: 1,
                near_spokes: 4,
                far_spokes: 1,
                samples: quota(2.0, 50),
                forks: none,
                moves_runs: false,
                tried_samples: TRIED_SAMPLES,
                curvature: CURVATURE,
                pool: (expected < POOL_PAYS).then(|| pool(quota(1.0, 200), none, quota(0.5, 100))),
                entering: entering(quota(2.0, 10), 1, quota(0.5, 20)),
            },
            Model::Mtp2 => Self {
                nearby: 35,
                firm: 1.0,
                near_pairs: 10,
                partner_pairs: 3,
                far_pairs: 3,
                near_spokes: 5,
                far_spokes: 3,
                samples: quota(1.0, 50),
                forks: quota(3.0, 200),
                moves_runs: false,
                tried_samples: TRIED_SAMPLES,
                curvature: CURVATURE,
                pool: Some(pool(quota(1.5, 100), quota(3.0, 50), quota(2.0, 100))),
                entering: entering(quota(0.7, 10), 2, quota(1.0, 20)),
            },
        }
    }

    /// What is left near the end mostly moves a strong crease a little. That takes long bars between forks, and it pays
    /// so little for its load that the selection can hardly tell it from none.
    fn thorough(self, model: Model, vertices: usize) -> Self {
        Self {
            firm: FAINT_FIRM,
            partner_pairs: 2 * self.partner_pairs,
            far_pairs: self.far_pairs + FAR_PAIRS / vertices,
            samples: self.samples.and(MORE_SAMPLES),
            forks: quota(2.0 * self.forks.each, MORE_FORKS),
            moves_runs: model == Model::Mtp2,
            pool: self.pool.map(|pool| Intake {
                samples: pool.samples.and(MORE_SAMPLES),
                nodes: pool.nodes.and(MORE_NODES),
                bars_each: pool.bars_each + 1,
                ..pool
            }),
            entering: Intake {
                least_promise: FAINT_PROMISE,
                bars_each: self.entering.bars_each + 1,
                ..self.entering
            },
            ..self
        }
    }
}
