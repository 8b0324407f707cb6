//! The limit on a solver's memory.

use std::path::Path;
use std::sync::LazyLock;

use tourbound_model::{Result, ensure};

const MAX_MEMORY_BYTES: f64 = (8u64 << 30) as f64;
const MAX_OPEN_BYTES: f64 = (256 << 20) as f64;

/// Refuses work that needs more than 8 GiB, or more than the system says that it has free.
pub fn check_memory(bytes: f64, work: &str, way_out: &str) -> Result<()> {
    let limit = if bytes < 1e8 { MAX_MEMORY_BYTES } else { free_memory(Path::new("/")).min(MAX_MEMORY_BYTES) };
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
    static ROOM: LazyLock<f64> = LazyLock::new(|| (free_memory(Path::new("/")) / 4.0).min(MAX_OPEN_BYTES));
    *ROOM as usize
}

/// What Linux reports for the machine, and for each control group that the process is in. Infinite elsewhere.
fn free_memory(root: &Path) -> f64 {
    let number_after = |path: &Path, label: &str| {
        let text = std::fs::read_to_string(path).ok()?;
        text.split_once(label)?.1.split_whitespace().next()?.parse::<f64>().ok()
    };
    let mut least = number_after(&root.join("proc/meminfo"), "MemAvailable:").map_or(f64::INFINITY, |kib| kib * 1024.0);
    let groups = std::fs::read_to_string(root.join("proc/self/cgroup")).unwrap_or_else(|_| "0::/".to_owned());
    for (controllers, group) in groups.lines().filter_map(|line| line.split_once(':')?.1.split_once(':')) {
        let (mount, file) = match controllers {
            "" => ("sys/fs/cgroup", "memory.max"),
            _ if controllers.split(',').any(|name| name == "memory") => {
                ("sys/fs/cgroup/memory", "memory.limit_in_bytes")
            }
            _ => continue,
        };
        // Any group above may set the limit, and a container sees its own group as the root.
        let folders = Path::new(group.trim_start_matches('/')).ancestors();
        least = folders
            .filter_map(|folder| number_after(&root.join(mount).join(folder).join(file), ""))
            .fold(least, f64::min);
    }
    least
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_least_limit_of_any_group_above_counts_in_both_versions() {
        for (membership, limits, expected) in [
            ("0::/a/b", &[("a/b/memory.max", "max"), ("a/memory.max", "3000"), ("memory.max", "4000")][..], 3000.0),
            (
                "5:cpu:/c\n4:blkio,memory:/a",
                &[("memory/a/memory.limit_in_bytes", "2000"), ("memory/c/memory.limit_in_bytes", "1")],
                2000.0,
            ),
            ("4:memory:/docker/abc", &[("memory/memory.limit_in_bytes", "1000")], 1000.0),
            ("0::/", &[], 5120.0),
        ] {
            let root = tempfile::tempdir().unwrap();
            let files = limits.iter().map(|(file, text)| (format!("sys/fs/cgroup/{file}"), *text));
            for (file, text) in
                files.chain([("proc/self/cgroup".into(), membership), ("proc/meminfo".into(), "MemAvailable: 5 kB")])
            {
                std::fs::create_dir_all(root.path().join(&file).parent().unwrap()).unwrap();
                std::fs::write(root.path().join(file), text).unwrap();
            }
            assert_eq!(free_memory(root.path()), expected);
        }
    }
}
