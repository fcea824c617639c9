//! The forms of a compiled sweep, behind one interface.

use std::sync::Arc;

use rayon::ThreadPool;

use super::{
    arithmetic::{Arithmetic, Lanes, Magnitude, Weighted, Wide},
    machine::Machine,
    program::Program,
    split::{Split, SplitPass},
    vectors::Vectors,
    waves::{Waves, WavesPass},
    workspace::{Running, Workspace},
};
use crate::runtime::checkpoint::Lane;

/// Moduli below this take one 32-bit lane, and others two.
pub(super) const NARROW_MODULI: u64 = 1 << 31;

/// Measured seconds in a sweep in one piece: for a step, for an addition, and for each lane of that.
const STEP: f64 = 2.5e-9;
const ADDITION: f64 = 0.7e-9;
const LANE: f64 = 0.17e-9;
/// The same in a split sweep, whose additions are whole vectors in the cache; and for an unrolled sum of such vectors.
const SPLIT_STEP: f64 = 15e-9;
const SPLIT_ADDITION: f64 = 0.07e-9;
const SPLIT_SUM: f64 = 4.6e-9;
/// The share of a pass on several threads that one of them does alone, in waves and in a split sweep.
const WAVES_SERIAL: f64 = 0.35;
const SPLIT_SERIAL: f64 = 0.25;
/// With less memory in a lane, more and more of the waves have a single task.
const WIDE_WAVES_BYTES: f64 = 400e6;

#[derive(Clone)]
pub(super) enum Compiled {
    Whole(Arc<Program>),
    Waves(Arc<Waves>),
    Split(Arc<Split>),
}

/// The width of a pass's words, in units of 32 bits. A pass without lanes is in doubles.
pub(super) fn width(pass: &[Lane]) -> usize {
    if pass.first().is_some_and(|lane| lane.modulus < NARROW_MODULI) { pass.len() } else { 2 }
}

impl Compiled {
    /// Whether several threads can work on one pass.
    pub fn is_shared(&self) -> bool {
        !matches!(self, Self::Whole(_))
    }

    /// The additions of a pass, in each lane.
    pub fn work(&self) -> u64 {
        match self {
            Self::Whole(program) => program.main().work,
            Self::Waves(waves) => waves.program.main().work,
            Self::Split(split) => split.work(),
        }
    }

    /// The memory that it takes by itself.
    pub fn bytes(&self) -> u64 {
        match self {
            Self::Whole(program) => program.bytes,
            Self::Waves(waves) => waves.bytes(),
            Self::Split(split) => split.bytes,
        }
    }

    /// The memory of a pass on so many threads, for each 32-bit lane.
    pub fn lane_bytes(&self, threads: usize) -> u64 {
        match self {
            Self::Whole(program) => program.lane_bytes(),
            Self::Waves(waves) => waves.program.lane_bytes(),
            Self::Split(split) => split.lane_bytes(threads),
        }
    }

    /// The numbers of lanes that a pass may have. A split one has full vectors anyway.
    pub fn widths(&self, is_weighted: bool) -> &'static [usize] {
        match self {
            Self::Whole(_) if is_weighted => &[2, 16],
            Self::Whole(_) => &[1, 2, 4, 8, 16],
            Self::Waves(_) => &[1, 2, 4],
            Self::Split(_) => &[1],
        }
    }

    /// About the time of one pass.
    pub fn seconds(&self, width: usize, threads: usize) -> f64 {
        let (work, lanes) = (self.work() as f64, width as f64);
        // Two lanes fill no vector register.
        let whole = |program: &Program| {
            STEP * program.main().effort.steps
                + work * (ADDITION + LANE * if width == 2 { 3.0 } else { lanes })
        };
        let alone = match self {
            Self::Whole(program) => whole(program),
            Self::Waves(waves) => whole(&waves.program),
            Self::Split(split) => {
                SPLIT_STEP * split.effort.steps
                    + lanes * (SPLIT_SUM * split.effort.sums + SPLIT_ADDITION * work)
            }
        };
        let serial = match self {
            Self::Split(_) => SPLIT_SERIAL,
            _ => WAVES_SERIAL.max(1.0 - self.lane_bytes(1) as f64 / WIDE_WAVES_BYTES),
        };
        alone * (serial + (1.0 - serial) / threads as f64)
    }

    /// The same for two sweeps only if they make the same additions.
    pub fn steps_fingerprint(&self) -> String {
        match self {
            Self::Whole(program) => program.fingerprint(),
            Self::Waves(waves) => waves.program.fingerprint(),
            Self::Split(split) => split.fingerprint(),
        }
    }

    /// The same for two sweeps only if one can go on from the other's memory.
    pub fn fingerprint(&self) -> String {
        match self {
            Self::Waves(waves) => waves.fingerprint(),
            _ => self.steps_fingerprint(),
        }
    }

    /// These additions in the form that has this fingerprint, if there is one.
    pub fn as_saved(&self, fingerprint: &str) -> Option<Self> {
        let form = fingerprint.strip_suffix(&self.steps_fingerprint())?;
        let program = match self {
            Self::Whole(program) => program.clone(),
            Self::Waves(waves) => waves.program.clone(),
            Self::Split(_) => return form.is_empty().then(|| self.clone()),
        };
        match form {
            "" => Some(Self::Whole(program)),
            _ => Some(Self::Waves(Waves::named(program, form)?.into())),
        }
    }

    /// A new pass, unless it has lanes that this form does not run. A shared one needs a team.
    pub fn start<'a>(
        &'a self,
        pass: &[Lane],
        vectors: Vectors,
        team: Option<&'a ThreadPool>,
        workspace: &'a mut Workspace,
    ) -> Option<Box<dyn Running + 'a>> {
        fn plain<const L: usize>(pass: &[Lane]) -> Lanes<L> {
            Lanes(std::array::from_fn(|lane| pass[lane].modulus as u32))
        }
        let is_weighted = pass.iter().any(|lane| lane.weight != 1);
        let wide = pass.first().map(|lane| Wide(lane.modulus)).filter(|wide| wide.0 >= NARROW_MODULI);
        let start = Start { vectors, team, workspace };
        match (self, pass.len(), wide) {
            (Self::Whole(program), 2, _) if is_weighted => start.whole(program, Weighted::<2>::new(pass)),
            (Self::Whole(program), 16, _) if is_weighted => start.whole(program, Weighted::<16>::new(pass)),
            _ if is_weighted => None,
            (Self::Whole(program), 0, _) => start.whole(program, Magnitude),
            (Self::Whole(program), 1, Some(wide)) => start.whole(program, wide),
            (Self::Whole(program), 1, _) => start.whole(program, plain::<1>(pass)),
            (Self::Whole(program), 2, _) => start.whole(program, plain::<2>(pass)),
            (Self::Whole(program), 4, _) => start.whole(program, plain::<4>(pass)),
            (Self::Whole(program), 8, _) => start.whole(program, plain::<8>(pass)),
            (Self::Whole(program), 16, _) => start.whole(program, plain::<16>(pass)),
            (Self::Waves(waves), 1, Some(wide)) => start.waves(waves, wide),
            (Self::Waves(waves), 1, _) => start.waves(waves, plain::<1>(pass)),
            (Self::Waves(waves), 2, _) => start.waves(waves, plain::<2>(pass)),
            (Self::Waves(waves), 4, _) => start.waves(waves, plain::<4>(pass)),
            (Self::Split(split), 0, _) => start.split(split, Magnitude),
            (Self::Split(split), 1, Some(wide)) => start.split(split, wide),
            (Self::Split(split), 1, _) => start.split(split, plain::<1>(pass)),
            _ => None,
        }
    }
}

/// What a pass gets from the driver.
struct Start<'a, 'w> {
    vectors: Vectors,
    team: Option<&'a ThreadPool>,
    workspace: &'a mut Workspace<'w>,
}

impl<'a> Start<'a, '_> {
    fn whole(self, program: &'a Program, arithmetic: impl Arithmetic + 'a) -> Option<Box<dyn Running + 'a>> {
        Some(Box::new(Machine::new(program, arithmetic, self.vectors, self.workspace)))
    }

    fn waves(self, waves: &'a Waves, arithmetic: impl Arithmetic + 'a) -> Option<Box<dyn Running + 'a>> {
        Some(Box::new(WavesPass::new(waves, arithmetic, self.vectors, self.team?, self.workspace)))
    }

    fn split(self, split: &'a Split, arithmetic: impl Arithmetic + 'a) -> Option<Box<dyn Running + 'a>> {
        Some(Box::new(SplitPass::new(split, arithmetic, self.vectors, self.team?, self.workspace)))
    }
}
