//! `tourbound paper`.

use std::path::{Path, PathBuf};

use crate::cli::{REJECTED, SUCCESS, terminal};
use crate::study::{Check, TABLE_1_FILES, reproduce};
use crate::{Instance, ReadOptions, Result};

#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  tourbound paper --tsplib ~/tsplib\n\nThe exit status is 1 if a value \
        differs for no known reason."
)]
pub(in crate::cli) struct Arguments {
    /// A folder with gr17, gr21, gr24 and bays29, as .tsp or .tsp.gz
    #[arg(long, value_name = "DIR")]
    tsplib: Option<PathBuf>,
    /// Print one JSON object for each claim
    #[arg(long)]
    json: bool,
}

fn read(folder: &Path, name: &str) -> Result<Instance> {
    let plain = folder.join(format!("{name}.tsp"));
    let packed = folder.join(format!("{name}.tsp.gz"));
    Ok(crate::read(
        if packed.exists() && !plain.exists() { packed } else { plain },
        &ReadOptions::default(),
    )?
    .instance
    .with_name(name))
}

pub(super) fn run(arguments: &Arguments) -> Result<u8> {
    let instances = arguments
        .tsplib
        .iter()
        .flat_map(|folder| TABLE_1_FILES.map(|name| read(folder, name)))
        .collect::<Result<Vec<Instance>>>()?;
    if instances.is_empty() {
        let files = TABLE_1_FILES.join(", ");
        terminal::note(format!(
            "Table 1 is skipped. Get {files} from TSPLIB \
             (http://comopt.ifi.uni-heidelberg.de/software/TSPLIB95/) and add --tsplib DIR."
        ));
    }
    let checks = reproduce(&instances)?;
    let unexplained =
        checks.iter().filter(|check| !check.matches && check.explained.is_none()).count();
    if arguments.json {
        checks.iter().try_for_each(terminal::json)?;
    } else {
        print(&checks)?;
        let matching = checks.iter().filter(|check| check.matches).count();
        terminal::line(format!(
            "{matching} of {} claims match; {unexplained} of the rest are unexplained.",
            checks.len()
        ))?;
    }
    Ok(if unexplained == 0 { SUCCESS } else { REJECTED })
}

fn print(checks: &[Check]) -> Result<()> {
    let firsts = checks
        .iter()
        .enumerate()
        .filter(|(at, check)| checks[..*at].iter().all(|before| before.section != check.section));
    for section in firsts.map(|(_, check)| check.section) {
        let own = || checks.iter().filter(|check| check.section == section);
        let width = |text: fn(&Check) -> &String| {
            own().map(|check| text(check).chars().count()).fold(9, usize::max)
        };
        let a = width(|check| &check.name);
        let b = width(|check| &check.ours);
        let c = width(|check| &check.published);
        terminal::line(section)?;
        terminal::line(format!("  {:a$}   {:b$}   published", "", "ours"))?;
        for check in own() {
            let verdict = check
                .explained
                .map_or(if check.matches { "ok" } else { "MISMATCH" }.to_owned(), |why| {
                    format!("differs: {why}")
                });
            terminal::line(format!(
                "  {:a$}   {:b$}   {:c$}   {verdict}",
                check.name, check.ours, check.published
            ))?;
        }
        terminal::line("")?;
    }
    Ok(())
}
