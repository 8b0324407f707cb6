//! No side file makes a reader panic, hang or run out of memory.

#![no_main]

use tourbound::ReadOptions;

const DRIVING: &[u8] = include_bytes!("../../examples/driving.csv");
const VALLEY: &[u8] = include_bytes!("../../examples/valley.csv");
const EUROPE: &[u8] = include_bytes!("../../examples/europe.csv");
const BARE: &[u8] = b"0 3 5 4\n3 0 4 5\n5 4 0 3\n4 5 3 0\n";

// libFuzzer aborts on any panic, even one that a reader catches, so its hook is taken away.
libfuzzer_sys::fuzz_target!(init: drop(std::panic::take_hook()), |bytes: &[u8]| {
    let file = std::env::temp_dir().join(format!("tourbound-fuzz-side-{}", std::process::id()));
    std::fs::write(&file, bytes).unwrap();
    let mut stops = ReadOptions::default();
    stops.stops = Some(file.clone());
    let mut windows = stops.clone();
    windows.windows = ["2", "3", "4"][..2 + bytes.len() % 2].iter().map(|&at| at.into()).collect();
    let mut before = ReadOptions::default();
    before.before = Some(file.clone());
    let mut visit = ReadOptions::default();
    visit.visit = vec![file.display().to_string()];
    let jobs = [
        (DRIVING, &stops),
        (BARE, &windows),
        (EUROPE, &before),
        (BARE, &before),
        (VALLEY, &visit),
        (BARE, &visit),
    ];
    for (job, options) in jobs {
        let members = tourbound::read_bytes(job.to_vec(), "job", options);
        for input in members.into_iter().flatten().flatten() {
            let cities = input.instance.cities();
            assert!(input.instance.precedences().iter().all(|&(u, v)| u.max(v) < cities));
        }
    }
    let _ = tourbound::read_qap_tables(&file, &file);
    std::fs::remove_file(file).unwrap();
});
