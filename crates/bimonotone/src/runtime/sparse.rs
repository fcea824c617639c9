//! Sparse positive definite systems that are sums of small dense blocks.

use faer::{
    Conj, MatMut, Par, Side,
    dyn_stack::{MemBuffer, MemStack},
    linalg::cholesky::llt::factor::LltRegularization,
    sparse::{
        SparseColMatRef, SymbolicSparseColMatRef,
        linalg::SupernodalThreshold,
        linalg::cholesky::{
            CholeskySymbolicParams, LltRef, SymbolicCholesky, SymmetricOrdering, factorize_symbolic_cholesky,
        },
    },
};

use super::{Error, Result};

/// Dense blocks pay on meshes sooner than the library's default of 1 assumes.
const SUPERNODAL: SupernodalThreshold = SupernodalThreshold(0.3);

/// The variables of each block.
#[derive(Default)]
pub(crate) struct Pattern {
    variables: Vec<u32>,
    ends: Vec<usize>,
}

impl Pattern {
    pub fn push(&mut self, block: impl Iterator<Item = usize>) {
        self.variables.extend(block.map(|variable| variable as u32));
        self.ends.push(self.variables.len());
    }

    fn block(&self, at: usize) -> &[u32] {
        &self.variables[at.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[at]]
    }
}

/// A symmetric matrix whose pattern is fixed, and its Cholesky factor.
pub(crate) struct Symmetric {
    /// The upper triangle, column by column.
    column_starts: Vec<usize>,
    rows: Vec<usize>,
    values: Vec<f64>,
    /// For each block in turn: where each pair (i, j ≤ i) of its variables stands in `values`.
    slots: Vec<u32>,
    block_starts: Vec<usize>,
    symbolic: SymbolicCholesky<usize>,
    factor: Vec<f64>,
    scratch: MemBuffer,
}

impl Symmetric {
    /// Each block lists distinct variables below `size`, and each variable is in some block.
    pub fn new(size: usize, blocks: impl Iterator<Item = impl Iterator<Item = usize>>) -> Result<Self> {
        let mut pattern = Pattern::default();
        blocks.for_each(|block| pattern.push(block));
        Self::with_pattern(size, &pattern)
    }

    pub fn with_pattern(size: usize, blocks: &Pattern) -> Result<Self> {
        // By variable: each block that has it, and its place there.
        let (mut places, mut block_starts) = (vec![Vec::new(); size], vec![0]);
        for block in 0..blocks.ends.len() {
            let variables = blocks.block(block);
            variables
                .iter()
                .zip(0u32..)
                .for_each(|(&variable, at)| places[variable as usize].push((block as u32, at)));
            block_starts.push(block_starts[block] + variables.len() * (variables.len() + 1) / 2);
        }
        let (mut column_starts, mut rows) = (vec![0], Vec::new());
        let (mut slots, mut slot_of) = (vec![0; block_starts[blocks.ends.len()]], vec![usize::MAX; size]);
        for (column, places) in places.iter().enumerate() {
            let start = rows.len();
            for &row in places.iter().flat_map(|place| blocks.block(place.0 as usize)) {
                if row as usize <= column && !(start..usize::MAX).contains(&slot_of[row as usize]) {
                    slot_of[row as usize] = start;
                    rows.push(row as usize);
                }
            }
            rows[start..].sort_unstable();
            rows.iter().enumerate().skip(start).for_each(|(slot, &row)| slot_of[row] = slot);
            for (block, own) in places.iter().map(|place| (place.0 as usize, place.1 as usize)) {
                for (other, &row) in
                    blocks.block(block).iter().enumerate().filter(|entry| *entry.1 as usize <= column)
                {
                    let (i, j) = (own.max(other), own.min(other));
                    slots[block_starts[block] + i * (i + 1) / 2 + j] = slot_of[row as usize] as u32;
                }
            }
            column_starts.push(rows.len());
        }
        let pattern = SymbolicSparseColMatRef::new_checked(size, size, &column_starts, None, &rows);
        let too_large =
            || Error::limit("there is not enough memory for the linear algebra; use fewer points");
        let settings =
            CholeskySymbolicParams { supernodal_flop_ratio_threshold: SUPERNODAL, ..Default::default() };
        let symbolic = factorize_symbolic_cholesky(pattern, Side::Upper, SymmetricOrdering::Amd, settings);
        let symbolic = symbolic.map_err(|_| too_large())?;
        let needs = symbolic.factorize_numeric_llt_scratch::<f64>(Par::Seq, Default::default());
        let scratch = MemBuffer::try_new(needs.or(symbolic.solve_in_place_scratch::<f64>(1, Par::Seq)))
            .map_err(|_| too_large())?;
        let mut factor = Vec::new();
        factor.try_reserve_exact(symbolic.len_val()).map_err(|_| too_large())?;
        factor.resize(symbolic.len_val(), 0.0);
        Ok(Self {
            values: vec![0.0; rows.len()],
            column_starts,
            rows,
            slots,
            block_starts,
            symbolic,
            factor,
            scratch,
        })
    }

    pub fn clear(&mut self) {
        self.values.fill(0.0);
    }

    /// Adds to a block its entries (i, j ≤ i), row by row.
    pub fn add_block(&mut self, block: usize, entries: impl IntoIterator<Item = f64>) {
        let slots = &self.slots[self.block_starts[block]..self.block_starts[block + 1]];
        slots.iter().zip(entries).for_each(|(&slot, entry)| self.values[slot as usize] += entry);
    }

    /// Adds `weight * v vᵀ` to a block.
    pub fn add_square(&mut self, block: usize, weight: f64, v: impl Iterator<Item = f64> + Clone) {
        let pairs =
            v.clone().enumerate().flat_map(|(i, a)| v.clone().take(i + 1).map(move |b| weight * a * b));
        self.add_block(block, pairs);
    }

    /// The same, for a block whose variables were given with their entries.
    pub fn add_row_square(&mut self, block: usize, weight: f64, terms: &[(usize, f64)]) {
        let mut slots = &self.slots[self.block_starts[block]..self.block_starts[block + 1]];
        for (at, term) in terms.iter().enumerate() {
            let (own, factor);
            ((own, slots), factor) = (slots.split_at(at + 1), weight * term.1);
            own.iter().zip(terms).for_each(|(&slot, other)| self.values[slot as usize] += factor * other.1);
        }
    }

    /// Whether the matrix was found positive definite. Rounding must not be able to cancel a pivot, so the diagonal is
    /// raised by `caution` times a few roundings.
    pub fn factorise(&mut self, caution: f64) -> bool {
        let size = self.column_starts.len() - 1;
        self.column_starts[1..].iter().for_each(|&end| self.values[end - 1] *= 1.0 + caution * 1e-15);
        let pattern = SymbolicSparseColMatRef::new_checked(size, size, &self.column_starts, None, &self.rows);
        let (matrix, stack) = (SparseColMatRef::new(pattern, &self.values), MemStack::new(&mut self.scratch));
        let plain = LltRegularization::default();
        self.symbolic
            .factorize_numeric_llt(
                &mut self.factor,
                matrix,
                Side::Upper,
                plain,
                Par::Seq,
                stack,
                Default::default(),
            )
            .is_ok()
    }

    /// Solves in place, with the last factorisation.
    pub fn solve(&mut self, right: &mut [f64]) {
        let rows = right.len();
        let (right, stack) =
            (MatMut::from_column_major_slice_mut(right, rows, 1), MemStack::new(&mut self.scratch));
        LltRef::new(&self.symbolic, &self.factor).solve_in_place_with_conj(Conj::No, right, Par::Seq, stack);
    }
}
