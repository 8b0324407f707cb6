//! From a file to its name, and to its text, its sheet or its arrays.

use std::io::{self, Cursor, Read};
use std::path::Path;

use tourbound_model::{Result, bad_input, ensure};
use zip::ZipArchive;

use super::decode::unpacking::{MAX_UNPACKED_BYTES, unpack};
use super::decode::{foreign, text};
use super::numpy;
use super::table::Table;
use super::table::sheets;

/// The file's name without its extensions.
pub(super) fn stem(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let stem =
        Path::new(name.trim_end_matches(".gz")).file_stem().unwrap_or_default().to_string_lossy();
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
    let mut bytes = unpack(bytes)?;
    if bytes.starts_with(numpy::MAGIC) {
        return Ok(Content::Array(bytes));
    }
    let is_archive = bytes.starts_with(b"PK\x03\x04");
    let parts = if is_archive { part_names(&bytes) } else { Vec::new() };
    let maps: Vec<usize> = (0..parts.len()).filter(|&at| parts[at].ends_with(".kml")).collect();
    if parts.first().is_some_and(|name| name.ends_with(".npy")) {
        return Ok(Content::Arrays(bytes));
    } else if let Some(&map) = maps.first() {
        ensure!(
            maps.len() == 1,
            Input,
            "this KMZ holds {} KML files; unzip it, and give the one that you mean",
            maps.len()
        );
        bytes =
            part(&bytes, map).map_err(|cause| bad_input!("this is not a readable KMZ: {cause}"))?;
    } else if is_archive || bytes.starts_with(&[0xd0, 0xcf, 0x11, 0xe0]) {
        if !parts.is_empty() {
            foreign::check_archive(&parts)?;
        }
        return sheets::read(&bytes, sheet).map(Content::Sheet);
    }
    ensure!(sheet.is_none(), Input, "`sheet` goes with a workbook, and this is none");
    let text = text::decode(bytes)?;
    foreign::check_text(&text)?;
    Ok(Content::Text(text))
}

/// Empty if the archive is damaged.
fn part_names(bytes: &[u8]) -> Vec<String> {
    let Ok(mut archive) = ZipArchive::new(Cursor::new(bytes)) else { return Vec::new() };
    let name = |index| {
        Some(String::from_utf8_lossy(archive.by_index_raw(index).ok()?.name_raw()).into_owned())
    };
    (0..).map_while(name).collect()
}

fn part(bytes: &[u8], index: usize) -> io::Result<Vec<u8>> {
    let mut content = Vec::new();
    ZipArchive::new(Cursor::new(bytes))?
        .by_index(index)?
        .take(MAX_UNPACKED_BYTES + 1)
        .read_to_end(&mut content)?;
    if content.len() as u64 > MAX_UNPACKED_BYTES {
        return Err(io::Error::other("it expands past the limit of 128 MiB; unzip it first"));
    }
    Ok(content)
}
