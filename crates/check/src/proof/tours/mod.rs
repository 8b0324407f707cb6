//! Linear bounds on tours: valid inequalities, the duals that weigh them, and trees of those.

pub(crate) mod aim;
pub(crate) mod enumeration;
pub(crate) mod inequality;
pub(crate) mod pairs;
pub(crate) mod region;
pub(crate) mod rules;
pub(crate) mod selection;
pub(crate) mod tree;
pub(crate) mod witnesses;
