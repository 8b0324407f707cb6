//! The files that a job may read.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use tourbound_formats::read::SideFiles;
use tourbound_model::Result;

/// Tables that a program holds in memory, each under a name. Any other name is on the disk.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Files(BTreeMap<PathBuf, String>);

impl SideFiles for Files {
    fn has(&self, path: &Path) -> bool {
        self.0.contains_key(path) || path.is_file()
    }

    fn read(&self, path: &Path) -> Result<Vec<u8>> {
        match self.0.get(path) {
            Some(text) => Ok(text.clone().into_bytes()),
            None => tourbound_files::read(path),
        }
    }
}
