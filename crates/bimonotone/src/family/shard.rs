//! Parts of a family, for several machines.

use std::fmt;

use dashu_int::UBig;

use crate::runtime::{Error, Result};

/// One of several consecutive parts of a family, of equal size to within one member.
///
/// A regular family is cut where the face-to-face family is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    pub(super) index: u64,
    pub(super) of: u64,
}

impl Shard {
    pub(super) const WHOLE: Self = Self { index: 1, of: 1 };

    /// Part `index` of `of`, counted from 1.
    pub fn new(index: u64, of: u64) -> Result<Self> {
        if !(1..=of).contains(&index) {
            return Err(Error::input(format!(
                "there is no shard {index}/{of}; shards I/N run from I = 1 to N"
            )));
        }
        Ok(Self { index, of })
    }

    pub(super) fn ranks(self, total: &UBig) -> std::ops::Range<UBig> {
        total * (self.index - 1) / self.of..total * self.index / self.of
    }
}

/// Writes `2/8`.
impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.index, self.of)
    }
}
