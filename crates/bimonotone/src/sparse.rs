//! Sparse positive definite systems that are sums of small dense blocks.

use faer::{
    Conj, MatMut, Par, Side,
    dyn_stack::{MemBuffer, MemStack},
    linalg::cholesky::llt::factor::LltRegularization,
    sparse::{
        SparseColMatRef, SymbolicSparseColMatRef,
        linalg::cholesky::{LltRef, SymbolicCholesky, SymmetricOrdering, factorize_symbolic_cholesky},
    },
};

use crate::error::{Error, Result};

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
        let (mut pairs, mut block_starts, mut variables) = (Vec::new(), vec![0], Vec::new());
        for block in blocks {
            variables.clear();
            for variable in block {
                variables.push(variable);
                pairs.extend(
                    variables
                        .iter()
                        .map(|&other| (variable.max(other) as u64) << 32 | variable.min(other) as u64),
                );
            }
            block_starts.push(pairs.len());
        }
        let mut entries = pairs.clone();
        entries.sort_unstable();
        entries.dedup();
        let column_starts: Vec<usize> =
            (0..=size as u64).map(|column| entries.partition_point(|&key| key < column << 32)).collect();
        let slot = |&key: &u64| {
            let [start, end] = [0, 1].map(|next| column_starts[(key >> 32) as usize + next]);
            (start + entries[start..end].partition_point(|&other| other < key)) as u32
        };
        let slots = pairs.iter().map(slot).collect();
        let rows: Vec<usize> = entries.iter().map(|&key| key as u32 as usize).collect();
        let pattern = SymbolicSparseColMatRef::new_checked(size, size, &column_starts, None, &rows);
        let too_large =
            || Error::limit("there is not enough memory for the linear algebra; use fewer points");
        let symbolic =
            factorize_symbolic_cholesky(pattern, Side::Upper, SymmetricOrdering::Amd, Default::default());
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

    /// Whether the matrix was found positive definite.
    pub fn factorise(&mut self) -> bool {
        let size = self.column_starts.len() - 1;
        // Rounding must not be able to cancel a pivot.
        self.column_starts[1..].iter().for_each(|&end| self.values[end - 1] *= 1.0 + 1e-14);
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
