//! The files of learned solvers: on each line x y x y ..., then perhaps `output` and a tour.

use tourbound_model::{Instance, Metric, Result, ensure};

use super::decode::number;
use super::geo::plane_or_globe;
use super::input::Input;
use super::inventory::Inventory;
use super::side_files::tour;
use crate::options::ReadOptions;

fn words(line: &str, decimal_comma: bool) -> impl Iterator<Item = &str> {
    line.split(move |letter: char| {
        letter.is_whitespace() || letter == ';' || (letter == ',' && !decimal_comma)
    })
    .filter(|word| !word.is_empty())
}

fn is_marker(word: &str) -> bool {
    word.eq_ignore_ascii_case("output")
}

pub(super) fn has_tours(text: &str) -> bool {
    let is_instance = |line: &str| {
        words(line, false).find(|word| word.parse::<f64>().is_err()).is_some_and(is_marker)
            && !words(line, false).take(2).any(is_marker)
    };
    text.lines().take(20).any(is_instance)
}

pub(super) fn parse(text: &str, name: &str, options: &ReadOptions) -> Vec<Result<Input>> {
    let lines = text.lines().zip(1..).filter(|(content, _)| !content.trim().is_empty());
    let member = |(content, line): (&str, usize)| {
        instance(content, &format!("{name}:{line}"), options)
            .map_err(|error| error.at(format!("line {line}")))
    };
    lines.map(member).collect()
}

fn instance(line: &str, name: &str, options: &ReadOptions) -> Result<Input> {
    let guess = || {
        !line.contains('.')
            && words(line, true).all(|word| word.matches(',').count() <= 1 && !word.ends_with(','))
    };
    let decimal_comma = options.decimal_comma.unwrap_or_else(guess);
    let mut words = words(line, decimal_comma);
    let numbers = |words: &mut dyn Iterator<Item = &str>| {
        words.map(|word| number::finite(word, decimal_comma)).collect::<Result<Vec<f64>>>()
    };
    let coordinates = numbers(&mut words.by_ref().take_while(|word| !is_marker(word)))?;
    ensure!(
        coordinates.len() % 2 == 0,
        Input,
        "there are {} coordinates, an odd number",
        coordinates.len()
    );
    let metric = options.metric.unwrap_or(Metric::Euclidean);
    let instance = Instance::from_points(coordinates.chunks(2), metric)?.with_name(name);
    let listed = numbers(&mut words)?;
    let tour = (!listed.is_empty()).then(|| tour::from_numbers(&listed, &instance)).transpose()?;
    let warning = plane_or_globe::rounding_warning(&instance);
    let how = format!("x y pairs on one line, {}", plane_or_globe::describe(metric));
    Ok(Input { tour, ..Input::new(instance, how, Inventory::nothing_unused()) }.warned(warning))
}
