//! What the planner may choose from to turn ranks into members.
//!
//! The table of all states and the sweep give the same order, that of lists. Pockets give another. So a seed keeps its
//! samples only if pockets are the last resort, however fast they are.

use std::sync::Arc;

use dashu_int::UBig;

use super::{
    Family,
    ranks::{BYTES_PER_CHAIN, Ranks, Space},
};
use crate::{
    count::{
        Question, Task,
        planner::{Cost, Estimate, Guess, Offer, Planner},
        pockets::{self, POCKETS, Pockets},
        quick_count,
        sweep::{Survey, likely_chains},
    },
    runtime::{Options, Result, locked, within_reach},
};

const RANKING: &str = "ranking this family, which keeps more than a count does,";
/// With fewer chains a table of all states is made in moments, and answers faster than the sweep.
const MOST_CHAINS_TO_TABULATE: f64 = 5e4;
/// With more points the input is thin, and the sweep's program would be larger than that table.
const MOST_POINTS_TO_SWEEP: usize = 400;
/// Measured: the seconds that the table takes for each chain.
const CHAIN_SECONDS: f64 = 1e-5;
/// Pockets are taken where the order of lists would take more seconds than this.
const PATIENCE: f64 = 300.0;
/// No machine ranks a family with more chains in the order of its list, so there the order of pockets is the only one.
const MOST_CHAINS_IN_ORDER: f64 = (1u64 << 31) as f64;

/// What turns ranks into members.
pub(super) enum Order {
    List(Arc<Ranks>),
    Pockets(Box<Pockets>),
}

impl Order {
    pub fn total(&self) -> &UBig {
        match self {
            Self::List(ranks) => ranks.total(),
            Self::Pockets(pockets) => pockets.total(),
        }
    }
}

impl Family {
    /// The ranks in the order of lists. `None` if the family is plainly empty.
    pub(super) fn ranks(&self, options: &Options) -> Result<Option<Arc<Ranks>>> {
        Ok(match self.choose_order(false, options)? {
            Some(Order::List(ranks)) => Some(ranks),
            _ => None,
        })
    }

    /// The ranks in an order that will do for samples.
    pub(super) fn order(&self, options: &Options) -> Result<Option<Order>> {
        self.choose_order(true, options)
    }

    fn choose_order(&self, may_be_any: bool, options: &Options) -> Result<Option<Order>> {
        let mut known = locked(&self.ranks);
        if let Some(ranks) = &*known {
            return Ok(Some(Order::List(ranks.clone())));
        }
        let Some(space) = self.space(options)? else { return Ok(None) };
        let (task, least_chains) =
            (Task::new(&self.selection, Question::Count, options), space.rough_chain_count(options)?);
        let is_simple = self.selection.compound().next().is_none();
        let has_pockets = may_be_any && is_simple && pockets::offer(task, ()).is_some();
        let mut offers = Vec::new();
        if is_simple && task.points() <= MOST_POINTS_TO_SWEEP && least_chains > MOST_CHAINS_TO_TABULATE {
            offers.push(by_sweep(task, space.clone())?);
        }
        // The table also holds chains that the mark can never pass. Their number is only known roughly, so it refuses
        // nothing.
        let chains = if has_pockets {
            likely_chains(&self.selection, space.rules.view.clone(), options)?.max(least_chains)
        } else {
            least_chains
        };
        let seconds =
            if task.budget.holds(chains * BYTES_PER_CHAIN) { CHAIN_SECONDS * chains } else { f64::INFINITY };
        let table = move || Ok(Order::List(Ranks::tabulated(space, options)?.into()));
        offers.push(built("table", seconds, least_chains * BYTES_PER_CHAIN, options, table));
        if has_pockets {
            let last_resort = Guess { planning_seconds: 0.0, running_seconds: PATIENCE, sure_bytes: 0.0 };
            offers.push(Offer::guess(POCKETS, last_resort, move || {
                let pockets = Pockets::new(task, 0, None)?;
                if chains < MOST_CHAINS_IN_ORDER {
                    options.note(
                        "the order of this family's list takes too much memory or time, so it is sampled in another; the \
                         samples are as uniform, but a machine with more memory may give other ones for the seed",
                    );
                }
                Ok(vec![Offer::firm(POCKETS, Cost::default(), Order::Pockets(pockets.into()))])
            }));
        }
        let order = Planner::new(RANKING, offers, task.budget, options).choose()?.work;
        if let Order::List(ranks) = &order {
            *known = Some(ranks.clone());
        }
        Ok(Some(order))
    }
}

/// An offer that is firm only once its ranks are built, since their memory shows no sooner.
fn built<'a>(
    engine: &'static str,
    seconds: f64,
    sure_bytes: f64,
    options: &'a Options,
    build: impl FnOnce() -> Result<Order> + 'a,
) -> Offer<'a, Order> {
    Offer::guess(engine, Guess { planning_seconds: 0.0, running_seconds: seconds, sure_bytes }, move || {
        options.budget().require(RANKING, sure_bytes)?;
        let cost = Cost::fixed(seconds, sure_bytes);
        Estimate { engine, cost }.announce(options)?;
        Ok(vec![Offer::firm(engine, Cost::default(), build()?)])
    })
}

fn by_sweep<'a>(task: Task<'a>, space: Arc<Space>) -> Result<Offer<'a, Order>> {
    let Task { selection, options, .. } = task;
    let survey = match within_reach(Survey::new(selection, space.rules.view.half_turned(), options))? {
        Ok(survey) => survey,
        Err(error) => return Ok(Offer::refused("sweep", error)),
    };
    let Guess { running_seconds, sure_bytes, .. } = survey.guess(task.likely_bits());
    let ranks = move || {
        Ok(Order::List(Ranks::swept(space, survey, quick_count(selection, options)?, options)?.into()))
    };
    Ok(built("sweep", running_seconds, sure_bytes, options, ranks))
}
