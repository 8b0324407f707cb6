//! `tourbound export`.

use std::path::PathBuf;

use tourbound_model::files;

use crate::cli::reading::Layout;
use crate::cli::running::{self, Choice};
use crate::cli::{SUCCESS, outputs, terminal};
use crate::study::{export_qap_sdpa, export_sdpa};
use crate::{Method, Result};

#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  tourbound export gr17.tsp --method scheme --format sdpa > gr17.dat-s\n  csdp gr17.dat-s"
)]
pub(in crate::cli) struct Arguments {
    /// An instance, or with --method qap also a QAPLIB file
    file: PathBuf,
    /// The relaxation
    #[arg(long, default_value = "scheme", value_parser = running::relaxations([Method::Scheme, Method::Cvetkovic, Method::Qap]))]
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
    let (file, method) = (&arguments.file, arguments.method.0.unwrap_or(Method::Scheme));
    outputs::check(&arguments.out, [file])?;
    let qap = (method == Method::Qap && file.is_file())
        .then(|| crate::read_qap(file).ok())
        .flatten()
        .filter(|qap| qap.size() > 3);
    let text = if let Some(qap) = qap {
        terminal::note(format!("{}: a quadratic assignment problem of size {}", qap.name(), qap.size()));
        export_qap_sdpa(&qap)
    } else {
        let input = arguments.layout.read(file, None)?;
        outputs::check(&arguments.out, &input.other_files)?;
        terminal::note(format!("{}: {}", input.instance.name(), input.reading));
        terminal::warn(&input.warnings);
        export_sdpa(&input.instance, method)
    };
    let text = text.map_err(|error| error.at(file.display()))?;
    arguments
        .out
        .as_ref()
        .map_or_else(|| terminal::raw(&text), |path| files::write(path, text.as_bytes()))
        .map(|()| SUCCESS)
}
