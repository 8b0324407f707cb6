//! A user's own tour or assignment.

use std::path::PathBuf;

use tourbound_formats::read::{self, Given};
use tourbound_model::{Instance, Qap, Result, bad_input, ensure};

#[derive(Clone, Debug)]
pub enum Solution {
    File(PathBuf),
    /// A program's list, which counts from 0: the cities of the network, or each item's place.
    List(Vec<f64>),
}

impl Solution {
    /// In the cities of the instance.
    pub fn tour(&self, instance: &Instance) -> Result<Given> {
        match self {
            Self::File(path) => read::parse_tour(tourbound_files::read(path)?, instance)
                .map_err(|error| error.at(path.display())),
            Self::List(list) => {
                // Where stops may be left out, the model says which may not.
                let is_closed = list.len() > 1 && list.first() == list.last();
                let wanted = match instance.selection() {
                    Some(_) => list.len() - usize::from(is_closed),
                    None => instance.cities(),
                };
                let cities =
                    distinct_entries(list, wanted, instance.network().cities(), "the tour")?;
                let order = cities.into_iter().map(|city| instance.among_visits(city));
                Ok(Given::of(order.collect::<Result<_>>()?))
            }
        }
    }

    pub fn assignment(&self, qap: &Qap) -> Result<Given> {
        match self {
            Self::File(path) => read::parse_assignment(tourbound_files::read(path)?, qap)
                .map_err(|error| error.at(path.display())),
            Self::List(list) => {
                Ok(Given::of(distinct_entries(list, list.len(), qap.size(), "the solution")?))
            }
        }
    }
}

/// `wanted` different entries under `range`. The first may be repeated at the end.
fn distinct_entries(list: &[f64], wanted: usize, range: usize, what: &str) -> Result<Vec<usize>> {
    let is_closed = list.len() == wanted + 1 && list.first() == list.last();
    let mut counts = vec![0; range];
    let mut entries = Vec::new();
    for &entry in &list[..list.len() - usize::from(is_closed)] {
        if !(0.0..range as f64).contains(&entry) || entry.fract() != 0.0 {
            return Err(bad_input!("{what} has {entry}, but it counts from 0 to {}", range - 1));
        }
        counts[entry as usize] += 1;
        entries.push(entry as usize);
    }
    let mut faults = Vec::new();
    if let Some(repeated) = counts.iter().position(|&count| count > 1) {
        faults.push(format!("repeats {repeated}"));
    }
    if let Some(missing) = counts.iter().position(|&count| count == 0)
        && wanted == range
    {
        faults.push(format!("is missing {missing}"));
    }
    ensure!(faults.is_empty(), Input, "{what} {}", faults.join(" and "));
    Ok(entries)
}
