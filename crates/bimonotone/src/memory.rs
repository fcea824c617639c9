//! How much memory this process may still take.

use std::{fs, path::Path};

use crate::error::{Error, Result};

/// The memory that one job may take.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Budget {
    pub bytes: u64,
    /// Set by the user rather than by the machine.
    chosen: bool,
}

impl Budget {
    /// What the machine leaves for this many threads, or `limit` if that is less.
    pub fn new(limit: Option<u64>, threads: usize) -> Self {
        let available = available(threads);
        let chosen = limit.filter(|&bytes| bytes < available);
        Self { bytes: chosen.unwrap_or(available), chosen: chosen.is_some() }
    }

    /// Fails if `what` needs more than the budget.
    pub fn require(self, what: &str, bytes: f64) -> Result<()> {
        if bytes <= self.bytes as f64 {
            return Ok(());
        }
        let way_out = match (bytes > 1e13, self.chosen) {
            (true, _) => "no machine has that, so use fewer points",
            (false, true) => "raise --memory, or use fewer points",
            (false, false) => "use a machine or a ulimit with more memory, or fewer points",
        };
        let (needed, budget) = (describe(bytes), describe(self.bytes as f64));
        Err(Error::limit(format!(
            "{what} needs {needed} of memory or more, and the budget is {budget}; {way_out}"
        )))
    }
}

/// The least of the machine's free memory, the cgroup's and the address-space limit, less a margin.
fn available(threads: usize) -> u64 {
    let mut system = sysinfo::System::new();
    system.refresh_memory_specifics(sysinfo::MemoryRefreshKind::nothing().with_ram());
    // Zero means that the platform does not tell.
    let machine = Some(system.available_memory()).filter(|&bytes| bytes > 0);
    let membership = fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    let limits =
        [machine, cgroup_room(Path::new("/sys/fs/cgroup"), &membership), address_space_room(threads)];
    limits.into_iter().flatten().min().unwrap_or(4 << 30) / 100 * 85
}

/// The tightest limit on the way from the process's cgroup up to the root, under cgroup v1 or v2.
fn cgroup_room(root: &Path, membership: &str) -> Option<u64> {
    let rooms = membership.lines().filter_map(|line| {
        let (controllers, path) = line.split_once(':')?.1.split_once(':')?;
        let (root, limit_file, used_key) = match controllers {
            "" => (root.to_owned(), "memory.max", "anon "),
            _ if controllers.split(',').any(|name| name == "memory") => {
                (root.join("memory"), "memory.limit_in_bytes", "total_rss ")
            }
            _ => return None,
        };
        let room = |group: &Path| {
            let read = |name| fs::read_to_string(root.join(group).join(name)).ok();
            let limit: u64 = read(limit_file)?.trim().parse().ok()?;
            let stat = read("memory.stat").unwrap_or_default();
            let used = stat.lines().find_map(|line| line.strip_prefix(used_key)?.parse().ok());
            Some(limit.saturating_sub(used.unwrap_or(0)))
        };
        Path::new(path.trim_start_matches('/')).ancestors().filter_map(room).min()
    });
    rooms.min()
}

#[cfg(unix)]
fn address_space_room(threads: usize) -> Option<u64> {
    use rustix::process::{Resource, getrlimit};
    let limit =
        [Resource::As, Resource::Data].into_iter().filter_map(|kind| getrlimit(kind).current).min()?;
    let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
    let size = status.lines().find_map(|line| line.strip_prefix("VmSize:")?.split_whitespace().next());
    let room = limit.saturating_sub(size.and_then(|kib| kib.parse::<u64>().ok()).unwrap_or(0) << 10);
    // glibc reserves 64 MiB of addresses for each thread's heap.
    Some(room - (room / 2).min((threads as u64).saturating_mul(72 << 20)))
}

#[cfg(not(unix))]
fn address_space_room(_threads: usize) -> Option<u64> {
    None
}

/// A size for a message, such as `1.5 GiB`.
pub(crate) fn describe(bytes: f64) -> String {
    let units = ["B", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"];
    let power = ((bytes.max(1.0).log2() / 10.0) as usize).min(units.len() - 1);
    format!("{:.*} {}", power.min(1), bytes / 1024f64.powi(power as i32), units[power])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tightest_cgroup_on_the_way_up_counts() {
        let root = tempfile::tempdir().unwrap();
        let write = |name: &str, text: &str| {
            let path = root.path().join(name);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        };
        write("job/step/memory.max", "max\n");
        write("job/memory.max", "5000\n");
        write("job/memory.stat", "anon 1000\nfile 3000\n");
        write("memory/old/memory.limit_in_bytes", "700\n");
        assert_eq!(cgroup_room(root.path(), "0::/job/step\n"), Some(4000));
        assert_eq!(cgroup_room(root.path(), "3:cpu:/x\n4:memory:/old\n"), Some(700));
        assert_eq!(cgroup_room(root.path(), "0::/\n"), None);
    }
}
