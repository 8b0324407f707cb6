//! The readers, for files on the disk.

use std::path::Path;

use tourbound_formats::ReadOptions;
use tourbound_formats::read::{self, Given, Input};
use tourbound_model::{Instance, Point, Qap, Result};

use crate::job::{Files, Request, Solution, Source};

fn request(options: &ReadOptions) -> Request {
    Request { reading: options.clone(), ..Request::default() }
}

/// Reads a file that holds one instance. The path `-` is standard input.
pub fn read(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Input> {
    request(options).read(path.as_ref())
}

/// Reads every instance of a file. One bad instance does not spoil the others.
pub fn read_all(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Vec<Result<Input>>> {
    request(options).read_all(Source::open(path.as_ref())?)
}

/// The same for the content of a file. `name` is for the instances that have none of their own.
pub fn read_bytes(bytes: Vec<u8>, name: &str, options: &ReadOptions) -> Result<Vec<Result<Input>>> {
    read::parse_bytes(bytes, name, options, &Files::default())
}

/// Reads a tour of an instance: 0- or 1-based, open or closed, from TSPLIB, LKH,
/// Concorde or a list.
pub fn read_tour(path: impl AsRef<Path>, instance: &Instance) -> Result<Given> {
    Solution::File(path.as_ref().to_owned()).tour(instance)
}

/// Reads a QAPLIB problem: the size, two matrices, and perhaps a third with linear costs.
/// With spare places, the first line has the numbers of items and of places.
pub fn read_qap(path: impl AsRef<Path>) -> Result<Qap> {
    Request::default().read_qap(path.as_ref(), None)
}

/// Reads the two tables, each from text or from a workbook, with or without names.
/// A blank flow is 0, and distances may be given as a triangle.
pub fn read_qap_tables(flows: impl AsRef<Path>, distances: impl AsRef<Path>) -> Result<Qap> {
    Request::default().read_qap(flows.as_ref(), Some(distances.as_ref()))
}

/// Reads a QAPLIB solution, or a bare permutation. Its stated cost serves only to tell whether the
/// file holds the inverse permutation.
pub fn read_assignment(path: impl AsRef<Path>, qap: &Qap) -> Result<Given> {
    Solution::File(path.as_ref().to_owned()).assignment(qap)
}

/// Reads a point from a matrix or a weighted edge list.
/// In a list, a value may be a fraction like 1/2.
pub fn read_point(path: impl AsRef<Path>) -> Result<Point> {
    let path = path.as_ref();
    read::parse_point(tourbound_files::read(path)?).map_err(|error| error.at(path.display()))
}
