//! One count as several independent passes, one for each modulus.

use dashu_int::UBig;

use super::{Family, Method};
use crate::{
    count::{Question, answer, sweep::residues},
    geometry::Count,
    runtime::{Error, Result},
};

const MOST_POINTS: usize = 10_000;
/// Residues that are wrong or out of order give a number within the bound less than once in 2^30 times.
const SPARE_BITS: usize = 30;

impl Family {
    /// Primes whose product exceeds a proved bound on the count, with one to spare. Their [`residue`](Self::residue)s
    /// can be computed on different machines, and then [joined](Self::join_residues).
    ///
    /// ```
    /// use bimonotone::{Configuration, Family, Flags};
    /// let family = Family::new(&Configuration::grid(5, 5)?, Flags::default());
    /// let residues = family.moduli()?.into_iter().map(|modulus| Ok((modulus, family.residue(modulus)?)));
    /// assert_eq!(family.join_residues(&residues.collect::<bimonotone::Result<Vec<_>>>()?)?, family.count()?);
    /// # Ok::<(), bimonotone::Error>(())
    /// ```
    pub fn moduli(&self) -> Result<Vec<u64>> {
        Ok(residues::primes_beyond(&(self.bound()? << SPARE_BITS), &[]))
    }

    /// The count modulo any number from 2 to 2^63. For a sweep this is one pass, which below 2^31 takes
    /// the least memory. Other families, such as regular ones, are counted in full.
    pub fn residue(&self, modulus: u64) -> Result<u64> {
        if !(2..=1 << 63).contains(&modulus) {
            return Err(Error::input(format!("the modulus must be from 2 to 2^63, not {modulus}")));
        }
        if self.needs_regularity_tests() || self.selection.obstacle().is_some() {
            return Ok(self.count()?.0 % modulus);
        }
        let (moduli, options) = ([modulus], self.options.started());
        let residues = answer(self.task(Question::Residues(&moduli), Method::Auto, &options))?;
        Ok(residues.iter().sum::<UBig>() % modulus)
    }

    /// The count, from `(modulus, residue)` pairs. It fails unless they determine it under the proved bound.
    /// Given all [`moduli`](Self::moduli), it also all but surely notices a wrong residue.
    pub fn join_residues(&self, residues: &[(u64, u64)]) -> Result<Count> {
        residues::join(residues, &self.bound()?).map(Count)
    }

    fn bound(&self) -> Result<UBig> {
        if self.selection.configuration.sorted().len() > MOST_POINTS {
            return Err(Error::limit(format!(
                "moduli are planned for at most {MOST_POINTS} points; use a plain count"
            )));
        }
        Ok(residues::bound(&self.selection.configuration, self.selection.flags))
    }
}
