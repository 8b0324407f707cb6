//! From a file to its name, and to its text, its sheet or its arrays.

use std::path::Path;

use tourbound_model::{Result, ensure, files};

use super::table::Table;
use super::{numpy, sheets, text};

/// The file's name without its extensions.
pub(super) fn stem(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let stem = Path::new(name.trim_end_matches(".gz")).file_stem().unwrap_or_default().to_string_lossy();
    if stem == "-" { "stdin".to_owned() } else { stem.into_owned() }
}

/// What a file's bytes hold, once unpacked and decoded.
pub(super) enum Content {
    Text(String),
    Sheet(Table),
    /// NumPy's npy, and its npz.
    Array(Vec<u8>),
    Arrays(Vec<u8>),
}

pub(super) fn open(bytes: Vec<u8>, sheet: Option<&str>) -> Result<Content> {
    let bytes = files::unpack(bytes)?;
    let is_archive = bytes.starts_with(b"PK\x03\x04");
    if bytes.starts_with(numpy::MAGIC) {
        Ok(Content::Array(bytes))
    } else if is_archive && numpy::is_archive(&bytes) {
        Ok(Content::Arrays(bytes))
    } else if is_archive || bytes.starts_with(&[0xd0, 0xcf, 0x11, 0xe0]) {
        sheets::read(&bytes, sheet).map(Content::Sheet)
    } else {
        ensure!(sheet.is_none(), Input, "`sheet` goes with a workbook, and this is none");
        text::decode(bytes).map(Content::Text)
    }
}
