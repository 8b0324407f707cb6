//! The memory that an operating system has left for this process.

use sysinfo::{MemoryRefreshKind, ProcessRefreshKind, ProcessesToUpdate, RefreshKind, System};

/// What the machine has free, or the limit of a container or of the address space if that is less.
/// Infinite if the system does not tell.
pub(crate) fn free_memory() -> f64 {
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
pub(crate) fn free_address_space() -> Option<u64> {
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
