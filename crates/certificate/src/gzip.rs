//! One gzip stream from pieces that were packed apart, so that a piece can serve in many files.

use std::io::{self, Write};

use crc32fast::Hasher;
use miniz_oxide::deflate::core::{
    CompressionStrategy, CompressorOxide, TDEFLFlush, compress_to_output,
    create_comp_flags_from_zip_params,
};

const HEADER: [u8; 10] = [0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 0xff];
const LAST_BLOCK: [u8; 2] = [3, 0];

/// What a text is like.
#[derive(Clone, Copy)]
pub enum Texture {
    /// Keys and lists come back.
    Repetitive,
    /// Numbers without a pattern. A match there is chance, and takes more bits than its letters.
    Digits,
}

/// The text's checksum and length, and then deflate blocks that end on a whole byte.
pub fn piece(text: &[u8], texture: Texture) -> Vec<u8> {
    let strategy = match texture {
        Texture::Repetitive => CompressionStrategy::Default,
        Texture::Digits => CompressionStrategy::HuffmanOnly,
    };
    // The quickest level, and no header.
    let mut packer = CompressorOxide::new(create_comp_flags_from_zip_params(1, 0, strategy as i32));
    let mut piece =
        [u64::from(crc32fast::hash(text)), text.len() as u64].map(u64::to_le_bytes).concat();
    compress_to_output(&mut packer, text, TDEFLFlush::Sync, |bytes| {
        piece.extend_from_slice(bytes);
        true
    });
    piece
}

pub struct Joiner<W> {
    out: W,
    checksum: Hasher,
    len: u64,
}

impl<W: Write> Joiner<W> {
    pub fn new(mut out: W) -> io::Result<Self> {
        out.write_all(&HEADER)?;
        Ok(Self { out, checksum: Hasher::new(), len: 0 })
    }

    pub fn add(&mut self, piece: &[u8]) -> io::Result<()> {
        let (label, blocks) = piece.split_at(16);
        let [checksum, len] = [0, 1].map(|at| u64::from_le_bytes(label.as_chunks().0[at]));
        self.checksum.combine(&Hasher::new_with_initial_len(checksum as u32, len));
        self.len += len;
        self.out.write_all(blocks)
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.out.write_all(&LAST_BLOCK)?;
        self.out
            .write_all(&[self.checksum.finalize(), self.len as u32].map(u32::to_le_bytes).concat())
    }
}

#[cfg(test)]
mod tests {
    use std::io::Read;

    use super::Texture::{Digits, Repetitive};
    use super::*;

    #[test]
    fn the_pieces_are_one_member_with_the_right_checksum() {
        let digits: String = (0..200_000u64).map(|at| (at * at % 9973).to_string()).collect();
        let texts = ["{", "", &digits, ",", &digits];
        let mut packed = Vec::new();
        let mut unpacked = String::new();
        let mut joiner = Joiner::new(&mut packed).unwrap();
        for (text, texture) in texts.iter().zip([Repetitive, Digits, Repetitive, Digits, Digits]) {
            joiner.add(&piece(text.as_bytes(), texture)).unwrap();
        }
        joiner.finish().unwrap();
        flate2::read::GzDecoder::new(&packed[..]).read_to_string(&mut unpacked).unwrap();
        assert!(unpacked == texts.concat() && packed.len() < unpacked.len());
    }
}
