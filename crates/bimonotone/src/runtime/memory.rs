//! How much memory this process may still take.

use std::{fs, path::Path};

use super::{Error, Result, Setting, message};

/// The part of the room that jobs plan with. The rest is for what they do not count, such as stacks and buffers.
const USABLE_PERCENT: u64 = 85;
/// The room where the platform does not tell: what a small laptop has.
const ASSUMED_ROOM: u64 = 4 << 30;

/// More memory than any one machine has.
const LARGEST_MACHINE: f64 = 1e13;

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

    /// What is left after some bytes.
    pub fn less(self, bytes: usize) -> Self {
        Self { bytes: self.bytes.saturating_sub(bytes as u64), ..self }
    }

    /// That of each of several jobs that run at once.
    pub fn share(self, jobs: usize) -> Self {
        Self { bytes: self.bytes / jobs as u64, ..self }
    }

    pub fn holds(self, bytes: f64) -> bool {
        bytes <= self.bytes as f64
    }

    /// Fails if `what` needs more than the budget. It may need more than `bytes`.
    pub fn require(self, what: &str, bytes: f64) -> Result<()> {
        if self.holds(bytes) { Ok(()) } else { Err(self.refusal(what, bytes, " or more")) }
    }

    /// The error for a need that is past the budget. `or_more` follows the size.
    pub fn refusal(self, what: &str, bytes: f64, or_more: &str) -> Error {
        let way_out = match (bytes > LARGEST_MACHINE, self.chosen) {
            (true, _) => message!("no machine has that, so use fewer points"),
            (false, true) => message!("raise ", Setting::MEMORY, ", or use fewer points"),
            (false, false) => {
                message!("use a machine, a batch job or a ulimit with more memory, or fewer points")
            }
        };
        let (needed, budget) = (describe(bytes), rounded(self.bytes as f64, f64::floor));
        let cause = format!("{what} needs {needed} of memory{or_more}, and the budget is {budget}; ");
        Error::short_of_memory(message!(cause, way_out), bytes as u64)
    }
}

/// The least of what the machine, the cgroup and the process's own limits leave, less a margin.
fn available(threads: usize) -> u64 {
    let mut system = sysinfo::System::new();
    system.refresh_memory_specifics(sysinfo::MemoryRefreshKind::nothing().with_ram());
    let machine = machine_room(
        cfg!(target_vendor = "apple"),
        system.available_memory(),
        system.total_memory(),
        system.used_memory(),
    );
    let membership = fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    let rooms = [machine, cgroup_room(Path::new("/sys/fs/cgroup"), &membership), ulimit_room(threads)];
    rooms.into_iter().flatten().min().unwrap_or(ASSUMED_ROOM) / 100 * USABLE_PERCENT
}

/// Apple's "available" memory includes the active pages of all programs, so there the room is what is not in use.
fn machine_room(is_apple: bool, available: u64, total: u64, used: u64) -> Option<u64> {
    // Zero means that the platform does not tell.
    (available > 0).then(|| if is_apple { available.min(total.saturating_sub(used)) } else { available })
}

/// The tightest limit on the way from the process's cgroup up to the root, under cgroup v1 or v2.
fn cgroup_room(root: &Path, membership: &str) -> Option<u64> {
    let rooms = membership.lines().filter_map(|line| {
        let (controllers, path) = line.split_once(':')?.1.split_once(':')?;
        let (root, limit_files, used_key) = match controllers {
            // Past `memory.high` a process is not killed, but slowed almost to a halt.
            "" => (root.to_owned(), &["memory.max", "memory.high"][..], "anon "),
            _ if controllers.split(',').any(|name| name == "memory") => {
                (root.join("memory"), &["memory.limit_in_bytes"][..], "total_rss ")
            }
            _ => return None,
        };
        let room = |group: &Path| {
            let read = |name: &str| fs::read_to_string(root.join(group).join(name)).ok();
            let limit: u64 = limit_files.iter().filter_map(|name| read(name)?.trim().parse().ok()).min()?;
            let stat = read("memory.stat").unwrap_or_default();
            let used = stat.lines().find_map(|line| line.strip_prefix(used_key)?.parse().ok());
            Some(limit.saturating_sub(used.unwrap_or(0)))
        };
        Path::new(path.trim_start_matches('/')).ancestors().filter_map(room).min()
    });
    rooms.min()
}

/// What `ulimit -v`, `-d` and `-m` leave.
#[cfg(unix)]
fn ulimit_room(threads: usize) -> Option<u64> {
    use rustix::process::{Resource, getrlimit};
    /// glibc reserves 64 MiB of addresses for each thread's heap, and a stack takes up to 8.
    const ADDRESSES_PER_THREAD: u64 = 72 << 20;
    /// Of those, only the stack counts as data.
    const DATA_PER_THREAD: u64 = 8 << 20;
    let room = |kind, used_key: &str| {
        let limit = getrlimit(kind).current?;
        let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
        let used = status.lines().find_map(|line| line.strip_prefix(used_key)?.split_whitespace().next());
        Some(limit.saturating_sub(used.and_then(|kib| kib.parse::<u64>().ok()).unwrap_or(0) << 10))
    };
    let less_threads = |room: u64, each: u64| room - (room / 2).min((threads as u64).saturating_mul(each));
    let rooms = [
        room(Resource::As, "VmSize:").map(|room| less_threads(room, ADDRESSES_PER_THREAD)),
        room(Resource::Data, "VmData:").map(|room| less_threads(room, DATA_PER_THREAD)),
        // Linux does not enforce this one, but batch systems set it to what they will kill a job for.
        #[cfg(any(target_os = "linux", target_os = "freebsd"))]
        room(Resource::Rss, "VmRSS:"),
    ];
    rooms.into_iter().flatten().min()
}

#[cfg(not(unix))]
fn ulimit_room(_threads: usize) -> Option<u64> {
    None
}

/// A need for a message, such as `1.5 GiB`. It is rounded up, so that a budget of that size meets it.
pub(crate) fn describe(bytes: f64) -> String {
    rounded(bytes, f64::ceil)
}

fn rounded(bytes: f64, round: fn(f64) -> f64) -> String {
    let units = ["B", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"];
    let power = ((bytes.max(1.0).log2() / 10.0) as usize).min(units.len() - 1);
    let tenths = round(10.0 * bytes / 1024f64.powi(power as i32));
    format!("{:.*} {}", power.min(1), tenths / 10.0, units[power])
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
        write("job/memory.high", "6000\n");
        assert_eq!(cgroup_room(root.path(), "0::/job/step\n"), Some(4000));
        write("job/memory.high", "3500\n");
        assert_eq!(cgroup_room(root.path(), "0::/job/step\n"), Some(2500));
        write("job/step/memory.high", "900\n");
        assert_eq!(cgroup_room(root.path(), "0::/job/step\n"), Some(900));
    }

    #[test]
    fn memory_in_use_is_no_room_on_a_mac() {
        assert_eq!(machine_room(true, 13, 16, 11), Some(5));
        assert_eq!(machine_room(true, 13, 16, 16), Some(0));
        assert_eq!(machine_room(false, 13, 16, 11), Some(13));
        assert_eq!(machine_room(false, 0, 0, 0), None);
    }
}
