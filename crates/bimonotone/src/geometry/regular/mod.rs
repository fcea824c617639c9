//! Regularity: whether a subdivision is that of some tent.
//!
//! By Maxwell's correspondence, it is exactly when the inner edges carry a positive stress that balances at
//! each inner corner. If there is none, Farkas's lemma gives a motion of the inner corners that shortens no
//! edge and lengthens one. Doubles only propose; every verdict rests on exact arithmetic.

mod cone;
mod framework;
mod heights;
mod newton;
mod simplex;
mod wedges;

pub use cone::Cone;
use dashu_ratio::RBig;
pub(crate) use simplex::is_feasible;
pub(crate) use wedges::Tester;

use self::{
    framework::Framework,
    heights::Folding,
    simplex::{Exact, Guess, MOST_PROVED_CORNERS},
};
use crate::{
    geometry::{Configuration, Number, Point, Subdivision, Turn, tent::Tent},
    runtime::{Error, Options, Result},
};

/// The exact simplex method takes on this many inner corners at once, and this many as a last resort.
const QUICK_CORNERS: usize = 30;
const MOST_CORNERS: usize = 120;
/// An obstruction is mostly local. It is looked for among so many corners round an edge, in doubles.
const NEIGHBOURHOODS: [usize; 7] = [8, 16, 32, 64, 128, 256, 512];

/// Whether a subdivision is regular, with a certificate that was verified in exact arithmetic.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Regularity {
    /// Yes: the tent of these integer heights, one for each point, has exactly these cells.
    Heights(Vec<Number>),
    /// No: this point is a T-junction, and a tent has none.
    TJunction(usize),
    /// No: a Farkas combination of the conditions for a tent.
    ///
    /// Each listed inner corner p has a vector u(p), and all others have 0. Then (u(p) − u(q)) · (p − q) is at
    /// least 0 on every edge pq, and above 0 on one. Weighted with the bends of a tent across the edges, which
    /// are positive, these terms would add up to 0.
    Farkas(Vec<(usize, Point)>),
}

impl Regularity {
    /// Whether the answer is yes.
    pub fn is_regular(&self) -> bool {
        matches!(self, Self::Heights(_))
    }
}

impl Subdivision {
    /// Decides whether some tent induces exactly these cells.
    ///
    /// ```
    /// use bimonotone::{Configuration, Options, Subdivision};
    /// let halves = Subdivision::new(&Configuration::grid(2, 2)?, [[0, 1, 3], [0, 3, 2]]).expect("a subdivision");
    /// assert!(halves.regularity(&Options::default())?.is_regular());
    /// # Ok::<(), bimonotone::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Up to 120 inner corners there is always an answer. Beyond that, a hard case fails with
    /// [`ErrorKind::Limit`](crate::ErrorKind::Limit).
    pub fn regularity(&self, options: &Options) -> Result<Regularity> {
        if let Some(&point) = self.t_junctions().first() {
            return Ok(Regularity::TJunction(point));
        }
        let (options, folding) = (&options.started(), Folding::new(self));
        let framework = Framework::new(self.configuration(), folding.folds.iter().map(|fold| fold.ends));
        let exactly = |part: &Framework| -> Result<Option<Regularity>> {
            match simplex::solve_exactly(part, options)? {
                Exact::Motion(motion) => self.verified_motion(&folding, part.in_true_units(motion)).map(Some),
                Exact::Stress(_) if part.corners.len() < framework.corners.len() => Ok(None),
                Exact::Stress(stress) => {
                    self.verified_heights(folding.exact_heights(part, &stress)).map(Some)
                }
            }
        };
        if let Some(heights) = folding.quadratic_heights() {
            return self.verified_heights(heights);
        }
        if framework.corners.len() > QUICK_CORNERS {
            let attempt = newton::find_stress(&framework, options)?;
            if let Some(heights) =
                attempt.stress.and_then(|stress| folding.rounded_heights(&framework, &stress))
            {
                return self.verified_heights(heights);
            }
            for size in NEIGHBOURHOODS.into_iter().take_while(|size| size / 2 < framework.corners.len()) {
                options.check_cancel()?;
                if let Some(part) = moving_part(&framework.around(attempt.most_stretched, size))
                    && let Some(verdict) = exactly(&part)?
                {
                    return Ok(verdict);
                }
            }
        }
        let verdict = if framework.corners.len() <= MOST_CORNERS { exactly(&framework)? } else { None };
        verdict.ok_or_else(|| {
            Error::limit(format!(
                "regularity is undecided: no certificate was found, and with {} inner corners, more than \
                 {MOST_CORNERS}, the full exact search is out of reach",
                framework.corners.len()
            ))
        })
    }

    fn verified_heights(&self, heights: Vec<RBig>) -> Result<Regularity> {
        let heights: Vec<Number> = heights.into_iter().map(Number).collect();
        if Tent::new(self.configuration(), heights.iter().cloned())?.subdivision() != self {
            return Err(Error::mismatch(format!(
                "the heights found for {self} fail their check; please report this"
            )));
        }
        Ok(Regularity::Heights(heights))
    }

    fn verified_motion(&self, folding: &Folding, motion: Vec<(usize, [RBig; 2])>) -> Result<Regularity> {
        let (points, still) = (self.configuration(), [RBig::ZERO; 2]);
        let speed =
            |point: usize| motion.iter().find(|moved| moved.0 == point).map_or(&still, |moved| &moved.1);
        let moving = folding.folds.iter().map(|fold| fold.ends).filter(|&[a, b]| speed(a) != speed(b));
        let stretch = |[a, b]: [usize; 2]| {
            let (p, q) = (points.plane().point(a), points.plane().point(b));
            (&speed(a)[0] - &speed(b)[0]) * (&p[0] - &q[0]) + (&speed(a)[1] - &speed(b)[1]) * (&p[1] - &q[1])
        };
        let stretches: Vec<RBig> = moving.map(stretch).collect();
        let holds = stretches.iter().min() >= Some(&RBig::ZERO) && stretches.iter().max() > Some(&RBig::ZERO);
        if !holds || motion.iter().any(|moved| points.boundary_points()[moved.0]) {
            return Err(Error::mismatch(format!(
                "the Farkas combination for {self} fails its check; please report this"
            )));
        }
        Ok(Regularity::Farkas(motion.into_iter().map(|(point, speed)| (point, speed.map(Number))).collect()))
    }
}

/// The corners that seem to have a motion, if the exact method can take them on.
fn moving_part<'a>(framework: &Framework<'a>) -> Option<Framework<'a>> {
    match simplex::guess(framework) {
        Guess::MotionOf(corners) if corners.len() <= MOST_CORNERS => Some(framework.restricted_to(&corners)),
        _ => None,
    }
}

/// The verdict on a triangulation that was regular before a flip made this edge. An obstruction is likely near that.
pub(crate) fn is_regular_after_flip(
    triangles: &Subdivision,
    [a, b]: [usize; 2],
    options: &Options,
) -> Result<bool> {
    let folding = Folding::new(triangles);
    let framework = Framework::new(triangles.configuration(), folding.folds.iter().map(|fold| fold.ends));
    if framework.corners.len() <= QUICK_CORNERS {
        return is_regular(triangles.configuration(), triangles.cells(), options);
    }
    let new = framework.bars.iter().position(|bar| bar.ends == [a.min(b), a.max(b)]);
    if let Some(part) = new.and_then(|bar| moving_part(&framework.around(bar, NEIGHBOURHOODS[1])))
        && let Exact::Motion(_) = simplex::solve_exactly(&part, options)?
    {
        return Ok(false);
    }
    let stress = newton::find_stress(&framework, options)?.stress;
    Ok(stress.is_some_and(|stress| folding.is_lifted_by(&framework, &stress))
        || triangles.regularity(options)?.is_regular())
}

/// Whether each face-to-face subdivision is regular because its inner corners can form no cycle.
pub(crate) fn all_are_regular(configuration: &Configuration) -> bool {
    let mut inner =
        configuration.sorted().iter().copied().filter(|&point| !configuration.boundary_points()[point]);
    let line = inner.next().zip(inner.next());
    line.is_none_or(|(a, b)| inner.all(|c| configuration.plane().turn(a, b, c) == Turn::Straight))
}

/// The verdict alone, as fast as it can be had, for cells that meet face to face.
pub(crate) fn is_regular<'a>(
    configuration: &Configuration,
    cells: impl Iterator<Item = &'a [usize]> + Clone,
    options: &Options,
) -> Result<bool> {
    let edges = cells.clone().flat_map(crate::geometry::sides).filter(|[a, b]| a < b);
    has_stress(configuration, &Framework::new(configuration, edges).without_trees(), cells, options)
}

/// The verdict on some cells, given their framework with only such corners pinned as do not change it.
fn has_stress<'a>(
    configuration: &Configuration,
    framework: &Framework,
    cells: impl Iterator<Item = &'a [usize]>,
    options: &Options,
) -> Result<bool> {
    let exactly = |part: &Framework| Ok(matches!(simplex::solve_exactly(part, options)?, Exact::Stress(_)));
    let is_small = framework.corners.len() <= MOST_PROVED_CORNERS;
    match if is_small { simplex::guess(framework) } else { Guess::Unsure } {
        Guess::ProvedStress => Ok(true),
        Guess::MotionOf(corners) if !exactly(&framework.restricted_to(&corners))? => Ok(false),
        _ if framework.corners.len() <= QUICK_CORNERS => exactly(framework),
        _ => Ok(Subdivision::from_cycles(configuration, cells).regularity(options)?.is_regular()),
    }
}
