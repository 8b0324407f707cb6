//! The projection on the simplices of the lifted matrix.

use faer::MatRef;
use tourbound_sdp::kernels::{Dense, Real, Simplices, TILE, Team, multiply, pairs};
use tourbound_sdp::splitting::{Polytope, Projection};

use super::ascent::{Ascent, ReducedCosts};
use super::cuts::Prices;
use super::{Kept, Lifted};

/// The problem falls apart once this share of the items has only one place left.
const FORCED_SHARE: f64 = 0.08;

/// The simplices of the single items, or of the pairs of items, and how they lie in the state.
struct Family<T> {
    tiles: Vec<Simplices<T>>,
    gains: Vec<T>,
    links: Vec<Link<T>>,
    /// For each choice and each region: whether the region parts its places, less the mean of that.
    parted: Dense<T>,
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
        // The copy lists the edges as pairs of vertices:
        // for each item, the anchor and then the items before.
        let copy_start: usize = self.sectors.iter().map(|sector| sector.packing().len()).sum();
        let run = self.edge_choices();
        let copy_of = |i: usize, j: usize| {
            copy_start
                + j
                + run * (j * j.saturating_sub(1) / 2)
                + if i == j { 0 } else { 1 + run * i }
        };

        let mut links = Vec::new();
        let mut gains = Vec::new();
        let mut copied = 0;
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
            if let Some(weight) = self.copy_weight
                && Self::makes_edge((a, b))
            {
                link(weight, &|i, j| copy_of(i, j) + copied);
                copied += 1;
            }
            gains.push(T::of(1.0 / norm));
        }
        let cost = |member: usize, choice: usize| match (members[member], choices[choice]) {
            ((i, j), (a, _)) if i == j => (self.single)(i, a),
            ((i, j), (a, b)) => (self.pair)(i, a, j, b),
        };
        let cuts = self.cuts.borrow();
        let regions = if members[0].0 == members[0].1 { &[] } else { &cuts.regions[..] };
        let parted = Dense::from_fn(choices.len(), regions.len(), |choice, own| {
            f64::from(regions[own][choices[choice].0] != regions[own][choices[choice].1])
                - cuts.means[own]
        });
        Family { tiles: Simplices::tiles(members.len(), choices.len(), cost), gains, links, parted }
    }
}

impl Polytope for Lifted<'_> {
    fn prepare<T: Real>(&self, team: Team) -> impl Projection<T> {
        let singles: Vec<(usize, usize)> = (0..self.items).map(|i| (i, i)).collect();
        let pairs: Vec<(usize, usize)> = pairs(self.items).collect();
        let all = [self.family(&singles, &self.places()), self.family(&pairs, &self.place_pairs())];
        Families {
            model: self,
            all,
            team,
            prices: self.cuts.borrow().prices(),
            ascent: Ascent::default(),
        }
    }
}

struct Families<'a, T> {
    model: &'a Lifted<'a>,
    /// The singles, and the pairs.
    all: [Family<T>; 2],
    team: Team,
    prices: Prices,
    /// It is empty unless there was one since the last `least`.
    ascent: Ascent,
}

/// A tile, with what it has in common with the rest of its family.
struct Job<'a, T> {
    first: usize,
    tile: &'a mut Simplices<T>,
    gains: &'a [T],
    links: &'a [Link<T>],
    parted: MatRef<'a, T>,
}

impl<T: Real> Family<T> {
    fn jobs(&mut self) -> impl Iterator<Item = Job<'_, T>> + Send {
        let Self { tiles, gains, links, parted } = self;
        let links = &links[..];
        let parted = parted.view().subrows(0, gains.len());
        let gains = &gains[..];
        tiles.iter_mut().enumerate().map(move |(index, tile)| Job {
            first: index * TILE,
            tile,
            gains,
            links,
            parted,
        })
    }
}

impl<T: Real> Job<'_, T> {
    /// Takes the scores from the state.
    fn gather(&mut self, state: &[T]) {
        self.tile.clear();
        for link in self.links {
            for (score, &at) in
                self.tile.choice_mut(link.choice).iter_mut().zip(&link.entries[self.first..])
            {
                *score += link.factor * state[at as usize];
            }
        }
    }

    /// Takes a multiple of the regions' prices off the tile's values.
    fn charge(&mut self, prices: &[f64], multiple: f64) {
        let regions = self.parted.ncols();
        let first = self.first;
        if regions > 0 {
            let price = |row: usize, region: usize| {
                prices.get((first + row) * regions + region).map_or(0.0, |price| -multiple * price)
            };
            let table = Dense::from_fn(TILE, regions, price);
            multiply(
                self.tile.view_mut(),
                true,
                table.view(),
                self.parted.transpose(),
                Team::ALONE,
            );
        }
    }

    /// Adds to each region's sum in each simplex what it has beyond the mean.
    fn measure(&self, sums: &mut [f64]) {
        let regions = self.parted.ncols();
        let mut table = Dense::<T>::zeros(TILE, self.parted.ncols());
        multiply(table.view_mut(), false, self.tile.view(), self.parted, Team::ALONE);
        for (at, sum) in sums.iter_mut().enumerate() {
            *sum += table.column(at % regions)[at / regions].wide();
        }
    }
}

impl<T: Real> Families<'_, T> {
    /// Projects on the simplices at the present prices, and returns the regions' sums.
    fn project_on_simplices(&mut self, z: &[T], step: f64, means: &[f64]) -> Vec<f64> {
        let [singles, pairs] = &mut self.all;
        let prices = &self.prices.table;
        let mut sums: Vec<f64> = means.iter().copied().cycle().take(prices.len()).collect();
        let parts = sums
            .chunks_mut(TILE * means.len().max(1))
            .map(Some)
            .chain(std::iter::repeat_with(|| None));
        self.team.run(pairs.jobs().chain(singles.jobs()).zip(parts), |(mut job, sums)| {
            job.gather(z);
            job.charge(prices, step);
            job.tile.project(step, job.gains);
            if let Some(sums) = sums {
                job.measure(sums);
            }
        });
        sums
    }

    fn tiles(&self) -> impl Iterator<Item = &Simplices<T>> {
        self.all.iter().flat_map(|family| &family.tiles)
    }

    /// After `least`.
    fn reduced_costs(&self) -> ReducedCosts {
        let m = self.model.items;
        let [singles, pairs] = &self.all;
        let mut costs = ReducedCosts {
            size: m,
            singles: vec![0.0; m * m],
            pairs: vec![0.0; m * m * m * (m - 1) / 2],
        };
        for (tile, rows) in singles.tiles.iter().zip(costs.singles.chunks_mut(TILE * m)) {
            for a in 0..m {
                for (row, cost) in rows.chunks_mut(m).zip(tile.reduced_costs(a)) {
                    row[a] = cost;
                }
            }
        }
        let choices = self.model.place_pairs();
        for (tile, tables) in pairs.tiles.iter().zip(costs.pairs.chunks_mut(TILE * m * m)) {
            for (choice, (a, b)) in choices.iter().enumerate() {
                for (table, cost) in tables.chunks_mut(m * m).zip(tile.reduced_costs(choice)) {
                    table[a * m + b] = cost;
                }
            }
        }
        costs
    }
}

impl<T: Real> Projection<T> for Families<'_, T> {
    fn project(&mut self, z: &[T], step: f64, g: &mut [T]) {
        let mut cuts = self.model.cuts.borrow_mut();
        let sums = self.project_on_simplices(z, step, &cuts.means);
        if !cuts.regions.is_empty() {
            // The change in the prices counts at once:
            // a step late, it would set the iteration swinging.
            cuts.correct(sums, step);
            let old = std::mem::replace(&mut self.prices, cuts.prices());
            let change: Vec<f64> =
                self.prices.table.iter().zip(old.table).map(|(new, old)| new - old).collect();
            self.team.run(self.all[1].jobs(), |mut job| job.charge(&change, step));
        }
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
        let choices = self
            .all
            .iter()
            .flat_map(|family| (0..family.gains.len()).map(move |choice| (family, choice)));
        choices
            .map(|(family, choice)| {
                family.tiles.iter().flat_map(|tile| tile.choice(choice)).map(|p| p.wide()).collect()
            })
            .collect()
    }

    fn least(&mut self, dual: &[T]) -> f64 {
        self.team.run(self.all.iter_mut().flat_map(Family::jobs), |mut job| {
            job.gather(dual);
            job.charge(&self.prices.table, 1.0);
        });
        self.ascent = Ascent::default();
        self.tiles().map(Simplices::least).sum::<f64>() - self.prices.limit
    }

    fn ascend(&mut self, least: f64, wanted: f64) -> Option<f64> {
        let [least, wanted] = [least, wanted].map(|bound| bound + self.prices.limit);
        self.ascent = self.model.ascends.then(|| self.reduced_costs().ascend(least, wanted))?;
        Some(self.ascent.bound - self.prices.limit)
    }

    fn falls_apart(&self, slack: f64) -> bool {
        let forced = self.ascent.regrets.iter().filter(|&&regret| regret > slack).count();
        forced as f64 >= FORCED_SHARE * self.model.items as f64
    }

    fn keep(&mut self) {
        self.model.kept.replace(Kept {
            cuts: self.model.cuts.borrow().active.clone(),
            moves: std::mem::take(&mut self.ascent.moves),
        });
    }
}
