//! From bytes in any encoding to text whose lines end in `\n`.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};
use tourbound_model::{Result, bad_input, ensure};

pub(crate) fn decode(bytes: Vec<u8>) -> Result<String> {
    super::foreign::check_bytes(&bytes)?;
    let mut text = match bytes[..] {
        [0xff, 0xfe, 0, 0, ..] | [1..=255, 0, 0, 0, ..] => utf_32(&bytes, u32::from_le_bytes)?,
        [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, 1..=255, ..] => utf_32(&bytes, u32::from_be_bytes)?,
        _ => match marked_encoding(&bytes) {
            Some(encoding) => encoding.decode(&bytes).0.into_owned(),
            None => String::from_utf8(bytes).unwrap_or_else(|failure| legacy(failure.as_bytes())),
        },
    };
    if text.contains('\r') {
        text = text.replace("\r\n", "\n").replace('\r', "\n");
    }
    if !text.is_ascii() {
        text = text
            .replace(['\u{feff}', '\u{200b}'], "")
            .replace(['\u{85}', '\u{2028}'], "\n")
            .replace('\u{2212}', "-");
    }
    text.truncate(text.trim_end_matches(['\u{1a}', '\0', '\n']).len());
    ensure!(!text.contains('\0'), Input, "this is not text, nor a workbook, an array or gzip");
    // Text that was copied from a chat or a page may still be in its fence.
    if text.trim_start().starts_with("```") {
        text = text
            .lines()
            .map(|line| if line.trim_start().starts_with("```") { "" } else { line })
            .collect::<Vec<_>>()
            .join("\n");
    }
    ensure!(!text.trim().is_empty(), Input, "the file is empty");
    Ok(text)
}

/// The encoding that a byte-order mark names, or UTF-16 if many of every other byte are zero.
fn marked_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    let sample = &bytes[..bytes.len().min(1000)];
    let zeros = |offset: usize| {
        8 * sample.iter().skip(offset).step_by(2).filter(|&&byte| byte == 0).count() > sample.len()
    };
    let unmarked = || if zeros(1) { Some(UTF_16LE) } else { zeros(0).then_some(UTF_16BE) };
    Encoding::for_bom(bytes).map(|mark| mark.0).or_else(unmarked)
}

/// A wrong guess of a code page can only misspell names: digits are the same in all of them.
fn legacy(bytes: &[u8]) -> String {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&bytes[..bytes.len().min(1 << 18)], bytes.len() <= 1 << 18);
    detector.guess(None, Utf8Detection::Deny).decode(bytes).0.into_owned()
}

fn utf_32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Result<String> {
    let characters = bytes.as_chunks().0.iter().map(|&bytes| char::from_u32(unit(bytes)));
    characters
        .collect::<Option<String>>()
        .ok_or_else(|| bad_input!("this is not text, nor a workbook, an array or gzip"))
}

/// A piece of a user's file, short and quoted, for a message.
pub(crate) fn quoted(text: &str) -> String {
    let short: String = text.chars().take(40).collect();
    format!("{short:?}{}", if short.len() < text.len() { "..." } else { "" })
}

/// Whether one of the words of a heading, in lower case, is among the given words.
pub(crate) fn has_word(heading: &str, words: &[&str]) -> bool {
    let mut spaced = String::new();
    for (letter, before) in heading.chars().zip([' '].into_iter().chain(heading.chars())) {
        if letter.is_uppercase() && before.is_lowercase() {
            spaced.push(' ');
        }
        spaced.extend(letter.to_lowercase());
    }
    spaced.split(|letter: char| !letter.is_alphabetic()).any(|word| words.contains(&word))
}
