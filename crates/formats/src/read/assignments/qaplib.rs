//! QAPLIB's problems and solutions.

use std::path::Path;

use tourbound_model::{Qap, Result, bad_input, check_matrix_size, ensure};

use super::placements::parse_named;
use crate::read::content::stem;
use crate::read::decode::number::{INEXACT, finite, has_inexact_integer, whole};
use crate::read::decode::text;
use crate::read::decode::unpacking::unpack;
use crate::read::input::Given;

/// The numbers of a file, how many of them are on its first line,
/// and whether an integer had to be rounded.
fn numbers(bytes: Vec<u8>) -> Result<(Vec<f64>, usize, bool)> {
    let mut numbers = Vec::new();
    let mut on_first_line = 0;
    let text = text::decode(unpack(bytes)?)?;
    for (content, line) in text.lines().zip(1..) {
        for word in content
            .split(|letter: char| letter.is_whitespace() || ",;".contains(letter))
            .filter(|word| !word.is_empty())
        {
            numbers.push(finite(word, false).map_err(|error| error.at(format!("line {line}")))?);
        }
        on_first_line = if on_first_line == 0 { numbers.len() } else { on_first_line };
    }
    ensure!(!numbers.is_empty(), Input, "there are no numbers in it");
    Ok((numbers, on_first_line, has_inexact_integer(&text)))
}

/// A QAPLIB problem: the size, two matrices, and perhaps a third with linear costs.
/// With spare places, the first line has the numbers of items and of places.
pub fn parse(bytes: Vec<u8>, path: &Path) -> Result<Qap> {
    Ok(problem(bytes).map_err(|error| error.at(path.display()))?.with_name(stem(path)))
}

fn problem(bytes: Vec<u8>) -> Result<Qap> {
    let (numbers, on_first_line, is_inexact) = numbers(bytes)?;
    let hint = "; flows and distances in two tables are given as two files";
    let n = whole(numbers[0]).filter(|&n| n > 0).ok_or_else(|| {
        bad_input!("the first number is the size, and cannot be {}{hint}", numbers[0])
    })?;
    check_matrix_size(n)?;
    let fits = |places: usize| {
        [0, n * places].map(|linear| 2 + n * n + places * places + linear).contains(&numbers.len())
    };
    let spare = numbers
        .get(1)
        .and_then(|&second| whole(second))
        .filter(|&places| (n + 1..numbers.len()).contains(&places) && fits(places));
    let places = if on_first_line == 2 { spare.unwrap_or(n) } else { n };
    // Some copies state the optimum beside the size.
    let has_note = places > n
        || ((2..=3).contains(&on_first_line) && numbers.len() == on_first_line + 2 * n * n);
    let entries = &numbers[if has_note { on_first_line } else { 1 }..];
    let needed = n * n + places * places;
    let found = entries.len();
    ensure!(
        found == needed || found == needed + n * places,
        Input,
        "two matrices of size {n} need {needed} numbers, but {found} follow"
    );
    let mut qap = Qap::with_spare_places(
        n,
        places,
        entries[..n * n].to_vec(),
        entries[n * n..needed].to_vec(),
    )?;
    if is_inexact {
        qap.warnings.push(INEXACT.to_owned());
    }
    if found > needed { qap.with_linear(entries[needed..].to_vec()) } else { Ok(qap) }
}

/// A table of names, a bare permutation, or a QAPLIB solution. Its stated cost serves only to tell whether the
/// file holds the inverse permutation.
pub fn parse_assignment(bytes: Vec<u8>, qap: &Qap) -> Result<Given> {
    if let Some(named) = parse_named(bytes.clone(), qap) {
        return named;
    }
    let (numbers, _, _) = numbers(bytes)?;
    let n = qap.items();
    let (heading, listed) = numbers.split_at(numbers.len().saturating_sub(n));
    let fits = listed.len() == n
        && heading.len() <= 2
        && heading.first().is_none_or(|&size| size == n as f64);
    ensure!(
        fits,
        Input,
        "expected the size {n}, a cost and {n} places, but found {} numbers that start with {}",
        numbers.len(),
        numbers[0]
    );
    let base = usize::from(!listed.contains(&0.0));
    let place = |&number: &f64| {
        whole(number)
            .map(|number| number - base)
            .filter(|&place| place < qap.size())
            .ok_or_else(|| bad_input!("{number} is not one of the {} places", qap.size()))
    };
    let order = listed.iter().map(place).collect::<Result<Vec<usize>>>()?;
    let cost = qap.cost(&order)?;

    let mut inverse = vec![0; qap.size()];
    for (item, &place) in order.iter().enumerate() {
        inverse[place] = item;
    }
    let inverse_cost = if n == qap.size() { qap.cost(&inverse).ok() } else { None };
    let agrees = |cost: f64, stated: f64| {
        (cost - stated).abs() <= if qap.is_integral() { 0.0 } else { 1e-6 * cost.abs() }
    };
    let (order, warning) = match heading.get(1).filter(|&&stated| !agrees(cost, stated)) {
        None => (order, None),
        Some(&stated) if inverse_cost.is_some_and(|cost| agrees(cost, stated)) => (
            inverse,
            Some(format!(
                "the solution holds the inverse permutation: as written it costs {cost}, and \
                 inverted the stated {stated}"
            )),
        ),
        Some(stated) => (
            order,
            Some(format!(
                "the solution states a wrong value, {stated}: its permutation costs {cost}{}",
                inverse_cost.map_or(String::new(), |cost| format!(", and the inverse {cost}"))
            )),
        ),
    };
    Ok(Given { order, warnings: warning.into_iter().collect() })
}
