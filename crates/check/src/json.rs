//! Values that serde does not read or write as we need.

use std::marker::PhantomData;

use serde::de::{Error as _, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// No matrix that the checker accepts has more rows.
pub(crate) const MAX_ROWS: usize = 1 << 16;

/// A matrix, refused as soon as it has too many rows.
pub fn rows<'de, D: Deserializer<'de>, T: Deserialize<'de>>(
    deserializer: D,
) -> Result<Vec<Vec<T>>, D::Error> {
    struct Rows<T>(PhantomData<T>);
    impl<'de, T: Deserialize<'de>> Visitor<'de> for Rows<T> {
        type Value = Vec<Vec<T>>;

        fn expecting(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
            write!(formatter, "at most {MAX_ROWS} rows")
        }

        fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<Self::Value, A::Error> {
            let rows = std::iter::from_fn(|| list.next_element().transpose())
                .take(MAX_ROWS + 1)
                .collect::<Result<Vec<_>, _>>()?;
            if rows.len() > MAX_ROWS {
                Err(A::Error::invalid_length(rows.len(), &self))
            } else {
                Ok(rows)
            }
        }
    }
    deserializer.deserialize_seq(Rows(PhantomData))
}

pub(crate) fn is_zero(rate: &f64) -> bool {
    *rate == 0.0
}

/// A number that serialises without a fraction if it has none.
pub struct Number(pub f64);

impl Serialize for Number {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if self.0.fract() == 0.0 && self.0.abs() < 9e18 {
            serializer.serialize_i64(self.0 as i64)
        } else {
            serializer.serialize_f64(self.0)
        }
    }
}
