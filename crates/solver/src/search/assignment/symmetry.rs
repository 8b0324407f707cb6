//! Permutations of a QAP's items alone, or of its places alone, that change no cost.

use tourbound_model::Qap;

/// One search gives up after this many steps for each pair of members.
const STEPS_A_PAIR: usize = 20;

/// The items or the places.
pub(crate) struct Symmetries<'a> {
    size: usize,
    matrix: &'a [f64],
    /// For each member, the first that has the same entries in some order,
    /// and the same linear costs.
    kinds: Vec<usize>,
}

impl<'a> Symmetries<'a> {
    pub fn of_items(qap: &'a Qap) -> Self {
        Self::new(qap.size(), &qap.a, |item, place| qap.linear[item * qap.size() + place])
    }

    pub fn of_places(qap: &'a Qap) -> Self {
        Self::new(qap.size(), &qap.b, |place, item| qap.linear[item * qap.size() + place])
    }

    fn new(n: usize, matrix: &'a [f64], linear: impl Fn(usize, usize) -> f64) -> Self {
        let signature = |u: usize| {
            let mut row = matrix[u * n..][..n].to_vec();
            row.sort_by(f64::total_cmp);
            row.extend((0..n).map(|other| linear(u, other)));
            row.push(matrix[u * n + u]);
            row
        };
        let signatures: Vec<Vec<f64>> = (0..n).map(signature).collect();
        let kinds =
            (0..n).map(|u| (0..u).find(|&v| signatures[v] == signatures[u]).unwrap_or(u)).collect();
        Self { size: n, matrix, kinds }
    }

    /// For each free member,
    /// a permutation that takes it to an earlier one and moves only free ones, if one is found.
    pub fn to_earlier(&self, free: &[usize]) -> Vec<Option<Vec<usize>>> {
        let kept: Vec<[usize; 2]> =
            (0..self.size).filter(|u| !free.contains(u)).map(|u| [u, u]).collect();
        let mut firsts = Vec::new();
        let mut found = Vec::new();
        for &from in free {
            let symmetry =
                firsts.iter().filter(|&&to| self.fits(&kept, from, to)).find_map(|&to| {
                    let mut pairs = [&kept[..], &[[from, to]]].concat();
                    self.complete(&mut pairs, &mut (STEPS_A_PAIR * self.size * self.size)).then(
                        || {
                            pairs.sort_unstable();
                            pairs.iter().map(|pair| pair[1]).collect()
                        },
                    )
                });
            if symmetry.is_none() {
                firsts.push(from);
            }
            found.push(symmetry);
        }
        found
    }

    /// Whether `from` may go to `to`, given where some others go.
    fn fits(&self, pairs: &[[usize; 2]], from: usize, to: usize) -> bool {
        let entry = |u: usize, v: usize| self.matrix[u * self.size + v];
        self.kinds[from] == self.kinds[to]
            && pairs.iter().all(|&[u, v]| {
                v != to && entry(u, from) == entry(v, to) && entry(from, u) == entry(to, v)
            })
    }

    /// Backtracking.
    fn complete(&self, pairs: &mut Vec<[usize; 2]>, steps: &mut usize) -> bool {
        let Some(from) = (0..self.size).find(|&u| pairs.iter().all(|pair| pair[0] != u)) else {
            return true;
        };
        for to in (from..self.size).chain(0..from) {
            *steps = steps.saturating_sub(1);
            if *steps > 0 && self.fits(pairs, from, to) {
                pairs.push([from, to]);
                if self.complete(pairs, steps) {
                    return true;
                }
                pairs.pop();
            }
        }
        false
    }
}
