//! Which sweeps apply to a task, and what each would cost.

use std::{rc::Rc, sync::Arc};

use super::{
    cells,
    chains::{Chains, check_points},
    columns,
    compiled::Compiled,
    polygon::Polygon,
    program::{Builder, Program, Step},
    questions::{MAX_WORK, Sweep, likely_lanes, too_much_work},
    split,
    strips::Strips,
    waves::{Grain, Waves},
};
use crate::{
    count::{
        planner::{Guess, Offer},
        task::{Question, Task},
    },
    geometry::{Flags, Selection, View},
    runtime::{Result, within_reach},
};

/// Strips apply if the columns are on average this many times as tall as they are many.
const STRIP_SHAPE: usize = 2;
/// With more points, the matrices of a split sweep would be slivers.
const MOST_POINTS_TO_SPLIT: usize = 400;
/// No split sweep was seen to take much less than these shares of the time and the memory of a sweep in one piece.
const SPLIT_TIME: f64 = 0.5;
const SPLIT_MEMORY: f64 = 1.0 / 64.0;

// A guess errs on the low side, so that an engine which might win is looked at. All are measured.

/// Seconds for an addition in one lane, on one thread.
const ADDITION: f64 = 0.6e-9;
/// Seconds to compile a step.
const COMPILING: f64 = 60e-9;
/// The general sweep compiles this share of the steps that its edges could have.
const GENERAL_STEPS: f64 = 0.6;
/// The steps of the sweep of columns for each joint, and its additions for each chain and column.
const COLUMN_STEPS: f64 = 6.0;
const COLUMN_ADDITIONS: f64 = 0.4;
/// Additions of the sweep of strips, for each chain and column.
const STRIP_ADDITIONS: f64 = 8.0;
/// Seconds to lay out the chains of one view, for each triple of points.
const SURVEYING: f64 = 1e-9;
/// The views are surveyed if that takes less than this share of the time of the best other offer.
const SURVEY_SHARE: f64 = 0.05;
/// A dearer view makes a firm offer only where the cheapest cannot: its guess counts this many times.
const DEARER_VIEW: f64 = 4.0;

/// The guess for a program that has so many steps, and makes so many additions.
fn guess(task: Task, steps: f64, additions: f64, sure_bytes: f64) -> Guess {
    Guess {
        planning_seconds: COMPILING * steps,
        running_seconds: ADDITION * additions * likely_lanes(task) / task.options.thread_count() as f64,
        sure_bytes,
    }
}

/// About how many chains have one point in each of these columns. Where no edge may fall, only one order of their
/// heights counts.
fn chains_through(heights: &[f64], all: bool) -> f64 {
    let choices = |(column, &height): (usize, &f64)| {
        if all { height } else { (height + column as f64) / (column + 1) as f64 }
    };
    heights.iter().enumerate().map(choices).map(|choices| choices.max(1.0)).product()
}

fn builder(task: Task) -> Builder {
    Builder::new(task.budget, task.question == Question::ByCells)
}

/// `planning_bytes` is the memory that compiling has asked for.
fn firm<'a, T: From<Sweep>>(
    task: Task,
    engine: &'static str,
    sweep: Sweep,
    planning_bytes: f64,
) -> Offer<'a, T> {
    if sweep.compiled.work() > MAX_WORK {
        return Offer::refused(engine, too_much_work(sweep.compiled.work() as f64));
    }
    let mut cost = sweep.cost(task);
    cost.least_bytes = cost.least_bytes.max(planning_bytes);
    Offer::firm(engine, cost, sweep.into())
}

fn whole<'a, T: From<Sweep>>(
    task: Task,
    engine: &'static str,
    program: Program,
    planning_bytes: f64,
) -> Vec<Offer<'a, T>> {
    let planning_bytes = planning_bytes.max(program.planning_bytes);
    vec![firm(
        task,
        engine,
        Sweep { compiled: Compiled::Whole(program.into()), has_loose_bound: true },
        planning_bytes,
    )]
}

/// For full triangulations of a lattice polygon.
pub(in crate::count) fn columns<'a, T: From<Sweep>>(task: Task<'a>) -> Option<Offer<'a, T>> {
    let Selection { configuration, flags, .. } = task.selection;
    if !flags.is_full_triangulations() || task.selection.has_conditions() {
        return None;
    }
    let polygon = match task.question {
        Question::ByCells => return None,
        Question::Row => configuration.grid_shape().map(|(rows, cols)| Polygon::grid(rows, cols))?,
        _ => Polygon::recognise(configuration, flags.all)?,
    };
    let (steps, heights) = (polygon.joints(), polygon.heights());
    let planning_bytes = steps * size_of::<Step>() as f64 / 6.0;
    let guess = guess(
        task,
        COLUMN_STEPS * steps,
        chains_through(&heights, flags.all) * COLUMN_ADDITIONS * heights.len() as f64,
        planning_bytes,
    );
    Some(Offer::guess("columns", guess, move || {
        task.budget.require("planning this count", planning_bytes)?;
        let is_row = task.question == Question::Row;
        let program = Arc::new(columns::compile(&polygon, flags.all, is_row, builder(task), task.options)?);
        let waves = Compiled::Waves(Waves::new(program.clone(), Grain::TUNED).into());
        let forms = [("columns", Compiled::Whole(program)), ("columns in waves", waves)];
        Ok(forms
            .map(|(engine, compiled)| {
                firm(task, engine, Sweep { compiled, has_loose_bound: false }, planning_bytes)
            })
            .into())
    }))
}

/// For points in a few tall columns.
pub(in crate::count) fn strips<'a, T: From<Sweep>>(task: Task<'a>) -> Option<Offer<'a, T>> {
    let Selection { configuration, flags, .. } = task.selection;
    let view = View::with_few_columns(configuration, *flags);
    let heights: Vec<f64> = view.columns().iter().map(|column| column.len() as f64).collect();
    if view.len() < STRIP_SHAPE * heights.len().pow(2) {
        return None;
    }
    if let Err(error) = check_points(configuration) {
        return Some(Offer::refused("strips", error));
    }
    let (width, planning_bytes) = (heights.len() as f64, Strips::table_bytes(view.len()));
    let steps = (width - 2.0) * heights.windows(3).map(|near| near.iter().product::<f64>()).sum::<f64>()
        + (view.len() as f64).powi(2);
    let guess =
        guess(task, steps, chains_through(&heights, flags.all) * STRIP_ADDITIONS * width, planning_bytes);
    Some(Offer::guess("strips", guess, move || {
        let strips = Strips::new(task.selection, view, task.budget, task.options)?;
        task.budget.require("this count", (2 * size_of::<u32>()) as f64 * strips.largest_block() as f64)?;
        let program = strips.compile(builder(task), task.question == Question::Row, task.options)?;
        Ok(whole(task, "strips", program, planning_bytes))
    }))
}

/// The general sweep, for any points, in each of its forms and from each direction.
pub(in crate::count) fn chains<'a, T: From<Sweep>>(task: Task<'a>) -> Option<Offer<'a, T>> {
    let Selection { configuration, flags, .. } = task.selection;
    if task.question == Question::Row {
        return None;
    }
    if let Err(error) = check_points(configuration) {
        return Some(Offer::refused("sweep", error));
    }
    let triples = (task.points() as f64).powi(3);
    let planning_seconds = SURVEYING * triples * if flags.all { 8.0 } else { 4.0 };
    let running_seconds = guess(task, 0.0, triples, 0.0).running_seconds.max(planning_seconds / SURVEY_SHARE);
    let guess = Guess { planning_seconds, running_seconds, sure_bytes: 0.0 };
    Some(Offer::guess("sweep", guess, move || survey(task)))
}

/// The number of chains differs hugely between views.
fn survey<'a, T: From<Sweep>>(task: Task<'a>) -> Result<Vec<Offer<'a, T>>> {
    let Selection { configuration, flags, .. } = task.selection;
    let (mut views, mut offers) = (Vec::<(f64, Rc<Chains>)>::new(), Vec::new());
    for view in View::each(configuration, *flags) {
        match within_reach(Chains::new(task.selection, view, false, task.budget, task.options))? {
            Ok(chains) => views.push((chains.cost(), chains.into())),
            Err(error) => offers.push(Offer::refused("sweep", error)),
        }
    }
    task.options.check_cancel()?;
    views.sort_by(|a, b| a.0.total_cmp(&b.0));
    // Symmetric points have views that are alike.
    views.dedup_by(|a, b| a.0 == b.0 && a.1.size == b.1.size);
    let is_tuned = task.is_single() && !task.is_general_only;
    let is_square = configuration.grid_shape().is_some_and(|(rows, cols)| rows == cols);
    let folds = is_tuned && is_square && *flags == Flags::default() && !task.selection.has_conditions();
    for (rank, (additions, chains)) in views.into_iter().enumerate() {
        // Compiling would find this too, but slowly. With all slopes, the cost is within a few bits of the work.
        if flags.all && additions > 1e9 * MAX_WORK as f64 {
            offers.push(Offer::refused("sweep", too_much_work(additions)));
            continue;
        }
        let additions = if rank == 0 { additions } else { DEARER_VIEW * additions };
        if folds && rank == 0 {
            offers.push(folded(task, &chains, additions));
        }
        offers.push(general(task, chains.clone(), additions));
        if is_tuned && task.points() <= MOST_POINTS_TO_SPLIT {
            offers.push(split(task, chains, additions));
        }
    }
    Ok(offers)
}

/// The guess for a sweep of these chains that holds this share of their largest block.
fn guess_for(task: Task, chains: &Chains, additions: f64, share: f64) -> Guess {
    let lane_bytes = share * size_of::<u32>() as f64 * chains.largest_block() as f64;
    guess(task, chains.steps() * GENERAL_STEPS, additions, lane_bytes.max(chains.planning_bytes()))
}

fn general<'a, T: From<Sweep>>(task: Task<'a>, chains: Rc<Chains>, additions: f64) -> Offer<'a, T> {
    Offer::guess("sweep", guess_for(task, &chains, additions, 1.0), move || {
        task.budget.require("planning this count", chains.planning_bytes())?;
        Ok(whole(
            task,
            "sweep",
            cells::compile(&chains, builder(task), task.options)?,
            chains.planning_bytes(),
        ))
    })
}

/// For the default family on a square grid. It makes about half the additions of the general sweep of `chains`.
fn folded<'a, T: From<Sweep>>(task: Task<'a>, chains: &Chains, additions: f64) -> Offer<'a, T> {
    Offer::guess("folded sweep", guess_for(task, chains, additions / 2.0, 1.0), move || {
        let view = View::new(&task.selection.configuration, task.selection.flags, 0, [false; 2]);
        let chains = Chains::new(task.selection, view, true, task.budget, task.options)?;
        Ok(whole(
            task,
            "folded sweep",
            cells::compile(&chains, builder(task), task.options)?,
            chains.planning_bytes(),
        ))
    })
}

fn split<'a, T: From<Sweep>>(task: Task<'a>, chains: Rc<Chains>, additions: f64) -> Offer<'a, T> {
    let mut guess = guess_for(task, &chains, SPLIT_TIME * additions, SPLIT_MEMORY);
    // Each side of the cut has a program.
    guess.planning_seconds *= 2.0;
    Offer::guess("split sweep", guess, move || {
        task.budget.require("planning this count", chains.planning_bytes())?;
        let offer = |split: split::Split| {
            let planning_bytes = split.planning_bytes().max(chains.planning_bytes());
            firm(
                task,
                "split sweep",
                Sweep { compiled: Compiled::Split(split.into()), has_loose_bound: true },
                planning_bytes,
            )
        };
        Ok(split::compile(task.selection, &chains, task.budget, task.options)?
            .map(offer)
            .into_iter()
            .collect())
    })
}
