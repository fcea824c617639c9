//! The memory of passes, and what the driver may ask of a pass in progress.

use memmap2::MmapMut;
use rayon::{ThreadPool, prelude::*};

use crate::runtime::{Error, Result, Setting, memory::describe, message};

/// Work between two looks at the clock and the cancel flag.
pub(super) const SLICE: u64 = 1 << 21;
/// Each pass's memory starts at a multiple of this, so that no two share a cache line.
const ALIGNMENT: usize = 128;

/// Memory for all passes of a count. Clearing it is far cheaper than getting fresh pages from the system, and what no
/// pass touches costs nothing.
pub(super) struct Arena {
    memory: MmapMut,
    /// How many bytes at its start may not be zero.
    used: usize,
}

/// The part of an [`Arena`] in which one pass after another runs.
pub(super) struct Workspace<'a> {
    memory: &'a mut [u8],
    used: usize,
}

impl Arena {
    /// With room for so many bytes, in up to so many workspaces.
    pub fn new(bytes: u64, workspaces: usize) -> Result<Self> {
        let size = usize::try_from(bytes).ok().and_then(|bytes| bytes.checked_add(workspaces * ALIGNMENT));
        let memory = size.and_then(|size| MmapMut::map_anon(size).ok()).ok_or_else(|| {
            let size = describe(bytes as f64);
            Error::limit(message!(
                "the system refused {size} of memory; set ",
                Setting::MEMORY,
                " lower, or use fewer points"
            ))
        })?;
        #[cfg(target_os = "linux")]
        let _ = memory.advise(memmap2::Advice::HugePage); // Only a hint.
        Ok(Self { memory, used: 0 })
    }

    pub fn workspaces(&mut self, count: usize, bytes: usize) -> Vec<Workspace<'_>> {
        let (stride, used) = (bytes.next_multiple_of(ALIGNMENT), self.used);
        self.used = used.max(count * stride);
        let parts = self.memory[..count * stride].chunks_mut(stride).enumerate();
        parts
            .map(|(at, memory)| Workspace { memory, used: used.saturating_sub(at * stride).min(stride) })
            .collect()
    }
}

impl Workspace<'_> {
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
    /// Does about `work` more. If that ends the pass, gives the lanes of each answer.
    fn advance(&mut self, work: u64) -> Option<Vec<Vec<u64>>>;

    fn done(&self) -> u64;

    fn memory(&mut self) -> &mut [u8];

    /// Moves a new pass to where it stood after `work`, without doing that work.
    fn skip(&mut self, work: u64);
}
