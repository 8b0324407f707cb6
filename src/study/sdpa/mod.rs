//! The relaxations in SDPA's sparse format, for any other solver to check.
//!
//! Each is written on its face, where it has an interior,
//! as a minimisation whose value is the bound.

mod model;

use model::{Affine, Model};
use tourbound_model::{EdgeKind, Graph, Instance, Method, Qap, Result, bad_input, ensure};
use tourbound_sdp::kernels::{pair_index, pairs};

use crate::scheme::CycleScheme;

const MAX_SCHEME_NODES: usize = 60;
const MAX_CVETKOVIC_NODES: usize = 300;
const MAX_QAP_SIZE: usize = 20;

fn check_size(method: Method, size: usize, limit: usize) -> Result<()> {
    ensure!(size >= 3, Input, "a relaxation needs a size of at least 3, not {size}");
    ensure!(
        size <= limit,
        TooLarge,
        "the export of {method} is limited to size {limit}, past which general solvers give \
         up, and this has {size}; use `bound`"
    );
    Ok(())
}

/// The scheme, Cvetković or QAP relaxation of an instance.
pub fn export_sdpa(instance: &Instance, method: Method) -> Result<String> {
    if instance.objective().is_time() {
        return Err(bad_input!(
            "`minimise = {}` does not go with a semidefinite relaxation",
            instance.minimise().name()
        ));
    }
    if let Some(selection) = instance.selection() {
        return Err(bad_input!(
            "`{}` does not go with a semidefinite relaxation",
            selection.name()
        ));
    }
    let graph = &Graph::new(instance);
    let n = graph.vertices;
    let model = match method {
        Method::Scheme => check_size(method, n, MAX_SCHEME_NODES).and_then(|()| scheme(graph))?,
        Method::Cvetkovic => {
            check_size(method, n, MAX_CVETKOVIC_NODES).and_then(|()| cvetkovic(graph))?
        }
        Method::Qap => {
            check_size(method, n, MAX_QAP_SIZE)?;
            let cycle = CycleScheme::new(n)?;
            assignment(n, |u, a, v, b| match (graph.edge(u, v), cycle.distance(a, b)) {
                (EdgeKind::Fixed, 2..) | (EdgeKind::Forbidden, 1) if u != v => None,
                (_, steps) => Some(if steps == 1 { graph.weight(u, v) } else { 0.0 }),
            })
        }
        _ => {
            return Err(bad_input!(
                "the methods that can be exported are scheme, cvetkovic and qap"
            ));
        }
    };
    Ok(model.write(&format!("{method} relaxation")))
}

/// The relaxation of a quadratic assignment problem.
pub fn export_qap_sdpa(qap: &Qap) -> Result<String> {
    let n = qap.size();
    check_size(Method::Qap, n, MAX_QAP_SIZE)?;
    let term = |i: usize, a: usize, j: usize, b: usize| qap.a[i * n + j] * qap.b[a * n + b];
    let cost = |i, a, j, b| {
        Some(term(i, a, j, b) + if i == j { qap.linear[i * n + a] } else { term(j, b, i, a) })
    };
    Ok(assignment(n, cost).write("qap relaxation"))
}

/// EdgeKind values with their costs, their fixings, and a degree of 2.
fn edge_values(model: &mut Model, graph: &Graph) -> Vec<Affine> {
    let values = pairs(graph.vertices).map(|(u, v)| {
        let value = model.variable(graph.weight(u, v));
        match graph.edge(u, v) {
            EdgeKind::Free => {}
            fixing => model.equate([&value], f64::from(fixing == EdgeKind::Fixed)),
        }
        value
    });
    let values: Vec<Affine> = values.collect();
    regular(model, graph.vertices, &values, 2.0);
    values
}

fn regular(model: &mut Model, n: usize, values: &[Affine], degree: f64) {
    for u in 0..n {
        model.equate((0..n).filter(|&v| v != u).map(|v| &values[pair_index(u, v)]), degree)
    }
}

/// F_i e = 0 is the regularity of each X^(k), and then F_i is semidefinite if a principal minor is.
fn scheme(graph: &Graph) -> Result<Model> {
    let n = graph.vertices;
    let mut model = Model::default();
    let scheme = CycleScheme::new(n)?;
    let mut matrices = vec![edge_values(&mut model, graph)];
    for k in 2..=scheme.diameter() {
        matrices.push(pairs(n).map(|_| model.variable(0.0)).collect());
        regular(&mut model, n, &matrices[k - 1], scheme.valency(k));
    }
    for pair in 0..pairs(n).count() {
        model.equate(matrices.iter().map(|matrix| &matrix[pair]), 1.0);
    }
    for i in 1..=scheme.diameter() {
        let entry = |pair: usize| {
            Affine::sum(
                matrices.iter().zip(1..).map(|(matrix, k)| (scheme.cosine(i, k), &matrix[pair])),
            )
        };
        model.semidefinite(n - 1, |u, v| {
            if u == v { Affine::constant(1.0) } else { entry(pair_index(u, v)) }
        });
    }
    Ok(model)
}

fn cvetkovic(graph: &Graph) -> Result<Model> {
    let n = graph.vertices;
    let mut model = Model::default();
    let values = edge_values(&mut model, graph);
    let h = 2.0 - 2.0 * CycleScheme::new(n)?.cosine(1, 1);
    let one = Affine::constant(1.0);
    for value in values.iter() {
        model.nonnegative(Affine::sum([(1.0, &one), (-1.0, value)]));
    }
    // L - h (I - J/n) has e in its kernel, so its last row and column can go.
    let off = h / n as f64;
    model.semidefinite(n - 1, |u, v| {
        if u == v {
            Affine::constant(2.0 - h + off)
        } else {
            Affine::sum([(off, &one), (-1.0, &values[pair_index(u, v)])])
        }
    });
    Ok(model)
}

/// `cost(i, a, j, b)` is that of a pair i < j, or with i = j and a = b of one item.
/// `None` forbids it.
fn assignment(n: usize, cost: impl Fn(usize, usize, usize, usize) -> Option<f64>) -> Model {
    let mut model = Model::default();
    let mut entry = |ia: usize, jb: usize| {
        let i = ia / n;
        let a = ia % n;
        let j = jb / n;
        let b = jb % n;
        match cost(i, a, j, b) {
            Some(cost) if (i == j) == (a == b) => model.variable(cost),
            _ => Affine::constant(0.0),
        }
    };
    let singles: Vec<Affine> = (0..n * n).map(|ia| entry(ia, ia)).collect();
    let doubles: Vec<Affine> = pairs(n * n).map(|(ia, jb)| entry(ia, jb)).collect();
    let y =
        |ia: usize, jb: usize| if ia == jb { &singles[ia] } else { &doubles[pair_index(ia, jb)] };

    let lines = || {
        (0..n)
            .flat_map(|k| [(k * n, 1), (k, n)])
            .map(|(first, step)| (0..n).map(move |at| first + at * step))
    };
    for line in lines() {
        model.equate(line.map(|ia| &singles[ia]), 1.0);
    }
    for (ia, line) in (0..n * n).flat_map(|ia| lines().map(move |line| (ia, line))) {
        model.equate(
            [&Affine::sum(line.map(|jb| (1.0, y(ia, jb))).chain([(-1.0, &singles[ia])]))],
            0.0,
        );
    }
    // The last item and the last place follow from the others, so their rows can go.
    let kept: Vec<usize> = (0..n * (n - 1)).filter(|ia| ia % n != n - 1).collect();
    model.semidefinite(kept.len() + 1, |row, column| match (kept.get(row), kept.get(column)) {
        (Some(&ia), Some(&jb)) => y(ia, jb).clone(),
        (Some(&ia), None) => singles[ia].clone(),
        _ => Affine::constant(1.0),
    });
    model
}
