//! From bytes to text, and from text to numbers.

pub(crate) mod foreign;
pub(crate) mod number;
pub(crate) mod text;
pub(crate) mod unpacking;
