//! From a task to its answer: its terms, its checkpoint, and the engine that the planner chooses.

use dashu_int::{IBig, UBig};

use super::{
    engines::{Engine, offers},
    planner::{Cost, Estimate},
    task::{Question, Task},
};
use crate::{
    geometry::Selection,
    runtime::{Checkpoint, Error, Options, Result},
};

/// The size of any family whose members need no test. It keeps no checkpoint.
pub(crate) fn quick_count(selection: &Selection, options: &Options) -> Result<UBig> {
    let options = options.without_checkpoint();
    Ok(answer(Task::new(selection, Question::Count, &options))?.into_iter().sum())
}

/// If no term of the family has a member, the list may be empty.
pub(crate) fn answer(task: Task) -> Result<Vec<UBig>> {
    let is_compound = task.selection.compound().next().is_some();
    with_checkpoint(task, [1, 1], |checkpoint| {
        let mut terms_to_announce = 1 << task.selection.compound().count();
        sum_over_terms(task, |term, number| {
            let alike = std::mem::replace(&mut terms_to_announce, 1);
            if !is_compound {
                return answer_term(term, alike, checkpoint);
            }
            let options = task.options.with_checkpoint_in(&format!("term-{number}"));
            let term = Task { options: &options, ..term };
            with_checkpoint(term, [1, 1], |checkpoint| answer_term(term, alike, checkpoint))
        })
    })
}

/// What [`answer`] would take. The engine is that of the first term.
pub(crate) fn foresee(task: Task) -> Result<Estimate> {
    let mut whole: Option<Estimate> = None;
    for (term, _) in task.selection.terms().filter(|(term, _)| term.obstacle().is_none()) {
        let next = offers(Task { selection: &term, ..task }).foresee()?;
        whole = Some(whole.map_or(next, |whole| Estimate { cost: whole.cost.then(next.cost), ..whole }));
    }
    Ok(whole.unwrap_or(Estimate { engine: "none", cost: Cost::default() }))
}

/// Adds up the answers to the [terms](Selection::terms) of a task. `answer` gets each with its number.
pub(crate) fn sum_over_terms(
    task: Task,
    mut answer: impl FnMut(Task, usize) -> Result<Vec<UBig>>,
) -> Result<Vec<UBig>> {
    let mut sums: Vec<IBig> = Vec::new();
    for (number, (term, is_subtracted)) in task.selection.terms().enumerate() {
        if term.obstacle().is_some() {
            continue;
        }
        let counts = answer(Task { selection: &term, ..task }, number)?;
        sums.resize(sums.len().max(counts.len()), IBig::ZERO);
        for (at, count) in counts.into_iter().enumerate() {
            sums[at] += match task.question {
                _ if !is_subtracted => IBig::from(count),
                Question::Residues(moduli) => IBig::from(moduli[at]) - count,
                _ => -IBig::from(count),
            };
        }
    }
    let negative = |_| Error::mismatch("a count with conditions came out negative; please report this");
    let sums: Vec<UBig> =
        sums.into_iter().map(|sum| sum.try_into().map_err(negative)).collect::<Result<_>>()?;
    Ok(match task.question {
        Question::Residues(moduli) => {
            sums.iter().zip(moduli).map(|(sum, &modulus)| (sum % modulus).into()).collect()
        }
        _ => sums,
    })
}

/// The time that is announced is that of `alike` such terms.
fn answer_term(task: Task, alike: usize, checkpoint: Option<&Checkpoint>) -> Result<Vec<UBig>> {
    if let Some(counts) = checkpoint.and_then(Checkpoint::result) {
        return Ok(task.question.reduce(counts));
    }
    if checkpoint.is_some_and(Checkpoint::has_table) {
        match Engine::Pockets.run(task, checkpoint) {
            Err(error) if error.is_short_of_memory() => {}
            outcome => return outcome,
        }
    }
    offers(task).run(|choice| {
        let cost = Cost { seconds: choice.cost.seconds * alike as f64, ..choice.cost }.within(task.budget);
        Estimate { engine: choice.engine, cost }.announce(task.options)?;
        if let Some(checkpoint) = checkpoint {
            finish_other_passes(task, &choice.work, checkpoint)?;
        }
        choice.work.run(task, checkpoint)
    })
}

/// A saved pass needs the program that began it, which was another if the threads, the memory or the release were. If
/// that no longer fits, the pass starts again.
fn finish_other_passes(task: Task, chosen: &Engine, checkpoint: &Checkpoint) -> Result<()> {
    let mut programs: Vec<&str> = checkpoint.unfinished.iter().map(|pass| pass.program.as_str()).collect();
    if let Engine::Sweep(sweep) = chosen {
        programs.retain(|&program| program != sweep.fingerprint());
    }
    programs.sort_unstable();
    programs.dedup();
    let mut planner = offers(task);
    while !programs.is_empty()
        && let Some(choice) = planner.next_within(f64::INFINITY)?
    {
        let Engine::Sweep(sweep) = choice.work else { continue };
        for program in std::mem::take(&mut programs) {
            match sweep.as_saved(program) {
                Some(saved) => saved.resume(task, checkpoint)?,
                None => programs.push(program),
            }
        }
    }
    Ok(())
}

/// Runs `work` with the checkpoint that the options ask for, if any. It is that of one shard, given by its index and
/// their number.
pub(crate) fn with_checkpoint<T>(
    task: Task,
    shard: [u64; 2],
    work: impl FnOnce(Option<&Checkpoint>) -> Result<T>,
) -> Result<T> {
    let configuration = &task.selection.configuration;
    let points = configuration.sorted().iter().map(|&point| configuration.describe(point));
    match Checkpoint::open(task.options, points, &task.describe(), shard)? {
        Some(checkpoint) => work(Some(&checkpoint)).map_err(|error| checkpoint.explain(error)),
        None => work(None),
    }
}
