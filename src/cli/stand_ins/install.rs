//! `tourbound stand-ins`: a short script under each of the three names.

use std::path::{Path, PathBuf};

use clap::ValueEnum;
use tourbound_files as files;
use tourbound_model::{Error, bad_input, ensure};

use super::Program;
use crate::Result;
use crate::cli::{SUCCESS, terminal};

/// Every script has these words, and only a file that has them is replaced.
const MARK: &str = "tourbound stands in for";
const MAX_SCRIPT_BYTES: u64 = 1 << 16;

#[derive(clap::Args)]
#[command(after_help = "Example:\n  tourbound stand-ins ~/solvers && export PATH=~/solvers:$PATH")]
pub(in crate::cli) struct Folder {
    /// It is made if need be. The real programs are never replaced
    #[arg(value_name = "DIR")]
    folder: PathBuf,
}

/// `launcher` has the words that start this program.
pub(in crate::cli) fn install(Folder { folder }: &Folder, launcher: &[PathBuf]) -> Result<u8> {
    let words: Option<Vec<&str>> = launcher.iter().map(|word| word.to_str()).collect();
    let words = words
        .filter(|words| !words.is_empty())
        .ok_or_else(|| bad_input!("the path of this program is no text"))?;
    let ending = if cfg!(windows) { ".cmd" } else { "" };
    let scripts = || {
        Program::value_variants()
            .iter()
            .map(|program| (program.name(), folder.join(program.name().to_owned() + ending)))
    };
    for (_, path) in scripts() {
        ensure!(
            is_free(&path),
            Input,
            "{}: this is another program; choose another folder",
            path.display()
        );
    }
    std::fs::create_dir_all(folder).map_err(|cause| Error::io(folder.display(), cause))?;
    for (name, path) in scripts() {
        files::write(&path, script(&words, name).as_bytes())?;
        #[cfg(unix)]
        std::fs::set_permissions(&path, std::os::unix::fs::PermissionsExt::from_mode(0o755))
            .map_err(|cause| Error::io(path.display(), cause))?;
        terminal::line(path.display().to_string())?;
    }
    Ok(SUCCESS)
}

fn is_free(path: &Path) -> bool {
    let Ok(file) = path.symlink_metadata() else { return true };
    file.is_file()
        && file.len() < MAX_SCRIPT_BYTES
        && std::fs::read_to_string(path).is_ok_and(|text| text.contains(MARK))
}

fn script(launcher: &[&str], name: &str) -> String {
    if cfg!(windows) {
        let command: String =
            launcher.iter().map(|word| format!("\"{}\" ", word.replace('%', "%%"))).collect();
        format!("@rem {MARK} {name}.\r\n@{command}stand-in {name} -- %*\r\n")
    } else {
        let command: String =
            launcher.iter().map(|word| format!("'{}' ", word.replace('\'', r"'\''"))).collect();
        format!("#!/bin/sh\n# {MARK} {name}.\nexec {command}stand-in {name} -- \"$@\"\n")
    }
}
