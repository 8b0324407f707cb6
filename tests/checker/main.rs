//! The trusted code alone: the model, and the checker on certificates that no solver made.
//! These tests build without the solvers, for `scripts/mutants`.

mod assignments;
mod completions;
mod forgeries;
mod limits;
mod precision;
mod routes;
mod schemes;
mod tours;
mod weights;

use serde_json::{Value, json};
use sha2::{Digest, Sha256};
use tourbound::{Bound, Certificate, Instance, Qap, Result};

type Table = Vec<Vec<f64>>;

fn table(n: usize, entry: impl Fn(usize, usize) -> f64) -> Table {
    (0..n).map(|u| (0..n).map(|v| entry(u, v)).collect()).collect()
}

fn for_random(trials: u64, mut test: impl FnMut(&mut fastrand::Rng)) {
    for seed in 0..trials {
        test(&mut fastrand::Rng::with_seed(seed));
    }
}

/// As docs/certificates.md defines it.
fn hash(line: &str, numbers: impl IntoIterator<Item = f64>) -> String {
    let bytes: Vec<u8> = line
        .bytes()
        .chain([b'\n'])
        .chain(numbers.into_iter().flat_map(|x| (x + 0.0).to_be_bytes()))
        .collect();
    Sha256::digest(bytes).iter().map(|byte| format!("{byte:02x}")).collect()
}

fn certificate(document: &Value) -> Result<Certificate> {
    Certificate::from_bytes(document.to_string().into_bytes())
}

/// With its hash.
enum Problem {
    Tours(Box<Instance>, String),
    Assignments(Box<Qap>, String),
}

impl Problem {
    fn tours(weights: Table) -> Self {
        let n = weights.len();
        let weights = weights.concat();
        let hash = hash(&format!("tsp {n} matrix"), weights.clone());
        Self::Tours(Instance::from_matrix(n, weights).unwrap().into(), hash)
    }

    fn assignments(tables: [Table; 3]) -> Self {
        let n = tables[0].len();
        let [a, b, c] = tables.map(|table| table.concat());
        let hash = hash(&format!("qap {n}"), [&a[..], &b, &c].concat());
        Self::Assignments(Qap::new(n, a, b).unwrap().with_linear(c).unwrap().into(), hash)
    }

    fn heading(&self, version: u32, method: &str) -> Value {
        let (Self::Tours(_, hash) | Self::Assignments(_, hash)) = self;
        json!({
            "format": "tourbound",
            "version": version,
            "instance": hash,
            "method": method,
            "claim": -1e300,
        })
    }

    fn verify(&self, document: &Value) -> Result<Bound> {
        let certificate = certificate(document)?.with_max_work(f64::INFINITY);
        match self {
            Self::Tours(instance, _) => tourbound::verify(instance, &certificate),
            Self::Assignments(qap, _) => tourbound::verify_qap(qap, &certificate),
        }
    }

    /// The bound on the sum that is to be least.
    fn check(&self, document: &Value) -> Result<f64> {
        self.verify(document).map(|bound| if bound.is_upper() { -bound.value } else { bound.value })
    }
}
