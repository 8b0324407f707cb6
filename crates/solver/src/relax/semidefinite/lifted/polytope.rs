//! The projection on the simplices of the lifted matrix.

use tourbound_sdp::kernels::{Real, Simplices, TILE, Team, pairs};
use tourbound_sdp::splitting::{Polytope, Projection};

use super::Lifted;

/// The simplices of the single items, or of the pairs of items, and how they lie in the state.
struct Family<T> {
    tiles: Vec<Simplices<T>>,
    gains: Vec<T>,
    links: Vec<Link<T>>,
}

/// One choice of every simplex adds `factor` times its probability to an entry of the state.
struct Link<T> {
    choice: usize,
    factor: T,
    entries: Vec<u32>,
}

impl Lifted<'_> {
    /// In an anchored tour, whether a choice makes an edge: to the anchor, or between two items.
    pub fn makes_edge((a, b): (usize, usize)) -> bool {
        a.abs_diff(b) == 1 || (a, b) == (0, 0)
    }

    /// How many choices of a pair of items make an edge.
    pub fn edge_choices(&self) -> usize {
        self.place_pairs().into_iter().filter(|&choice| Self::makes_edge(choice)).count()
    }

    fn family<T: Real>(&self, members: &[(usize, usize)], choices: &[(usize, usize)]) -> Family<T> {
        // The copy lists the edges as pairs of vertices: for each item, the anchor and then the items before.
        let copy_start: usize = self.sectors.iter().map(|sector| sector.packing().len()).sum();
        let run = self.edge_choices();
        let copy_of = |i: usize, j: usize| {
            copy_start + j + run * (j * j.saturating_sub(1) / 2) + if i == j { 0 } else { 1 + run * i }
        };

        let (mut links, mut gains, mut copied) = (Vec::new(), Vec::new(), 0);
        for (choice, &(a, b)) in choices.iter().enumerate() {
            let mut norm = 0.0;
            let mut link = |factor: f64, entry: &dyn Fn(usize, usize) -> usize| {
                norm += factor * factor;
                links.push(Link {
                    choice,
                    factor: T::of(factor),
                    entries: members.iter().map(|&(i, j)| entry(i, j) as u32).collect(),
                });
            };
            for sector in &self.sectors {
                let factor = sector.locate(members[0].0, a, members[0].1, b).1;
                if factor != 0.0 {
                    link(factor, &|i, j| sector.locate(i, a, j, b).0);
                }
            }
            if let Some(weight) = self.copy_weight.filter(|_| Self::makes_edge((a, b))) {
                link(weight, &|i, j| copy_of(i, j) + copied);
                copied += 1;
            }
            gains.push(T::of(1.0 / norm));
        }
        let cost = |member: usize, choice: usize| match (members[member], choices[choice]) {
            ((i, j), (a, _)) if i == j => (self.single)(i, a),
            ((i, j), (a, b)) => (self.pair)(i, a, j, b),
        };
        Family { tiles: Simplices::tiles(members.len(), choices.len(), cost), gains, links }
    }
}

impl Polytope for Lifted<'_> {
    fn prepare<T: Real>(&self, team: Team) -> impl Projection<T> {
        let singles: Vec<(usize, usize)> = (0..self.items).map(|i| (i, i)).collect();
        let pairs: Vec<(usize, usize)> = pairs(self.items).collect();
        Families { all: [self.family(&singles, &self.places()), self.family(&pairs, &self.place_pairs())], team }
    }
}

struct Families<T> {
    all: [Family<T>; 2],
    team: Team,
}

impl<T: Real> Families<T> {
    /// Gathers each tile's scores from the state, and then applies `finish` to it.
    fn score(&mut self, state: &[T], finish: impl Fn(&mut Simplices<T>, &[T]) + Sync) {
        let jobs = self.all.iter_mut().flat_map(|Family { tiles, gains, links }| {
            tiles.iter_mut().enumerate().map(|(index, tile)| (index * TILE, tile, &gains[..], &links[..]))
        });
        self.team.run(jobs, |(first, tile, gains, links)| {
            tile.clear();
            for link in links {
                let scores = tile.choice_mut(link.choice).iter_mut();
                for (score, &at) in scores.zip(&link.entries[first..]) {
                    *score += link.factor * state[at as usize];
                }
            }
            finish(tile, gains);
        });
    }

    fn tiles(&self) -> impl Iterator<Item = &Simplices<T>> {
        self.all.iter().flat_map(|family| &family.tiles)
    }
}

impl<T: Real> Projection<T> for Families<T> {
    fn project(&mut self, z: &[T], step: f64, g: &mut [T]) {
        self.score(z, |tile, gains| tile.project(step, gains));
        g.fill(T::ZERO);
        for family in &self.all {
            for link in &family.links {
                for (tile, entries) in family.tiles.iter().zip(link.entries.chunks(TILE)) {
                    for (&p, &at) in tile.choice(link.choice).iter().zip(entries) {
                        g[at as usize] += link.factor * p;
                    }
                }
            }
        }
    }

    fn cost(&self) -> f64 {
        self.tiles().map(Simplices::cost).sum()
    }

    /// For each choice of [`Lifted::places`], then of [`Lifted::place_pairs`]: its probabilities.
    fn variables(&self) -> Vec<Vec<f64>> {
        let choices = self.all.iter().flat_map(|family| (0..family.gains.len()).map(move |choice| (family, choice)));
        choices
            .map(|(family, choice)| {
                family.tiles.iter().flat_map(|tile| tile.choice(choice)).map(|p| p.wide()).collect()
            })
            .collect()
    }

    fn least(&mut self, dual: &[T]) -> f64 {
        self.score(dual, |_, _| ());
        self.tiles().map(Simplices::least).sum()
    }
}
