//! The choice among the ways to sweep, and the sweep that results.

use dashu_int::UBig;

use super::{
    cells,
    chains::{self, Chains},
    columns,
    compiled::Compiled,
    passes::{self, Passes},
    polygon::Polygon,
    program::{self, Builder, Program},
    residues, series, split,
    strips::Strips,
    view::View,
    waves::Waves,
};
use crate::{
    checkpoint::Checkpoint,
    error::{Error, ErrorKind, Result},
    geometry::{Configuration, Flags, Selection},
    memory::Budget,
    options::Options,
};

/// A sweep with more chains in a block may be split, if its points are not so many that its matrices would be slivers.
const LEAST_TO_SPLIT: u64 = 1 << 24;
const MOST_POINTS_TO_SPLIT: usize = 400;
/// A split sweep takes a fraction of the memory, and is chosen if it takes up to this many times as long.
const WORTH_OF_MEMORY: f64 = 1.35;
/// Measured: face to face, a split sweep takes this many times as long as its additions suggest.
const SPLIT_FACE_TO_FACE: f64 = 2.5;
/// A second count by a split sweep may take this many times as long as the first. Two sweeps in one piece would do instead.
const SLOWEST_SECOND_SPLIT: f64 = 3.0;
/// Measured: with fewer counts, passes side by side are faster than waves, and their memory is modest.
const LEAST_FOR_WAVES: u64 = 1 << 26;
/// Strips are tried if the columns are on average this many times as tall as they are many.
const STRIP_SHAPE: usize = 2;
/// With more points, planning the general sweep for a strip takes longer than counting that.
const MOST_POINTS_TO_COMPARE: usize = 250;
/// The measured worth of a strip's estimate of its cost, against the general sweep's of its own.
const STRIP_COST: f64 = 0.7;

/// The way in which a sweep is compiled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Path {
    General,
    /// The general sweep, as rows and columns of matrices.
    Split,
    /// Bimonotone subdivisions of a square grid, folded in the diagonal.
    Folded,
    /// Full triangulations of a lattice polygon.
    Columns,
    Strips,
}

/// A sweep that is chosen, but not yet compiled. Its selection has no obstacle and no compound condition.
pub(crate) struct Plan(Shape);

enum Shape {
    General(Chains),
    Split(Chains),
    /// Split or in one piece, whichever suits the threads and the memory.
    Large(Chains),
    Folded,
    /// With whether a large one is spread over the threads.
    Columns(Polygon, bool),
    Strips(Strips),
}

pub(crate) struct Sweep<'a> {
    selection: &'a Selection,
    pub(super) options: &'a Options,
    pub(super) budget: Budget,
    pub(super) compiled: Compiled,
    pub path: Path,
}

impl Plan {
    /// The general sweep, from the cheapest direction.
    pub fn general(selection: &Selection, options: &Options) -> Result<Self> {
        Ok(Self(Shape::General(views(selection, options)?.swap_remove(0))))
    }

    /// What the first release took. A pass that it saved fits no other program.
    pub fn of_first_release(selection: &Selection, options: &Options) -> Result<Self> {
        match polygon(selection) {
            Some(polygon) => Ok(Self(Shape::Columns(polygon, false))),
            None if folds(selection) => Ok(Self(Shape::Folded)),
            None => Self::general(selection, options),
        }
    }

    pub fn split(selection: &Selection, options: &Options) -> Result<Self> {
        Ok(Self(Shape::Split(views(selection, options)?.swap_remove(0))))
    }

    pub fn fastest(selection: &Selection, options: &Options) -> Result<Self> {
        if let Some(polygon) = polygon(selection) {
            return Ok(Self(Shape::Columns(polygon, true)));
        }
        Ok(Self(match Self::for_any_weight(selection, options)?.0 {
            Shape::General(chains)
                if chains.largest_block() >= LEAST_TO_SPLIT && chains.size.len() <= MOST_POINTS_TO_SPLIT =>
            {
                Shape::Large(chains)
            }
            Shape::General(_) if folds(selection) => Shape::Folded,
            shape => shape,
        }))
    }

    /// The cheaper of strips and the general sweep, which can both weigh cells.
    pub fn for_any_weight(selection: &Selection, options: &Options) -> Result<Self> {
        chains::check_points(&selection.configuration)?;
        let view = View::with_few_columns(&selection.configuration, selection.flags);
        let points = view.len();
        if points < STRIP_SHAPE * view.columns().len().pow(2) {
            return Self::general(selection, options);
        }
        let budget = options.budget();
        let strips = Strips::new(selection, view, budget, options).and_then(|strips| {
            budget.require("this count", 8.0 * strips.largest_block() as f64)?;
            Ok(Self(Shape::Strips(strips)))
        });
        if points > MOST_POINTS_TO_COMPARE {
            return strips;
        }
        cheapest([strips, Self::general(selection, options)], Self::cost)
            .map(|mut plans| plans.swap_remove(0))
    }

    /// About the additions of a pass.
    pub fn cost(&self) -> f64 {
        match &self.0 {
            Shape::General(chains) | Shape::Split(chains) | Shape::Large(chains) => chains.cost(),
            Shape::Strips(strips) => STRIP_COST * strips.cost(),
            // Neither is ever slow for want of inner points.
            Shape::Folded | Shape::Columns(..) => 0.0,
        }
    }

    /// The counts for each number of cells from 0 up, none of which exceeds `bound`. The plan must be [for any weight](Self::for_any_weight).
    pub fn by_cells(self, selection: &Selection, bound: &UBig, options: &Options) -> Result<Vec<UBig>> {
        let (budget, most) = (options.budget(), selection.configuration.most_cells());
        let mut builder = Builder::new(budget);
        builder.weighs_cells = true;
        let program = match self.0 {
            Shape::Strips(strips) => strips.compile(builder, false, options)?,
            Shape::General(chains) => cells::compile(&chains, builder, options)?,
            _ => unreachable!("no other plan weighs cells"),
        };
        series::by_cells(&program, most, bound, budget, options)
    }

    pub fn compile<'a>(self, selection: &'a Selection, options: &'a Options) -> Result<Sweep<'a>> {
        let budget = options.budget();
        let whole =
            |chains: &Chains| cells::compile(chains, Builder::new(budget), options).map(Compiled::Whole);
        let (path, compiled) = match self.0 {
            Shape::General(chains) => (Path::General, whole(&chains)?),
            Shape::Split(chains) => match split::compile(selection, &chains, budget, options)? {
                Some(split) => (Path::Split, Compiled::Split(split.into())),
                None => (Path::General, whole(&chains)?),
            },
            Shape::Large(chains) => {
                let in_one_piece =
                    if folds(selection) { Shape::Folded } else { Self::general(selection, options)?.0 };
                let sweeps = [in_one_piece, Shape::Split(chains)].map(|shape| {
                    let sweep = Self(shape).compile(selection, options)?;
                    let time = sweep.time()?;
                    Ok((if sweep.path == Path::Split { time / WORTH_OF_MEMORY } else { time }, sweep))
                });
                return Ok(cheapest(sweeps, |sweep| sweep.0)?.swap_remove(0).1);
            }
            Shape::Folded => {
                chains::check_points(&selection.configuration)?;
                let view = View::new(&selection.configuration, selection.flags, 0, [false; 2]);
                (Path::Folded, whole(&Chains::new(selection, view, true, budget, options)?)?)
            }
            Shape::Columns(polygon, is_shared) => {
                let program = columns::compile(&polygon, selection.flags.all, false, budget, options)?;
                let fits = program.bytes + Waves::bytes(&program) + program.lane_bytes() <= budget.bytes;
                let is_shared = is_shared
                    && fits
                    && program.cells() >= LEAST_FOR_WAVES
                    && program.main().work <= passes::MAX_WORK;
                (
                    Path::Columns,
                    if is_shared { Compiled::Waves(Waves::new(program)) } else { Compiled::Whole(program) },
                )
            }
            Shape::Strips(strips) => {
                (Path::Strips, Compiled::Whole(strips.compile(Builder::new(budget), false, options)?))
            }
        };
        Ok(Sweep { selection, options, budget, compiled, path })
    }
}

fn polygon(selection: &Selection) -> Option<Polygon> {
    let fits = selection.flags.is_full_triangulations() && !selection.has_conditions();
    fits.then(|| Polygon::recognise(&selection.configuration, selection.flags.all)).flatten()
}

fn folds(selection: &Selection) -> bool {
    let is_square = selection.configuration.grid_shape().is_some_and(|(rows, cols)| rows == cols);
    is_square && selection.flags == Flags::default() && !selection.has_conditions()
}

/// The chains of each view that is within reach, the cheapest first. Their number differs hugely between views.
fn views(selection: &Selection, options: &Options) -> Result<Vec<Chains>> {
    chains::check_points(&selection.configuration)?;
    let budget = options.budget();
    let plan = |view: View| {
        let chains = Chains::new(selection, view, false, budget, options)?;
        budget.require("this count", 4.0 * chains.largest_block() as f64)?;
        budget.require("planning this count", chains.joints() * size_of::<program::Step>() as f64)?;
        let cost = chains.cost();
        // Compiling would find this too, but slowly. With all slopes, the cost is within a few bits of the work.
        if selection.flags.all && cost > 1e9 * passes::MAX_WORK as f64 {
            return Err(passes::too_much_work(cost));
        }
        Ok((cost, chains))
    };
    let plans = cheapest(View::each(&selection.configuration, selection.flags).map(plan), |plan| plan.0)?;
    Ok(plans.into_iter().map(|plan| plan.1).collect())
}

/// Those that pass no limit, the cheapest first. Fails as the first does if there is none.
fn cheapest<T>(outcomes: impl IntoIterator<Item = Result<T>>, cost: impl Fn(&T) -> f64) -> Result<Vec<T>> {
    let (mut plans, mut refusal) = (Vec::new(), None);
    for outcome in outcomes {
        match outcome {
            Ok(plan) => plans.push((cost(&plan), plan)),
            Err(error) if Error::kind(&error) == ErrorKind::Limit => refusal = refusal.or(Some(error)),
            Err(error) => return Err(error),
        }
    }
    plans.sort_by(|a, b| a.0.total_cmp(&b.0));
    refusal.filter(|_| plans.is_empty()).map_or(Ok(plans.into_iter().map(|plan| plan.1).collect()), Err)
}

impl<'a> Sweep<'a> {
    fn passes<'b>(&'b self, checkpoint: Option<&'b Checkpoint>) -> Result<Passes<'b>> {
        Passes::new(&self.compiled, self.budget, checkpoint, self.options)
    }

    fn bound(&self) -> UBig {
        residues::bound(&self.selection.configuration, self.selection.flags)
    }

    /// About the nanoseconds of a count. Fails unless a pass is within reach.
    fn time(&self) -> Result<f64> {
        let is_slow = self.path == Path::Split && !self.selection.flags.allows_t_junctions();
        Ok(self.passes(None)?.time(&self.bound()) * if is_slow { SPLIT_FACE_TO_FACE } else { 1.0 })
    }

    pub fn count(&self, checkpoint: Option<&Checkpoint>) -> Result<UBig> {
        let signed = self.selection.flags.allows_t_junctions() && self.selection.flags.full;
        self.passes(checkpoint)?.count(self.bound(), self.path != Path::Columns, signed)
    }

    pub fn residues(&self, moduli: &[u64], checkpoint: Option<&Checkpoint>) -> Result<Vec<u64>> {
        self.passes(checkpoint)?.residues(moduli)
    }

    /// Ends the passes of this sweep that the checkpoint holds, which then holds their results.
    pub fn resume(&self, checkpoint: &Checkpoint) -> Result<()> {
        self.passes(Some(checkpoint))?.resume()
    }

    pub fn fingerprint(&self) -> String {
        self.compiled.fingerprint()
    }

    /// A sweep with other steps than this one that is within reach: the general one from the cheapest direction that
    /// makes a difference, or else the split one unless that is slow.
    pub fn another(&self) -> Result<Option<Self>> {
        let (selection, options, own) = (self.selection, self.options, self.fingerprint());
        let general = views(selection, options)?.into_iter().map(|chains| Ok(Plan(Shape::General(chains))));
        for plan in general.chain(std::iter::once_with(|| Plan::split(selection, options))) {
            match plan?.compile(selection, options).and_then(|sweep| Ok((sweep.time()?, sweep))) {
                Ok((time, sweep))
                    if sweep.path == Path::Split && time > SLOWEST_SECOND_SPLIT * self.time()? => {}
                Ok((_, sweep)) if sweep.fingerprint() != own => return Ok(Some(sweep)),
                Err(error) if error.kind() != ErrorKind::Limit => return Err(error),
                _ => {}
            }
        }
        Ok(None)
    }
}

/// By one sweep, the counts of the grids with `rows` rows and up to `cols` columns, from 2 on.
/// `None` if the largest is better counted in a way that does not pass the others.
pub(crate) fn row_of_grids(
    rows: usize,
    cols: usize,
    flags: Flags,
    options: &Options,
) -> Result<Option<Vec<UBig>>> {
    let (grid, budget) = (Configuration::grid(rows, cols)?, options.budget());
    let program: Program = match Plan::fastest(&Selection::new(&grid, flags), options)?.0 {
        _ if cols <= rows => return Ok(None),
        Shape::Strips(strips) => strips.compile(Builder::new(budget), true, options)?,
        Shape::Columns(..) => columns::compile(
            &Polygon { columns: vec![0..=cols as i64 - 1; rows] },
            flags.all,
            true,
            budget,
            options,
        )?,
        _ => return Ok(None),
    };
    Ok(Some(series::row(&program, &residues::bound(&grid, flags), budget, options)?.split_off(1)))
}

#[cfg(test)]
mod tests;
