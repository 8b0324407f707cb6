//! `tourbound export`.

use std::path::PathBuf;

use tourbound_files as files;

use crate::cli::reading::Layout;
use crate::cli::running::{self, Choice};
use crate::cli::{SUCCESS, outputs, terminal};
use crate::study::{export_qap_sdpa, export_sdpa};
use crate::{Method, Result};

#[derive(clap::Args)]
#[command(after_help = "Example:\n  tourbound export gr17.tsp --method scheme --format sdpa > \
        gr17.dat-s\n  csdp gr17.dat-s")]
pub(in crate::cli) struct Arguments {
    /// An instance, or with --method qap also a QAPLIB file
    file: PathBuf,
    /// The relaxation
    #[arg(
        long,
        default_value = "scheme",
        value_parser = running::relaxations([Method::Scheme, Method::Cvetkovic, Method::Qap])
    )]
    method: Choice,
    /// SDPA's sparse format, which CSDP, SDPA and DSDP read
    #[arg(long, default_value = "sdpa", value_parser = ["sdpa"])]
    format: String,
    /// Write to a file, in place of standard output
    #[arg(long, value_name = "OUT")]
    out: Option<PathBuf>,
    #[command(flatten)]
    layout: Layout,
}

pub(super) fn run(arguments: &Arguments) -> Result<u8> {
    let file = &arguments.file;
    let method = arguments.method.0.unwrap_or(Method::Scheme);
    outputs::check(&arguments.out, [file])?;
    let may_be_qap = method == Method::Qap && file.is_file();
    let qap =
        if may_be_qap { crate::read_qap(file).ok().filter(|qap| qap.size() > 3) } else { None };
    let text = if let Some(qap) = qap {
        terminal::note(format!(
            "{}: a quadratic assignment problem of size {}",
            qap.name(),
            qap.size()
        ));
        export_qap_sdpa(&qap)
    } else {
        let input = arguments.layout.request().read(file)?;
        outputs::check(&arguments.out, &input.other_files)?;
        terminal::note(terminal::reading(&input));
        terminal::warn(&input.warnings);
        export_sdpa(&input.instance, method)
    };
    let text = text.map_err(|error| error.at(file.display()))?;
    match &arguments.out {
        Some(path) => files::write(path, text.as_bytes())?,
        None => terminal::raw(&text)?,
    }
    Ok(SUCCESS)
}
