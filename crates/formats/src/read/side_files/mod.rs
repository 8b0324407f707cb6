//! Where the files come from that an option or another file names.

pub(crate) mod city_lists;
mod list_table;
pub(crate) mod roads;
pub(crate) mod stops;
pub(crate) mod tour;

use std::path::Path;

use tourbound_model::Result;

use crate::osrm::Network;

/// The disk, or what a program holds in memory.
pub trait SideFiles {
    fn has(&self, path: &Path) -> bool;
    fn read(&self, path: &Path) -> Result<Vec<u8>>;
    /// The way to a server, if there is one.
    fn network(&self) -> Option<&dyn Network> {
        None
    }
}
