//! Regularity: whether a subdivision is that of some tent.
//!
//! By Maxwell's correspondence, it is exactly when the inner edges carry a positive stress that balances at
//! each inner corner. If there is none, Farkas's lemma gives a motion of the inner corners that shortens no
//! edge and lengthens one. Doubles only propose; every verdict rests on exact arithmetic.

mod cone;
mod elimination;
mod framework;
mod heights;
mod motion;
mod newton;
mod simplex;
mod wedges;

pub use cone::Cone;
use dashu_int::IBig;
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
        let moved = |part: &Framework, motion| self.verified_motion(&folding, part.in_true_units(motion));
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
            if let Some(motion) = motion::exact_near(&framework, &attempt.motion) {
                return moved(&framework, motion);
            }
            for size in NEIGHBOURHOODS.into_iter().take_while(|size| size / 2 < framework.corners.len()) {
                options.check_cancel()?;
                let part = framework.around(attempt.most_stretched, size);
                if let Some(motion) = guessed_motion(&part) {
                    return moved(&part, motion);
                }
            }
        }
        if framework.corners.len() > MOST_CORNERS {
            return Err(Error::limit(format!(
                "regularity is undecided: no certificate was found, and with {} inner corners, more than \
                 {MOST_CORNERS}, the full exact search is out of reach",
                framework.corners.len()
            )));
        }
        match simplex::solve_exactly(&framework, options)? {
            Exact::Motion(motion) => moved(&framework, motion),
            Exact::Stress(stress) => self.verified_heights(folding.exact_heights(&framework, &stress)),
        }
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

/// An exact motion, if the simplex method in doubles leads to one.
fn guessed_motion(framework: &Framework) -> Option<Vec<IBig>> {
    match simplex::guess(framework) {
        Guess::Motion(near) => motion::exact_near(framework, &near),
        _ => None,
    }
}

/// The verdict on a triangulation that was regular before a flip made this edge, if it can be had quickly. Whether it
/// is yes does not depend on the edge.
pub(crate) fn is_regular_after_flip(
    triangles: &Subdivision,
    [a, b]: [usize; 2],
    options: &Options,
) -> Result<Option<bool>> {
    let folding = Folding::new(triangles);
    let framework = Framework::new(triangles.configuration(), folding.folds.iter().map(|fold| fold.ends));
    if framework.corners.len() <= QUICK_CORNERS {
        return is_regular(triangles.configuration(), triangles.cells(), options).map(Some);
    }
    let new = framework.bars.iter().position(|bar| bar.ends == [a.min(b), a.max(b)]);
    if new.and_then(|bar| guessed_motion(&framework.around(bar, NEIGHBOURHOODS[1]))).is_some() {
        return Ok(Some(false));
    }
    let attempt = newton::find_stress(&framework, options)?;
    if attempt.stress.is_some_and(|stress| folding.is_lifted_by(&framework, &stress)) {
        return Ok(Some(true));
    }
    Ok(motion::exact_near(&framework, &attempt.motion).map(|_| false))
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
        Guess::Motion(near) if !exactly(&framework.moved_by(&near))? => Ok(false),
        _ if framework.corners.len() <= QUICK_CORNERS => exactly(framework),
        _ => Ok(Subdivision::from_cycles(configuration, cells).regularity(options)?.is_regular()),
    }
}
