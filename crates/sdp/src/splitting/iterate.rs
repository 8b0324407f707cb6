//! Douglas-Rachford splitting: the loop, first in single and then in double precision.

use tourbound_control::{Budget, GivesUp, Goal, Status};

use super::cooling::{Cooling, Thermostat};
use super::penalty::Balance;
use super::stage::Stage;
use super::stopping::{History, Measurement};
use super::{
    Cone, ConeDual, Ending, Iterate, Polytope, Problem, ProblemSize, Projection, Solution,
};
use crate::kernels::Team;
use crate::kernels::simd::{Real, combine, dot};

/// Single precision is good to about this relative error.
const SINGLE_PRECISION: f64 = 1e-5;
/// A signal does not wait for the end of a step whose nominal time is longer than this.
const LONG_STEP_SECONDS: f64 = 0.2;
const SEPARATION_PERIOD: usize = 100;
/// A run with a cutoff first looks for a short cut at this iteration,
/// and then at this multiple of the last.
const FIRST_REVIEW: usize = 30;
const REVIEW_SPACING: f64 = 1.3;
/// From this iteration on, it may divide the penalty by so much, so many times.
const FIRST_QUENCH: usize = 25;
const QUENCH: f64 = 3.0;
const MOST_QUENCHES: usize = 2;

/// The part of a run that outlives a change of precision.
struct Solver<'a, 'b, P> {
    problem: Problem<'a, P>,
    goal: &'b Goal<'b>,
    problem_size: ProblemSize,
    /// Once it is spent, the step at hand is void.
    halt: Budget,
    /// The hot steps, and those of cooling.
    iteration: usize,
    cool_steps: usize,
    next_separation: usize,
    next_review: usize,
    cutoff: f64,
    falls_apart: bool,
    quenches: usize,
    history: History,
    /// Where z stood when the last stage ended.
    z: Vec<f64>,
    end: Iterate,
    best: Option<ConeDual>,
    variables: Vec<Vec<f64>>,
    flops: f64,
    first_penalty: f64,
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
    let history = History::new(problem.regime, problem_size.order);
    let has_long_steps = problem_size.iteration_seconds() > LONG_STEP_SECONDS;
    let mut run = Solver {
        halt: if has_long_steps { goal.budget.without_deadline() } else { Budget::unlimited() },
        end: Iterate::default(),
        first_penalty: problem.penalty,
        problem,
        goal,
        problem_size,
        iteration: 0,
        cool_steps: 0,
        next_separation: SEPARATION_PERIOD,
        next_review: FIRST_REVIEW,
        cutoff: goal.cutoff,
        falls_apart: false,
        quenches: 0,
        history,
        z,
        best: None,
        variables: Vec::new(),
        flops: 0.0,
    };
    // A deadline does not cut a step short, and the first is about as dear as certifying.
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
        iteration,
        cool_steps,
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
        iterations: iteration + cool_steps,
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
        let polytope = self.problem.polytope.prepare::<T>(team);
        let mut stage =
            Stage::new(&self.z, polytope, &self.problem.cone, self.goal.plain, team, &self.halt);
        let mut balance = Balance::new(len, self.problem.regime);
        let mut thermostat = Thermostat::new(self.goal, &self.problem.cone, self.iteration);
        self.history.begin_stage();

        let ending = loop {
            let is_exact = stage.step(&mut self.problem.cone, self.problem.penalty, self.iteration);
            if let Some(status) = self.halt.stop() {
                break Ending::Stopped(status);
            }
            self.iteration += 1;
            self.flops += stage.projector.flops;
            if is_exact && let Some(ending) = self.steer(&mut stage, &mut balance, &mut thermostat)
            {
                break ending;
            }
            if let Some(status) = self.goal.budget.stop() {
                if !thermostat.cools_after(status, self.iteration) {
                    break Ending::Stopped(status);
                }
                stage.schedule.hasten();
            }
        };
        self.end_stage(stage);
        ending
    }

    /// After an exact step: measures it, adds cuts, tunes the penalty, and cools if that is due.
    fn steer<T: Real>(
        &mut self,
        stage: &mut Stage<T, impl Projection<T>>,
        balance: &mut Balance<T>,
        thermostat: &mut Thermostat,
    ) -> Option<Ending> {
        let is_review = self.review(&stage.polytope);
        let measurement = self.measure(stage, self.problem.penalty, is_review);
        self.history.push(measurement);
        if self.separate(&stage.g) {
            stage.restart();
            self.retune(balance, stage);
            return None;
        }
        if let Some(ending) = self.ending::<T>() {
            return Some(ending);
        }
        if self.is_due_for_quench(&measurement) {
            self.quenches += 1;
            self.problem.penalty /= QUENCH;
            stage.restate(self.problem.penalty);
        } else {
            self.retune(balance, stage);
        }
        let cooling = thermostat.due(&self.history)?;
        self.cool(stage, &cooling);
        if self.is_converged() && self.separate(&stage.g) {
            return None;
        }
        self.ending::<T>()
    }

    /// Where only its lag keeps the bound from the cutoff, a lower penalty gets it there sooner.
    /// Unlike a cooling, that needs no new eigenbases.
    fn is_due_for_quench(&self, measurement: &Measurement) -> bool {
        self.iteration >= FIRST_QUENCH
            && self.quenches < MOST_QUENCHES
            && measurement.may_reach_quenched(self.cutoff)
    }

    /// Lowers the penalty for a while, which makes the dual feasible and so raises its bound.
    /// Then it goes back to the hot state.
    fn cool<T: Real>(&mut self, stage: &mut Stage<T, impl Projection<T>>, cooling: &Cooling) {
        let hot = stage.save();
        let mut penalty = self.problem.penalty;
        let mut clock = self.iteration;
        'drops: for drop in cooling.drops() {
            penalty /= drop.factor;
            stage.restate(penalty);
            stage.schedule.hasten();
            let end = clock + drop.steps;
            let mut is_over = false;
            while !is_over {
                is_over = clock + 1 >= end || drop.budget.is_spent();
                if is_over {
                    stage.schedule.hasten();
                }
                let is_exact = stage.step(&mut self.problem.cone, penalty, clock);
                if self.halt.is_spent() {
                    break 'drops;
                }
                clock += 1;
                self.cool_steps += 1;
                self.flops += stage.projector.flops;
                if is_exact {
                    let measurement = self.measure(stage, penalty, false);
                    self.history.push_cooled(measurement, drop.is_last);
                    if self.is_converged() || measurement.bound >= self.cutoff {
                        break 'drops;
                    }
                }
            }
        }
        stage.restore(hot);
    }

    fn is_converged(&self) -> bool {
        self.history.error(self.goal) <= self.goal.tolerance
    }

    fn end_stage<T: Real>(&mut self, stage: Stage<T, impl Projection<T>>) {
        let Stage { z, mut g, mut dual, mut polytope, .. } = stage;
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
    fn measure<T: Real>(
        &mut self,
        stage: &mut Stage<T, impl Projection<T>>,
        penalty: f64,
        is_review: bool,
    ) -> Measurement {
        let Stage { g, r, p, dual, polytope, projector: cone, .. } = stage;
        let Problem { offset, scale, .. } = &self.problem;
        // ⟨Z, p⟩ is known on blocks and inequalities, where computing it would only add noise.
        let Cone { determinant, halfspaces, .. } = &self.problem.cone;
        let on_blocks = ..self.problem.cone.halfspace_range().start;
        let on_target = self.problem.cone.target_range();
        let mut product = dot(&dual[on_target.clone()], &p[on_target]);
        product += halfspaces.as_ref().map_or(0.0, |all| penalty * all.right_sides());
        if determinant.is_some() {
            product += dot(&dual[on_blocks], &p[on_blocks]);
        }
        let constant = offset + scale * (product + cone.distance);
        let cost = polytope.cost();
        let least = polytope.least(dual);
        let mut measurement = Measurement {
            iteration: self.iteration,
            lagrangian: constant + scale * (cost - dot(dual, g)),
            bound: constant + scale * least,
            dual_size: scale * dot(dual, dual).sqrt(),
            residual: cone.residual,
            rounding: T::ROUNDING * dot(r, r).sqrt(),
        };
        let is_wanted =
            is_review || self.cutoff == f64::INFINITY || measurement.may_reach(self.cutoff);
        let wanted = (self.cutoff - constant) / scale;
        if let Some(least) = is_wanted.then(|| polytope.ascend(least, wanted)).flatten() {
            measurement.bound = constant + scale * least;
            let slack = (self.cutoff - measurement.bound) / scale;
            self.falls_apart =
                measurement.bound > self.history.best() && polytope.falls_apart(slack);
        }
        if measurement.bound > self.history.best() {
            self.best.get_or_insert_default().assign(r, p, penalty, &self.problem.cone);
            polytope.keep();
        }
        let best = self.history.best().max(measurement.bound);
        (self.goal.observe)(self.iteration + self.cool_steps, best);
        measurement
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
        stage: &mut Stage<T, impl Projection<T>>,
    ) {
        let Problem { cone, penalty, scale, .. } = &mut self.problem;
        let Stage { p, dual, .. } = &*stage;
        let Some(travel) = balance.measure(self.iteration, p, dual, cone.scales.as_deref()) else {
            return;
        };
        self.history.note_travel(*scale * travel.dual, *scale * travel.gain(*penalty));
        if let Some(better) = travel.better_penalty(*penalty, self.first_penalty) {
            *penalty = better;
            stage.restate(better);
        }
        stage.rescaling = travel.factors;
    }

    /// Now and then, and before stopping, adds the inequalities that `g` violates.
    /// Says if there were any.
    fn separate<T: Real>(&mut self, g: &[T]) -> bool {
        let range = self.problem.cone.halfspace_range();
        let is_converged = self.is_converged();
        let Problem { cone, separator, .. } = &mut self.problem;
        let (Some(halfspaces), Some(separator)) = (&mut cone.halfspaces, separator) else {
            return false;
        };
        if self.iteration < self.next_separation && !is_converged {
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
