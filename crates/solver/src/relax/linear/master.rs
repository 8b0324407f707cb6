//! The LP of a node: a row for each vertex of the graph and then each cut,
//! and a column for each of a few edges.
//!
//! Vertices go by their positions in the model's order.

use std::sync::{Arc, RwLock};

use rustc_hash::{FxHashMap, FxHashSet};
use tourbound_check::proof::{Dual, Edge, OrderedGraph, Region};
use tourbound_lp::{BasisEntry, Lp, LpIndex, SparseVector};
use tourbound_model::exact::{Exact, nearest};
use tourbound_model::{BoxTree, EdgeKind, Graph, WeightedEdge};

use super::loops::Loops;
use super::pseudocosts::Pseudocosts;
use super::rows::{Incidence, Reason, Row, RowBuilder};
use crate::cuts::{Cities, Cut, Pool, Sites, Support};
use crate::log::Log;
use crate::relax::{Potentials, accepted};

/// A column is idle at a reduced cost of this many typical costs.
/// At half of it, too many have to be priced back in.
const IDLE_REDUCED_COST: f64 = 2.0;

/// What the LPs of all nodes share.
pub(crate) struct TourModel<'a> {
    pub ordered: OrderedGraph<'a>,
    pub potentials: &'a Potentials,
    offset: f64,
    pub pool: RwLock<Pool>,
    pub(super) pseudocosts: RwLock<Pseudocosts>,
    /// The positions by their distance from an outermost vertex.
    pub(super) sweep: Vec<usize>,
    pub(super) cities: Option<Cities>,
    /// These two are for routes that leave stops out.
    pub(super) sites: Option<Sites<'a>>,
    pub(super) loops: Loops,
    pub log: &'a Log,
}

impl<'a> TourModel<'a> {
    pub fn new(
        graph: &'a Graph<'a>,
        boxes: &'a BoxTree,
        cycle: &[usize],
        near: &[WeightedEdge],
        potentials: &'a Potentials,
        log: &'a Log,
    ) -> Self {
        let ordered =
            OrderedGraph::new(graph, boxes, cycle.to_vec()).expect("a cycle has each vertex once");
        let by_distance = |from: usize| {
            let mut distances: Vec<(f64, usize)> = cycle
                .iter()
                .zip(0..)
                .map(|(&vertex, at)| (graph.weight(from, vertex), at))
                .collect();
            distances.sort_by(|a, b| a.0.total_cmp(&b.0));
            distances.into_iter().map(|entry| entry.1).collect::<Vec<usize>>()
        };
        let sweep = by_distance(cycle[by_distance(cycle[0])[cycle.len() - 1]]);
        Self {
            cities: Cities::of(&ordered),
            sites: Sites::of(&ordered, near),
            loops: Loops::of(&ordered, potentials),
            ordered,
            potentials,
            offset: potentials.offset(graph),
            pool: RwLock::default(),
            pseudocosts: RwLock::default(),
            sweep,
            log,
        }
    }

    /// The LP's objective at a tour of this length.
    pub fn objective(&self, length: f64) -> f64 {
        (length - self.offset) / self.potentials.scale
    }

    pub fn length(&self, objective: f64) -> f64 {
        self.offset + objective * self.potentials.scale
    }

    /// About how many pairs a sweep over the whole graph looks at.
    pub(super) fn pairs_in_view(&self) -> usize {
        let Graph { instance, vertices, .. } = self.ordered.graph;
        vertices
            * if instance.points().is_some() || instance.weights().is_sparse() {
                50.min(vertices / 2)
            } else {
                vertices / 6
            }
    }

    /// Those of some edges that the graph allows, between positions.
    pub fn columns_of(&self, edges: &[WeightedEdge]) -> Vec<Edge> {
        let mut columns = Vec::new();
        for &WeightedEdge { u, v, .. } in edges {
            let kind = self.ordered.graph.edge(u, v);
            let [u, v] = [u, v].map(|vertex| self.ordered.position[vertex] as u32);
            if kind != EdgeKind::Forbidden {
                columns
                    .push(Edge { ends: [u.min(v), u.max(v)], is_fixed: kind == EdgeKind::Fixed });
            }
        }
        columns
    }

    /// An edge between positions, as one between the graph's vertices.
    pub fn edge(&self, WeightedEdge { u, v, value }: WeightedEdge) -> WeightedEdge {
        WeightedEdge::new(self.ordered.order[u], self.ordered.order[v], value)
    }
}

/// All that it takes to build an LP again, at its last basis.
#[derive(Default)]
pub(crate) struct Snapshot {
    columns: Vec<Edge>,
    rows: Vec<Row>,
    basis: Vec<BasisEntry>,
}

impl Snapshot {
    pub fn of_edges(columns: Vec<Edge>) -> Self {
        Self { columns, ..Self::default() }
    }

    /// About the memory that it holds. Most of its cuts are shared with other nodes.
    pub fn bytes(&self) -> usize {
        size_of_val(&self.columns[..])
            + size_of_val(&self.basis[..])
            + 4 * size_of_val(&self.rows[..])
    }
}

pub(super) struct Column {
    pub edge: Edge,
    /// For how many rounds it has been far too dear.
    pub idle: usize,
}

pub(super) struct Master<'a> {
    pub model: &'a TourModel<'a>,
    pub lp: Lp,
    pub columns: Vec<Column>,
    incident: Incidence,
    pub rows: Vec<Row>,
    builder: RowBuilder,
    /// What a route may forgo, if there is a budget or a quota.
    pub most_forgone: Option<Exact>,
}

impl<'a> Master<'a> {
    /// The LP of a snapshot, with a row for each split of the region that it lacks.
    pub fn new(model: &'a TourModel<'a>, snapshot: &Snapshot, region: &Region) -> Self {
        let mut lp = Lp::default();
        let vertices = model.ordered.graph.vertices;
        for _ in 0..vertices {
            lp.add_row(SparseVector { lower: 2.0, upper: 2.0, entries: Vec::new() });
        }
        let incident = incidence(vertices, std::iter::empty());
        let builder = RowBuilder::new(vertices);
        let mut master = Self {
            model,
            lp,
            columns: Vec::new(),
            incident,
            rows: Vec::new(),
            builder,
            most_forgone: None,
        };
        master.add_loops();
        master.add_edges(&snapshot.columns);
        for row in &snapshot.rows {
            master.lp.add_row(master.builder.rebuilt(row, &master.incident));
        }
        master.rows.clone_from(&snapshot.rows);
        let known =
            master.rows.iter().filter(|row| matches!(row.reason, Reason::Split(..))).count();
        for (set, side) in region.splits[known..].iter() {
            master.add_row(Reason::Split(set.clone(), *side));
        }
        master.lp.set_basis(&snapshot.basis);
        master
    }

    fn add_loops(&mut self) {
        let loops = &self.model.loops;
        if loops.columns.is_empty() {
            return;
        }
        for &sum in &loops.group_sums {
            self.lp.add_row(SparseVector { lower: sum, upper: sum, entries: Vec::new() });
        }
        if loops.prize_unit.is_some() {
            self.lp.add_row(SparseVector { lower: 0.0, upper: 0.0, entries: Vec::new() });
        }
        let keyed = loops.columns.iter().zip(0..);
        self.lp.add_columns(
            keyed.map(|(column, key)| (column.vector(), column.cost, key << 32 | key)),
        );
        self.columns
            .extend(loops.columns.iter().map(|column| Column { edge: column.edge, idle: 0 }));
        self.incident = incidence(self.vertices(), self.columns.iter().map(|column| column.edge));
    }

    /// Asks for a route that costs less than this.
    pub fn aim_below(&mut self, cost: &Exact) {
        let most_forgone = self.model.ordered.aim.most_forgone(cost);
        if let (Some(most), Some(unit)) = (&most_forgone, &self.model.loops.prize_unit)
            && most_forgone != self.most_forgone
        {
            let lower = -nearest(&(most / unit));
            self.lp.set_bounds(LpIndex::Row(self.first_cut() - 1), lower, lower.max(0.0) + 1.0);
            self.most_forgone = most_forgone;
        }
    }

    /// The column of the first edge.
    pub fn first_edge(&self) -> usize {
        self.model.loops.columns.len()
    }

    /// The LP's number for the first of `rows`.
    pub fn first_cut(&self) -> usize {
        self.vertices() + self.model.loops.rows()
    }

    pub fn snapshot(&self) -> Snapshot {
        Snapshot {
            columns: self.columns[self.first_edge()..].iter().map(|column| column.edge).collect(),
            rows: self.rows.clone(),
            basis: self.lp.basis(),
        }
    }

    pub fn vertices(&self) -> usize {
        self.incident.vertices()
    }

    pub fn work(&self) -> u64 {
        self.lp.work() + self.builder.work
    }

    pub fn column(&self, [u, v]: [u32; 2]) -> Option<usize> {
        let is_it = |edge: &&(u32, u32)| edge.0 == v && edge.1 as usize >= self.first_edge();
        self.incident.of(u as usize).iter().find(is_it).map(|edge| edge.1 as usize)
    }

    pub fn add_edges(&mut self, edges: &[Edge]) {
        self.builder.make_room(self.columns.len() + edges.len());
        if edges.is_empty() {
            return;
        }
        let mut entries: Vec<Vec<(u32, f32)>> =
            edges.iter().map(|edge| edge.ends.map(|vertex| (vertex, 1.0)).to_vec()).collect();
        if !self.rows.is_empty() {
            let incident = incidence(self.vertices(), edges.iter().copied());
            for (row, index) in self.rows.iter().zip(self.first_cut() as u32..) {
                let vector = self.builder.on_edges(row, &incident);
                for (column, value) in vector.entries {
                    entries[column as usize].push((index, value));
                }
            }
        }
        let TourModel { ordered, potentials, .. } = self.model;
        self.lp.add_columns(edges.iter().zip(entries).map(|(edge, entries)| {
            let [u, v] = edge.ends.map(|at| ordered.order[at as usize]);
            let vector = SparseVector { lower: f64::from(edge.is_fixed), upper: 1.0, entries };
            (vector, potentials.cost(ordered.graph, u, v), (u as u64) << 32 | v as u64)
        }));

        self.columns.extend(edges.iter().map(|&edge| Column { edge, idle: 0 }));
        self.incident = incidence(self.vertices(), self.columns.iter().map(|column| column.edge));
    }

    pub fn add_row(&mut self, reason: Reason) {
        let (row, vector) = self
            .builder
            .shortened(reason, &self.incident, |column| self.columns[column as usize].edge.ends);
        self.lp.add_row(vector);
        self.rows.push(row);
    }

    /// The cuts that the last solution rests on.
    pub fn tight_cuts(&self) -> Vec<Arc<Cut>> {
        let rows = self
            .rows
            .iter()
            .zip(self.first_cut()..)
            .filter(|&(_, row)| !self.lp.is_basic(LpIndex::Row(row)));
        rows.filter_map(
            |(row, _)| if let Reason::Cut(cut) = &row.reason { Some(cut.clone()) } else { None },
        )
        .collect()
    }

    /// The same, which also go to the pool.
    pub fn pool_tight_cuts(&self) -> Vec<Arc<Cut>> {
        let tight = self.tight_cuts();
        let mut pool = self.model.pool.write().expect("no holder of the lock panics");
        for cut in &tight {
            pool.add(cut);
        }
        tight
    }

    /// Ages the rows and columns that the last solution has no use for.
    pub fn age(&mut self) {
        let [first_cut, first_edge] = [self.first_cut(), self.first_edge()];
        for (row, index) in self.rows.iter_mut().zip(first_cut..) {
            let is_idle =
                matches!(row.reason, Reason::Cut(_)) && self.lp.is_basic(LpIndex::Row(index));
            let is_slack = self.lp.value(LpIndex::Row(index)) > row.lower() + 1e-6;
            row.idle = if is_idle { row.idle + 1 + usize::from(is_slack) } else { 0 };
        }
        for (column, Column { edge, idle }) in self.columns.iter_mut().enumerate().skip(first_edge)
        {
            // The first tour stays, so that the LP keeps a solution.
            let is_idle = !edge.is_fixed
                && edge.ends[0] + 1 != edge.ends[1]
                && self.lp.reduced_cost(column) > IDLE_REDUCED_COST;
            *idle = if is_idle { *idle + 1 } else { 0 };
        }
    }

    pub fn retain_rows(&mut self, keep: impl Fn(usize, &Row) -> bool) {
        let kept: Vec<bool> = self.rows.iter().enumerate().map(|(at, row)| keep(at, row)).collect();
        if kept.contains(&false) {
            self.lp.retain_rows(&[vec![true; self.first_cut()], kept.clone()].concat());
            let mut kept = kept.into_iter();
            self.rows.retain(|_| kept.next() == Some(true));
        }
    }

    pub fn retain_columns(&mut self, keep: impl Fn(&Column) -> bool) {
        let kept: Vec<bool> = self
            .columns
            .iter()
            .enumerate()
            .map(|(at, column)| at < self.first_edge() || keep(column))
            .collect();
        if kept.contains(&false) {
            self.lp.retain_columns(&kept);
            let mut kept = kept.into_iter();
            self.columns.retain(|_| kept.next() == Some(true));
            self.incident =
                incidence(self.vertices(), self.columns.iter().map(|column| column.edge));
        }
    }

    /// Drops the edges that were eliminated, and fixes those that were fixed.
    pub fn restrict_to(&mut self, kept: &[Edge]) {
        let is_fixed: FxHashMap<[u32; 2], bool> =
            kept.iter().map(|edge| (edge.ends, edge.is_fixed)).collect();
        self.retain_columns(|Column { edge, .. }| is_fixed.contains_key(&edge.ends));
        let first_edge = self.first_edge();
        for (column, Column { edge, .. }) in self
            .columns
            .iter_mut()
            .enumerate()
            .skip(first_edge)
            .filter(|(_, column)| is_fixed[&column.edge.ends])
        {
            edge.is_fixed = true;
            self.lp.set_bounds(LpIndex::Column(column), 1.0, 1.0);
        }
        let absent: Vec<Edge> = kept
            .iter()
            .copied()
            .filter(|edge| edge.is_fixed && self.column(edge.ends).is_none())
            .collect();
        self.add_edges(&absent);
    }

    pub fn support(&self) -> Support {
        let graph = self.model.ordered.graph;
        let has_loops = graph.is_doubled() && self.first_edge() > 0;
        let mut edges = Vec::new();
        for (column, Column { edge, .. }) in self.columns.iter().enumerate().skip(self.first_edge())
        {
            let [u, v] = edge.ends.map(|end| end as usize);
            let mut value = self.lp.value(LpIndex::Column(column));
            if has_loops && edge.is_fixed {
                // There a loop is a second copy of the edge within its stop.
                let [stop, other] = [u, v].map(|end| graph.stop(self.model.ordered.order[end]));
                value += if stop == other { self.lp.value(LpIndex::Column(stop)) } else { 0.0 };
            }
            if value > 1e-8 {
                edges.push(WeightedEdge::new(u, v, value));
            }
        }
        Support::new(self.vertices(), edges)
    }

    /// The duals of the last solve, on a grid. `is_final` spends the bits that an exact tie needs.
    pub fn dual(&self, is_final: bool) -> Dual<Arc<Cut>> {
        let TourModel { ordered, potentials, .. } = self.model;
        // With integer weights most duals are small binary fractions, and then the bound is exact.
        let is_integral = ordered.graph.instance.weights().precision().is_integral();
        let snap = |value: f64| match (value * 1024.0).round() / 1024.0 {
            near if is_integral && (near - value).abs() < 1e-12 * potentials.magnitude => near,
            _ => value,
        };
        let (degrees, cuts) = self.lp.duals().split_at(self.first_cut());
        let rate =
            |unit: &Exact| degrees[degrees.len() - 1].max(0.0) * potentials.scale / nearest(unit);
        let mut values: Vec<f64> = ordered
            .position
            .iter()
            .zip(&potentials.values)
            .map(|(&at, base)| base + degrees[at] * potentials.scale)
            .collect();
        let weights: Vec<f64> =
            cuts.iter().map(|dual| snap(dual.max(0.0) * potentials.scale)).collect();
        for (row, weight) in self.rows.iter().zip(&weights).filter(|(_, weight)| **weight > 0.0) {
            for &(at, amount) in row.shifts.iter() {
                values[ordered.order[at as usize]] -= weight * f64::from(amount);
            }
        }
        for value in values.iter_mut() {
            *value = snap(*value);
        }

        let mut rounding = potentials.rounding(values.iter().chain(&weights).copied());
        if !is_final {
            rounding = rounding.no_finer_than(1e-7 * potentials.scale);
        }
        let mut dual = Dual {
            shift: rounding.0.shift,
            potentials: rounding.integers(&values),
            cuts: Vec::new(),
            splits: Vec::new(),
            eliminate: false,
            rate: self.model.loops.prize_unit.as_ref().map_or(0.0, rate),
        };
        for (row, multiplier) in self.rows.iter().zip(rounding.integers(&weights)) {
            match &row.reason {
                Reason::Cut(cut) => {
                    if multiplier > 0 {
                        dual.cuts.push((cut.clone(), multiplier));
                    }
                }
                Reason::Split(..) => dual.splits.push(multiplier),
            }
        }
        dual
    }

    /// Adds the cuts that are new and that the checker accepts.
    pub fn add_cuts(&mut self, cuts: Vec<Arc<Cut>>, most_forgone: Option<&Exact>) {
        let known: FxHashSet<&Cut> = self
            .rows
            .iter()
            .filter_map(|row| if let Reason::Cut(cut) = &row.reason { Some(&**cut) } else { None })
            .collect();
        let new: Vec<Arc<Cut>> = cuts.into_iter().filter(|cut| !known.contains(&**cut)).collect();
        for cut in new {
            match accepted(self.model.ordered.check(&cut.map(|set| set), most_forgone)) {
                Some(()) => self.add_row(Reason::Cut(cut)),
                None => self.model.log.count_refused(),
            }
        }
    }
}

fn incidence(vertices: usize, columns: impl Iterator<Item = Edge> + Clone) -> Incidence {
    Incidence::labelled(vertices, columns.map(|edge| edge.ends.map(|end| end as usize)).zip(0..))
}
