//! Outputs: the check before any work that each can be written and replaces nothing in use.

use std::path::{Path, PathBuf};

use tourbound_formats::read::Input;
use tourbound_formats::write::matrix;
use tourbound_model::{Result, ensure};

/// Where a path leads, whether or not the file exists yet. `None` if its folder does not.
fn resolved(path: &Path) -> Option<PathBuf> {
    if let Ok(existing) = path.canonicalize() {
        return Some(existing);
    }
    let path = if path.exists() { path.to_owned() } else { tourbound_files::destination(path) };
    let folder =
        path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let folder = folder.canonicalize().ok().filter(|folder| folder.is_dir())?;
    Some(folder.join(path.file_name()?))
}

pub fn check<'a>(
    outputs: impl IntoIterator<Item = &'a PathBuf>,
    inputs: impl IntoIterator<Item = &'a PathBuf>,
) -> Result<()> {
    let mut taken = Vec::new();
    for input in inputs {
        taken.push(resolved(if input == Path::new("-") { Path::new("/dev/stdin") } else { input }));
    }
    for output in outputs {
        let target = resolved(output);
        let shown = output.display();
        ensure!(target.is_some(), Input, "{shown}: its folder does not exist");
        ensure!(!output.is_dir(), Input, "{shown}: this is a folder; name a file");
        ensure!(
            !taken.contains(&target),
            Input,
            "{shown}: this is also an input or another output; choose another name"
        );
        let is_shared = |stream: &str| output.is_file() && resolved(Path::new(stream)) == target;
        ensure!(
            !is_shared("/dev/stdout") && !is_shared("/dev/stderr"),
            Input,
            "{shown}: this is where standard output or error goes; choose another name"
        );
        taken.push(target);
    }
    Ok(())
}

/// Writes the weights that an instance has.
pub fn write_matrix(path: &Path, input: &Input) -> Result<()> {
    tourbound_files::write(path, &matrix::contents(path, input)?)
}
