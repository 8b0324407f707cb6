//! Douglas-Rachford splitting: the loop, first in single and then in double precision.

use super::anderson::Anderson;
use super::cone::Projector;
use super::penalty::Balance;
use super::simd::{Aligned, Real, combine, dot};
use super::stopping::{History, Reading};
use super::{Cone, Dual, Goal, Polytope, Problem, Projection, Solution, Team, knob};
use crate::control::Status;

/// Single precision is good to about this relative error.
const SINGLE_PRECISION: f64 = 1e-5;
const SEPARATION_PERIOD: usize = 100;

/// What a problem will cost, known before anything is allocated.
#[derive(Clone, Copy)]
pub(crate) struct Effort {
    pub order: usize,
    pub blocks: usize,
}

impl Effort {
    fn of(cone: &Cone) -> Self {
        Self { order: cone.faces[0].0.order(), blocks: cone.faces.iter().map(|face| face.1).sum() }
    }

    /// In double precision: some 36 packed vectors, the frozen bases, and each face's scratch.
    pub fn bytes(self) -> f64 {
        8.0 * (self.order as f64).powi(2) * (21.0 * self.blocks as f64 + 20.0)
    }

    fn flops(self) -> f64 {
        4.0 * (self.order as f64).powi(3) * self.blocks as f64
    }

    /// The time of an iteration on one core of an ordinary machine.
    pub fn iteration_seconds(self) -> f64 {
        self.flops() / 70e9 + 8e-9 * (self.order as f64).powi(2) * self.blocks as f64 / 2.0
    }

    /// The same for turning a dual solution into a checked certificate.
    fn certifying_seconds(self) -> f64 {
        25.0 * self.iteration_seconds()
    }
}

/// The part of a run that outlives a change of precision.
struct Run<'a, 'b, P> {
    problem: Problem<'a, P>,
    goal: &'b Goal<'b>,
    team: Team,
    iteration: usize,
    max_iterations: usize,
    next_separation: usize,
    history: History,
    best: Option<Dual>,
    variables: Vec<Vec<f64>>,
    flops: f64,
}

/// How a stage in one precision ends.
enum End {
    Finished(Status),
    NeedsPrecision,
}

pub(crate) fn solve<P: Polytope>(problem: Problem<P>, goal: &Goal) -> Solution {
    let (effort, started) = (Effort::of(&problem.cone), goal.budget.elapsed());
    let goal = &Goal { budget: goal.budget.keeping(effort.certifying_seconds()), ..goal.clone() };
    let mut run = Run {
        problem,
        goal,
        team: Team::for_flops(effort.flops()),
        iteration: 0,
        max_iterations: ((goal.nominal_seconds / effort.iteration_seconds()) as usize).min(knob("MAXIT", 1e9) as usize),
        next_separation: SEPARATION_PERIOD,
        history: History::default(),
        best: None,
        variables: Vec::new(),
        flops: 0.0,
    };
    let mut end = goal.budget.keeping(effort.certifying_seconds()).stop().map_or(End::NeedsPrecision, End::Finished);
    if matches!(end, End::NeedsPrecision) && !goal.plain && knob("F64", 0.0) == 0.0 {
        end = run.stage::<f32>();
    }
    if matches!(end, End::NeedsPrecision) {
        end = run.stage::<f64>();
    }
    let status = if let End::Finished(status) = end { status } else { Status::Stalled };
    let Run { problem, history, iteration, best, variables, flops, .. } = run;
    Solution { status, estimate: history.best(), iterations: iteration, dual: best, variables, cone: problem.cone, flops, seconds: goal.budget.elapsed() - started }
}

impl<P: Polytope> Run<'_, '_, P> {
    fn stage<T: Real>(&mut self) -> End {
        let (len, first) = (self.problem.cone.len(), self.iteration);
        let mut polytope = self.problem.polytope.prepare::<T>(self.team);
        let mut cone = Projector::new(&self.problem.cone, self.goal.plain, self.team);
        let (mut anderson, mut balance) = (Anderson::new(len, self.team), Balance::new(len));
        self.problem.start.resize(len, 0.0);
        let mut z = Aligned::<T>::converted(&self.problem.start);
        let [mut g, mut r, mut p, mut dual, mut spare, mut anchor, mut origin] = [(); 7].map(|()| Aligned::<T>::zeros(len));
        let mut next_refresh = first;
        let (period, early, stride, relax, halpern, trace) = (knob("PERIOD", 20.0) as usize, knob("EARLY", 8.0) as usize, knob("STRIDE", 1.0) as usize, knob("RELAX", 1.0), knob("HALPERN", 0.0), knob("TRACE", 0.0));
        let (mut since, mut inner) = (0usize, 0usize);
        let forget = knob("FORGET", 0.0) > 0.0;
        let end = loop {
            let step = 1.0 / self.problem.penalty;
            let refresh = self.goal.plain || (self.iteration >= next_refresh && (inner == 0 || self.iteration < 40));
            polytope.project(&z, step, &mut g);
            cone.project(&mut self.problem.cone, step, refresh, [&z, &g], [&mut r, &mut p]);
            self.iteration += 1;
            self.flops += cone.flops();
            if let Some(status) = self.goal.budget.stop().filter(|_| self.best.is_some()) {
                break End::Finished(status);
            }
            if refresh {
                next_refresh = self.iteration + (self.iteration / early).min(period - 1);
                if forget && self.iteration > 40 { anderson.restart(); }
                combine(&mut dual, self.problem.penalty, &p, -self.problem.penalty, &r);
                combine(&mut spare, 1.0, &p, -1.0, &g);
                let value = |cost: f64| self.problem.offset + self.problem.scale * (cost + cone.distance);
                let cost = polytope.cost();
                let reading = Reading {
                    iteration: self.iteration,
                    bound: value(polytope.least(&dual) + dot(&dual, &p)),
                    primal: value(cost),
                    lagrangian: value(cost + dot(&dual, &spare)),
                    residual: dot(&spare, &spare).sqrt(),
                };
                if trace > 0.0 {
                    eprintln!("T {} {} {} {} {:e} {:e} {:e} {} {:e} {:e} {}", reading.iteration, reading.bound, reading.primal, reading.lagrangian, reading.residual * self.problem.scale, self.problem.penalty, balance.ratio, anderson.rejected, balance.moves[0], balance.moves[1], self.goal.budget.elapsed());
                }
                self.keep(reading, &r);
                let converged = self.history.error(self.goal) <= self.goal.tolerance;
                if (converged || self.iteration >= self.next_separation) && self.separate(&g) {
                    anderson.restart();
                } else if converged || self.history.best() >= self.goal.enough {
                    break End::Finished(Status::Converged);
                } else if self.iteration >= self.max_iterations {
                    break End::Finished(Status::TimeLimit);
                } else if self.history.is_stuck(first) || (T::ROUNDING > 1e-10 && self.history.error(self.goal) < SINGLE_PRECISION) {
                    break End::NeedsPrecision;
                }
                if let Some(penalty) = balance.retune(self.iteration, self.problem.penalty, &p, &dual) {
                    combine(&mut z, 1.0, &p, 1.0 / penalty, &dual);
                    self.problem.penalty = penalty;
                    anderson.restart();
                    next_refresh = self.iteration;
                    (since, inner) = (0, 0);
                    continue;
                }
            }
            if halpern > 0.0 {
                if since == 0 { anchor.copy_from_slice(&z); }
                let k = since as f64;
                combine(&mut spare, 2.0, &p, -1.0, &r);
                since += 1;
                if since as f64 > halpern * self.iteration as f64 + 10.0 {
                    combine(&mut anchor, 0.5, &z, 0.5, &spare); z.copy_from_slice(&anchor); since = 0;
                } else {
                    combine(&mut z, 1.0 / (k + 2.0), &anchor, (k + 1.0) / (k + 2.0), &spare);
                }
            } else if stride == 1 {
                anderson.advance(&mut z, &g, &p);
            } else {
                if inner == 0 { origin.copy_from_slice(&z); }
                combine(&mut spare, relax, &p, -relax, &g);
                combine(&mut anchor, 1.0, &z, 1.0, &spare);
                std::mem::swap(&mut z, &mut anchor);
                inner += 1;
                if stride == 0 { inner = 0; }
                else if inner == stride {
                    inner = 0;
                    anchor.copy_from_slice(&origin);
                    anderson.advance(&mut anchor, &origin, &z);
                    std::mem::swap(&mut z, &mut anchor);
                }
            }
        };
        polytope.project(&z, 1.0 / self.problem.penalty, &mut g);
        self.variables = polytope.variables();
        self.problem.start = z.iter().map(|value| value.wide()).collect();
        end
    }

    /// Records a reading, and its dual solution if that is the best so far.
    fn keep<T: Real>(&mut self, reading: Reading, reflected: &[T]) {
        if reading.bound > self.history.best() {
            let best = self.best.get_or_insert_default();
            best.penalty = self.problem.penalty;
            best.reflected.clear();
            best.reflected.extend(reflected.iter().map(|value| value.wide()));
            best.multipliers.clear();
            let multipliers = self.problem.cone.halfspaces.iter().flat_map(|halfspaces| &halfspaces.multipliers);
            best.multipliers.extend(multipliers.map(|multiplier| multiplier * best.penalty));
        }
        self.history.push(reading);
        (self.goal.observe)(self.iteration, self.history.best());
    }

    /// Adds the inequalities that `g` violates, and says whether there were any.
    fn separate<T: Real>(&mut self, g: &[T]) -> bool {
        self.next_separation = self.iteration + SEPARATION_PERIOD;
        let range = self.problem.cone.halfspace_range();
        let (Some(halfspaces), Some(separator)) = (&mut self.problem.cone.halfspaces, &mut self.problem.separator) else {
            return false;
        };
        let found = separator(halfspaces.variables(&g[range]));
        let any = !found.is_empty();
        found.into_iter().for_each(|row| halfspaces.add(row));
        any
    }
}
