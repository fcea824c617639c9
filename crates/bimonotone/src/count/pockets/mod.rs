//! Counting and sampling at a cost that is exponential only in the points inside the hull.
//!
//! [`terms`] states the recursion. This file evaluates it, and follows it back from a rank to a subdivision.

mod saved;
mod terms;

use std::{
    sync::{
        Mutex,
        atomic::{AtomicUsize, Ordering::Relaxed},
    },
    time::Instant,
};

use dashu_int::{
    UBig,
    ops::{BitTest, DivRem},
};
use hashbrown::HashMap;

use self::terms::{Kind, Recursion, State, Term};
use super::{
    planner::{Cost, Offer},
    task::{Question, Task},
};
use crate::{
    geometry::{Rules, Selection, Subdivision, View},
    runtime::{
        Budget, Checkpoint, Options, Result,
        checkpoint::{CHORDS_FILE, POCKETS_FILE},
        in_parallel, locked,
    },
};

/// The name of this engine.
pub(crate) const POCKETS: &str = "pockets";
/// Each limit is some minutes of work by itself.
const MOST_POINTS: usize = 1000;
const MOST_INNER_POINTS: usize = 22;
/// A row for a shorter distance is done before a thread has started.
const PARALLEL_DISTANCE: usize = 32;
/// A state in a table that may be about to double, without its digits.
const BYTES_PER_STATE: usize = 120;
/// Measured seconds: for a term, and for its product of numbers of w machine words, over w^1.3.
const TERM: f64 = 150e-9;
const PRODUCT: f64 = 25e-9;
/// Measured: the states of a span, and those for each of its paths.
const SPAN_STATES: f64 = 2.6;
const PATH_STATES: f64 = 2.5;
/// More seconds than anybody waits.
const HOPELESS_SECONDS: f64 = 1e6;

type Table = HashMap<State, UBig>;

pub(crate) struct Pockets {
    recursion: Recursion,
    table: Table,
    /// Each cell doubles a count this often. If that passes all counts, the total shows those by cells side by side.
    cell_bits: usize,
    total: UBig,
    budget: Budget,
    bytes: AtomicUsize,
}

/// For points with few inside their hull. `work` is what the offer gives if it is chosen.
pub(crate) fn offer<'a, T>(task: Task, work: T) -> Option<Offer<'a, T>> {
    let Selection { configuration: points, flags, .. } = task.selection;
    if task.question == Question::Row
        || task.points() > MOST_POINTS
        || points.inner_points() > MOST_INNER_POINTS
    {
        return None;
    }
    let view = View::round_a_corner(points, *flags);
    let boundary: Vec<usize> =
        (0..view.len()).filter(|&point| points.boundary_points()[view.index(point)]).collect();
    let (mut seconds, mut bytes, mut sure_bytes) = (0.0, 0.0, 0.0);
    // Other families leave out many paths.
    let has_all_paths = flags.all && !flags.full && !flags.triangulations;
    for Span { paths, points } in spans(&boundary) {
        let cells = if task.question == Question::ByCells { task.points() as f64 } else { 1.0 };
        let bits = task.likely_bits() / task.points() as f64 * points * cells;
        seconds += paths * points * (TERM + PRODUCT * (bits / 64.0).powf(1.3));
        bytes += (SPAN_STATES + PATH_STATES * paths) * (BYTES_PER_STATE as f64 + bits / 7.0);
        sure_bytes += if has_all_paths { paths } else { 2.0 } * (BYTES_PER_STATE + boundary.len() / 4) as f64;
    }
    let cost = Cost::fixed(seconds / task.options.thread_count() as f64, bytes.max(sure_bytes));
    (seconds < HOPELESS_SECONDS).then(|| Offer::firm(POCKETS, cost, work).tried_from(sure_bytes))
}

impl Pockets {
    /// Counts. The task must have an [`offer`], no obstacle and no compound condition.
    pub fn new(task: Task, cell_bits: usize, checkpoint: Option<&Checkpoint>) -> Result<Self> {
        let Task { selection, budget, options, .. } = task;
        let view = View::round_a_corner(&selection.configuration, selection.flags);
        let recursion = Recursion::new(Rules::new(selection, view, options)?);
        let (mut table, mut rows, len) = (Table::new(), 0, recursion.boundary.len());
        if let Some(checkpoint) = checkpoint {
            checkpoint.load_table(CHORDS_FILE, &mut |saved| {
                saved::read_chords(saved, &recursion, &mut table).map(|read| rows = read)
            })?;
            checkpoint.load_table(POCKETS_FILE, &mut |saved| {
                saved::read(saved, &mut table).map(|read| rows = rows.max(read))
            })?;
        }
        let bytes = AtomicUsize::new(table.values().map(bytes_of).sum());
        let mut this = Self { recursion, table, cell_bits, total: UBig::ZERO, budget, bytes };
        let (mut saved, mut saved_at) = ((rows, this.table.len()), Instant::now());
        for distance in rows + 1..=len - 1 {
            let outcome = this.add_row(distance, options);
            rows += usize::from(outcome.is_ok());
            let outcome =
                outcome.and_then(|()| options.progress("counting", (distance as f64 / len as f64).powi(3)));
            if let Some(checkpoint) = checkpoint
                && (rows, this.table.len()) != saved
                && (outcome.is_err() || saved_at.elapsed() >= checkpoint.every)
            {
                checkpoint.save_pockets(saved::write(&this.table, rows));
                (saved, saved_at) = ((rows, this.table.len()), Instant::now());
            }
            outcome?;
        }
        let mut found = Table::new();
        this.evaluate(this.last_cells(), &mut found, options)?;
        this.table.extend(found);
        this.total = this.terms(None).iter().map(|term| this.value(term)).sum();
        Ok(this)
    }

    pub fn total(&self) -> &UBig {
        &self.total
    }

    /// The terms of a state, or of the whole count.
    fn terms(&self, state: Option<State>) -> Vec<Term> {
        let mut terms = Vec::new();
        match state {
            Some(state) => self.recursion.terms(state, &mut |term| terms.push(term)),
            None => self.recursion.whole(&mut |term| terms.push(term)),
        }
        terms
    }

    fn last_cells(&self) -> Vec<State> {
        self.terms(None).iter().filter_map(|term| term.factors[0]).collect()
    }

    /// Evaluates the pockets whose ends are this far apart along the hull. Those are most of what larger ones need.
    fn add_row(&mut self, distance: usize, options: &Options) -> Result<()> {
        let (boundary, next, tables) =
            (&self.recursion.boundary, AtomicUsize::new(0), Mutex::new(Vec::new()));
        let work = || {
            let (mut found, mut outcome) = (Table::new(), Ok(()));
            while outcome.is_ok()
                && let first = next.fetch_add(1, Relaxed)
                && let Some(&to) = boundary.get(first + distance)
            {
                let from = boundary[first];
                let pocket = self.recursion.is_edge(from, to).then(|| State::plain(Kind::Filled, from, to));
                let states =
                    if distance + 1 < boundary.len() { Vec::from_iter(pocket) } else { self.last_cells() };
                outcome = self.evaluate(states, &mut found, options);
            }
            locked(&tables).push(found);
            outcome
        };
        let outcome =
            in_parallel(if distance < PARALLEL_DISTANCE { 1 } else { options.thread_count() }, work);
        self.table.extend(std::mem::take(&mut *locked(&tables)).into_iter().flatten());
        outcome
    }

    /// Adds these states to `found`, with all that they need, unless the table has them.
    fn evaluate(&self, mut open: Vec<State>, found: &mut Table, options: &Options) -> Result<()> {
        while let Some(&state) = open.last() {
            options.check_cancel()?;
            let known = |state: &State| self.table.get(state).or_else(|| found.get(state));
            if known(&state).is_some() {
                open.pop();
                continue;
            }
            let (mut products, waiting) = (Vec::new(), open.len());
            self.recursion.terms(state, &mut |term| {
                let values =
                    term.factors.map(|factor| factor.map(|state| known(&state).ok_or(state)).transpose());
                match values {
                    [Ok(first), Ok(second)] => products.push((term.is_new_cell, [first, second])),
                    _ => open.extend(values.into_iter().filter_map(|value| value.err())),
                }
            });
            if open.len() == waiting {
                let sum: UBig =
                    products.into_iter().map(|(is_new_cell, values)| self.product(is_new_cell, values)).sum();
                self.budget.require("this count", self.bytes.fetch_add(bytes_of(&sum), Relaxed) as f64)?;
                found.insert(state, sum);
            }
        }
        Ok(())
    }

    fn product(&self, is_new_cell: bool, values: [Option<&UBig>; 2]) -> UBig {
        match values {
            [Some(first), Some(second)] => first * second,
            [Some(first), None] => first << if is_new_cell { self.cell_bits } else { 0 },
            _ => UBig::ONE,
        }
    }

    fn value(&self, term: &Term) -> UBig {
        self.product(term.is_new_cell, term.factors.map(|factor| factor.map(|state| &self.table[&state])))
    }

    /// The member of this rank, which must be below the total. The order is not that of lists.
    pub fn member(&self, rank: UBig) -> Subdivision {
        let (view, mut cells) = (&self.recursion.rules.view, Vec::<Vec<usize>>::new());
        // Each with its rank, and the cell that is being laid.
        let mut open = vec![(None, rank, 0)];
        while let Some((state, mut rank, mut cell)) = open.pop() {
            let holds_rank = |term: &Term| {
                let value = self.value(term);
                rank < value || {
                    rank -= value;
                    false
                }
            };
            let term = self
                .terms(state)
                .into_iter()
                .find(holds_rank)
                .expect("the rank is below the sum of the terms");
            if term.is_new_cell {
                cell = cells.len();
                cells.push(Vec::new());
            }
            let points = self.recursion.points(term.inner).chain(term.ends.into_iter().flatten());
            cells[cell].extend(points.map(|point| view.index(point)));
            for factor in term.factors.into_iter().flatten() {
                let own;
                (rank, own) = rank.div_rem(&self.table[&factor]);
                open.push((Some(factor), own, cell));
            }
        }
        let cells: Vec<Vec<usize>> =
            cells.into_iter().map(|cell| view.configuration().plane().hull_of(cell)).collect();
        Subdivision::from_cycles(view.configuration(), cells.iter().map(Vec::as_slice))
    }
}

/// What lies between two boundary points.
struct Span {
    /// The paths through inner points between them, each with a mark.
    paths: f64,
    /// A state has about a term for each.
    points: f64,
}

fn spans(boundary: &[usize]) -> impl Iterator<Item = Span> {
    let pairs = (0..boundary.len()).flat_map(|last| (0..last).map(move |first| (first, last)));
    pairs.map(|(first, last)| {
        let between = boundary[last] - boundary[first];
        let inner = between - (last - first);
        Span { paths: 2f64.powi(inner as i32) * (inner + 1) as f64, points: between as f64 }
    })
}

fn bytes_of(value: &UBig) -> usize {
    BYTES_PER_STATE + value.bit_len() / 7
}
