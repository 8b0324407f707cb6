//! No file makes a reader panic, hang or run out of memory.

#![no_main]

use tourbound::{Instance, Qap, ReadOptions};

const FORMATS: [&str; 8] =
    ["tsplib", "points", "matrix", "upper", "lower", "edges", "arcs", "lines"];

// libFuzzer aborts on any panic, even one that a reader catches, so its hook is taken away.
libfuzzer_sys::fuzz_target!(init: drop(std::panic::take_hook()), |bytes: &[u8]| {
    let file = std::env::temp_dir().join(format!("tourbound-fuzz-{}", std::process::id()));
    std::fs::write(&file, bytes).unwrap();
    // The length picks the options,
    // so that every file of the corpus is a file that a user could have.
    let choice = bytes.len();
    let mut options = ReadOptions::default();
    options.format = FORMATS.get(choice % 24).map(|format| format.parse().unwrap());
    options.missing = (choice % 7 == 0).then(|| "0".to_owned());
    if choice % 29 < 4 {
        options.columns = (1..=choice % 29).map(|column| column.to_string()).collect();
    }
    for input in tourbound::read_all(&file, &options).into_iter().flatten().flatten() {
        assert!(!input.instance.weight(0, input.instance.cities() - 1).is_nan());
    }
    let square = Instance::from_matrix(4, vec![1.0; 16]).unwrap();
    assert!(tourbound::read_tour(&file, &square).map_or(true, |tour| tour.order.len() == 4));
    let qap = Qap::new(4, vec![1.0; 16], vec![1.0; 16]).unwrap();
    let _ = tourbound::read_point(&file);
    let _ = tourbound::read_qap(&file);
    let _ = tourbound::read_assignment(&file, &qap);
    std::fs::remove_file(file).unwrap();
});
