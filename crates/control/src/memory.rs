//! The limit on a solver's memory.

use std::sync::LazyLock;

use sysinfo::{MemoryRefreshKind, ProcessRefreshKind, ProcessesToUpdate, RefreshKind, System};
use tourbound_model::{Result, ensure};

const MAX_MEMORY_BYTES: f64 = (8u64 << 30) as f64;
const MAX_OPEN_BYTES: f64 = (256 << 20) as f64;
/// Less than this is granted without asking the system.
const SMALL_BYTES: f64 = 1e8;

/// Refuses work that needs more than 8 GiB, or more than the system says that it has free.
pub fn check_memory(bytes: f64, work: &str, way_out: &str) -> Result<()> {
    let limit = if bytes < SMALL_BYTES {
        free_address_space().map_or(MAX_MEMORY_BYTES, |free| free as f64)
    } else {
        free_memory().min(MAX_MEMORY_BYTES)
    };
    let gib = |bytes: f64| bytes / f64::from(1 << 30);
    ensure!(
        bytes <= limit,
        TooLarge,
        "{work} needs about {:.1} GiB of memory, and the limit is {:.1} GiB; {way_out}",
        gib(bytes),
        gib(limit)
    );
    Ok(())
}

/// The memory that a tree's open nodes may hold. It is looked up once.
pub fn room_for_open_nodes() -> usize {
    static ROOM: LazyLock<f64> = LazyLock::new(|| (free_memory() / 4.0).min(MAX_OPEN_BYTES));
    *ROOM as usize
}

/// What the machine has free, or the limit of a container or of the address space if that is less.
/// Infinite if the system does not tell.
fn free_memory() -> f64 {
    let wanted = RefreshKind::nothing().with_memory(MemoryRefreshKind::nothing().with_ram());
    let Ok(mut system) = System::new_with_specifics(wanted) else { return f64::INFINITY };
    let available = Some(system.available_memory()).filter(|&bytes| bytes > 0);
    let group = if cfg!(target_os = "linux") { control_group_limit(&mut system) } else { None };
    available
        .into_iter()
        .chain(group)
        .chain(free_address_space())
        .min()
        .map_or(f64::INFINITY, |bytes| bytes as f64)
}

/// What `ulimit -v` leaves. Only Linux tells of that without `unsafe`.
fn free_address_space() -> Option<u64> {
    let number_after = |file: &str, label: &str| {
        let text = std::fs::read_to_string(file).ok()?;
        text.split_once(label)?.1.split_whitespace().next()?.parse::<u64>().ok()
    };
    let limit = number_after("/proc/self/limits", "Max address space")?;
    let used_kib = number_after("/proc/self/status", "VmSize:")?;
    Some(limit.saturating_sub(1024 * used_kib))
}

/// The whole limit, since what a group counts as used includes cached files that it would give up.
fn control_group_limit(system: &mut System) -> Option<u64> {
    let own = sysinfo::get_current_pid().ok()?;
    let bare = ProcessRefreshKind::nothing().without_tasks();
    system.refresh_processes_specifics(ProcessesToUpdate::Some(&[own]), false, bare);
    Some(system.process(own)?.cgroup_limits()?.total_memory)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_system_tells_what_is_free() {
        let free = free_memory();
        assert!(SMALL_BYTES < free && free < 1e15, "{free}");
        if let Ok(table) = std::fs::read_to_string("/proc/meminfo") {
            let total_kib: f64 = table.split_whitespace().nth(1).unwrap().parse().unwrap();
            assert!(free <= total_kib * 1024.0, "{free}");
        }
    }

    #[test]
    fn a_refusal_has_the_need_and_the_way_out() {
        assert!(check_memory(1e6, "this", "").is_ok());
        let refusal =
            check_memory(9.0 * f64::from(1 << 30), "this", "split it").unwrap_err().to_string();
        assert!(
            refusal.contains("this needs about 9.0 GiB") && refusal.ends_with("split it"),
            "{refusal}"
        );
    }
}
