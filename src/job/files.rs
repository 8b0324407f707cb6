//! The files that a job may read, and its way to a server.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use tourbound_formats::osrm::Network;
use tourbound_formats::read::SideFiles;
use tourbound_model::Result;

/// What a program holds in memory, each under a name. Any other name is on the disk.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Files {
    tables: BTreeMap<PathBuf, String>,
    #[serde(skip)]
    pub held: BTreeMap<PathBuf, Vec<u8>>,
    /// In place of this build's own.
    #[serde(skip)]
    pub network: Option<Arc<dyn Network>>,
}

impl SideFiles for Files {
    fn has(&self, path: &Path) -> bool {
        self.tables.contains_key(path) || self.held.contains_key(path) || path.is_file()
    }

    fn read(&self, path: &Path) -> Result<Vec<u8>> {
        let table = self.tables.get(path).map(String::as_bytes);
        match table.or(self.held.get(path).map(Vec::as_slice)) {
            Some(bytes) => Ok(bytes.to_vec()),
            None => tourbound_files::read(path),
        }
    }

    fn network(&self) -> Option<&dyn Network> {
        #[cfg(feature = "network")]
        if self.network.is_none() {
            return Some(&super::http::Http);
        }
        self.network.as_deref()
    }
}
