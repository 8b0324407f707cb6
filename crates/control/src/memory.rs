//! The limit on a solver's memory.

use std::sync::LazyLock;

use tourbound_model::{Result, ensure};

use crate::host::{free_address_space, free_memory};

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
