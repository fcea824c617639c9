//! Counting by a sweep of chains.
//!
//! [`cells`] (any points) and [`columns`] (lattice polygons) compile a sweep to a [`program`], which
//! [`passes`] runs on the [`machine`] once for each few moduli.

mod arithmetic;
mod cells;
mod chains;
mod columns;
mod frame;
mod lanes;
mod machine;
mod order_type;
mod passes;
mod polygon;
mod program;
pub(crate) mod residues;
mod view;

use dashu_int::UBig;

use self::{chains::Chains, passes::Passes, polygon::Polygon, program::Program};
pub(crate) use order_type::OrderType;
pub(crate) use view::View;

use crate::{
    checkpoint::Checkpoint,
    error::{Error, ErrorKind, Result},
    geometry::{Configuration, Flags},
    memory::Budget,
    options::Options,
};

/// The way in which a sweep is compiled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Path {
    General,
    /// Bimonotone subdivisions of a square grid, folded in the diagonal.
    Folded,
    /// Full triangulations of a lattice polygon.
    Columns,
}

/// A compiled sweep. For a bimonotone family, the hull must have no falling side.
pub(crate) struct Sweep<'a> {
    configuration: &'a Configuration,
    flags: Flags,
    options: &'a Options,
    budget: Budget,
    program: Program,
    pub path: Path,
}

impl<'a> Sweep<'a> {
    /// Takes a tuned path if `tuned` allows it and one fits.
    pub fn new(
        configuration: &'a Configuration,
        flags: Flags,
        tuned: bool,
        options: &'a Options,
    ) -> Result<Self> {
        let budget = options.budget();
        let lattice = tuned && flags.is_full_triangulations();
        let square = configuration.grid_shape().is_some_and(|(rows, cols)| rows == cols);
        let (path, program) = match lattice.then(|| Polygon::recognise(configuration, flags.all)).flatten() {
            Some(polygon) => (Path::Columns, columns::compile(&polygon, flags.all, budget, options)?),
            None if tuned && square && flags == Flags::default() => {
                chains::check_points(configuration)?;
                let view = View::new(configuration, flags, 0, [false; 2]);
                let chains = Chains::new(&view, flags, true, budget, options)?;
                (Path::Folded, cells::compile(&chains, budget, options)?)
            }
            None => {
                let cheapest = plans(configuration, flags, budget, options)?.swap_remove(0);
                (Path::General, cells::compile(&cheapest, budget, options)?)
            }
        };
        Ok(Self { configuration, flags, options, budget, program, path })
    }

    pub fn count(&self, checkpoint: Option<&Checkpoint>) -> Result<UBig> {
        let passes = Passes::new(&self.program, self.budget, checkpoint, self.options)?;
        let signed = self.flags.allows_t_junctions() && self.flags.full;
        passes.count(residues::bound(self.configuration, self.flags), self.path != Path::Columns, signed)
    }

    pub fn residues(&self, moduli: &[u64], checkpoint: Option<&Checkpoint>) -> Result<Vec<u64>> {
        Passes::new(&self.program, self.budget, checkpoint, self.options)?.residues(moduli)
    }

    pub fn fingerprint(&self) -> String {
        self.program.fingerprint()
    }

    /// The cheapest general sweep that runs other steps than this one, if there is any.
    pub fn another(&self) -> Result<Option<Self>> {
        let own = self.program.fingerprint();
        for chains in plans(self.configuration, self.flags, self.budget, self.options)? {
            let program = cells::compile(&chains, self.budget, self.options)?;
            if program.fingerprint() != own {
                return Ok(Some(Self { program, path: Path::General, ..*self }));
            }
        }
        Ok(None)
    }
}

/// The chains of each view that is within reach, the cheapest first. Their number differs hugely between views.
fn plans(
    configuration: &Configuration,
    flags: Flags,
    budget: Budget,
    options: &Options,
) -> Result<Vec<Chains>> {
    chains::check_points(configuration)?;
    let plan = |view: View| {
        let chains = Chains::new(&view, flags, false, budget, options)?;
        budget.require("this count", 4.0 * chains.largest_block() as f64)?;
        budget.require("planning this count", chains.joints() * size_of::<program::Step>() as f64)?;
        let cost = chains.cost();
        // Compiling would find this too, but slowly. With all slopes, the cost is within a few bits of the work.
        if flags.all && cost > 1e9 * passes::MAX_WORK as f64 {
            return Err(passes::too_much_work(cost));
        }
        Ok((cost, chains))
    };
    let (mut plans, mut refusal) = (Vec::new(), None);
    for outcome in View::each(configuration, flags).map(plan) {
        match outcome {
            Ok(plan) => plans.push(plan),
            Err(error) if Error::kind(&error) == ErrorKind::Limit => refusal = refusal.or(Some(error)),
            Err(error) => return Err(error),
        }
    }
    plans.sort_by(|a, b| a.0.total_cmp(&b.0));
    refusal.filter(|_| plans.is_empty()).map_or(Ok(plans.into_iter().map(|plan| plan.1).collect()), Err)
}

#[cfg(test)]
mod tests {
    use super::{machine::Vectors, *};

    fn sweep<T>(rows: usize, cols: usize, flags: Flags, then: impl FnOnce(Sweep) -> T) -> T {
        then(Sweep::new(&Configuration::grid(rows, cols).unwrap(), flags, true, &Options::default()).unwrap())
    }

    #[test]
    fn grids_take_the_tuned_paths() {
        let full_triangulations = Flags::default().triangulations(true).full(true);
        assert_eq!(sweep(4, 4, Flags::default(), |sweep| sweep.path), Path::Folded);
        assert_eq!(sweep(4, 6, full_triangulations, |sweep| sweep.path), Path::Columns);
        assert_eq!(sweep(4, 6, full_triangulations.all(true), |sweep| sweep.path), Path::Columns);
    }

    /// The long bound makes many passes in a row on the same memory.
    #[test]
    fn every_instruction_set_gives_the_same_count() {
        for flags in [Flags::default(), Flags::default().full(true)] {
            sweep(6, 6, flags, |sweep| {
                for vectors in Vectors::supported() {
                    let mut passes = Passes::new(&sweep.program, sweep.budget, None, sweep.options).unwrap();
                    passes.vectors = vectors;
                    let count = passes.count(UBig::ONE << 1200, false, false).unwrap();
                    assert_eq!(count, sweep.count(None).unwrap(), "{vectors:?}");
                }
            });
        }
    }
}
