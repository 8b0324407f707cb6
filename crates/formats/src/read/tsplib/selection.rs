//! The prizes of OPLib's files, and the groups of GTSPLIB's.

use tourbound_model::{Instance, Result, bad_input, ensure};

use super::document::Document;
use super::rules::Sections;
use crate::options::ReadOptions;
use crate::read::input::Input;

const SCORES: &str = "NODE_SCORE_SECTION";
const LIMIT: &str = "COST_LIMIT";
const SETS: &str = "GTSP_SET_SECTION";

/// `base` is the number of the first city.
pub(super) fn attach(
    mut input: Input,
    document: &Document,
    kind: &str,
    base: usize,
    options: &ReadOptions,
) -> Result<Input> {
    let section = match kind {
        "OP" => SCORES,
        "GTSP" | "AGTSP" => SETS,
        _ if document.has(SETS) && !input.instance.has_rules() => SETS,
        _ => return Ok(input),
    };
    if options.ignore_rules {
        return Ok(input);
    }
    ensure!(document.has(section), Input, "TYPE is {kind}, but there is no {section}");
    let sections = Sections::new(document, &input.instance, base);
    if section == SETS {
        input.instance = with_sets(input.instance, document, &sections)?;
        input.reading += &format!(", groups from {SETS}");
    } else {
        input.instance = with_scores(input.instance, document, &sections, options)?;
        input.reading += &format!(", prizes from {SCORES}");
    }
    Ok(input)
}

fn with_scores(
    instance: Instance,
    document: &Document,
    sections: &Sections,
    options: &ReadOptions,
) -> Result<Instance> {
    let mut prizes = vec![None; instance.cities()];
    sections.each_row(SCORES, 2, |row| {
        match prizes[sections.city(row, 0)?].replace(row.number(1)?) {
            Some(_) => Err(row.fault("a city has a second score")),
            None => Ok(()),
        }
    })?;
    if let Some(city) = prizes.iter().position(Option::is_none) {
        return Err(
            document.fault(SCORES, format!("{} has no score", instance.labels().label(city)))
        );
    }
    let budget = match document.word(LIMIT) {
        Some((_, word)) => {
            word.parse().map_err(|_| document.fault(LIMIT, format!("{LIMIT} is no number")))?
        }
        // The option takes its place later.
        None if options.budget.or(options.quota).is_some() => 0.0,
        None => {
            return Err(bad_input!("TYPE is OP, but there is no {LIMIT}; add `budget` or `quota`"));
        }
    };
    instance.with_budget(prizes, budget)
}

/// Each set is its number, its cities and -1, on any number of lines.
fn with_sets(instance: Instance, document: &Document, sections: &Sections) -> Result<Instance> {
    let mut groups = vec![None; instance.cities()];
    let mut count = 0;
    let mut is_open = false;
    for row in document.section(SETS)?.iter().flat_map(|table| table.rows()) {
        for column in 0..row.len() {
            if row.cell(column) == "-1" {
                is_open = false;
            } else if !is_open {
                is_open = true;
                count += 1;
            } else if groups[sections.city(row, column)?].replace(count).is_some() {
                return Err(row.fault(format!("city {} is in a second set", row.cell(column))));
            }
        }
    }
    if let Some(city) = groups.iter().position(Option::is_none) {
        return Err(document.fault(SETS, format!("{} is in no set", instance.labels().label(city))));
    }
    let filled = groups.iter().collect::<std::collections::HashSet<_>>().len();
    ensure!(filled == count, Input, "a set of {SETS} has no city");
    if let Some((line, word)) = document.word("GTSP_SETS") {
        ensure!(
            word.parse() == Ok(count),
            Input,
            "line {line}: GTSP_SETS is {word}, but {SETS} has {count}"
        );
    }
    instance.with_groups(groups)
}
