//! The file that a caller reads its tour from.

use std::path::{Path, PathBuf};

use tourbound_files as files;
use tourbound_model::{Error, Result};

pub(super) struct OutFile {
    path: PathBuf,
    /// A caller that has made an empty file may hold it open, and would never see a new one.
    is_awaited: bool,
}

impl OutFile {
    pub fn new(path: impl AsRef<Path>) -> Self {
        let path = path.as_ref().to_owned();
        let is_awaited = path.metadata().is_ok_and(|file| file.is_file() && file.len() == 0);
        Self { is_awaited: is_awaited && !files::is_packed(&path), path }
    }

    pub fn write(&self, text: &str) -> Result<()> {
        if self.is_awaited {
            return std::fs::write(&self.path, text)
                .map_err(|cause| Error::io(self.path.display(), cause));
        }
        files::write(&self.path, text.as_bytes())
    }
}
