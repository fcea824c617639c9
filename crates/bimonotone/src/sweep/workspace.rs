//! The memory of a pass, and what its driver may ask of a pass in progress.

use memmap2::MmapMut;
use rayon::{ThreadPool, prelude::*};

use crate::{
    error::{Error, Result},
    memory,
};

/// Work between two looks at the clock and the cancel flag.
pub(super) const SLICE: u64 = 1 << 21;

/// Memory for one pass after another. Clearing it is far cheaper than getting fresh pages from the system.
pub(super) struct Workspace {
    memory: MmapMut,
    /// How many bytes at its start may not be zero.
    used: usize,
}

impl Workspace {
    pub fn new(bytes: u64) -> Result<Self> {
        let mapped = usize::try_from(bytes).ok().and_then(|bytes| MmapMut::map_anon(bytes).ok());
        let memory = mapped.ok_or_else(|| {
            let size = memory::describe(bytes as f64);
            Error::limit(format!(
                "the system refused {size} of memory; set --memory lower, or use fewer points"
            ))
        })?;
        #[cfg(target_os = "linux")]
        let _ = memory.advise(memmap2::Advice::HugePage); // Only a hint.
        Ok(Self { memory, used: 0 })
    }

    pub fn zeros(&mut self, bytes: usize) -> &mut [u8] {
        self.memory[..self.used.min(bytes)].fill(0);
        self.as_left(bytes)
    }

    /// Spares [`zeros`](Self::zeros) its work.
    pub fn clear_on(&mut self, team: &ThreadPool) {
        let used = &mut self.memory[..std::mem::take(&mut self.used)];
        team.install(|| used.par_chunks_mut(SLICE as usize).for_each(|part| part.fill(0)));
    }

    /// With whatever the last pass left in it.
    pub fn as_left(&mut self, bytes: usize) -> &mut [u8] {
        self.used = self.used.max(bytes);
        &mut self.memory[..bytes]
    }
}

/// A pass in progress. All its state is its memory and the work done so far.
pub(super) trait Running {
    /// Does about `work` more. If that ends the pass, gives the lanes of each answer, the count's last.
    fn advance(&mut self, work: u64) -> Option<Vec<Vec<u64>>>;

    fn done(&self) -> u64;

    fn memory(&mut self) -> &mut [u8];

    /// Moves a new pass to where it stood after `work`, without doing that work.
    fn skip(&mut self, work: u64);
}
