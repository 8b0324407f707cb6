//! A population of cycles that improves by crossover, and gives up its variety as slowly as it can.

use fastrand::Rng;
use tourbound_control::{Budget, Worked};
use tourbound_model::{BoxTree, WeightedEdge};

use super::crossover::{Crossover, Offspring};
use super::either_way::EitherWay;
use crate::search::construct::greedy::greedy_cycle;
use crate::search::give_way;
use crate::search::links::{Neighbours, cycle_of, neighbours_of};
use crate::search::local::lin_kernighan::{Candidates, LinKernighan};
use crate::search::weights::IntegerWeights;

/// The children that a pair tries.
const CHILDREN: usize = 20;
/// Evolution ends after this many generations without a change.
const IDLE_GENERATIONS: usize = 4;

/// How often each edge occurs in the population: at its lesser end, the other end and the count.
struct EdgeCounts {
    counts: Vec<Vec<(u32, u32)>>,
    /// -p ln p for each count.
    entropies: Vec<f64>,
}

impl EdgeCounts {
    fn new(population: &[(Neighbours, i128)]) -> Self {
        let entropy = |count: usize| {
            Some(count as f64 / population.len() as f64)
                .filter(|&p| p > 0.0)
                .map_or(0.0, |p| -p * libm::log(p))
        };
        let mut edge_counts = Self {
            counts: vec![Vec::new(); population[0].0.len()],
            entropies: (0..population.len() + 3).map(entropy).collect(),
        };
        for (links, _) in population {
            for (u, ends) in (0..).zip(links) {
                for &v in ends.iter().filter(|&&v| u < v) {
                    edge_counts.change([u, v], 1);
                }
            }
        }
        edge_counts
    }

    /// Returns the change in entropy.
    fn change(&mut self, [u, v]: [u32; 2], amount: i32) -> f64 {
        let list = &mut self.counts[u.min(v) as usize];
        let at = list.iter().position(|entry| entry.0 == u.max(v)).unwrap_or_else(|| {
            list.push((u.max(v), 0));
            list.len() - 1
        });
        let before = list[at].1;
        let after = list[at].1.saturating_add_signed(amount);
        list[at].1 = after;
        if after == 0 {
            list.swap_remove(at);
        }
        let entropy = |count: u32| self.entropies.get(count as usize).copied().unwrap_or(0.0);
        entropy(after) - entropy(before)
    }

    fn exchange(&mut self, added: &[[u32; 2]], removed: &[[u32; 2]]) -> f64 {
        added.iter().map(|&edge| self.change(edge, 1)).sum::<f64>()
            + removed.iter().map(|&edge| self.change(edge, -1)).sum::<f64>()
    }

    /// The length that a child gains for the entropy that it loses.
    fn merit(&mut self, child: &Offspring) -> f64 {
        let change = self.exchange(&child.added, &child.removed);
        self.exchange(&child.removed, &child.added);
        child.gain as f64 / (-change).max(1e-9)
    }
}

pub(crate) struct Evolution<'a> {
    pub weights: &'a IntegerWeights<'a>,
    pub boxes: &'a BoxTree,
    /// The edges to build cycles from, the likeliest first, and the best of them at each vertex.
    pub edges: &'a [WeightedEdge],
    pub candidates: &'a Candidates,
    /// The true costs, if the weights are only their means.
    pub either_way: Option<&'a EitherWay>,
    pub budget: &'a Budget,
}

impl Evolution<'_> {
    /// A cycle no longer than `best`, from a population of this size.
    pub fn run(
        &self,
        best: &[usize],
        size: usize,
        cutoff: i128,
        random: &mut Rng,
    ) -> Worked<Vec<usize>> {
        let weights = self.weights;
        let length = |cycle: &[usize]| {
            self.either_way
                .map_or_else(|| weights.length(cycle), |costs| costs.length(cycle).into())
        };
        let member = |cycle: &[usize]| (neighbours_of(cycle), length(cycle));
        let founders = (0..size)
            .take_while(|_| !self.budget.is_spent())
            .map(|_| member(&self.founder(random)));
        let mut population: Vec<(Neighbours, i128)> = founders.collect();
        if population.len() < 2 {
            return Worked { found: best.to_vec(), work: 0 };
        }
        let mut edge_counts = EdgeCounts::new(&population);
        let mut crossover = Crossover::new(weights, self.candidates);
        crossover.either_way = self.either_way;
        let mut idle = 0;
        while idle < IDLE_GENERATIONS
            && population.iter().all(|member| member.1 > cutoff)
            && !self.budget.is_spent()
        {
            random.shuffle(&mut population);
            idle += 1;
            for at in (0..population.len()).take_while(|_| !self.budget.is_spent()) {
                give_way();
                let pair = [at, (at + 1) % population.len()];
                let [own, other] =
                    population.get_disjoint_mut(pair).expect("there are two members");
                if let Some(child) =
                    best_child(&mut crossover, own, &other.0, CHILDREN, random, |child| {
                        edge_counts.merit(child)
                    })
                {
                    edge_counts.exchange(&child.added, &child.removed);
                    idle = 0;
                }
            }
        }
        // The best cycle so far would have taken the population over, so it meets it only now.
        population.push(member(best));
        population.sort_by_key(|member| member.1);
        population.dedup_by_key(|member| member.1);
        let mut champion = population.remove(0);
        for (other, _) in population.iter().take_while(|_| !self.budget.is_spent()) {
            while best_child(&mut crossover, &mut champion, other, usize::MAX, random, |child| {
                child.gain as f64
            })
            .is_some()
            {}
        }
        Worked {
            found: cycle_of(&champion.0).collect(),
            work: crossover.work + (size * best.len() * 1500) as u64,
        }
    }

    /// A greedy cycle on the edges in a blurred order, after a shallow local search.
    fn founder(&self, random: &mut Rng) -> Vec<usize> {
        let graph = self.weights.graph;
        let n = self.weights.graph.vertices as f64;
        give_way();
        let blur = 2.0 * n;
        let likely = self.edges.iter().take(4 * graph.vertices).zip(0..);
        let ranked: Vec<WeightedEdge> = likely
            .map(|(edge, at)| WeightedEdge { value: f64::from(at) + blur * random.f64(), ..*edge })
            .collect();
        let greedy = greedy_cycle(graph, &ranked, self.boxes, self.budget);
        // A descent on the means would take the same wrong turn at a one-way street
        // in every founder.
        if self.either_way.is_some() {
            return greedy;
        }
        let mut search = LinKernighan::new(self.weights, self.candidates, &greedy, 1);
        search.descend(self.budget);
        search.ring.cycle()
    }
}

/// Replaces a member by the child of most merit among those that are shorter, and returns that.
fn best_child(
    crossover: &mut Crossover,
    own: &mut (Neighbours, i128),
    other: &Neighbours,
    count: usize,
    random: &mut Rng,
    mut merit: impl FnMut(&Offspring) -> f64,
) -> Option<Offspring> {
    let mut best = None;
    let mut most = 0.0;
    crossover.breed(&mut own.0, other, count, random, |child| {
        let merit = if child.gain > 0 { merit(child) } else { 0.0 };
        if merit > most {
            best = Some(std::mem::take(child));
            most = merit;
        }
    });
    best.inspect(|child: &Offspring| {
        child.apply(&mut own.0);
        own.1 -= i128::from(child.gain);
    })
}
