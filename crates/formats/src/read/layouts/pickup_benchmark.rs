//! The pickups and deliveries of Dumitrescu, Ropke, Cordeau and Laporte (2010): a size, the depot,
//! and for each stop its number, x, y, 0 for a pickup or 1 for a delivery, and its partner.

use tourbound_model::{Instance, Metric, Result, ensure};

use crate::options::ReadOptions;
use crate::read::decode::number::whole;
use crate::read::geo::plane_or_globe;
use crate::read::input::Input;
use crate::read::inventory::Inventory;

const END_MARK: f64 = -999.0;

/// `None` for any other layout.
pub(crate) fn parse(text: &str, options: &ReadOptions) -> Option<Result<Input>> {
    let numbers = |line: &str| {
        line.split_whitespace().map(|word| word.parse().ok()).collect::<Option<Vec<f64>>>()
    };
    let mut lines = text.lines().filter(|line| !line.trim().is_empty());
    let size: usize = lines.next()?.trim().parse().ok()?;
    let depot = numbers(lines.next()?).filter(|row| row.len() == 3 && row[0] == 1.0)?;
    let mut rows = vec![depot];
    for line in lines {
        rows.push(numbers(line).filter(|row| row.len() == 5 || *row == [END_MARK])?);
    }
    rows.pop_if(|last| *last == [END_MARK]);
    let is_stop = |(row, number): (&Vec<f64>, usize)| {
        row.len() == 5 && whole(row[0]) == Some(number) && matches!(whole(row[3]), Some(0 | 1))
    };
    let fits = size > 2 && rows.len() == size && rows[1..].iter().zip(2..).all(is_stop);
    fits.then(|| read(&rows, options))
}

fn read(rows: &[Vec<f64>], options: &ReadOptions) -> Result<Input> {
    let mut pairs = Vec::new();
    for (city, row) in rows.iter().enumerate().skip(1) {
        let partner = whole(row[4]).filter(|number| (2..=rows.len()).contains(number));
        let is_mutual = partner
            .is_some_and(|number| rows[number - 1][4] == row[0] && rows[number - 1][3] != row[3]);
        ensure!(
            is_mutual,
            Input,
            "stop {} and its partner {} are no pickup and delivery",
            row[0],
            row[4]
        );
        if row[3] == 0.0 {
            pairs.push((city, row[4] as usize - 1));
        }
    }
    let metric = options.metric.unwrap_or(Metric::Euc);
    let instance = Instance::from_points(rows.iter().map(|row| [row[1], row[2]]), metric)?;
    let how = format!("a depot, pickups and deliveries, {}", plane_or_globe::describe(metric));
    Ok(Input::new(instance.with_precedences(&pairs)?, how, Inventory::nothing_unused()))
}
