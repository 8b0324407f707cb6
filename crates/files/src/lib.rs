//! Reading bytes within limits, and writing them atomically.
//!
//! This crate is a part of `tourbound`, and promises no stability of its own.

#![forbid(unsafe_code)]

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};

use flate2::Compression;

use flate2::write::GzEncoder;

use tourbound_model::{Error, Result, ensure};

const MAX_FILE_BYTES: u64 = 1 << 30;

static WAITING: AtomicUsize = AtomicUsize::new(0);

fn io_error(path: &Path) -> impl Fn(io::Error) -> Error {
    move |cause| Error::io(path.display(), cause)
}

/// Whether some thread is waiting on a pipe or a terminal, which no flag can end.
pub fn is_waiting() -> bool {
    WAITING.load(Ordering::Relaxed) > 0
}

/// The size of a plain file. `None` for a pipe or a terminal.
fn size_of_file(path: &Path) -> Option<u64> {
    let metadata = path.metadata().ok()?;
    (metadata.is_file() && path != "-").then_some(metadata.len())
}

/// Up to one byte more than the limit.
fn read_within_limit(path: &Path) -> io::Result<Vec<u8>> {
    let source: Box<dyn Read> =
        if path == "-" { Box::new(io::stdin()) } else { Box::new(File::open(path)?) };
    let mut bytes = Vec::new();
    source.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// Bytes that can be read more than once. A file may have any size, and a pipe has the usual limit.
pub enum Source {
    File { file: File, path: PathBuf },
    Bytes(Vec<u8>),
}

impl Source {
    pub fn open(path: &Path) -> Result<Self> {
        if size_of_file(path).is_none() {
            return read(path).map(Self::Bytes);
        }
        Ok(Self::File { file: File::open(path).map_err(io_error(path))?, path: path.to_owned() })
    }

    pub fn len(&self) -> u64 {
        match self {
            Self::File { file, .. } => file.metadata().map_or(0, |file| file.len()),
            Self::Bytes(bytes) => bytes.len() as u64,
        }
    }

    pub fn start(&self) -> Result<Box<dyn BufRead + '_>> {
        match self {
            Self::File { file, path } => {
                (&mut &*file).rewind().map_err(io_error(path))?;
                Ok(Box::new(BufReader::with_capacity(1 << 16, file)))
            }
            Self::Bytes(bytes) => Ok(Box::new(&bytes[..])),
        }
    }
}

/// The bytes of a file, or of standard input for `-`.
pub fn read(path: &Path) -> Result<Vec<u8>> {
    let size = size_of_file(path);
    check_size(path, size.unwrap_or(0))?;
    let waits = usize::from(size.is_none());
    WAITING.fetch_add(waits, Ordering::Relaxed);
    let bytes = read_within_limit(path);
    WAITING.fetch_sub(waits, Ordering::Relaxed);
    let bytes = bytes.map_err(io_error(path))?;
    check_size(path, bytes.len() as u64)?;
    Ok(bytes)
}

fn check_size(path: &Path, bytes: u64) -> Result<()> {
    ensure!(
        bytes <= MAX_FILE_BYTES,
        TooLarge,
        "{}: the file is larger than the limit of 1 GiB; split it, or give coordinates \
         in place of a matrix",
        path.display()
    );
    Ok(())
}

/// Where a path leads through symbolic links, whether or not a file is there yet.
pub fn destination(path: &Path) -> PathBuf {
    let follow = |link: &PathBuf| Some(link.parent()?.join(link.read_link().ok()?));
    std::iter::successors(Some(path.to_owned()), follow).take(40).last().unwrap_or_default()
}

pub fn is_packed(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "gz")
}

/// Writes a file atomically. A `.gz` name is compressed.
pub fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    replace(path, |file| {
        if !is_packed(path) {
            return file.write_all(bytes);
        }
        let mut packer = GzEncoder::new(file, Compression::fast());
        packer.write_all(bytes)?;
        packer.try_finish()
    })
}

/// Replaces `path` in one step, so that nobody sees half a file.
pub fn replace(path: &Path, fill: impl FnOnce(&mut File) -> io::Result<()>) -> Result<()> {
    let attempt = || {
        let target = destination(path);
        let old = path.metadata().ok();
        if old.as_ref().is_some_and(|old| !old.is_file()) {
            // A device or a pipe has to be written to, not replaced.
            return fill(&mut File::options().write(true).open(path)?);
        }
        let folder = target.parent().unwrap_or(Path::new(""));
        let create = |name: &Path| File::create_new(name);
        let mut draft = tempfile::Builder::new().prefix(".tourbound").make_in(folder, create)?;
        if let Some(old) = &old {
            draft.as_file().set_permissions(old.permissions())?;
        }
        fill(draft.as_file_mut())?;
        if old.is_some() {
            // The old content must not go before the new is safe.
            draft.as_file().sync_all()?;
        }
        draft.persist(&target).map(drop).map_err(|failure| failure.error)
    };
    attempt().map_err(io_error(path))
}
