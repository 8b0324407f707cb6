//! `concorde`: a shortest tour, proved so.

use std::ffi::{OsStr, OsString};
use std::path::PathBuf;

use super::flags::Flags;
use super::out_file::OutFile;
use crate::cli::{outputs, terminal};
use crate::{Instance, Metric, Result, Status};

const USAGE: &str = "\
Usage: concorde [-x] [-s SEED] [-u BOUND] [-V] [-o OUT] FILE
Finds a shortest tour and writes it to OUT, or else to the file's name with .sol in the current
folder. With -k N in place of a file, it solves N random points.
Other flags that only tune Concorde are accepted, and those that change the problem are refused.
";
/// With those that only tune Concorde.
const SWITCHES: &str = "BdmUvVwxy";
const VALUED: &str = "CJknostuz";

pub(super) fn run(words: &[OsString]) -> Result<()> {
    if words.is_empty() {
        return terminal::raw(USAGE);
    }
    let flags = Flags::parse(words, SWITCHES, VALUED)?;
    let seed = flags.number('s')?;
    let (instance, inputs, stem) = match flags.number('k')? {
        Some(cities) if !flags.has_file() => {
            (random_instance(cities, seed)?, Vec::new(), OsStr::new("random"))
        }
        _ => {
            let (instance, inputs) = super::read(flags.file()?, &[])?;
            (instance, inputs, flags.file()?.file_stem().unwrap_or_default())
        }
    };
    let mut by_default = flags.value('n').unwrap_or(stem).to_owned();
    by_default.push(".sol");
    let out = PathBuf::from(flags.value('o').unwrap_or(&by_default));
    outputs::check([&out], &inputs)?;

    let outcome = super::with_tour(crate::solve(&instance, &super::options(seed, None))?)?;
    let cities: Vec<String> = outcome.tour.iter().map(usize::to_string).collect();
    OutFile::new(out).write(&format!("{}\n{}\n", cities.len(), cities.join(" ")))?;
    let kind = if outcome.status == Status::Optimal { "Optimal Solution" } else { "Best Tour" };
    terminal::line(format!("{kind}: {:.2}", outcome.tour_length))?;
    terminal::line(format!("Total Running Time: {:.2} (seconds)", outcome.seconds))
}

/// Callers ask for one to see that the program runs: so many points on a grid of that side.
fn random_instance(cities: u32, seed: Option<i64>) -> Result<Instance> {
    let mut random = fastrand::Rng::with_seed(seed.unwrap_or(0).cast_unsigned());
    let points = (0..cities).map(|_| [(); 2].map(|()| f64::from(random.u32(..cities))));
    Instance::from_points(points, Metric::Euc)
}
