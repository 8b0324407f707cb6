//! No certificate makes the checker panic, hang, run out of memory, or prove more than the optimum.

#![no_main]

use std::sync::LazyLock;

use tourbound::{Certificate, Instance, Point, Qap};

fn own(file: &str) -> String {
    format!("{}/../{file}", env!("CARGO_MANIFEST_DIR"))
}

/// The instances of the fixtures, and their optima.
static TOURS: LazyLock<[(Instance, f64); 7]> = LazyLock::new(|| {
    let files = [
        ("tests/fixtures/square.tsp", 14.0),
        ("tests/fixtures/knot.txt", 216.0),
        ("tests/fixtures/one-way.txt", 154.0),
        ("examples/gapped.txt", 140.0),
        ("tests/fixtures/streets.txt", 521.0),
        ("tests/fixtures/twice.csv", 33.8064849),
        ("tests/fixtures/errand.tsp", 180.0),
    ];
    files.map(|(file, optimum)| {
        (tourbound::read(own(file), &Default::default()).unwrap().instance, optimum)
    })
});
static QAP: LazyLock<Qap> =
    LazyLock::new(|| tourbound::read_qap(own("tests/fixtures/ring6.dat")).unwrap());
static OFFICES: LazyLock<Qap> =
    LazyLock::new(|| tourbound::read_qap(own("examples/offices9.dat")).unwrap());
static POINT: LazyLock<Point> =
    LazyLock::new(|| tourbound::read_point(own("examples/prism.txt")).unwrap());

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(certificate) = Certificate::from_bytes(bytes.to_vec()) else { return };
    for (instance, optimum) in &*TOURS {
        assert!(
            tourbound::verify(instance, &certificate)
                .map_or(true, |bound| bound.best() <= *optimum)
        );
    }
    assert!(tourbound::verify_qap(&QAP, &certificate).map_or(true, |bound| bound.best() <= 168.0));
    if let Ok(bound) = tourbound::verify_qap(&OFFICES, &certificate) {
        assert!(bound.best() <= 442.0);
    }
    let _ = tourbound::verify_point(&POINT, &certificate);
});
