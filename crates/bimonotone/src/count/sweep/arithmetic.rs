//! The kinds of number in which a pass can run.

use bytemuck::Pod;

use super::lanes;
use crate::runtime::checkpoint::Lane;

/// A ring, or near enough, on plain words whose zero is all zero bits.
pub(super) trait Arithmetic: Copy + Send + Sync {
    type Word: Pod + Send + Sync;

    fn one(self) -> Self::Word;
    fn add(self, a: Self::Word, b: Self::Word) -> Self::Word;
    fn subtract(self, a: Self::Word, b: Self::Word) -> Self::Word;
    /// The sum of the products of `a`, read forwards, and `b`, read backwards.
    fn fold(self, a: &[Self::Word], b: &[Self::Word]) -> Self::Word;
    /// The word's parts, each widened to 64 bits.
    fn unpack(word: Self::Word) -> Vec<u64>;

    /// The word times the weight of a cell.
    #[inline(always)]
    fn weigh(self, word: Self::Word) -> Self::Word {
        word
    }

    #[inline(always)]
    fn add_all(self, to: &mut [Self::Word], from: &[Self::Word]) {
        for (to, from) in to.iter_mut().zip(from) {
            *to = self.add(*to, *from);
        }
    }
}

/// Residues modulo `L` numbers below 2^31, side by side, so that one vector instruction serves them all.
#[derive(Clone, Copy)]
pub(super) struct Lanes<const L: usize>(pub [u32; L]);

impl<const L: usize> Arithmetic for Lanes<L> {
    type Word = [u32; L];

    fn one(self) -> [u32; L] {
        [1; L]
    }

    #[inline(always)]
    fn add(self, a: [u32; L], b: [u32; L]) -> [u32; L] {
        lanes::add(a, b, self.0)
    }

    #[inline(always)]
    fn subtract(self, mut a: [u32; L], b: [u32; L]) -> [u32; L] {
        for lane in 0..L {
            let difference = a[lane].wrapping_sub(b[lane]);
            a[lane] = difference.min(difference.wrapping_add(self.0[lane]));
        }
        a
    }

    fn fold(self, a: &[[u32; L]], b: &[[u32; L]]) -> [u32; L] {
        // Products are below 2^62 and there are fewer than 2^64 of them, so one reduction at the end will do.
        let mut sums = [0u128; L];
        for (a, b) in a.iter().zip(b.iter().rev()) {
            for lane in 0..L {
                sums[lane] += u128::from(u64::from(a[lane]) * u64::from(b[lane]));
            }
        }
        std::array::from_fn(|lane| (sums[lane] % u128::from(self.0[lane])) as u32)
    }

    fn unpack(word: [u32; L]) -> Vec<u64> {
        word.map(u64::from).into()
    }

    #[inline(always)]
    fn add_all(self, to: &mut [[u32; L]], from: &[[u32; L]]) {
        lanes::add_all(to, from, self.0);
    }
}

/// Residues modulo one number up to 2^63.
#[derive(Clone, Copy)]
pub(super) struct Wide(pub u64);

impl Arithmetic for Wide {
    type Word = u64;

    fn one(self) -> u64 {
        1
    }

    #[inline(always)]
    fn add(self, a: u64, b: u64) -> u64 {
        let sum = a.wrapping_add(b);
        sum.min(sum.wrapping_sub(self.0))
    }

    #[inline(always)]
    fn subtract(self, a: u64, b: u64) -> u64 {
        let difference = a.wrapping_sub(b);
        difference.min(difference.wrapping_add(self.0))
    }

    fn fold(self, a: &[u64], b: &[u64]) -> u64 {
        let product = |(&a, &b)| (u128::from(a) * u128::from(b) % u128::from(self.0)) as u64;
        a.iter().zip(b.iter().rev()).map(product).fold(0, |sum, product| self.add(sum, product))
    }

    fn unpack(word: u64) -> Vec<u64> {
        vec![word]
    }
}

/// Doubles, with every sign taken as plus: nothing cancels, so the result bounds the count.
#[derive(Clone, Copy)]
pub(super) struct Magnitude;

impl Arithmetic for Magnitude {
    type Word = f64;

    fn one(self) -> f64 {
        1.0
    }

    #[inline(always)]
    fn add(self, a: f64, b: f64) -> f64 {
        a + b
    }

    #[inline(always)]
    fn subtract(self, a: f64, b: f64) -> f64 {
        a + b
    }

    fn fold(self, a: &[f64], b: &[f64]) -> f64 {
        a.iter().zip(b.iter().rev()).map(|(a, b)| a * b).sum()
    }

    fn unpack(word: f64) -> Vec<u64> {
        vec![word.to_bits()]
    }
}

/// Residues in lanes, where each cell has a weight: each lane is the count by cells, as a polynomial, at one place.
#[derive(Clone, Copy)]
pub(super) struct Weighted<const L: usize> {
    lanes: Lanes<L>,
    weights: [u32; L],
    /// Each weight times 2^32 over its modulus, which turns the division of a product into a shift.
    shares: [u32; L],
}

impl<const L: usize> Weighted<L> {
    /// Each lane's weight is smaller than its modulus.
    pub fn new(pass: &[Lane]) -> Self {
        let each = |part: fn(Lane) -> u64| std::array::from_fn(|at| part(pass[at]) as u32);
        Self {
            lanes: Lanes(each(|lane| lane.modulus)),
            weights: each(|lane| lane.weight),
            shares: each(|lane| (lane.weight << 32) / lane.modulus),
        }
    }
}

impl<const L: usize> Arithmetic for Weighted<L> {
    type Word = [u32; L];

    fn one(self) -> [u32; L] {
        self.lanes.one()
    }

    #[inline(always)]
    fn add(self, a: [u32; L], b: [u32; L]) -> [u32; L] {
        self.lanes.add(a, b)
    }

    #[inline(always)]
    fn subtract(self, a: [u32; L], b: [u32; L]) -> [u32; L] {
        self.lanes.subtract(a, b)
    }

    fn fold(self, a: &[[u32; L]], b: &[[u32; L]]) -> [u32; L] {
        self.lanes.fold(a, b)
    }

    fn unpack(word: [u32; L]) -> Vec<u64> {
        Lanes::unpack(word)
    }

    #[inline(always)]
    fn weigh(self, mut word: [u32; L]) -> [u32; L] {
        for (lane, part) in word.iter_mut().enumerate() {
            // The quotient is short by at most 1, so the remainder is below 2^32, and its low bits are all of it.
            let quotient = (u64::from(*part).wrapping_mul(self.shares[lane].into()) >> 32) as u32;
            *part =
                part.wrapping_mul(self.weights[lane]).wrapping_sub(quotient.wrapping_mul(self.lanes.0[lane]));
        }
        self.lanes.add(word, [0; L])
    }
}

/// `W` separate counts side by side, all in one arithmetic.
#[derive(Clone, Copy)]
pub(super) struct Packed<A, const W: usize>(pub A);

impl<A: Arithmetic, const W: usize> Arithmetic for Packed<A, W> {
    type Word = [A::Word; W];

    fn one(self) -> Self::Word {
        [self.0.one(); W]
    }

    #[inline(always)]
    fn add(self, mut a: Self::Word, b: Self::Word) -> Self::Word {
        for lane in 0..W {
            a[lane] = self.0.add(a[lane], b[lane]);
        }
        a
    }

    #[inline(always)]
    fn subtract(self, mut a: Self::Word, b: Self::Word) -> Self::Word {
        for lane in 0..W {
            a[lane] = self.0.subtract(a[lane], b[lane]);
        }
        a
    }

    #[inline(always)]
    fn add_all(self, to: &mut [Self::Word], from: &[Self::Word]) {
        for (to, from) in to.iter_mut().zip(from) {
            *to = self.add(*to, *from);
            lanes::end_of_vector();
        }
    }

    fn fold(self, a: &[Self::Word], b: &[Self::Word]) -> Self::Word {
        let column =
            |words: &[Self::Word], lane: usize| words.iter().map(|word| word[lane]).collect::<Vec<_>>();
        std::array::from_fn(|lane| self.0.fold(&column(a, lane), &column(b, lane)))
    }

    fn unpack(word: Self::Word) -> Vec<u64> {
        word.into_iter().flat_map(A::unpack).collect()
    }
}
