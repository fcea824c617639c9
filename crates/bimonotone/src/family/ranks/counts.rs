//! The number of ways to finish from each state, kept for all states. It shares no steps with the sweep.

use std::{sync::Arc, thread};

use dashu_int::{UBig, ops::BitTest};
use hashbrown::HashMap;
use smallvec::smallvec;

use super::moves::{Path, Space, State, mark, set_mark};
use crate::runtime::{Budget, Error, Options, Result, bitsets::BitSets};

/// Where a chain's sums stand. Sum i counts the ways whose next cell ends at one of the last i + 1 places.
#[derive(Clone, Copy)]
struct Sums {
    start: usize,
    known: usize,
}

pub(crate) struct Counts {
    space: Arc<Space>,
    /// States with their marks cleared.
    chains: BitSets,
    places: Vec<Sums>,
    sums: Vec<UBig>,
}

/// What is only needed while counting.
struct Counter<'a> {
    counts: Counts,
    space: &'a Space,
    /// States with a bare chord, and the sum over the arched roofs of each.
    chords: BitSets,
    arched: Vec<UBig>,
    /// For each chord, the bits that each arched roof sets.
    roofs: HashMap<[usize; 2], Arc<[State]>>,
    heap_bytes: usize,
    expected_chains: f64,
    budget: Budget,
    options: &'a Options,
}

const RANKING: &str = "ranking this family, which keeps far more than a count does,";
/// A chain takes at least this, with its sums and chords.
pub(crate) const BYTES_PER_CHAIN: f64 = 600.0;

impl Counts {
    pub fn new(space: Arc<Space>, options: &Options) -> Result<Self> {
        let (budget, expected_chains) = (options.budget(), space.rough_chain_count(options)?);
        budget.require(RANKING, expected_chains * BYTES_PER_CHAIN)?;
        let [chains, chords] = [(); 2].map(|()| BitSets::new(64 * space.bottom.len()));
        let counts = Self { space: space.clone(), chains, places: Vec::new(), sums: Vec::new() };
        let (arched, roofs) = Default::default();
        let mut counter = Counter {
            counts,
            space: &space,
            chords,
            arched,
            roofs,
            heap_bytes: 0,
            expected_chains,
            budget,
            options,
        };
        // The recursion is as deep as a subdivision has cells.
        let thread = thread::Builder::new().stack_size((1 << 20) + space.rules.view.len() * (16 << 10));
        thread::scope(|scope| {
            let running =
                thread.spawn_scoped(scope, || counter.add_ways(space.bottom.clone(), &mut UBig::default()));
            let running =
                running.map_err(|error| Error::limit(format!("the system refused a thread: {error}")))?;
            running.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })?;
        Ok(counter.counts)
    }

    pub fn total(&self) -> &UBig {
        self.ways(self.space.bottom.clone())
    }

    pub(super) fn ways(&self, mut state: State) -> &UBig {
        static SMALL: [UBig; 2] = [UBig::ZERO, UBig::ONE];
        if self.space.is_top(&state) {
            return &SMALL[1];
        }
        let Some(last) = ends_beyond_mark(&self.space.reach(&state), &state).checked_sub(1) else {
            return &SMALL[0];
        };
        set_mark(&mut state, 0);
        &self.sums[self.places
            [self.chains.find(&state).expect("every state that can be reached was counted")]
        .start
            + last]
    }
}

fn ends_beyond_mark(chain: &[usize], state: &State) -> usize {
    chain.len() - chain.partition_point(|&point| point <= mark(state))
}

impl Counter<'_> {
    fn add_ways(&mut self, mut state: State, total: &mut UBig) -> Result<()> {
        if self.space.is_top(&state) {
            *total += 1u8;
            return Ok(());
        }
        let chain = self.space.reach(&state);
        let needed = ends_beyond_mark(&chain, &state);
        if needed == 0 {
            return Ok(());
        }
        set_mark(&mut state, 0);
        let number = self.counts.chains.insert(&state);
        if number == self.counts.places.len() {
            self.counts.places.push(Sums { start: self.counts.sums.len(), known: 0 });
            self.counts.sums.resize_with(self.counts.sums.len() + chain.len() - 1, UBig::default);
            if number.is_multiple_of(1 << 10) {
                self.take_stock()?;
            }
        }
        let Sums { start, known } = self.counts.places[number];
        for slot in known..needed {
            let mut sum = if slot == 0 { UBig::ZERO } else { self.counts.sums[start + slot - 1].clone() };
            self.add_cells(&state, &chain, chain.len() - 1 - slot, &mut sum)?;
            self.counts.sums[start + slot] = self.charged(sum);
            self.counts.places[number].known = slot + 1;
        }
        *total += &self.counts.sums[start + needed - 1];
        Ok(())
    }

    /// Adds the ways whose next cell ends at position `end`.
    fn add_cells(&mut self, state: &State, chain: &[usize], end: usize, total: &mut UBig) -> Result<()> {
        for floor in self.space.floors(state, chain, end) {
            let (space, ends) = (self.space, [chain[floor.start], chain[end]]);
            let chord = |is_arched: bool| space.chord(state, &chain[floor.start..=end], is_arched);
            if floor.takes_flat_roof {
                let mut next = chord(false);
                self.space.add_roof(&mut next, &ends[..1], ends[1]);
                self.add_ways(next, total)?;
            }
            if let Some(roofs) = floor.takes_arched_roofs.then(|| self.roofs(ends)).transpose()?
                && !roofs.is_empty()
            {
                self.add_arched(chord(true), &roofs, total)?;
            }
        }
        Ok(())
    }

    fn add_arched(&mut self, chord: State, roofs: &[State], total: &mut UBig) -> Result<()> {
        // Only a sum of several terms is worth remembering.
        let number = (roofs.len() > 2).then(|| self.chords.insert(&chord));
        if let Some(known) = number.and_then(|number| self.arched.get(number)) {
            *total += known;
            return Ok(());
        }
        self.arched.extend(number.map(|_| UBig::ZERO));
        let mut sum = UBig::ZERO;
        for roof in roofs {
            self.add_ways(chord.iter().zip(roof).map(|(old, new)| old | new).collect(), &mut sum)?;
        }
        *total += &sum;
        if let Some(number) = number {
            self.arched[number] = self.charged(sum);
        }
        Ok(())
    }

    fn roofs(&mut self, ends: [usize; 2]) -> Result<Arc<[State]>> {
        if let Some(known) = self.roofs.get(&ends) {
            return Ok(known.clone());
        }
        let (mut roofs, mut roof): (Vec<State>, Path) = (Vec::new(), smallvec![ends[0]]);
        while self.space.next_roof(&mut roof, ends[1]) {
            let mut bits: State = smallvec![0; self.space.bottom.len()];
            self.space.add_roof(&mut bits, &roof, ends[1]);
            self.heap_bytes += 2 * (size_of::<State>() + size_of_val(&bits[..]));
            roofs.push(bits);
            if roofs.len().is_multiple_of(1 << 12) {
                self.take_stock()?;
            }
        }
        Ok(self.roofs.entry(ends).or_insert(roofs.into()).clone())
    }

    fn charged(&mut self, value: UBig) -> UBig {
        // Up to two words lie inline.
        self.heap_bytes += if value.bit_len() > 128 { value.bit_len() / 7 + 48 } else { 0 };
        value
    }

    fn take_stock(&self) -> Result<()> {
        let Counts { chains, sums, .. } = &self.counts;
        let states = chains.len() + self.chords.len();
        // A vector may be about to double.
        let vectors = (sums.len() + self.arched.len() + chains.len()) * 2 * size_of::<UBig>();
        let bytes = if states < BitSets::CAPACITY / 2 {
            vectors + states * chains.bytes_each() + self.heap_bytes
        } else {
            usize::MAX
        };
        self.budget.require(RANKING, bytes as f64)?;
        let seen = chains.len() as f64;
        self.options.progress("ranking", seen / self.expected_chains.max(1.1 * seen))
    }
}
