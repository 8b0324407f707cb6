//! Places on the globe, and the formats that hold them.

pub(crate) mod places;
pub(crate) mod plane_or_globe;
#[cfg(test)]
mod tests;
pub(crate) mod xml;
