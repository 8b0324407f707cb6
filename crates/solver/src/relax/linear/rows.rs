//! A cut as a row of the LP, made short by taking degree equations off it.

use std::sync::Arc;

use tourbound_check::proof::{Intervals, Side};
use tourbound_lp::SparseVector;

use crate::collections::{Adjacency, SparseSet};
use crate::cuts::{Cut, corrections, members, smaller_side};

/// For each vertex: the other end and the column of each of its edges.
pub(super) type Incidence = Adjacency<u32>;

/// Why a row holds.
#[derive(Clone)]
pub(super) enum Reason {
    Cut(Arc<Cut>),
    Split(Arc<Intervals>, Side),
}

#[derive(Clone)]
pub(super) struct Row {
    pub reason: Reason,
    /// The multiple of each vertex's degree equation that was taken off.
    pub shifts: Arc<[(u32, i32)]>,
    /// For how many rounds it has been slack.
    pub idle: usize,
}

impl Reason {
    fn terms(&self) -> Vec<(i16, &Intervals)> {
        match self {
            Self::Cut(cut) => cut.terms().collect(),
            Self::Split(set, side) => vec![(side.inequality().0, set)],
        }
    }
}

impl Row {
    /// The row's lower bound, after the shifts.
    pub fn lower(&self) -> f64 {
        let right_side = match &self.reason {
            Reason::Cut(cut) => cut.right_side(),
            Reason::Split(_, side) => side.inequality().1,
        };
        (right_side - 2 * self.shifts.iter().map(|shift| i64::from(shift.1)).sum::<i64>()) as f64
    }
}

/// Integers that are mostly zero, and a list of the places where they may not be.
#[derive(Default)]
struct SparseIntegers {
    values: Vec<i32>,
    touched: Vec<u32>,
}

impl SparseIntegers {
    #[inline]
    fn add(&mut self, at: u32, amount: i32) {
        if self.values[at as usize] == 0 {
            self.touched.push(at);
        }
        self.values[at as usize] += amount;
    }

    fn drain(&mut self) -> impl Iterator<Item = (u32, i32)> {
        self.touched
            .drain(..)
            .map(|at| (at, std::mem::take(&mut self.values[at as usize])))
            .filter(|entry| entry.1 != 0)
    }
}

pub(super) struct RowBuilder {
    coefficients: SparseIntegers,
    shifts: SparseIntegers,
    /// The set at hand.
    inside: SparseSet,
    pub work: u64,
}

impl RowBuilder {
    pub fn new(vertices: usize) -> Self {
        let shifts = SparseIntegers { values: vec![0; vertices], touched: Vec::new() };
        Self {
            coefficients: SparseIntegers::default(),
            shifts,
            inside: SparseSet::new(vertices),
            work: 0,
        }
    }

    pub fn make_room(&mut self, columns: usize) {
        self.coefficients.values.resize(columns, 0);
    }

    /// A new row, with the shifts that leave it few entries.
    pub fn shortened(
        &mut self,
        reason: Reason,
        incident: &Incidence,
        ends: impl Fn(u32) -> [u32; 2],
    ) -> (Row, SparseVector) {
        for (factor, set) in reason.terms() {
            // d(S) = 2|S| - 2 x(E(S)), and for a small set the right side is the shorter.
            let set = smaller_side(set, incident.vertices());
            let (leaving, inside) = self.add_term(factor.into(), &set, incident);
            if inside < leaving {
                for vertex in members(&set) {
                    self.shift(vertex as u32, factor.into(), incident);
                }
            }
        }
        self.correct(&reason, incident);
        self.add_witnesses(&reason);
        let mut at = 0;
        while let Some(&column) = self.coefficients.touched.get(at) {
            for vertex in ends(column) {
                let values = &self.coefficients.values;
                let amount = self.coefficients.values[column as usize];
                let saved = |&(other, column): &(u32, u32)| {
                    // A loop meets its vertex twice.
                    let taken = if other == vertex { 2 * amount } else { amount };
                    let value = values[column as usize];
                    i32::from(value == taken) - i32::from(value == 0)
                };
                if amount != 0 && incident.of(vertex as usize).iter().map(saved).sum::<i32>() > 0 {
                    self.shift(vertex, amount, incident);
                }
            }
            at += 1;
        }
        self.work += (30 * at) as u64;
        let row = Row { reason, shifts: self.shifts.drain().collect(), idle: 0 };
        let vector = self.vector(&row);
        (row, vector)
    }

    /// A known row, on all the columns.
    pub fn rebuilt(&mut self, row: &Row, incident: &Incidence) -> SparseVector {
        self.add_witnesses(&row.reason);
        self.on_edges(row, incident)
    }

    /// The loop of a stop has the column of that number.
    fn add_witnesses(&mut self, reason: &Reason) {
        if let Reason::Cut(cut) = reason {
            for &stop in cut.witnesses().iter().flatten() {
                self.coefficients.add(stop, 2);
            }
        }
    }

    /// A known row, on the edges of `incident`.
    pub fn on_edges(&mut self, row: &Row, incident: &Incidence) -> SparseVector {
        for (factor, set) in row.reason.terms() {
            self.add_term(factor.into(), &smaller_side(set, incident.vertices()), incident);
        }
        self.correct(&row.reason, incident);
        for &(vertex, amount) in row.shifts.iter() {
            for edge in incident.of(vertex as usize) {
                self.coefficients.add(edge.1, -amount);
            }
        }
        self.vector(row)
    }

    fn correct(&mut self, reason: &Reason, incident: &Incidence) {
        if let Reason::Cut(cut) = reason {
            for (column, correction) in corrections(cut, |vertex| incident.of(vertex)) {
                self.coefficients.add(column, -correction);
            }
        }
    }

    fn vector(&mut self, row: &Row) -> SparseVector {
        let entries =
            self.coefficients.drain().map(|(column, value)| (column, value as f32)).collect();
        SparseVector { lower: row.lower(), upper: f64::INFINITY, entries }
    }

    /// Adds a multiple of d(S). Returns the numbers of edges that leave S and that lie inside it.
    fn add_term(&mut self, factor: i32, set: &[[u32; 2]], incident: &Incidence) -> (usize, usize) {
        self.inside.clear();
        for vertex in members(set) {
            self.inside.insert(vertex as u32);
        }
        let mut leaving = 0;
        let mut all = 0;
        for &[start, end] in set {
            let edges = incident.of_all(start as usize, end as usize);
            for &(other, column) in edges {
                if !self.inside.contains(other) {
                    self.coefficients.add(column, factor);
                    leaving += 1;
                }
            }
            all += edges.len();
        }
        self.work += (5 * self.inside.members().len() + 3 * all) as u64;
        (leaving, (all - leaving) / 2)
    }

    fn shift(&mut self, vertex: u32, amount: i32, incident: &Incidence) {
        self.shifts.add(vertex, amount);
        for edge in incident.of(vertex as usize) {
            self.coefficients.add(edge.1, -amount);
        }
    }
}
