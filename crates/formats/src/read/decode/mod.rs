//! From bytes to text, and from text to numbers.

pub(crate) mod angles;
pub(crate) mod foreign;
pub(crate) mod number;
pub(crate) mod pasted;
pub(crate) mod text;
pub(crate) mod units;
pub(crate) mod unpacking;
