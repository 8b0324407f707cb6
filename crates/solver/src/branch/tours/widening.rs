//! Enumerations of one measure and of growing width, and between them the ascent of their prices.

use tourbound_certificate::MAX_LABELS;
use tourbound_check::proof::{Enumeration, Growth, LegPrices, Measure, Units};
use tourbound_control::memory::room_for_open_nodes;
use tourbound_model::exact::round_down;
use tourbound_model::{Graph, Implied, Objective, Timetable};

use crate::branch::incumbent::BestSolution;
use crate::branch::run::TreeRun;
use crate::relax::routes::{Ascent, Setting, Tabled, plain_prices};
use crate::search::constraints::{Beam, cycle_of};

const FIRST_WIDTH: usize = 64;
const WIDENING: usize = 4;
/// A label takes about 280 bytes in a beam's layers and trail,
/// and a beam gets three times the room of the open nodes.
const ROOM_A_LABEL: usize = 96;
/// The ascent goes on while it has had less than this multiple of the work of the beams.
const ASCENT_SHARE: f64 = 3.0;
/// It begins once they have had so much for each stop, times this for each reason to wait.
const WORK_BEFORE_ASCENT: u64 = 2_000_000;
const PATIENCE: u64 = 3;
/// One is that so many more beams would close the gap, if each gained as much as the last.
const BEAMS_AHEAD: i64 = 2;
/// More threads than this hardly make a beam quicker.
const SHARING_THREADS: usize = 2;

/// An enumeration, with what the checker will derive from it and about how long that will take.
#[derive(Clone)]
pub(super) struct Enumerated {
    pub enumeration: Enumeration,
    /// No route measures less.
    pub least: i64,
    pub seconds: f64,
}

pub(super) struct Widening<'a> {
    graph: &'a Graph<'a>,
    rules: &'a Implied,
    run: &'a TreeRun<'a>,
    pub measure: Measure,
    /// Until the ascent has better ones.
    prices: LegPrices,
    /// Whether no LP is about to offer better ones.
    pub has_last_prices: bool,
    ascent: Option<Ascent>,
    width: usize,
    at_work: Option<Sweep>,
    /// The last sweep, if the next can have its table.
    spare: Option<Sweep>,
    /// The least measure of a route that a beam has found.
    found: i64,
    /// What the last beam proved, and whether the goal is still far at that pace.
    least: Option<i64>,
    is_far: bool,
    /// The last goal that was worked out, and the cutoff that it was for.
    goal: Option<(f64, i64)>,
    beam_work: u64,
    ascent_work: u64,
    /// Whether one has been tried from these prices.
    has_begun_ascent: bool,

    /// Whether a wider beam would be of no use, or past the limits.
    pub is_over: bool,
}

/// A beam on its way. Its enumeration lacks only the goal and the number of labels.
struct Sweep {
    beam: Beam,
    enumeration: Enumeration,
    /// What the checker will need before its first label.
    fixed_seconds: f64,
    seconds: f64,
}

impl<'a> Widening<'a> {
    /// `None` if its numbers fit no grid.
    pub fn new(
        graph: &'a Graph<'a>,
        rules: &'a Implied,
        run: &'a TreeRun<'a>,
        measure: Measure,
    ) -> Option<Self> {
        let own_rules = measure.rules(rules, Timetable::NEVER, None);
        let prices = plain_prices(
            Setting { graph, rules: &own_rules, measure },
            magnitude(graph, rules, run.cost()),
        )?;
        Some(Self {
            graph,
            rules,
            run,
            measure,
            prices,
            has_last_prices: graph.instance.problem().is_for_enumeration() || !measure.is_cost(),
            ascent: None,
            width: FIRST_WIDTH,
            at_work: None,
            spare: None,
            found: Timetable::NEVER,
            least: None,
            is_far: false,
            goal: None,
            beam_work: 0,
            ascent_work: 0,
            has_begun_ascent: false,

            is_over: false,
        })
    }

    /// Goes on from the prices of an earlier enumeration.
    pub fn resume(&mut self, Enumeration { prices, memory, .. }: &Enumeration) {
        let Some(memory) = memory else { return self.adopt(prices.clone()) };
        let rules = self.measure.rules(self.rules, Timetable::NEVER, None);
        let setting = Setting { graph: self.graph, rules: &rules, measure: self.measure };
        if let Some(ascent) = Ascent::new(setting, prices, Some(memory)) {
            self.adopt(prices.clone());
            self.ascent = Some(ascent);
        }
    }

    /// Goes on from other prices, unless the ascent has taken over. A beam that is under way has worse ones.
    pub fn adopt(&mut self, prices: LegPrices) {
        if self.ascent.as_ref().is_some_and(|ascent| !ascent.has_failed) {
            return;
        }
        self.prices = prices;
        self.ascent = None;
        self.at_work = None;
        self.goal = None;
        self.has_begun_ascent = false;
        // The new prices may have another unit.
        self.found = Timetable::NEVER;
        self.least = None;
    }

    /// Whether its prices are on their way to a table.
    pub fn is_ascending(&self) -> bool {
        self.ascent.as_ref().is_some_and(|ascent| !ascent.is_over && !ascent.is_tabled)
    }

    pub fn work(&self) -> u64 {
        self.beam_work + self.ascent_work
    }

    /// One step of the ascent or of a beam. `returns` is the best bound on the return, for a duration.
    pub fn step(&mut self, returns: Option<&Enumerated>) -> Option<Enumerated> {
        let goal = self.goal();
        let started = self.run.budget.elapsed();
        let Some(mut sweep) = self.at_work.take() else {
            let rules = self.measure.rules(self.rules, goal, returns.map(|returns| returns.least));
            if self.is_ascent_due() {
                self.ascend(&rules);
            } else {
                self.at_work = self.begin(rules, returns);
                self.is_over = self.at_work.is_none() && !self.run.budget.is_spent();
            }
            return None;
        };

        self.beam_work += sweep.beam.step(goal);
        sweep.seconds += self.seconds_since(started);
        if sweep.beam.needed_labels > MAX_LABELS / 2
            || sweep.checking_seconds() > self.run.budget.remaining()
        {
            // The checker would refuse it, or have no time for it.
            self.is_over = true;
        } else if sweep.beam.is_done() {
            return Some(self.finish(sweep));
        } else {
            self.at_work = Some(sweep);
        }
        None
    }

    /// At most, for the checker, which has one thread.
    fn seconds_since(&self, started: f64) -> f64 {
        (self.run.budget.elapsed() - started) * self.run.threads.min(SHARING_THREADS) as f64
    }

    fn needs_table(&self) -> bool {
        // Without one, the prices say next to nothing of stops that may be left out.
        if self.rules.has_optional_stops() {
            return self.beam_work > 0;
        }
        // An ng-route evades a precedence by leaving a stop out, so only windows make it pay.
        let is_timed = self.rules.times.has_deadlines() || !self.measure.is_cost();
        let lead = WORK_BEFORE_ASCENT * self.rules.stops as u64;
        let mut patience = if self.is_far { 1 } else { PATIENCE };
        if !self.has_last_prices {
            patience *= PATIENCE;
        }
        is_timed && self.beam_work > patience * lead
    }

    fn is_ascent_due(&self) -> bool {
        let Some(ascent) = &self.ascent else {
            return !self.has_begun_ascent && self.needs_table();
        };
        let has_work_left = (self.ascent_work as f64) < ASCENT_SHARE * self.beam_work as f64;
        let is_wanted_again = ascent.is_tabled && self.is_far && has_work_left;
        !ascent.is_over && (!ascent.is_cold() || is_wanted_again)
    }

    fn ascend(&mut self, rules: &Implied) {
        let setting = Setting { graph: self.graph, rules, measure: self.measure };
        self.has_begun_ascent = true;
        if self.ascent.is_none() {
            self.ascent = Ascent::new(setting, &self.prices, None);
        }
        if let Some(ascent) = &mut self.ascent {
            self.ascent_work += ascent.step(setting, &self.run.budget);

            self.spare = None;
            self.least = None;
        }
    }

    fn begin(&mut self, rules: Implied, returns: Option<&Enumerated>) -> Option<Sweep> {
        if let Some(spare) = self.spare.take() {
            return Some(Sweep {
                beam: Beam::new(spare.beam.growth, self.width),
                seconds: 0.0,
                ..spare
            });
        }
        let started = self.run.budget.elapsed();
        let setting = Setting { graph: self.graph, rules: &rules, measure: self.measure };
        let mut tabled = None;
        if let Some(ascent) = self.ascent.as_mut().filter(|ascent| !ascent.has_failed) {
            // Two narrow beams show whether new prices are good enough.
            if !ascent.is_tabled {
                self.width = (self.width / WIDENING.pow(2)).max(FIRST_WIDTH);
            }
            tabled = ascent.table(setting, &mut self.beam_work, &self.run.budget);
        }
        let (prices, pricing, memory, table) = match tabled {
            Some(Tabled { prices, pricing, memory, table }) => {
                // A narrower beam would take less than its table has.
                self.width = self.width.max(table.count / rules.stops / 2);
                (prices, pricing, Some(memory), Some(table))
            }
            None => (self.prices.clone(), setting.pricing(&self.prices, false)?, None, None),
        };
        let growth =
            Growth::new(rules, pricing, table, self.measure, returns.map(|returns| returns.least));
        Some(Sweep {
            beam: Beam::new(growth, self.width),
            enumeration: Enumeration {
                measure: self.measure,
                prices,
                goal: 0,
                labels: 0,
                memory,
                returns: returns.map(|returns| Box::new(returns.enumeration.clone())),
            },
            fixed_seconds: self.seconds_since(started)
                + returns.map_or(0.0, |returns| returns.seconds),
            seconds: 0.0,
        })
    }

    /// Offers a beam's route, and gives its bound.
    fn finish(&mut self, sweep: Sweep) -> Enumerated {
        let seconds = sweep.checking_seconds();
        let beam = &sweep.beam;
        if let Some((measure, route)) = &beam.best {
            self.found = self.found.min(*measure);
            self.run.incumbent.offer_cycle(self.graph, cycle_of(route, self.rules));
        }
        let most = room_for_open_nodes() / ROOM_A_LABEL;
        // The checker reaches any goal below all that the beam dropped.
        let needed = self.goal().min(beam.goal).min(self.found);
        let goal = beam.dropped.map_or(needed, |dropped| dropped.min(needed));
        self.is_over = goal == needed || self.width >= most;
        self.width = most.min(WIDENING * self.width);
        let gain = self.least.replace(goal).map(|before| goal - before);
        self.is_far = gain.is_some_and(|gain| (needed - goal) / BEAMS_AHEAD > gain);
        let labels = 2 * beam.needed_labels + self.rules.stops;
        let enumeration = Enumeration { goal, labels, ..sweep.enumeration.clone() };
        // The rules of a time narrow as its goal falls.
        if self.measure.is_cost() && enumeration.memory.is_some() && !self.is_over {
            self.spare = Some(sweep);
        }
        Enumerated { enumeration, least: goal, seconds }
    }

    /// The least measure that settles the search.
    fn goal(&mut self) -> i64 {
        let best = self.run.incumbent.best();
        let cutoff = round_down(&best.cutoff);
        if self.goal.is_none_or(|(known, _)| known != cutoff) {
            self.goal = Some((cutoff, self.goal_for(&best)));
        }
        let goal = self.goal.map_or(Timetable::NEVER, |goal| goal.1);
        if self.measure.is_return() { goal.min(self.found) } else { goal }
    }

    /// By bisection.
    fn goal_for(&self, BestSolution { target, cutoff, .. }: &BestSolution) -> i64 {
        let is_aside =
            self.measure.is_return() && self.graph.instance.objective() != Objective::Return;
        if is_aside {
            return Timetable::NEVER;
        }
        let Ok(units) = Units::new(self.graph, self.measure, &self.prices) else {
            return Timetable::NEVER;
        };
        let mut too_low = -Timetable::NEVER;
        let mut enough = Timetable::NEVER;
        while enough - too_low > 1 {
            let middle = too_low.midpoint(enough);
            if units.proved_by(middle, target).is_some_and(|bound| bound >= *cutoff) {
                enough = middle;
            } else {
                too_low = middle;
            }
        }
        enough
    }
}

impl Sweep {
    fn checking_seconds(&self) -> f64 {
        self.fixed_seconds
            + self.seconds * self.beam.needed_labels as f64 / self.beam.labels.max(1) as f64
    }
}

/// The size of the sums on a route of about this cost.
pub(super) fn magnitude(graph: &Graph, &Implied { stops, .. }: &Implied, cost: f64) -> f64 {
    let most_negative =
        (0..stops * stops).map(|at| -graph.leg(at / stops, at % stops)).fold(0.0, f64::max);
    cost.abs() + stops as f64 * most_negative
}

/// The enumeration that keeps no label: a weak bound that is always at hand.
pub(crate) fn bare_enumeration(graph: &Graph, measure: Measure, cost: f64) -> Option<Enumeration> {
    let rules = graph.rules?;
    let setting = Setting { graph, rules, measure };
    let prices = plain_prices(setting, magnitude(graph, rules, cost))?;
    let growth = Growth::new(rules.clone(), setting.pricing(&prices, false)?, None, measure, None);
    let bounds = growth.first_layer().labels.into_iter().map(|label| label.bound);
    let goal = bounds.fold(Timetable::NEVER, i64::min);
    Some(Enumeration { measure, prices, goal, labels: 0, memory: None, returns: None })
}

/// The measure that bounds an objective, and grows its routes forwards.
pub(crate) fn measure_of(objective: Objective) -> Measure {
    match objective {
        Objective::Return => Measure::Return,
        Objective::Duration => Measure::Duration,
        _ => Measure::Cost,
    }
}
