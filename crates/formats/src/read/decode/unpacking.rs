//! Compressed data, within a limit on what it expands to.

use std::io::{self, Read};

use flate2::read::MultiGzDecoder;
use tourbound_model::{Result, bad_input, ensure};

pub(crate) const MAX_UNPACKED_BYTES: u64 = 128 << 20;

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
