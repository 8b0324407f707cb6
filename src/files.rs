//! Reading bytes within limits, and writing them atomically.

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::Path;

use flate2::{Compression, read::MultiGzDecoder, write::GzEncoder};

use crate::error::{Error, Result, bad_input, ensure};

const MAX_FILE_BYTES: u64 = 1 << 30;
pub(crate) const MAX_UNPACKED_BYTES: u64 = 128 << 20;

fn io_error(path: &Path) -> impl Fn(io::Error) -> Error {
    move |cause| Error::Io { file: path.display().to_string(), cause }
}

/// The bytes of a file, or of standard input for `-`.
pub(crate) fn read(path: &Path) -> Result<Vec<u8>> {
    let (source, stated_size): (Box<dyn Read>, u64) = if path == Path::new("-") {
        (Box::new(io::stdin()), 0)
    } else {
        let file = File::open(path).map_err(io_error(path))?;
        let size = file.metadata().map_err(io_error(path))?.len();
        (Box::new(file), size)
    };
    let mut bytes = Vec::new();
    if stated_size <= MAX_FILE_BYTES {
        source.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes).map_err(io_error(path))?;
    }
    ensure!(
        stated_size.max(bytes.len() as u64) <= MAX_FILE_BYTES,
        TooLarge,
        "{}: the file is larger than the limit of 1 GiB; split it, or give coordinates in place of a matrix",
        path.display()
    );
    Ok(bytes)
}

/// Unpacks gzip data, and passes anything else through.
pub(crate) fn unpack(bytes: Vec<u8>) -> Result<Vec<u8>> {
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

/// Replaces `path` in one step, so that nobody sees half a file. A `.gz` name is compressed.
pub(crate) fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    let fill = |file: &mut File| {
        if path.extension().is_some_and(|extension| extension == "gz") {
            let mut packer = GzEncoder::new(file, Compression::fast());
            packer.write_all(bytes)?;
            packer.try_finish()
        } else {
            file.write_all(bytes)
        }
    };
    let replace = || {
        let target = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        if target.exists() && !target.is_file() {
            // A device or a pipe has to be written to, not replaced.
            return fill(&mut File::options().write(true).open(target)?);
        }
        let folder = target.parent().unwrap_or(Path::new(""));
        let create = |name: &Path| File::create_new(name);
        let mut draft = tempfile::Builder::new().prefix(".tourbound").make_in(folder, create)?;
        fill(draft.as_file_mut())?;
        draft.persist(&target).map(drop).map_err(|failure| failure.error)
    };
    replace().map_err(io_error(path))
}
