//! A numbered set of bit sets of one width, stored back to back.

use std::hash::BuildHasher;

use foldhash::fast::FixedState;
use hashbrown::{HashTable, hash_table::Entry};

pub(crate) fn has(bits: &[u64], index: usize) -> bool {
    bits[index / 64] >> (index % 64) & 1 == 1
}

pub(crate) fn toggle(bits: &mut [u64], index: usize) {
    bits[index / 64] ^= 1 << (index % 64);
}

/// The members, in rising order.
pub(crate) fn ones(bits: &[u64]) -> impl Iterator<Item = usize> + '_ {
    bits.iter().enumerate().flat_map(|(at, &word)| {
        let rest = std::iter::successors(Some(word), |&rest| Some(rest & rest.wrapping_sub(1)));
        rest.take_while(|&rest| rest != 0).map(move |rest| 64 * at + rest.trailing_zeros() as usize)
    })
}

pub(crate) struct BitSets {
    words: usize,
    stored: Vec<u64>,
    numbers: HashTable<u32>,
}

fn hash(bits: &[u64]) -> u64 {
    FixedState::default().hash_one(bits)
}

impl BitSets {
    /// The most sets that can be numbered.
    pub const CAPACITY: usize = u32::MAX as usize;

    pub fn new(bits: usize) -> Self {
        Self { words: bits.div_ceil(64).max(1), stored: Vec::new(), numbers: HashTable::new() }
    }

    pub fn empty_set(&self) -> Vec<u64> {
        vec![0; self.words]
    }

    pub fn len(&self) -> usize {
        self.numbers.len()
    }

    /// Memory for one set, with room for the tables to grow.
    pub fn bytes_each(&self) -> usize {
        16 * self.words + 18
    }

    pub fn get(&self, number: usize) -> &[u64] {
        &self.stored[number * self.words..][..self.words]
    }

    pub fn find(&self, bits: &[u64]) -> Option<usize> {
        self.numbers
            .find(hash(bits), |&number| self.get(number as usize).iter().eq(bits))
            .map(|&number| number as usize)
    }

    /// The set's number, which is the old length if the set is new.
    pub fn insert(&mut self, bits: &[u64]) -> usize {
        let next = u32::try_from(self.len()).expect("callers keep below the capacity");
        let get = |&number: &u32| &self.stored[number as usize * self.words..][..self.words];
        match self.numbers.entry(hash(bits), |number| get(number).iter().eq(bits), |number| hash(get(number)))
        {
            Entry::Occupied(entry) => *entry.get() as usize,
            Entry::Vacant(entry) => {
                entry.insert(next);
                self.stored.extend_from_slice(bits);
                next as usize
            }
        }
    }

    /// Forgets the first `count` sets, and numbers the others from 0.
    pub fn forget(&mut self, count: usize) {
        self.stored.drain(..count * self.words);
        self.numbers.clear();
        let get = |&number: &u32| hash(&self.stored[number as usize * self.words..][..self.words]);
        for number in 0..(self.stored.len() / self.words) as u32 {
            self.numbers.insert_unique(get(&number), number, get);
        }
    }
}
