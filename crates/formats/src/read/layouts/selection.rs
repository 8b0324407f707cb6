//! Prizes, penalties and groups: the problem that they make.

use tourbound_model::{Instance, Result, Selection, bad_input, ensure};

use crate::options::ReadOptions;
use crate::read::decode::text::has_word;
use crate::read::input::Input;
use crate::read::table::Row;
use crate::read::table::choice_column::{Cells, ChoiceColumn};
use crate::read::table::layout::Body;

/// Each option, with the words in the headings that suggest it, and what more it needs.
const HEADINGS: [(&str, &[&str], &str); 3] = [
    (
        "prizes",
        &["prize", "prizes", "profit", "profits", "score", "reward", "rating", "stars", "priority"],
        " with `budget` or `quota` lets the route choose among the stops",
    ),
    ("penalties", &["penalty", "penalties"], " lets the route leave stops out at that cost"),
    (
        "groups",
        &["group", "groups", "cluster", "clusters", "set", "sku", "article", "outline"],
        " visits just one stop of each",
    ),
];

fn of_lists(input: &Input, options: &ReadOptions) -> Option<ChoiceColumn> {
    let listed = &options.listed;
    let numbers = listed.prizes.as_ref().or(listed.penalties.as_ref());
    let (count, cells) = match (numbers, &listed.groups) {
        (Some(numbers), _) => (numbers.len(), Cells::Numbers(numbers.clone())),
        (None, Some(groups)) => (groups.len(), Cells::Groups(groups.clone())),
        (None, None) => return None,
    };
    Some(
        ChoiceColumn { option: "", cells, described: String::new() }
            .picked(&input.rows_of_list(count)),
    )
}

/// For each column that nothing uses and that looks like one of these: the option that would use it.
pub(crate) fn advice(body: &Body, used: &[usize], options: &ReadOptions) -> Vec<String> {
    let mut advice = Vec::new();
    if !options.selecting().is_empty() || options.ignore_rules {
        return advice;
    }
    for (option, words, mut effect) in HEADINGS {
        match (option, options.names_windows()) {
            ("prizes", true) => effect = " lets the route choose among the stops",
            ("penalties", true) => {}
            _ if options.adds_rules() => continue,
            _ => {}
        }
        let fits = |column: usize| {
            let is_amount = |row: &Row| {
                row.cell(column).is_empty() || row.value(column).is_some_and(|amount| amount >= 0.0)
            };
            let is_filled = body.rows.iter().any(|row| !row.cell(column).is_empty());
            is_filled && (option == "groups" || body.rows.iter().all(is_amount))
        };
        let is_it = |&column: &usize| {
            !used.contains(&column) && has_word(&body.header[column], words) && fits(column)
        };
        if let Some(column) = (0..body.header.len()).find(is_it) {
            advice.push(format!(
                "the column {} looks like {option}; `{option} = {}`{effect}",
                body.describe([column]),
                body.word_for(column)
            ));
        }
    }
    advice
}

/// Gives the instance the selection that the options ask for, and says what it is.
pub(crate) fn attach(mut input: Input, options: &ReadOptions) -> Result<Input> {
    let asked = options.selecting();
    if let [first, second, ..] = asked[..] {
        return Err(bad_input!("`{first}` does not go with `{second}`"));
    }
    let column = input.choices.pop().or_else(|| of_lists(&input, options));
    let cities = input.instance.cities();
    let (cells, described) = match (column, asked.first()) {
        (Some(ChoiceColumn { cells, described, .. }), _) => (cells, described),
        (None, Some(&"optional")) => (Cells::Numbers(vec![Some(1.0); cities]), " of 1".to_owned()),
        (None, Some(option)) => {
            return Err(bad_input!(
                "`{option}` names a column of a table with a row for each city; give such a table \
                 with `stops`"
            ));
        }
        (None, None) => return with_own_prizes(input, options),
    };
    ensure!(
        input.instance.selection().is_none(),
        Input,
        "`{}` does not go with the prizes, penalties or groups that the file has; `ignore_rules` \
         leaves those out",
        asked[0]
    );
    let instance = input.instance;
    input.instance = match (asked[0], cells) {
        ("prizes" | "optional", Cells::Numbers(prizes)) => limited(instance, prizes, options)?,
        (option, _) if options.budget.or(options.quota).is_some() => {
            return Err(bad_input!(
                "`budget` and `quota` go with `prizes` or `optional`, not with `{option}`"
            ));
        }
        (_, Cells::Numbers(penalties)) => instance.with_penalties(penalties)?,
        (_, Cells::Groups(groups)) => instance.with_groups(groups)?,
    };
    let noun = if options.optional { "prizes" } else { asked[0] };
    input.note(&format!("{noun}{described}"));
    Ok(noted(input))
}

/// An instance that has prizes may get another budget, or a quota.
fn with_own_prizes(mut input: Input, options: &ReadOptions) -> Result<Input> {
    if options.budget.or(options.quota).is_some() {
        let Some(prizes) = input.instance.selection().and_then(Selection::prizes) else {
            let option = if options.budget.is_some() { "budget" } else { "quota" };
            return Err(bad_input!(
                "`{option}` needs stops that may be left out: add `prizes` or `optional`"
            ));
        };
        input.instance = limited(input.instance.clone(), prizes.to_vec(), options)?;
    }
    Ok(noted(input))
}

fn limited(
    instance: Instance,
    prizes: Vec<Option<f64>>,
    options: &ReadOptions,
) -> Result<Instance> {
    match (options.budget, options.quota) {
        (Some(budget), None) => instance.with_budget(prizes, budget),
        (None, Some(quota)) => instance.with_quota(prizes, quota),
        (Some(_), Some(_)) => Err(bad_input!("`budget` does not go with `quota`")),
        (None, None) => instance.with_prizes(prizes),
    }
}

/// The line on the reading gets the limit, with its unit, in place of an earlier one.
fn noted(mut input: Input) -> Input {
    let limit = match (input.instance.selection(), input.instance.unit()) {
        (Some(Selection::Budget { budget: f64::INFINITY, .. }), _) => return input,
        (Some(Selection::Budget { budget, .. }), Some(unit)) => format!("budget {budget} {unit}"),
        (Some(Selection::Budget { budget, .. }), None) => format!("budget {budget}"),
        (Some(Selection::Quota { quota, .. }), _) => format!("quota {quota}"),
        _ => return input,
    };
    let is_limit = |part: &str| part.starts_with("budget ") || part.starts_with("quota ");
    input.reading =
        Vec::from_iter(input.reading.split(", ").filter(|part| !is_limit(part))).join(", ");
    input.note(&limit);
    input
}
