//! Douglas-Rachford splitting: the loop, first in single and then in double precision.

use tourbound_control::{GivesUp, Goal, Status};

use super::anderson::Anderson;
use super::penalty::Balance;
use super::projector::{Projector, Step};
use super::refresh::Schedule;
use super::stopping::{History, Measurement};
use super::{ConeDual, Ending, Iterate, Polytope, Problem, ProblemSize, Projection, Solution};
use crate::kernels::Team;
use crate::kernels::simd::{Aligned, Real, combine, dot};

/// z moves by this multiple of p - g. Just under 2, it takes half the steps of plain splitting.
const RELAXATION: f64 = 1.9;
/// The steps between two accelerations.
const CYCLE: usize = 6;
/// Single precision is good to about this relative error.
const SINGLE_PRECISION: f64 = 1e-5;
const SEPARATION_PERIOD: usize = 100;
/// A run with a cutoff first looks for a short cut at this iteration,
/// and then at this multiple of the last.
const FIRST_REVIEW: usize = 30;
const REVIEW_SPACING: f64 = 1.3;

/// The part of a run that outlives a change of precision.
struct Solver<'a, 'b, P> {
    problem: Problem<'a, P>,
    goal: &'b Goal<'b>,
    problem_size: ProblemSize,
    iteration: usize,
    next_separation: usize,
    next_review: usize,
    cutoff: f64,
    falls_apart: bool,
    history: History,
    /// Where z stood when the last stage ended.
    z: Vec<f64>,
    end: Iterate,
    best: Option<ConeDual>,
    variables: Vec<Vec<f64>>,
    flops: f64,
    first_penalty: f64,
}

#[derive(PartialEq)]
enum Retuned {
    None,
    Penalty,
    Scales,
}

/// The vectors of the iteration.
struct Vectors<T> {
    z: Aligned<T>,
    /// The projection of z on the polytope.
    g: Aligned<T>,
    /// The reflection 2g - z, and its projection on the cone.
    r: Aligned<T>,
    p: Aligned<T>,
    /// ρ (p - r), at the last exact step.
    dual: Aligned<T>,
}

pub fn solve<P: Polytope>(mut problem: Problem<P>, goal: &Goal) -> Solution {
    let problem_size = ProblemSize::of(&problem.cone);
    let started = goal.budget.elapsed();
    let goal =
        &Goal { budget: goal.budget.keeping(problem_size.certifying_seconds()), ..goal.clone() };
    let start = problem.start.take().unwrap_or_default();
    let z = start
        .primal
        .iter()
        .zip(start.dual)
        .map(|(primal, dual)| primal.wide() + dual.wide() / problem.penalty)
        .collect();
    let mut run = Solver {
        end: Iterate::default(),
        first_penalty: problem.penalty,
        problem,
        goal,
        problem_size,
        iteration: 0,
        next_separation: SEPARATION_PERIOD,
        next_review: FIRST_REVIEW,
        cutoff: goal.cutoff,
        falls_apart: false,
        history: History::default(),
        z,
        best: None,
        variables: Vec::new(),
        flops: 0.0,
    };
    // A step cannot be cut short, and the first is about as dear as certifying.
    let ending = match goal.budget.keeping(problem_size.certifying_seconds()).stop() {
        Some(status) => Ending::Stopped(status),
        None if goal.plain => run.stage::<f64>(),
        None => match run.stage::<f32>() {
            Ending::OutOfPrecision => run.stage::<f64>(),
            ending => ending,
        },
    };
    let Solver {
        problem: Problem { cone, .. },
        history,
        iteration: iterations,
        best: dual,
        variables,
        flops,
        end,
        ..
    } = run;
    let seconds = goal.budget.elapsed() - started;
    Solution {
        ending,
        estimate: history.best(),
        iterations,
        dual,
        variables,
        end,
        cone,
        flops,
        seconds,
    }
}

impl<P: Polytope> Solver<'_, '_, P> {
    /// Iterates in one precision.
    fn stage<T: Real>(&mut self) -> Ending {
        let len = self.problem.cone.len();
        let team = Team::for_flops(self.problem_size.flops());
        self.z.resize(len, 0.0);
        let [g, r, p, dual] = [(); 4].map(|()| Aligned::<T>::zeros(len));
        let mut state = Vectors { z: Aligned::converted(&self.z), g, r, p, dual };
        let mut polytope = self.problem.polytope.prepare::<T>(team);
        if let Some(scales) = &self.problem.cone.scales {
            polytope.rescale(scales);
        }
        let mut cone = Projector::new(&self.problem.cone, self.goal.plain, team);
        let mut anderson = Anderson::new(&state.z, team);
        let mut balance = Balance::new(len);
        let mut schedule = Schedule::new(self.problem_size.order);
        let mut steps = 0;
        self.history.begin_stage();

        let ending = loop {
            let Vectors { z, g, r, p, .. } = &mut state;
            let length = 1.0 / self.problem.penalty;
            let is_exact = schedule.is_due(self.iteration);
            polytope.project(z, length, g);
            cone.advance(
                &mut self.problem.cone,
                Step { length, is_exact, relaxation: RELAXATION },
                g,
                [z, r, p],
            );
            self.iteration += 1;
            self.flops += cone.flops;
            steps += 1;

            // Only a step with fresh eigenbases has a true dual solution to judge by.
            if is_exact {
                schedule.plan(self.iteration, cone.staleness, CYCLE);
                let is_review = self.review(&polytope);
                self.read(&mut state, &mut polytope, &cone, is_review);
                let has_new_cuts = self.separate(&state.g);
                if let Some(ending) = self.ending::<T>()
                    && !has_new_cuts
                {
                    break ending;
                }
                let change = self.retune(&mut balance, &mut state, &mut polytope);
                if change == Retuned::Scales {
                    cone.change_faces(&self.problem.cone);
                    schedule.hasten();
                }
                if change != Retuned::None || has_new_cuts {
                    anderson.restart(&state.z);
                    steps = 0;
                }
            }
            if let Some(status) = self.goal.budget.stop() {
                break Ending::Stopped(status);
            }
            if steps == CYCLE {
                anderson.accelerate(&mut state.z);
                steps = 0;
            }
        };
        self.end_stage(state, polytope);
        ending
    }

    fn end_stage<T: Real>(
        &mut self,
        Vectors { z, mut g, mut dual, .. }: Vectors<T>,
        mut polytope: impl Projection<T>,
    ) {
        let penalty = self.problem.penalty;
        polytope.project(&z, 1.0 / penalty, &mut g);
        combine(&mut dual, penalty, &z, -penalty, &g);
        let [primal, dual] =
            [g, dual].map(|vector| vector.iter().map(|value| value.wide() as f32).collect());
        self.end = Iterate { primal, dual, penalty };
        self.variables = polytope.variables();
        self.z = z.iter().map(|value| value.wide()).collect();
    }

    /// Now and then in a run with a cutoff, lets the caller lower that. Says if it was time to.
    fn review<T>(&mut self, polytope: &impl Projection<T>) -> bool {
        if self.iteration < self.next_review {
            return false;
        }
        let Some(rounder) = self.problem.rounder else {
            return false;
        };
        self.next_review = (self.iteration as f64 * REVIEW_SPACING) as usize;
        self.cutoff = rounder(&polytope.variables());
        true
    }

    /// Evaluates the dual solution of an exact step, and keeps it if it is the best so far.
    fn read<T: Real>(
        &mut self,
        state: &mut Vectors<T>,
        polytope: &mut impl Projection<T>,
        cone: &Projector<T>,
        is_review: bool,
    ) {
        let Vectors { g, r, p, dual, .. } = state;
        let Problem { penalty, offset, scale, .. } = &self.problem;
        combine(dual, *penalty, p, -penalty, r);
        // ⟨Z, p⟩ is zero on a semidefinite block, where computing it would only add noise.
        let rest = if self.problem.cone.determinant.is_some() {
            0
        } else {
            self.problem.cone.halfspace_range().start
        };
        let constant = offset + scale * (dot(&dual[rest..], &p[rest..]) + cone.distance);
        let mut measurement = Measurement {
            iteration: self.iteration,
            lagrangian: constant + scale * (polytope.cost() - dot(dual, g)),
            bound: constant + scale * polytope.least(dual),
            dual_size: scale * dot(dual, dual).sqrt(),
            residual: cone.residual,
            rounding: T::ROUNDING * dot(r, r).sqrt(),
        };
        let is_wanted =
            is_review || self.cutoff == f64::INFINITY || measurement.may_reach(self.cutoff);
        if let Some(least) = is_wanted.then(|| polytope.ascend()).flatten() {
            measurement.bound = constant + scale * least;
            let slack = (self.cutoff - measurement.bound) / scale;
            self.falls_apart =
                measurement.bound > self.history.best() && polytope.falls_apart(slack);
        }
        if measurement.bound > self.history.best() {
            self.best.get_or_insert_default().assign(r, p, *penalty, &self.problem.cone);
            polytope.keep();
        }
        self.history.push(measurement);
        (self.goal.observe)(self.iteration, self.history.best());
    }

    fn ending<T: Real>(&self) -> Option<Ending> {
        let error = self.history.error(self.goal);
        let is_single = T::IS_SINGLE;
        let is_hopeless = match self.goal.gives_up {
            GivesUp::Never => false,
            _ if self.falls_apart => true,
            GivesUp::WhenLevel(share) => self.history.is_level(self.cutoff, share),
            GivesUp::WhenHopeless => self.history.will_miss(self.cutoff),
        };
        if is_single && error.max(self.goal.tolerance) < SINGLE_PRECISION {
            Some(Ending::OutOfPrecision)
        } else if error <= self.goal.tolerance {
            Some(Ending::Converged)
        } else if self.history.best() >= self.cutoff {
            Some(Ending::ReachedCutoff)
        } else if is_hopeless {
            Some(Ending::GaveUp)
        } else if self.iteration as f64 * self.problem_size.iteration_seconds()
            >= self.goal.nominal_seconds
        {
            Some(Ending::Stopped(Status::TimeLimit))
        } else {
            self.history.is_stuck().then_some(Ending::OutOfPrecision)
        }
    }

    /// Changes the penalty and the scales if they are out of balance,
    /// keeping the primal and the dual point.
    fn retune<T: Real>(
        &mut self,
        balance: &mut Balance<T>,
        state: &mut Vectors<T>,
        polytope: &mut impl Projection<T>,
    ) -> Retuned {
        let Problem { cone, penalty, scale, .. } = &mut self.problem;
        let Vectors { z, p, dual, .. } = state;
        let Some(travel) = balance.measure(self.iteration, p, dual, cone.scales.as_deref()) else {
            return Retuned::None;
        };
        self.history.dual_travel = Some(*scale * travel.dual);
        let better = travel.better_penalty(*penalty, self.first_penalty);
        if better.is_none() && travel.factors.is_none() {
            return Retuned::None;
        }
        *penalty = better.unwrap_or(*penalty);
        combine(z, 1.0, p, 1.0 / *penalty, dual);
        let Some(factors) = travel.factors else { return Retuned::Penalty };
        cone.rescale(&factors);
        polytope.rescale(&factors);
        Retuned::Scales
    }

    /// Now and then, and before stopping, adds the inequalities that `g` violates.
    /// Says if there were any.
    fn separate<T: Real>(&mut self, g: &[T]) -> bool {
        let range = self.problem.cone.halfspace_range();
        let Problem { cone, separator, .. } = &mut self.problem;
        let (Some(halfspaces), Some(separator)) = (&mut cone.halfspaces, separator) else {
            return false;
        };
        if self.iteration < self.next_separation
            && self.history.error(self.goal) > self.goal.tolerance
        {
            return false;
        }
        self.next_separation = self.iteration + SEPARATION_PERIOD;
        let rows = separator(halfspaces.variables(&g[range]));
        let has_any = !rows.is_empty();
        for row in rows {
            halfspaces.add(row);
        }
        has_any
    }
}
