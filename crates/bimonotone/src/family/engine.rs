//! The choice of the engine that counts a family. The engines read `regular` as face to face.

use dashu_int::{IBig, UBig, ops::BitTest};

use crate::{
    checkpoint::Checkpoint,
    error::{Error, ErrorKind, Result},
    geometry::Selection,
    options::Options,
    pockets::Pockets,
    sweep::{Plan, Sweep},
    two_rows::turns,
};

/// Pockets that cost less are counted before a sweep would be planned, and those that cost more take days.
const TRIFLING_COST: f64 = 1e6;
const HOPELESS_COST: f64 = 1e14;
/// With more corners, one boundary alone makes 2^48 chains, so planning a sweep would only waste time.
const MOST_CORNERS_TO_SWEEP: usize = 100;

/// For a selection without an obstacle or a compound condition.
pub(super) enum Engine {
    TwoRows(usize, usize),
    Pockets,
    Sweep(Box<Plan>),
}

impl Engine {
    pub fn choose(selection: &Selection, options: &Options) -> Result<Self> {
        let Selection { configuration, flags, .. } = selection;
        if let Some((top, bottom)) = turns::recognise(configuration)
            && (flags.full || !flags.triangulations)
            && !selection.has_conditions()
        {
            return Ok(Self::TwoRows(top, bottom));
        }
        Self::weigh(selection, Plan::fastest, options)
    }

    /// Pockets or a sweep, whichever is cheaper.
    fn weigh(
        selection: &Selection,
        plan: fn(&Selection, &Options) -> Result<Plan>,
        options: &Options,
    ) -> Result<Self> {
        let pockets = Pockets::cost(selection).unwrap_or(f64::INFINITY);
        let points = &selection.configuration;
        if pockets < TRIFLING_COST && points.inner_points() == 0
            || pockets < HOPELESS_COST && points.hull().len() > MOST_CORNERS_TO_SWEEP
        {
            return Ok(Self::Pockets);
        }
        match plan(selection, options) {
            Ok(plan) if pockets < plan.cost() => Ok(Self::Pockets),
            Err(error) if error.kind() == ErrorKind::Limit && pockets < HOPELESS_COST => Ok(Self::Pockets),
            plan => plan.map(|plan| Self::Sweep(plan.into())),
        }
    }
}

/// Adds up what `count` gives for each [term](Selection::terms), which it gets with its number.
pub(super) fn sum_over_terms(
    selection: &Selection,
    mut count: impl FnMut(&Selection, usize) -> Result<UBig>,
) -> Result<UBig> {
    let mut sum = IBig::ZERO;
    for (number, (term, is_subtracted)) in
        selection.terms().enumerate().filter(|term| term.1.0.obstacle().is_none())
    {
        let count = IBig::from(count(&term, number)?);
        sum += if is_subtracted { -count } else { count };
    }
    sum.try_into()
        .map_err(|_| Error::mismatch("a count with conditions came out negative; please report this"))
}

/// The size of any family whose members need no test.
pub(super) fn quick_count(selection: &Selection, options: &Options) -> Result<UBig> {
    sum_over_terms(selection, |term, _| count(term, None, options))
}

pub(super) fn count(
    selection: &Selection,
    checkpoint: Option<&Checkpoint>,
    options: &Options,
) -> Result<UBig> {
    if let Some(count) = checkpoint.and_then(Checkpoint::result) {
        return Ok(count);
    }
    let has_table = checkpoint.is_some_and(Checkpoint::has_table);
    let count = match if has_table { Engine::Pockets } else { Engine::choose(selection, options)? } {
        Engine::Sweep(plan) => return sweep(*plan, selection, checkpoint, options)?.count(checkpoint),
        Engine::TwoRows(top, bottom) => turns::count(top, bottom, selection.flags, options)?,
        Engine::Pockets => {
            finish_old_passes(selection, None, checkpoint, options)?;
            Pockets::new(selection, 0, checkpoint, options)?.total().clone()
        }
    };
    if let Some(checkpoint) = checkpoint {
        if checkpoint.progress().residues.iter().any(|(&modulus, &residue)| &count % modulus != residue) {
            return Err(Error::mismatch(
                "the count and the residues in its checkpoint disagree; please report this",
            ));
        }
        checkpoint.finish(&count);
    }
    Ok(count)
}

/// Compiles a plan, and ends the saved passes that it could not go on with.
pub(super) fn sweep<'a>(
    plan: Plan,
    selection: &'a Selection,
    checkpoint: Option<&Checkpoint>,
    options: &'a Options,
) -> Result<Sweep<'a>> {
    let sweep = plan.compile(selection, options)?;
    finish_old_passes(selection, Some(&sweep), checkpoint, options).map(|()| sweep)
}

/// A pass needs the program that began it: the first release's, or the one for other threads or memory. If that no
/// longer fits, the pass starts again.
fn finish_old_passes(
    selection: &Selection,
    own: Option<&Sweep>,
    checkpoint: Option<&Checkpoint>,
    options: &Options,
) -> Result<()> {
    let Some(checkpoint) = checkpoint.filter(|checkpoint| !checkpoint.unfinished.is_empty()) else {
        return Ok(());
    };
    let own = own.map(Sweep::fingerprint);
    if checkpoint.unfinished.iter().all(|pass| Some(&pass.program) == own.as_ref()) {
        return Ok(());
    }
    let finish = |plan: Plan| match plan.compile(selection, options)? {
        old if Some(old.fingerprint()) == own => Ok(()),
        old => old.resume(checkpoint),
    };
    for plan in [Plan::of_first_release, Plan::split] {
        match plan(selection, options).and_then(finish) {
            Err(error) if error.kind() == ErrorKind::Limit => options.check_cancel()?,
            outcome => outcome?,
        }
    }
    Ok(())
}

/// The counts by cells as one number, in which each cell doubles a member's weight `bits` times. They are at most 2^`bits`.
pub(super) fn weighted_count(selection: &Selection, bits: usize, options: &Options) -> Result<UBig> {
    sum_over_terms(selection, |term, _| match Engine::weigh(term, Plan::for_any_weight, options)? {
        Engine::Sweep(plan) => {
            let counts = plan.by_cells(term, &count(term, None, options)?.max(UBig::ONE), options)?;
            Ok(counts.into_iter().enumerate().map(|(cells, count)| count << (cells * bits)).sum())
        }
        _ => Ok(Pockets::new(term, bits, None, options)?.total().clone()),
    })
}

/// The numbers of cells that occur in a [weighted count](weighted_count), each with its count.
pub(super) fn by_cells(weighted: &UBig, bits: usize) -> impl Iterator<Item = (usize, UBig)> {
    let digit = move |cells: usize| (cells, (weighted >> (cells * bits)).split_bits(bits).0);
    (0..weighted.bit_len().div_ceil(bits)).map(digit).filter(|digit| !digit.1.is_zero())
}
