//! Places on the globe, and the formats that hold them.

pub(crate) mod places;
pub(crate) mod plane_or_globe;
pub(crate) mod xml;
