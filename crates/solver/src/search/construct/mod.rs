//! First cycles, and the near neighbours that they are made from.

pub(crate) mod cells;
pub(crate) mod greedy;
pub(crate) mod neighbours;
