//! `concorde`: a shortest tour, proved so.

use std::ffi::OsString;
use std::path::PathBuf;

use tourbound_files as files;

use super::flags::Flags;
use crate::cli::{outputs, terminal};
use crate::{Result, Status};

const USAGE: &str = "\
Usage: concorde [-x] [-s SEED] [-u BOUND] [-V] [-o OUT] FILE
Finds a shortest tour and writes it to OUT, or else to the file's name with .sol in the current folder.
Other flags that only tune Concorde are accepted, and those that change the problem are refused.
";
/// With those that only tune Concorde.
const SWITCHES: &str = "BdmUvVxy";
const VALUED: &str = "CJnostuz";

pub(super) fn run(words: &[OsString]) -> Result<()> {
    if words.is_empty() {
        return terminal::raw(USAGE);
    }
    let flags = Flags::parse(words, SWITCHES, VALUED)?;
    let mut by_default = flags.value('n').or(flags.file.file_stem()).unwrap_or_default().to_owned();
    by_default.push(".sol");
    let out = PathBuf::from(flags.value('o').unwrap_or(&by_default));
    let (instance, inputs) = super::read(&flags.file)?;
    outputs::check([&out], &inputs)?;

    let outcome = super::search(crate::solve, &instance, flags.number('s')?, None)?;
    let cities: Vec<String> = outcome.tour.iter().map(usize::to_string).collect();
    files::write(&out, format!("{}\n{}\n", cities.len(), cities.join(" ")).as_bytes())?;
    let kind = if outcome.status == Status::Optimal { "Optimal Solution" } else { "Best Tour" };
    terminal::line(format!("{kind}: {:.2}", outcome.tour_length))?;
    terminal::line(format!("Total Running Time: {:.2} (seconds)", outcome.seconds))
}
