//! The plain layouts of the benchmarks with time windows. One has a size, a matrix, and two times
//! for each stop. The other has the number of customers, a window and a service time for each, and
//! a matrix whose first row is the depot.

use std::iter::repeat_n;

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
    let widths = || lines.clone().map(|(content, _)| content.split_whitespace().count());
    let has_rows = |first: [usize; 2], second: [usize; 2]| {
        widths().eq(repeat_n(first[1], first[0]).chain(repeat_n(second[1], second[0])))
    };
    let is_matrix_first = has_rows([n, n], [n, 2]);
    if !is_matrix_first && !has_rows([n, 3], [n + 1, n + 1]) {
        return None;
    }
    Some(read(n, is_matrix_first, lines, options))
}

fn read<'a>(
    n: usize,
    is_matrix_first: bool,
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
    let mut windows = Vec::new();
    let how = if is_matrix_first {
        let times = numbers.split_off(n * n);
        windows.extend(times.chunks(2).map(|times| Window::new(times[0], times[1])));
        "a size, a full matrix and two times for each city, weights as given"
    } else {
        let times: Vec<f64> = numbers.drain(..3 * n).collect();
        windows.push(Window::ALWAYS);
        windows.extend(
            times.chunks(3).map(|times| Window::new(times[0], times[1]).with_service(times[2])),
        );
        "a window and a service time for each customer, and a full matrix from the depot on, weights as given"
    };
    let mut instance = Instance::from_matrix(windows.len(), numbers)?;
    let mut unused = Inventory::nothing_unused();
    if options.ignore_rules {
        unused.add("time windows".to_owned(), true);
    } else {
        instance = instance.with_windows(windows, options.speed)?;
    }
    Ok(Input::new(instance, how, unused))
}
