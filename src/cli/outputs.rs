//! The files that commands write, and the check that none replaces an input.

use std::path::{Path, PathBuf};

use tourbound_model::{ensure, files};

use super::terminal;
use crate::{Instance, Result};

/// Where a path leads, whether or not the file exists yet.
fn resolved(path: &Path) -> Option<PathBuf> {
    let path = &if path.exists() { path.to_owned() } else { files::destination(path) };
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    path.canonicalize()
        .ok()
        .or_else(|| Some(folder.canonicalize().ok().filter(|folder| folder.is_dir())?.join(path.file_name()?)))
}

/// Refuses, before any work, outputs that could not be written or would replace something in use.
pub(super) fn check<'a>(
    outputs: impl IntoIterator<Item = &'a PathBuf>,
    inputs: impl IntoIterator<Item = &'a PathBuf>,
) -> Result<()> {
    let mut taken: Vec<Option<PathBuf>> = inputs
        .into_iter()
        .map(|input| resolved(if input == Path::new("-") { Path::new("/dev/stdin") } else { input }))
        .collect();
    for output in outputs {
        let (target, shown) = (resolved(output), output.display());
        ensure!(target.is_some(), Input, "{shown}: its folder does not exist");
        ensure!(!output.is_dir(), Input, "{shown}: this is a folder; name a file");
        ensure!(
            !taken.contains(&target),
            Input,
            "{shown}: this is also an input or another output; choose another name"
        );
        let is_shared = |stream: &str| output.is_file() && resolved(Path::new(stream)) == target;
        ensure!(
            !["/dev/stdout", "/dev/stderr"].into_iter().any(is_shared),
            Input,
            "{shown}: this is where standard output or error goes; choose another name"
        );
        terminal::outlive_reader();
        taken.push(target);
    }
    Ok(())
}

pub(super) fn write_tsplib(path: &Path, instance: &Instance, comment: &str) -> Result<()> {
    let n = instance.cities();
    let mut text = format!("NAME : {}\nCOMMENT : {comment}\nTYPE : TSP\nDIMENSION : {n}\n", instance.name());
    text += "EDGE_WEIGHT_TYPE : EXPLICIT\nEDGE_WEIGHT_FORMAT : FULL_MATRIX\nEDGE_WEIGHT_SECTION\n";
    text.extend(
        (0..n * n).map(|at| format!("{}{}", instance.weight(at / n, at % n), if at % n == n - 1 { '\n' } else { ' ' })),
    );
    files::write(path, (text + "EOF\n").as_bytes())
}
