//! The plain layout of the benchmarks with time windows:
//! a size, a matrix, and a row of two times for each stop.

use tourbound_model::{Instance, Result, Window, check_matrix_size};

use crate::options::ReadOptions;
use crate::read::decode::number;
use crate::read::input::Input;
use crate::read::inventory::Inventory;

/// `None` for any other layout.
pub(crate) fn parse(text: &str, options: &ReadOptions) -> Option<Result<Input>> {
    let lines = text
        .lines()
        .zip(1..)
        .map(|(content, line)| (content.split('#').next().unwrap_or(""), line));
    let mut lines = lines.filter(|(content, _)| !content.trim().is_empty());
    let n = lines.next()?.0.trim().parse::<usize>().ok().filter(|&n| n > 0 && n < text.len())?;
    let fits = |(at, (content, _)): (usize, (&str, usize))| {
        content.split_whitespace().count() == if at < n { n } else { 2 }
    };
    (lines.clone().enumerate().all(fits) && lines.clone().count() == 2 * n)
        .then(|| read(n, lines, options))
}

fn read<'a>(
    n: usize,
    lines: impl Iterator<Item = (&'a str, usize)>,
    options: &ReadOptions,
) -> Result<Input> {
    check_matrix_size(n)?;
    let mut numbers = Vec::new();
    for (content, line) in lines {
        for word in content.split_whitespace() {
            numbers.push(
                number::weight(word, false).map_err(|error| error.at(format!("line {line}")))?,
            );
        }
    }
    let windows =
        numbers.split_off(n * n).chunks(2).map(|times| Window::new(times[0], times[1])).collect();
    let mut instance = Instance::from_matrix(n, numbers)?;
    let mut unused = Inventory::nothing_unused();
    if options.ignore_rules {
        unused.add("time windows".to_owned(), true);
    } else {
        instance = instance.with_windows(windows, options.speed)?;
    }
    Ok(Input::new(
        instance,
        "a size, a full matrix and two times for each city, weights as given",
        unused,
    ))
}
