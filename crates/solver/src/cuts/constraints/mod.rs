//! Cuts that hold only for routes that keep their precedences and windows.

pub(crate) mod late_paths;
pub(crate) mod legs;
pub(crate) mod precedences;
