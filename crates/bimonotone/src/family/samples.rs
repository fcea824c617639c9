//! Exactly uniform samples: the members of uniform ranks.

use std::{collections::VecDeque, fmt};

use dashu_int::{UBig, ops::BitTest};
use rand_chacha::{ChaCha20Rng, rand_core::Rng};

use super::{Family, orders::Order, sieve::Sieve};
use crate::{
    geometry::Subdivision,
    runtime::{Error, ErrorKind, Options, Result, Setting, message},
};

/// Sampling gives up after this many subdivisions in a row that are not regular.
const MOST_REJECTIONS: usize = 20_000;
/// Where batches pay, the first has this many draws, and each later one so many times more, up to a limit.
const FIRST_BATCH: usize = 128;
const BATCH_GROWTH: usize = 4;
const LARGEST_BATCH: usize = 8192;

impl Family {
    /// An endless stream of independent, exactly uniform members.
    ///
    /// A seed gives the same stream everywhere, with one exception, of which a note tells: some 30 points near convex
    /// position are sampled by another method where the usual one needs more memory than there is, or many minutes.
    ///
    /// ```
    /// use bimonotone::{Configuration, Family, Flags};
    /// let family = Family::new(&Configuration::grid(5, 5)?, Flags::default().triangulations(true).full(true));
    /// let sample = family.samples(7)?.next().expect("the stream is endless")?;
    /// assert_eq!(sample.cells().len(), 32);
    /// # Ok::<(), bimonotone::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Input`](crate::ErrorKind::Input) if the family is empty, and [`Limit`](crate::ErrorKind::Limit) if it is too
    /// large to rank.
    pub fn samples(&self, seed: u64) -> Result<Samples> {
        let options = self.options.started();
        let order = self.order(&options).map_err(or_walk)?.filter(|order| !order.total().is_zero());
        let order =
            order.ok_or_else(|| Error::input("this family is empty, so there is nothing to sample"))?;
        let draws = Draws {
            order,
            random: crate::runtime::random::generator(seed),
            batch: FIRST_BATCH,
            ready: VecDeque::new(),
        };
        Ok(Samples { draws, sieve: self.sieve(), options, failed: false })
    }
}

/// Adds to a refusal the way past the reach of exact samples.
fn or_walk(error: Error) -> Error {
    match error.kind() {
        ErrorKind::Limit => error.and(message!(
            "for full triangulations, ",
            Setting::WALK,
            " goes much further, but is not exact"
        )),
        _ => error,
    }
}

struct Draws {
    order: Order,
    random: ChaCha20Rng,
    batch: usize,
    ready: VecDeque<Subdivision>,
}

impl Draws {
    fn next(&mut self, options: &Options) -> Result<Option<Subdivision>> {
        options.check_cancel()?;
        let mut rank = || uniform_below(self.order.total(), &mut self.random);
        match &self.order {
            Order::Pockets(pockets) => return Ok(Some(pockets.member(rank()))),
            Order::List(ranks) if self.ready.is_empty() => {
                let size = if ranks.prefers_batches() { self.batch } else { 1 };
                self.ready = ranks.members((0..size).map(|_| rank()).collect(), options)?.into();
                self.batch = (self.batch * BATCH_GROWTH).min(LARGEST_BATCH);
            }
            Order::List(_) => {}
        }
        Ok(self.ready.pop_front())
    }
}

/// The iterator of [`Family::samples`]. It ends after its first error.
pub struct Samples {
    draws: Draws,
    sieve: Option<Sieve>,
    options: Options,
    failed: bool,
}

impl fmt::Debug for Samples {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Samples").finish_non_exhaustive()
    }
}

impl Samples {
    fn draw(&mut self) -> Result<Option<Subdivision>> {
        let Some(sieve) = &mut self.sieve else { return self.draws.next(&self.options) };
        // Rejection keeps the draw exactly uniform.
        for _ in 0..MOST_REJECTIONS {
            if let Some((member, true)) = sieve.next(|| self.draws.next(&self.options), &self.options)? {
                return Ok(Some(member));
            }
        }
        Err(Error::limit(message!(
            "regular members are too rare to sample: {MOST_REJECTIONS} draws in a row had none; use ",
            "fewer points, or drop ",
            Setting::REGULAR
        )))
    }
}

impl Iterator for Samples {
    type Item = Result<Subdivision>;

    fn next(&mut self) -> Option<Self::Item> {
        (!self.failed).then(|| self.draw().inspect_err(|_| self.failed = true))?.transpose()
    }
}

/// Draws as many bits as `bound` has until they give a smaller number.
fn uniform_below(bound: &UBig, random: &mut ChaCha20Rng) -> UBig {
    let mut bytes = vec![0; bound.bit_len().div_ceil(8)];
    loop {
        random.fill_bytes(&mut bytes);
        let value = UBig::from_le_bytes(&bytes) >> (8 * bytes.len() - bound.bit_len());
        if value < *bound {
            return value;
        }
    }
}
