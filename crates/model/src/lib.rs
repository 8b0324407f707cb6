//! What a problem is: its numbers, weights, constraints and labels, and what it reduces to.
//!
//! Every verdict rests on this crate. It reads and writes nothing. It is a part of `tourbound`, and
//! promises no stability of its own.

#![forbid(unsafe_code)]

mod assignment;
mod collections;
mod constraints;
mod edge_values;
mod error;
mod graph;
mod hash;
mod instance;
mod labels;
mod method;
pub mod numbers;
mod problem;
mod reductions;
mod watch;
mod weights;

pub use assignment::{ClassCut, ClassTerm, Classes, Form, Placed, Qap, Role, SchemeProblem};
pub use collections::{DisjointSets, StopSet};
pub use constraints::{Constraints, Minimise, Objective, PathEnds, Selection, Timing, Window};
pub use edge_values::Point;
pub use error::{Error, Result, Settings};
pub use graph::{BoxTree, EdgeKind, Graph, WeightedEdge};
pub use instance::{CityFinder, Instance};
pub use labels::{FoundCity, Labels, NoteColumn, StatedCity};
pub use method::Method;
pub use numbers::{
    MAX_CITIES, MAX_MAGNITUDE, Precision, Step, check_matrix_size, check_permutation, exact,
};
pub use problem::{Call, Choices, Implied, Presence, Problem, Stint, Timetable};
pub use reductions::{Reduction, Repeats, Stroke, Visits};
pub use watch::Watch;
pub use weights::{Metric, Weights};
