//! `linkern`: a very good tour, in bounded time.

use std::ffi::OsString;
use std::path::PathBuf;

use super::flags::Flags;
use super::out_file::OutFile;
use crate::Result;
use crate::cli::{outputs, terminal};

const USAGE: &str = "\
Usage: linkern [-r RUNS] [-R KICKS] [-k N] [-s SEED] [-t SECONDS] -o OUT FILE
Writes the legs of the best tour that it finds in SECONDS, or else in about ten. It ends as soon
as that is proved optimal.
Other flags that only tune linkern are accepted, and those that change the problem are refused.
";
/// With those that only tune linkern.
const SWITCHES: &str = "Q";
const VALUED: &str = "ahIkKoqrRsSty";

pub(super) fn run(words: &[OsString]) -> Result<()> {
    if words.is_empty() {
        return terminal::raw(USAGE);
    }
    let flags = Flags::parse(words, SWITCHES, VALUED)?;
    let out = flags.value('o').map(PathBuf::from);
    let (instance, inputs) = super::read(flags.file()?, &[])?;
    outputs::check(&out, &inputs)?;

    let seconds = flags.number('t')?.filter(|&seconds: &f64| seconds > 0.0);
    let options = super::options(flags.number('s')?, seconds);
    let outcome = super::with_tour(crate::bound(&instance, &options)?)?;
    let calls = instance.schedule(&outcome.tour)?;
    let mut text = format!("{} {}\n", instance.cities(), calls.len() - 1);
    text.extend(
        calls.windows(2).map(|leg| format!("{} {} {}\n", leg[0].city, leg[1].city, leg[1].leg)),
    );
    if let Some(out) = out {
        OutFile::new(out).write(&text)?;
    }
    terminal::line(format!("Best cycle length: {}", outcome.tour_length))?;
    terminal::line(format!("Total Running Time: {:.2}", outcome.seconds))
}
