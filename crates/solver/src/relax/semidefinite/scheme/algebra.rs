//! The eigenvalues of an association scheme, and how to find one in the distances of some places.

use faer::{Mat, Side};
use fastrand::Rng;
use tourbound_model::Classes;
use tourbound_sdp::splitting::ProblemSize;

use crate::scheme::CycleScheme;

/// A projector is constant on a class if it varies by less than this.
const CONSTANT_WITHIN: f64 = 1e-7;
/// Products of two such weights add up exactly in a double.
const MOST_WEIGHT: u32 = 1 << 20;

/// What the relaxation needs of a scheme. The diagonal is no class, and the ones are no eigenspace.
pub(super) struct Spectrum {
    pub points: usize,
    /// v_k: how many others a place has in each class.
    pub valencies: Vec<f64>,
    /// m_i: the dimension of each eigenspace.
    pub multiplicities: Vec<f64>,
    /// q_ik: the eigenvalue of class k on eigenspace i, over v_k.
    pub cosines: Vec<Vec<f64>>,
}

impl Spectrum {
    pub fn of_cycle(cycle: CycleScheme) -> Self {
        let steps = || 1..=cycle.diameter();
        let valencies: Vec<f64> = steps().map(|k| cycle.valency(k)).collect();
        Self {
            points: cycle.points(),
            multiplicities: valencies.clone(),
            valencies,
            cosines: steps().map(|i| steps().map(|k| cycle.cosine(i, k)).collect()).collect(),
        }
    }

    /// The number of classes, and of eigenspaces.
    pub fn classes(&self) -> usize {
        self.valencies.len()
    }
}

/// The coarsest scheme whose classes lie within given ones.
pub struct FoundScheme {
    pub classes: Classes,
    /// For each of those, the given class that holds it.
    pub stated: Vec<usize>,
    pub(super) spectrum: Spectrum,
    /// Of each eigenspace: a row for each place, whose products are the q_ik.
    pub(super) bases: Vec<Mat<f64>>,
}

impl FoundScheme {
    /// `None` if there is none.
    pub fn within(given: &Classes) -> Option<Self> {
        let n = given.places();
        if n < 3 {
            return None;
        }
        let mut random = Rng::with_seed(0);
        let classes = closure(given, &mut random)?;
        let mut spaces = Vec::new();
        for basis in eigenspaces(&classes, &mut random)? {
            spaces.push((cosines(&classes, &basis)?, basis));
        }
        // On a cycle this is the order of the frequencies.
        let rank = |cosines: &[f64]| {
            Vec::from_iter(cosines.iter().map(|q| -(q / CONSTANT_WITHIN).round() as i64))
        };
        spaces.sort_by_cached_key(|space| rank(&space.0));
        let (cosines, bases): (Vec<Vec<f64>>, Vec<Mat<f64>>) = spaces.into_iter().unzip();
        let spectrum = Spectrum {
            points: n,
            valencies: classes.valencies()?.into_iter().map(|valency| valency as f64).collect(),
            multiplicities: bases.iter().map(|basis| basis.ncols() as f64).collect(),
            cosines,
        };
        Some(Self { stated: classes.within(given)?, classes, spectrum, bases })
    }

    pub fn problem_size(&self) -> ProblemSize {
        ProblemSize { order: self.classes.places(), blocks: self.classes.count }
    }
}

/// A matrix that has a random integer on each class, and nothing on the diagonal.
fn random_member(classes: &Classes, random: &mut Rng) -> Mat<f64> {
    let n = classes.places();
    let weights: Vec<f64> = (0..classes.count).map(|_| random.u32(1..MOST_WEIGHT).into()).collect();
    Mat::from_fn(n, n, |a, b| if a == b { 0.0 } else { weights[classes.of(a, b)] })
}

/// Splits the classes until the square of a random member splits none (Brosch and de Klerk, 2022).
/// `None` once two places are seen to differ.
fn closure(given: &Classes, random: &mut Rng) -> Option<Classes> {
    let n = given.places();
    let mut classes = given.clone();
    loop {
        classes.valencies()?;
        let member = random_member(&classes, random);
        let square = &member * &member;
        let finer = Classes::by_key(n, |a, b| (classes.of(a, b), square[(a, b)] as u64));
        if finer.count == classes.count {
            return Some(classes);
        }
        classes = finer;
    }
}

/// Those of a random member, but for the ones. A scheme has as many as classes.
fn eigenspaces(classes: &Classes, random: &mut Rng) -> Option<Vec<Mat<f64>>> {
    let n = classes.places();
    let eigen = random_member(classes, random).self_adjoint_eigen(Side::Lower).ok()?;
    // The member is positive, so the ones have the last eigenvalue. The widest gaps part the others.
    let gap = |at: usize| eigen.S()[at] - eigen.S()[at - 1];
    let mut borders: Vec<usize> = (1..n - 1).collect();
    borders.sort_by(|&a, &b| gap(b).total_cmp(&gap(a)));
    borders.truncate(classes.count - 1);
    borders.extend([0, n - 1]);
    borders.sort_unstable();
    let basis = |run: &[usize]| {
        let dimension = run[1] - run[0];
        let length = (n as f64 / dimension as f64).sqrt();
        Mat::from_fn(n, dimension, |a, column| length * eigen.U()[(a, run[0] + column)])
    };
    Some(borders.windows(2).map(basis).collect())
}

/// The product of two rows of a basis, on each class. `None` if that is not constant.
fn cosines(classes: &Classes, basis: &Mat<f64>) -> Option<Vec<f64>> {
    let products = basis * basis.transpose();
    let mut cosines = vec![None; classes.count];
    for (a, b, class) in classes.pairs() {
        let product = products[(b, a)];
        if (*cosines[class].get_or_insert(product) - product).abs() > CONSTANT_WITHIN {
            return None;
        }
    }
    cosines.into_iter().collect()
}
