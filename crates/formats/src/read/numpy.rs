//! NumPy's `.npy` and `.npz`: points, a matrix, or a stack of either. Pickles are never opened.

use std::io::{Cursor, Read};

use tourbound_model::{Instance, Metric, Result, bad_input, ensure};

use super::decode::text::quoted;
use super::geo::plane_or_globe;
use super::input::Input;
use super::inventory::{Inventory, short, states_rule};
use crate::options::{Format, ReadOptions};

/// The most that the arrays of an archive may expand to.
const MAX_FILE_BYTES: u64 = 1 << 30;
pub(super) const MAGIC: &[u8] = b"\x93NUMPY";

struct Array<'a> {
    shape: Vec<usize>,
    /// The type, such as `<f8`.
    descr: &'a str,
    is_by_columns: bool,
    data: &'a [u8],
}

/// The array that `--columns` names, or the only one that has the shape of an instance.
pub(super) fn parse_archive(
    bytes: &[u8],
    name: &str,
    options: &ReadOptions,
) -> Result<Vec<Result<Input>>> {
    let damaged =
        |cause: &dyn std::fmt::Display| bad_input!("this is not a readable npz archive: {cause}");
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(|cause| damaged(&cause))?;
    let mut unpack = |index: usize, most: u64| {
        let part = archive.by_index(index).map_err(|cause| damaged(&cause))?;
        let key = String::from_utf8_lossy(part.name_raw()).trim_end_matches(".npy").to_owned();
        let mut bytes = Vec::new();
        ensure!(
            most < MAX_FILE_BYTES || part.size() <= most,
            TooLarge,
            "the array {} is past the limit of 1 GiB; split it",
            quoted(&key)
        );
        let stated = part.size();
        part.take(most.min(stated)).read_to_end(&mut bytes).map_err(|cause| damaged(&cause))?;
        Ok((key, bytes))
    };
    let mut keys = Vec::new();
    let mut fitting = Vec::new();
    while let Ok((key, start)) = unpack(keys.len(), 4096) {
        let is_wanted = match options.columns.first() {
            Some(chosen) => key == *chosen,
            None => Array::new(&start).is_ok_and(|array| array.member_shape().is_some()),
        };
        if is_wanted {
            fitting.push(keys.len());
        }
        keys.push(key);
    }
    let [index] = fitting[..] else {
        if !fitting.is_empty() {
            let refusal = bad_input!("several arrays could be meant");
            return Err(refusal.or_try_each("columns", fitting.iter().map(|&at| &keys[at])));
        }
        return Err(bad_input!(
            "of the arrays {}, none is points or a square matrix of numbers that was asked for",
            keys.join(", ")
        ));
    };
    let (key, bytes) = unpack(index, MAX_FILE_BYTES)?;
    let others = if keys.len() > 1 { format!(" of {}", keys.len()) } else { String::new() };
    let options = ReadOptions { columns: Vec::new(), ..options.clone() };
    let members = parse(&bytes, name, &options)
        .map_err(|error| error.at(format!("the array {}", quoted(&key))))?;
    let mut unused = Inventory::nothing_unused();
    for other in keys.iter().filter(|&other| *other != key) {
        unused.add(format!("array {}", short(other)), states_rule(other));
    }
    let told = |input: Input| {
        Input { reading: format!("{}, the array {}{others}", input.reading, quoted(&key)), ..input }
            .ignoring(unused.clone())
    };
    Ok(members.into_iter().map(|member| member.map(told)).collect())
}

pub(super) fn parse(bytes: &[u8], name: &str, options: &ReadOptions) -> Result<Vec<Result<Input>>> {
    ensure!(
        options.columns.is_empty(),
        Input,
        "`columns` does not go with a single array; save just the columns that you mean"
    );
    let array = Array::new(bytes)?;
    let [count, rows, columns] = array.member_shape().ok_or_else(|| {
        bad_input!(
            "an array of shape {:?} is neither points with 2 or 3 columns, a square matrix, \
             nor a stack of those",
            array.shape
        )
    })?;
    let (values, is_inexact) = array.values(count, rows, columns)?;
    let member = |(values, number): (&[f64], usize)| {
        let input = instance(values, columns, options).map_err(|error| {
            if count > 1 { error.at(format!("instance {number}")) } else { error }
        })?;
        let name =
            if array.shape.len() == 3 { format!("{name}:{number}") } else { name.to_owned() };
        Ok(Input { instance: input.instance.with_name(name), ..input }
            .warned(is_inexact.then(|| super::decode::number::INEXACT.to_owned())))
    };
    Ok(values.chunks(rows * columns).zip(1..).map(member).collect())
}

fn instance(values: &[f64], columns: usize, options: &ReadOptions) -> Result<Input> {
    let is_square = values.len() == columns * columns;
    let is_matrix = match options.format {
        Some(format) => format == Format::Matrix,
        None if !is_square || options.metric.is_some() => false,
        None => {
            // Two or three points make a square too, but only a matrix has nothing on its diagonal.
            let is_clear = columns > 3
                || values
                    .iter()
                    .step_by(columns + 1)
                    .all(|&value| value == 0.0 || !value.is_finite());
            if !is_clear {
                let refusal = bad_input!("a {columns} x {columns} array may be points or a matrix");
                return Err(refusal.or_try_each("format", ["points", "matrix"]));
            }
            true
        }
    };
    ensure!(
        is_matrix || options.format.is_none_or(|format| format == Format::Points),
        Input,
        "an array cannot be read with this `format`"
    );
    if is_matrix {
        let weights = values.iter().map(|&value| super::decode::number::road(value)).collect();
        return Ok(Input::new(
            Instance::from_matrix(columns, weights)?,
            "a NumPy matrix, weights as given",
            Inventory::nothing_unused(),
        ));
    }
    let metric = options.metric.unwrap_or(Metric::Euclidean);
    let instance = Instance::from_points(values.chunks(columns), metric)?;
    let warning = plane_or_globe::rounding_warning(&instance);
    Ok(Input::new(
        instance,
        format!("NumPy coordinates, {}", plane_or_globe::describe(metric)),
        Inventory::nothing_unused(),
    )
    .warned(warning))
}

impl<'a> Array<'a> {
    /// The header is a Python dictionary with three fixed keys.
    fn new(bytes: &'a [u8]) -> Result<Self> {
        let parse = || {
            let (version, rest) = bytes.strip_prefix(MAGIC)?.split_at_checked(2)?;
            let (length, rest) = rest.split_at_checked(if version[0] == 1 { 2 } else { 4 })?;
            let (header, data) = rest.split_at_checked(
                length.iter().rev().fold(0, |sum, &byte| 256 * sum + usize::from(byte)),
            )?;
            let header = std::str::from_utf8(header).ok()?;
            let value = |key: &str| Some(header.split_once(key)?.1.split_once(':')?.1.trim_start());
            let sizes = value("shape")?
                .strip_prefix('(')?
                .split_once(')')?
                .0
                .split(',')
                .map(|size| size.trim().trim_end_matches('L'));
            let shape = sizes
                .filter(|size| !size.is_empty())
                .map(|size| size.parse().ok())
                .collect::<Option<_>>()?;
            let descr = value("descr")?
                .strip_prefix(['\'', '"'])
                .and_then(|rest| rest.split(['\'', '"']).next())
                .unwrap_or("records");
            Some(Self {
                shape,
                descr,
                is_by_columns: value("fortran_order")?.starts_with("True"),
                data,
            })
        };
        let array =
            parse().ok_or_else(|| bad_input!("the header of the NumPy array is damaged"))?;
        ensure!(
            !array.descr.contains('O'),
            Input,
            "the array holds Python objects, and a pickle is never opened; save it as numbers"
        );
        Ok(array)
    }

    /// The number of instances, and the rows and the columns of each.
    fn member_shape(&self) -> Option<[usize; 3]> {
        let shape = match self.shape[..] {
            [rows, columns] => [1, rows, columns],
            [count, rows, columns] => [count, rows, columns],
            _ => return None,
        };
        (!shape.contains(&0) && (shape[1] == shape[2] || matches!(shape[2], 2 | 3)))
            .then_some(shape)
    }

    /// Row by row, and whether an integer had to be rounded.
    fn values(&self, count: usize, rows: usize, columns: usize) -> Result<(Vec<f64>, bool)> {
        let kind = self.descr.get(1..2).unwrap_or("");
        let size = self.descr.get(2..).and_then(|size| size.parse().ok()).unwrap_or(0);
        let is_known =
            matches!((kind, size), ("f", 2 | 4 | 8) | ("i" | "u", 1 | 2 | 4 | 8) | ("b", 1));
        ensure!(
            is_known,
            Input,
            "the array holds {}, not real numbers of up to 64 bits",
            quoted(self.descr)
        );
        let needed = [count, rows, columns].into_iter().try_fold(size, usize::checked_mul);
        ensure!(
            needed == Some(self.data.len()),
            Input,
            "the array has {} bytes of data, which is not what its shape needs",
            self.data.len()
        );
        let mut is_inexact = false;
        let value = |at: usize| {
            let member = at / (rows * columns);
            let row = at / columns % rows;
            let column = at % columns;
            let bytes = &self.data[size
                * if self.is_by_columns { (column * rows + row) * count + member } else { at }..]
                [..size];
            let append = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
            let bits = if self.descr.starts_with('>') {
                bytes.iter().fold(0, append)
            } else {
                bytes.iter().rev().fold(0, append)
            };
            let whole = match (kind, size) {
                ("f", 8) => return f64::from_bits(bits),
                ("f", 4) => return f32::from_bits(bits as u32).into(),
                ("f", _) => return half(bits),
                ("i", _) => i128::from((bits << (64 - 8 * size)) as i64 >> (64 - 8 * size)),
                _ => bits.into(),
            };
            is_inexact |= whole as f64 as i128 != whole;
            whole as f64
        };
        Ok(((0..count * rows * columns).map(value).collect(), is_inexact))
    }
}

/// A float of 16 bits.
fn half(bits: u64) -> f64 {
    let sign = if bits >> 15 == 1 { -1.0 } else { 1.0 };
    let fraction = (bits & 1023) as f64;
    sign * match bits >> 10 & 31 {
        0 => libm::scalbn(fraction, -24),
        31 if fraction == 0.0 => f64::INFINITY,
        31 => f64::NAN,
        exponent => libm::scalbn(1024.0 + fraction, exponent as i32 - 25),
    }
}
