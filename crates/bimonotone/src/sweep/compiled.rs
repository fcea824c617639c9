//! The forms of a compiled sweep, as its passes see them.

use rayon::ThreadPool;

use super::{
    arithmetic::Arithmetic,
    machine::Machine,
    program::Program,
    split::{Split, SplitPass},
    vectors::Vectors,
    waves::{Waves, WavesPass},
    workspace::{Running, Workspace},
};

/// A pass with less work for each cell does little more than touch its memory.
const LIGHT_WORK: u64 = 40;

pub(super) enum Compiled {
    Whole(Program),
    Waves(Waves),
    Split(Box<Split>),
}

impl Compiled {
    /// Whether all threads work on one pass.
    pub fn is_shared(&self) -> bool {
        !matches!(self, Self::Whole(_))
    }

    /// The additions of a pass, in each lane.
    pub fn work(&self) -> u64 {
        match self {
            Self::Whole(program) | Self::Waves(Waves { program, .. }) => program.main().work,
            Self::Split(split) => split.work(),
        }
    }

    /// The memory that it takes by itself.
    pub fn bytes(&self) -> u64 {
        match self {
            Self::Whole(program) => program.bytes,
            Self::Waves(waves) => waves.program.bytes + Waves::bytes(&waves.program),
            Self::Split(split) => split.bytes,
        }
    }

    /// The memory of a pass, for each 32-bit lane.
    pub fn lane_bytes(&self, threads: usize) -> u64 {
        match self {
            Self::Whole(program) | Self::Waves(Waves { program, .. }) => program.lane_bytes(),
            Self::Split(split) => split.lane_bytes(threads),
        }
    }

    /// The most lanes that pay. In a heavy pass, eight save a third of the time of four. A split one has full vectors anyway.
    pub fn widest(&self) -> usize {
        match self {
            Self::Whole(program) if program.main().work / LIGHT_WORK >= program.cells() => 8,
            Self::Whole(_) | Self::Waves(_) => 4,
            Self::Split(_) => 1,
        }
    }

    /// The same for two sweeps only if one can go on from the other's memory.
    pub fn fingerprint(&self) -> String {
        match self {
            Self::Whole(program) => program.fingerprint(),
            Self::Waves(waves) => format!("waves-{}", waves.program.fingerprint()),
            Self::Split(split) => split.fingerprint(),
        }
    }

    /// A pass in one number. A shared one needs a team.
    pub fn start<'a, A: Arithmetic + 'a>(
        &'a self,
        arithmetic: A,
        threads: (Vectors, Option<&'a ThreadPool>),
        workspace: &'a mut Workspace,
    ) -> Option<Box<dyn Running + 'a>> {
        match self {
            Self::Split(split) => {
                Some(Box::new(SplitPass::new(split, arithmetic, (threads.0, threads.1?), workspace)))
            }
            _ => self.start_in_lanes(arithmetic, threads, workspace),
        }
    }

    /// The same for several numbers side by side, which a split sweep does not take.
    pub fn start_in_lanes<'a, A: Arithmetic + 'a>(
        &'a self,
        arithmetic: A,
        (vectors, team): (Vectors, Option<&'a ThreadPool>),
        workspace: &'a mut Workspace,
    ) -> Option<Box<dyn Running + 'a>> {
        match self {
            Self::Whole(program) => Some(Box::new(Machine::new(program, arithmetic, vectors, workspace))),
            Self::Waves(waves) => {
                Some(Box::new(WavesPass::new(waves, arithmetic, (vectors, team?), workspace)))
            }
            Self::Split(_) => None,
        }
    }
}
