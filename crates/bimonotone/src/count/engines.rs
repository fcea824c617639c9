//! The engines, and what each offers for a task. A new one gets a variant of [`Engine`] and a line in [`offers`].

use std::mem::discriminant;

use dashu_int::{UBig, ops::BitTest};

use super::{
    invariant,
    planner::{Cost, Offer, Planner},
    pockets::{self, Pockets},
    sweep::{self, Sweep},
    task::{Question, Task},
    two_rows::{Symmetric, TWO_ROWS, TwoRows},
};
use crate::{
    geometry::Permutation,
    runtime::{Checkpoint, Error, Result},
};

/// An engine that is ready to run.
pub(crate) enum Engine {
    TwoRows(TwoRows),
    SymmetricTwoRows(Symmetric),
    Pockets,
    Fronts,
    Sweep(Sweep),
}

impl From<Sweep> for Engine {
    fn from(sweep: Sweep) -> Self {
        Self::Sweep(sweep)
    }
}

/// The offers for a task whose selection has no obstacle and no compound condition.
pub(crate) fn offers(task: Task<'_>) -> Planner<'_, Engine> {
    let offers = match task.symmetry {
        Some(map) => {
            vec![symmetric_two_rows(task, map), Some(Offer::firm("fronts", Cost::UNKNOWN, Engine::Fronts))]
        }
        None if task.is_general_only => vec![sweep::offers::chains(task)],
        None => vec![
            two_rows(task),
            pockets::offer(task, Engine::Pockets),
            sweep::offers::columns(task),
            sweep::offers::strips(task),
            sweep::offers::chains(task),
        ],
    };
    Planner::new("this count", offers.into_iter().flatten().collect(), task.budget, task.options)
}

fn two_rows(task: Task<'_>) -> Option<Offer<'_, Engine>> {
    let rows = TwoRows::of(task.selection).filter(|rows| task.is_single() && rows.has_sum())?;
    Some(Offer::firm(TWO_ROWS, rows.cost(), Engine::TwoRows(rows)))
}

fn symmetric_two_rows<'a>(task: Task<'a>, map: &Permutation) -> Option<Offer<'a, Engine>> {
    let rows = Symmetric::of(task.selection, map)?;
    Some(Offer::firm(TWO_ROWS, rows.cost(task.question == Question::ByCells), Engine::SymmetricTwoRows(rows)))
}

impl Engine {
    pub fn sweep(&self) -> Option<&Sweep> {
        match self {
            Self::Sweep(sweep) => Some(sweep),
            _ => None,
        }
    }

    /// Whether the two compute alike, so that one cannot check the other.
    pub fn has_steps_of(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Sweep(one), Self::Sweep(other)) => one.has_steps_of(other),
            _ => discriminant(self) == discriminant(other),
        }
    }

    pub fn run(&self, task: Task, checkpoint: Option<&Checkpoint>) -> Result<Vec<UBig>> {
        // Each cell doubles a member's weight so many times.
        let weighted = |cell_bits: usize, checkpoint: Option<&Checkpoint>| match self {
            Self::TwoRows(rows) => rows.count(task.options),
            Self::SymmetricTwoRows(rows) => rows.count(cell_bits, task.options),
            Self::Fronts => invariant::count(task, cell_bits),
            _ => Ok(Pockets::new(task, cell_bits, checkpoint)?.total().clone()),
        };
        if let Self::Sweep(sweep) = self {
            return sweep.run(task, checkpoint);
        }
        let counts = match task.question {
            Question::ByCells => {
                // With more bits for each cell than the count has, the counts by cells stand side by side in one
                // number.
                let bits = weighted(0, None)?.bit_len().max(1);
                let packed = weighted(bits, checkpoint)?;
                let digit = |cells: usize| (&packed >> (cells * bits)).split_bits(bits).0;
                (0..packed.bit_len().div_ceil(bits)).map(digit).collect()
            }
            _ => vec![weighted(0, checkpoint)?],
        };
        if let Some(checkpoint) = checkpoint {
            let total: UBig = counts.iter().sum();
            if checkpoint.progress().residues.iter().any(|(&modulus, &residue)| &total % modulus != residue) {
                return Err(Error::mismatch(
                    "the count and the residues in its checkpoint disagree; please report this",
                ));
            }
            checkpoint.finish(&counts);
        }
        Ok(task.question.reduce(counts))
    }
}
