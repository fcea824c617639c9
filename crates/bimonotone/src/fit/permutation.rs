//! A test of positive dependence, given log-concavity.

use std::{
    collections::BTreeSet,
    sync::atomic::{AtomicUsize, Ordering::Relaxed},
};

use dashu_ratio::RBig;
use rand_chacha::rand_core::Rng;

use super::{Model, Observations, Test, doubts::note_clusters, sample::Sample, single::FINE_TOLERANCE};
use crate::{
    geometry::Point,
    runtime::{
        Error, ErrorKind, Message, Options, Result, Setting, map_in_parallel, message, quoted,
        random::generator,
    },
};

/// Replicates are fitted to this over the number of rows. The statistic's own spread is some hundred times as much.
const PRECISION: f64 = 0.02;
/// Most are far from the data's statistic. So they are first fitted this many times more roughly, which settles those
/// that differ from it by so many of that tolerance.
const ROUGHNESS: f64 = 15.0;
const SETTLING_TOLERANCES: f64 = 2.0;
/// Each replicate is two fits, so more distinct points than this would take days, and more than the second number
/// minutes.
const MOST_POINTS: usize = 10_000;
const LONG: usize = 200;
/// A variable with so few values leaves a density too little room to bend.
const COARSE: usize = 4;
/// The most rows, with each weight counted as that many.
const MOST_ROWS: usize = 1_000_000;
const MOST_REPLICATES: usize = 1_000_000;

/// A test whose replicates are computed one by one, in any order and place.
#[doc(hidden)]
#[derive(Clone, Debug)]
pub struct Permutations {
    data: Observations,
    /// In sorted order, so that the order of the input plays no part.
    rows: Vec<Point>,
    seed: u64,
}

impl Observations {
    /// Tests whether the dependence is MTP2, given that the density is log-concave. A small p-value speaks against it.
    ///
    /// The statistic is what MTP2 costs in likelihood. It is compared with that of `replicates` data sets in which y is
    /// shuffled, and so independent of x. The result depends on the seed, and not on the threads. If the time limit
    /// comes first, it is the result of the replicates that were done, and a note says so.
    ///
    /// # Errors
    ///
    /// If a weight is no whole number, the data are too many, or the time limit comes before the first replicate is
    /// done.
    pub fn test(&self, replicates: usize, seed: u64, options: &Options) -> Result<Test> {
        let (options, permutations) = (options.started(), Permutations::new(self, replicates, seed)?);
        let statistic = permutations.statistic(&options)?;
        let done = AtomicUsize::new(0);
        let is_extreme = |&index: &usize| -> Result<bool> {
            options.progress("shuffling", done.fetch_add(1, Relaxed) as f64 / replicates as f64)?;
            permutations.reaches(index, statistic, &options)
        };
        let in_time = |index: &usize| match is_extreme(index) {
            Err(error) if *index > 0 && options.is_out_of_time(&error) => Ok(None),
            outcome => outcome.map(Some),
        };
        let outcomes = map_in_parallel(options.thread_count(), &Vec::from_iter(0..replicates), in_time)?;
        // A later one may have been done only since it was quick, which would bias the p-value.
        let outcomes: Vec<bool> = outcomes.into_iter().map_while(|outcome| outcome).collect();
        if outcomes.len() < replicates {
            options.note(Permutations::cut_short(outcomes.len(), replicates));
        }
        Ok(Permutations::conclude(statistic, &outcomes))
    }
}

impl Permutations {
    /// Checks that a test of so many replicates can be made.
    pub fn new(data: &Observations, replicates: usize, seed: u64) -> Result<Self> {
        if !(1..=MOST_REPLICATES).contains(&replicates) {
            return Err(Error::input(message!(Setting::REPLICATES, " must be from 1 to {MOST_REPLICATES}")));
        }
        if !data.weights.iter().all(RBig::is_int) {
            return Err(Error::input(
                "the test shuffles rows, so each weight must be a whole number: how often its row occurs",
            ));
        }
        let times = |weight: &RBig| usize::try_from(weight.numerator()).unwrap_or(MOST_ROWS).min(MOST_ROWS);
        if data.weights.len() > MOST_POINTS || data.weights.iter().map(times).sum::<usize>() >= MOST_ROWS {
            return Err(Error::limit(format!(
                "the test takes at most {MOST_POINTS} distinct points, and fewer than {MOST_ROWS} rows; take a subsample"
            )));
        }
        let rows =
            data.points().flat_map(|(point, weight)| std::iter::repeat_n(point, times(&weight.0))).collect();
        Ok(Self { data: data.clone(), rows, seed })
    }

    fn finest_tolerance(&self) -> f64 {
        self.data.tolerance.unwrap_or(FINE_TOLERANCE)
    }

    fn tolerance(&self) -> f64 {
        (PRECISION / self.rows.len() as f64).max(self.finest_tolerance())
    }

    /// The statistic of the data themselves.
    pub fn statistic(&self, options: &Options) -> Result<f64> {
        let options = &options.started();
        if self.data.weights.len() > LONG {
            options.note(message!(
                "each replicate takes two fits, so this may take many minutes; fewer ",
                Setting::REPLICATES,
                " or a subsample shorten it"
            ));
        }
        for (axis, name) in self.data.names().into_iter().enumerate() {
            let values = self.rows.iter().map(|row| &row[axis]).collect::<BTreeSet<_>>().len();
            if values <= COARSE {
                options.note(format!(
                    "{} has only {values} values, but the test is one of densities, and may miss any dependence in such \
                     coarse data; a rank test, such as Kendall's, suits them better",
                    quoted(name)
                ));
            }
        }
        note_clusters(&Sample::new(&self.data).into_cloud(), self.data.rows, options);
        let finer = Observations {
            tolerance: Some(self.finest_tolerance().max(self.tolerance() / 100.0)),
            ..self.data.clone()
        };
        gap(&finer, [options, &options.silent()])
    }

    /// Whether the statistic of one replicate reaches that of the data, as far as the fits can tell.
    pub fn reaches(&self, index: usize, statistic: f64, options: &Options) -> Result<bool> {
        let (mut random, mut rows) = (generator(self.seed), self.rows.clone());
        random.set_stream(index as u64);
        for last in (1..rows.len()).rev() {
            let other = ((u128::from(random.next_u64()) * (last as u128 + 1)) >> u64::BITS) as usize;
            if let Ok([one, other]) = rows.get_disjoint_mut([last, other]) {
                std::mem::swap(&mut one[1], &mut other[1]);
            }
        }
        let shuffled = match Observations::new(rows) {
            // A few points may fall on one line. Counting that as extreme can only raise the p-value.
            Err(error) if error.kind() == ErrorKind::Input => return Ok(true),
            shuffled => {
                Observations { tolerance: Some(self.tolerance()), flipped: self.data.flipped, ..shuffled? }
            }
        };
        let options = options.started().silent().threads(1);
        let loose = ROUGHNESS * self.tolerance();
        let rough = Observations { tolerance: Some(loose), ..shuffled.clone() };
        let excess = gap(&rough, [&options; 2])? - statistic;
        if excess.abs() > SETTLING_TOLERANCES * loose {
            return Ok(excess > 0.0);
        }
        Ok(gap(&shuffled, [&options; 2])? >= statistic - self.tolerance())
    }

    /// The note for a test that did only some of its replicates.
    pub fn cut_short(done: usize, replicates: usize) -> Message {
        message!(
            "the time limit came after {done} of {replicates} replicates, so the p-value rests on those",
            " alone; raise ",
            Setting::TIME_LIMIT
        )
    }

    /// The result, given for each replicate whether it reaches the statistic.
    pub fn conclude(statistic: f64, outcomes: &[bool]) -> Test {
        let extreme = outcomes.iter().filter(|&&is_extreme| is_extreme).count();
        Test {
            statistic,
            p_value: (1 + extreme) as f64 / (1 + outcomes.len()) as f64,
            replicates: outcomes.len(),
        }
    }
}

/// The options are those of the log-concave fit and of the MTP2 fit.
fn gap(data: &Observations, options: [&Options; 2]) -> Result<f64> {
    let free = data.density(Model::LogConcave, None, options[0])?.report().mean_log_likelihood;
    let positive = data.density(Model::Mtp2, None, options[1])?.report().mean_log_likelihood;
    // A fit that was cut short must not count.
    options[0].check_cancel()?;
    Ok((free - positive).max(0.0))
}
