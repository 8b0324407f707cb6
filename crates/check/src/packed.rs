//! A matrix of integers as a list of rows or, far shorter, as one text.
//!
//! The text has an exponent e and then each row, parted by semicolons. A row has each of its
//! entries over 2^e. All numbers are in the Base64 VLQ of source maps (ECMA-426).

use std::marker::PhantomData;
use std::ops::Deref;

use serde::de::value::SeqAccessDeserializer;
use serde::de::{Error, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::json::{MAX_ROWS, rows};

const LETTERS: &[u8; 64] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
/// A letter has five bits of a number, and a sixth that says whether more follow.
const BITS: u32 = 5;
const MORE: u8 = 1 << BITS;
/// So many hold a sign and 59 bits.
const MAX_LETTERS: u32 = 12;
/// The digit of each byte, or one that no letter has.
const DIGITS: [u8; 256] = {
    let mut digits = [u8::MAX; 256];
    let mut digit = 0;
    while digit < LETTERS.len() {
        digits[LETTERS[digit] as usize] = digit as u8;
        digit += 1;
    }
    digits
};

#[derive(Clone, Debug, PartialEq)]
pub struct Packable<T> {
    rows: Vec<Vec<T>>,
    is_packed: bool,
}

impl<T: Copy + Into<i64>> Packable<T> {
    pub fn listed(rows: Vec<Vec<T>>) -> Self {
        Self { rows, is_packed: false }
    }

    /// Has it written as a text, unless an entry is too long for that.
    pub fn pack(&mut self) {
        let bits = self.all_bits();
        self.is_packed = bits >> exponent(bits) < 1 << (BITS * MAX_LETTERS - 1);
    }

    pub fn is_packed(&self) -> bool {
        self.is_packed
    }

    /// The bits that the size of some entry has.
    fn all_bits(&self) -> u64 {
        self.rows.iter().flatten().fold(0, |bits, &entry| bits | entry.into().unsigned_abs())
    }

    fn text(&self) -> String {
        let exponent = exponent(self.all_bits());
        let mut text = Vec::new();
        push_number(&mut text, exponent.into());
        for row in &self.rows {
            text.push(b';');
            for &entry in row {
                push_number(&mut text, entry.into() >> exponent);
            }
        }
        String::from_utf8(text).expect("the letters are ASCII")
    }
}

fn exponent(all_bits: u64) -> u32 {
    all_bits.trailing_zeros() % u64::BITS
}

/// Twice its size, plus 1 if it is negative, with the lowest bits first.
#[inline]
fn push_number(text: &mut Vec<u8>, number: i64) {
    let mut rest = 2 * number.unsigned_abs() + u64::from(number < 0);
    while rest >= MORE.into() {
        text.push(LETTERS[usize::from(rest as u8 % MORE + MORE)]);
        rest >>= BITS;
    }
    text.push(LETTERS[rest as usize]);
}

/// Each number of a row times 2^exponent. `None` if it is malformed, or out of range.
fn numbers<T: TryFrom<i128>>(row: &str, exponent: u32) -> Option<Vec<T>> {
    let mut numbers = Vec::with_capacity(row.len());
    let mut code = 0;
    let mut letters = 0;
    for byte in row.bytes() {
        let digit = DIGITS[usize::from(byte)];
        if digit == u8::MAX || letters == MAX_LETTERS {
            return None;
        }
        code |= i64::from(digit % MORE) << (BITS * letters);
        letters += 1;
        if digit < MORE {
            let number = (code >> 1) * (1 - 2 * (code & 1));
            numbers.push(T::try_from(i128::from(number) << exponent).ok()?);
            code = 0;
            letters = 0;
        }
    }
    (letters == 0).then_some(numbers)
}

fn unpacked<T: TryFrom<i128>>(text: &str) -> Option<Vec<Vec<T>>> {
    let mut parts = text.split(';');
    let [exponent @ 0..u64::BITS] = numbers::<u32>(parts.next()?, 0)?[..] else { return None };
    let rows = parts.take(MAX_ROWS + 1).map(|row| numbers(row, exponent));
    rows.collect::<Option<Vec<_>>>().filter(|rows| rows.len() <= MAX_ROWS)
}

impl<T> Deref for Packable<T> {
    type Target = Vec<Vec<T>>;

    fn deref(&self) -> &Self::Target {
        &self.rows
    }
}

impl<T: Copy + Into<i64> + Serialize> Serialize for Packable<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if self.is_packed {
            serializer.serialize_str(&self.text())
        } else {
            self.rows.serialize(serializer)
        }
    }
}

impl<'de, T: TryFrom<i128> + Deserialize<'de>> Deserialize<'de> for Packable<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(EitherForm(PhantomData))
    }
}

struct EitherForm<T>(PhantomData<T>);

impl<'de, T: TryFrom<i128> + Deserialize<'de>> Visitor<'de> for EitherForm<T> {
    type Value = Packable<T>;

    fn expecting(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str("a list of rows, or a packed matrix")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, list: A) -> Result<Self::Value, A::Error> {
        Ok(Packable { rows: rows(SeqAccessDeserializer::new(list))?, is_packed: false })
    }

    fn visit_str<E: Error>(self, text: &str) -> Result<Self::Value, E> {
        let rows = unpacked(text).ok_or_else(|| E::custom("a text that is no packed matrix"))?;
        Ok(Packable { rows, is_packed: true })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn packed(rows: Vec<Vec<i64>>) -> Packable<i64> {
        let mut matrix = Packable::listed(rows);
        matrix.pack();
        matrix
    }

    /// The letters are those of any source map: 16 is gB, and 123 is 2H.
    #[test]
    fn a_text_has_the_numbers_of_a_source_map() {
        let rows = vec![vec![0, 1, -1, 15, 16], vec![], vec![123]];
        assert_eq!(packed(rows.clone()).text(), "A;ACDegB;;2H");
        assert_eq!(unpacked("A;ACDegB;;2H"), Some(rows));
        assert_eq!(packed(vec![vec![8, -24], vec![0]]).text(), "G;CH;A");
        assert_eq!(unpacked("G;CH;A"), Some(vec![vec![8, -24], vec![0]]));
    }

    #[test]
    fn what_is_packed_comes_back_and_the_rest_stays_a_list() {
        let longest = (1 << 59) - 1;
        for row in [vec![0], vec![longest, -longest], vec![i64::MIN], vec![16 * longest, -16]] {
            let matrix = packed(vec![row]);
            assert!(matrix.is_packed());
            assert_eq!(unpacked(&matrix.text()), Some(matrix.rows));
        }
        assert!(!packed(vec![vec![longest + 1, 1]]).is_packed());
    }

    #[test]
    fn a_malformed_text_is_refused() {
        let too_long = "A;ggggggggggggA";
        let too_many = format!("A{}", ";".repeat(MAX_ROWS + 1));
        for text in ["", ";A", "AA;A", "D;A", "gE;A", "A;g", "A;A=", "+B;C", too_long, &too_many] {
            assert_eq!(unpacked::<i32>(text), None, "{text:.20}");
        }
        assert_eq!(unpacked("+B;D"), Some(vec![vec![i32::MIN]]));
        assert_eq!(unpacked::<i32>(&too_many[..=MAX_ROWS]).unwrap().len(), MAX_ROWS);
    }
}
