//! What a table may hold: points, a matrix, edges or strokes, and which of them it does.

pub(crate) mod columns;
pub(crate) mod edges;
pub(crate) mod evidence;
pub(crate) mod matrix;
pub(crate) mod networkx;
pub(crate) mod pickup_benchmark;
pub(crate) mod points;
pub(crate) mod prize_benchmark;
pub(crate) mod selection;
mod sky;
pub(crate) mod speed;
pub(crate) mod start_to_finish;
pub(crate) mod strokes;
#[cfg(test)]
mod tests;
pub(crate) mod window_benchmark;
pub(crate) mod windows;
