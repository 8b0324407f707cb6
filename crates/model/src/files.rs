//! Reading bytes within limits, and writing them atomically.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};

use flate2::Compression;
use flate2::read::MultiGzDecoder;
use flate2::write::GzEncoder;

use crate::error::{Error, Result, bad_input, ensure};

pub const MAX_FILE_BYTES: u64 = 1 << 30;
pub const MAX_UNPACKED_BYTES: u64 = 128 << 20;

static WAITING: AtomicUsize = AtomicUsize::new(0);

fn io_error(path: &Path) -> impl Fn(io::Error) -> Error {
    move |cause| Error::Io { file: path.display().to_string(), cause }
}

/// Whether some thread is waiting on a pipe or a terminal, which no flag can end.
pub fn is_waiting() -> bool {
    WAITING.load(Ordering::Relaxed) > 0
}

/// Up to one byte more than `limit` of a file, or of standard input for `-`. None if it says that it is larger.
fn read_up_to(path: &Path, limit: u64) -> Result<(Vec<u8>, u64)> {
    let size = Some(path)
        .filter(|&path| path != "-")
        .and_then(|path| path.metadata().ok())
        .filter(|file| file.is_file())
        .map(|file| file.len());
    let read = || {
        let source: Box<dyn Read> = if path == "-" { Box::new(io::stdin()) } else { Box::new(File::open(path)?) };
        let mut bytes = Vec::new();
        source.take(if size > Some(limit) { 0 } else { limit.saturating_add(1) }).read_to_end(&mut bytes).map(|_| bytes)
    };
    WAITING.fetch_add(size.is_none().into(), Ordering::Relaxed);
    let bytes = read();
    WAITING.fetch_sub(size.is_none().into(), Ordering::Relaxed);
    Ok((bytes.map_err(io_error(path))?, size.unwrap_or(0)))
}

/// Bytes that can be read more than once. A file may have any size, and a pipe has the usual limit.
pub enum Source {
    File { file: File, path: PathBuf },
    Bytes(Vec<u8>),
}

impl Source {
    pub fn open(path: &Path) -> Result<Self> {
        match path.is_file() && path != "-" {
            true => Ok(Self::File { file: File::open(path).map_err(io_error(path))?, path: path.to_owned() }),
            false => read(path).map(Self::Bytes),
        }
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
    let (bytes, stated_size) = read_up_to(path, MAX_FILE_BYTES)?;
    ensure!(
        stated_size.max(bytes.len() as u64) <= MAX_FILE_BYTES,
        TooLarge,
        "{}: the file is larger than the limit of 1 GiB; split it, or give coordinates in place of a matrix",
        path.display()
    );
    Ok(bytes)
}

/// Unpacks gzip data, and passes anything else through.
pub fn unpack(bytes: Vec<u8>) -> Result<Vec<u8>> {
    if !bytes.starts_with(&[0x1f, 0x8b]) {
        return Ok(bytes);
    }
    // A dry run first, so that a stream without end costs no memory.
    let unpacker = || MultiGzDecoder::new(&bytes[..]).take(MAX_UNPACKED_BYTES + 1);
    let damaged = |cause| bad_input!("the gzip data is damaged: {cause}");
    let size = io::copy(&mut unpacker(), &mut io::sink()).map_err(damaged)?;
    ensure!(
        size <= MAX_UNPACKED_BYTES,
        TooLarge,
        "the gzip data expands past the limit of 128 MiB; if it is that large, unpack it first"
    );
    let mut plain = Vec::with_capacity(size as usize);
    unpacker().read_to_end(&mut plain).map_err(damaged)?;
    Ok(plain)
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
        let (target, old) = (destination(path), path.metadata().ok());
        if old.as_ref().is_some_and(|old| !old.is_file()) {
            // A device or a pipe has to be written to, not replaced.
            return fill(&mut File::options().write(true).open(path)?);
        }
        let folder = target.parent().unwrap_or(Path::new(""));
        let create = |name: &Path| File::create_new(name);
        let mut draft = tempfile::Builder::new().prefix(".tourbound").make_in(folder, create)?;
        old.iter().try_for_each(|old| draft.as_file().set_permissions(old.permissions()))?;
        fill(draft.as_file_mut())?;
        if old.is_some() {
            // The old content must not go before the new is safe.
            draft.as_file().sync_all()?;
        }
        draft.persist(&target).map(drop).map_err(|failure| failure.error)
    };
    attempt().map_err(io_error(path))
}
