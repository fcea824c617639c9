//! From the function of a search to a tent with few cells.
//!
//! Each crease is charged about the same for being there, whatever its stress, so those that earn less than that
//! vanish. The rest are solved once more, tightly and free of charge. A crease that is too weak to see may hold up
//! strong ones, so a solve without it can lose much. An earlier function then stands.

use super::{
    cells::Tent,
    function::Function,
    lattice::Lattice,
    layout::Layout,
    master::{Goal, Master},
    quadrature::Quadrature,
};
use crate::runtime::{Options, Result};

/// All charges together, as multiples of what may be lost, in the order in which they are tried. Most creases earn far
/// more than their charge, and lose nothing.
const CHARGES: [f64; 3] = [2.0, 0.2, 0.0];
/// A function has about this many creases for each vertex.
const CREASES_PER_VERTEX: f64 = 2.0;
/// Charges are renewed at most so often, until they put out less than this share of the creases.
const MOST_CHARGED_SOLVES: usize = 5;
const SETTLED: f64 = 0.05;
/// The creases mostly stay the same in the first solve without charge.
const MOST_FREE_SOLVES: usize = 5;
/// The errors of the quadratures. The first has many weak columns, each of which would cut its tiles.
const FIRST_ERROR: f64 = 1e-8;
const LAST_ERROR: f64 = 1e-11;

/// A tent with the likelihood `enough`, which is `allowance` below that of the function, or else the best that passed
/// its check, if any did.
pub(super) fn simplify(
    lattice: &Lattice,
    function: &Function,
    enough: f64,
    allowance: f64,
    options: &Options,
) -> Result<Option<Tent>> {
    let mut best: Option<Tent> = None;
    for share in CHARGES {
        let charge = share * allowance / (CREASES_PER_VERTEX * function.vertices.len() as f64);
        for function in thinned(lattice, function, charge, enough, options)?.iter().rev() {
            let tent = Tent::new(lattice, function, options)?;
            best = best.into_iter().chain(tent).max_by(|a, b| a.likelihood.total_cmp(&b.likelihood));
            if best.as_ref().is_some_and(|best| best.likelihood >= enough) {
                return Ok(best);
            }
        }
    }
    Ok(best)
}

/// Functions with ever fewer of the creases that earn less than the charge, as far as the likelihood stays `enough`.
fn thinned(
    lattice: &Lattice,
    function: &Function,
    charge: f64,
    enough: f64,
    options: &Options,
) -> Result<Vec<Function>> {
    let mut stages: Vec<Function> = Vec::new();
    // The least likelihood that the next solve may have. The first has all creases, and always counts.
    let mut least: Option<f64> = None;
    // Gives the share of the creases that went.
    let mut solve = |charge: f64| -> Result<f64> {
        let mut function = stages.last().unwrap_or(function).clone();
        let layout = Layout::new(lattice, &function, options)?;
        let error = if least.is_some() { LAST_ERROR } else { FIRST_ERROR.max(charge) };
        let quadrature = Quadrature::new(&layout, [&layout.start; 2], error);
        let mut master = Master::new(&layout, &quadrature);
        if least.is_some() {
            master.keep_to_listed();
        }
        master.charge(charge);
        let optimum = master.solve(Goal::for_charge(charge * layout.creases.len() as f64), options)?;
        let likelihood = quadrature.likelihood(&layout, &optimum.variables) - lattice.log_area;
        if least.is_some_and(|least| likelihood < least) {
            return Ok(0.0);
        }
        least = Some(if likelihood >= enough { enough } else { f64::NEG_INFINITY });
        if likelihood.is_finite() {
            function = optimum.function(&layout, &optimum.variables);
        }
        function.creases.retain(|crease| crease.stress > 0.0);
        let before = function.creases.len();
        function.tidy(lattice);
        let gone = before - function.creases.len();
        stages.push(function);
        Ok(gone as f64 / before.max(1) as f64)
    };
    for _ in 0..MOST_CHARGED_SOLVES {
        if solve(charge)? < SETTLED {
            break;
        }
    }
    for _ in 0..MOST_FREE_SOLVES {
        if solve(0.0)? == 0.0 {
            break;
        }
    }
    Ok(stages)
}
