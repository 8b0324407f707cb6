//! The limits on what an instance may hold, and the checks of its numbers.

use crate::error::{Result, ensure};

/// The largest size of a weight or a coordinate: far enough from overflow for any sum or product.
pub const MAX_MAGNITUDE: f64 = 1e100;
pub const MAX_CITIES: usize = 10_000_000;
pub const MAX_MATRIX_CITIES: usize = 15_000;

/// Refuses NaN, infinity and numbers near overflow. `what` names the entry.
pub(crate) fn check_number(value: f64, what: impl Fn() -> String) -> Result<()> {
    ensure!(
        value.abs() <= MAX_MAGNITUDE,
        Input,
        "{} is {value:e}, but numbers must be finite and at most {MAX_MAGNITUDE:e} in size",
        what()
    );
    Ok(())
}

/// Refuses a matrix that is empty or too large to hold, before anything is allocated for it.
pub fn check_matrix_size(rows: usize) -> Result<()> {
    ensure!(rows > 0, Input, "the matrix has no rows");
    ensure!(
        rows <= MAX_MATRIX_CITIES,
        TooLarge,
        "a matrix of {rows} rows is past the limit of {MAX_MATRIX_CITIES}; give coordinates instead"
    );
    Ok(())
}

/// Checks that `values` is a square matrix of usable numbers. `what` names one entry.
pub(crate) fn check_matrix(
    rows: usize,
    values: impl ExactSizeIterator<Item = f64>,
    what: &str,
) -> Result<()> {
    check_matrix_size(rows)?;
    let needed = rows * rows;
    let found = values.len();
    ensure!(found == needed, Input, "a {rows} x {rows} matrix needs {needed} entries, not {found}");
    for (at, value) in values.enumerate() {
        let entry = || format!("the {what} in row {}, column {}", at / rows + 1, at % rows + 1);
        check_number(value, entry)?;
    }
    Ok(())
}

/// Checks that `order` holds each of `0..size` once. `label` names an item in the message.
pub fn check_permutation(
    order: &[usize],
    size: usize,
    label: impl Fn(usize) -> String,
) -> Result<()> {
    let mut visits = vec![0usize; size];
    for &item in order {
        ensure!(
            item < size,
            Input,
            "the entry {item} is out of range: there are {size}, counted from 0"
        );
        visits[item] += 1;
    }
    let mut faults = Vec::new();
    if let Some(repeated) = visits.iter().position(|&count| count > 1) {
        faults.push(format!("{} is repeated", label(repeated)));
    }
    if let Some(missing) = visits.iter().position(|&count| count == 0) {
        faults.push(format!("{} is missing", label(missing)));
    }
    ensure!(faults.is_empty(), Input, "{}", faults.join(" and "));
    Ok(())
}

pub(crate) fn largest_size(values: impl Iterator<Item = f64>) -> f64 {
    values.fold(0.0, |most, value| value.abs().max(most))
}
