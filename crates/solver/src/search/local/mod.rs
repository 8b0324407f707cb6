//! Local search on one cycle.

pub(crate) mod kicks;
pub(crate) mod lin_kernighan;
pub(crate) mod parts;
pub(crate) mod ring;
