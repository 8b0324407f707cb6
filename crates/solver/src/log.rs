//! The log: a row for each round of cutting or batch of nodes,
//! and at the end the time and yield of each part.

use std::io::Write;
use std::sync::{Mutex, MutexGuard, PoisonError};

use tourbound_check::wording::decimals;
use tourbound_control::{Budget, Instant};

/// Rows for nodes and iterations come at least this many seconds apart,
/// and this share of the time so far.
const ROW_SECONDS: f64 = 0.1;
const ROW_SHARE: f64 = 0.05;

/// A part of the solver that is timed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Part {
    Simplex,
    Rows,
    Pricing,
    Subtours,
    Precedences,
    LatePaths,
    Witnessed,
    Shrinking,
    Pool,
    Combs,
    Dominoes,
    LocalCuts,
    Branching,
    Splitting,
    Search,
    Enumeration,
    Checking,
}

/// In the order of [`Part`].
const PART_NAMES: [&str; 17] = [
    "simplex",
    "rows",
    "pricing",
    "subtours",
    "precedences",
    "late paths",
    "witnessed",
    "shrinking",
    "pool",
    "combs",
    "dominoes",
    "local cuts",
    "branching",
    "splitting",
    "search",
    "enumeration",
    "checking",
];

#[derive(Clone, Copy, Default)]
struct Totals {
    calls: usize,
    seconds: f64,
    /// What the work counters claim, in nanoseconds.
    work: u64,
    found: usize,
    /// The cuts found that the last LP of their node rested on.
    tight: usize,
}

/// The state of an LP of the root.
pub(crate) struct RoundRow {
    pub stage: &'static str,
    pub rows: usize,
    pub columns: usize,
    pub pivots: usize,
    pub objective: f64,
    pub bound: f64,
}

#[derive(Default)]
struct State {
    totals: [Totals; PART_NAMES.len()],
    /// The cost of the best solution, as last reported.
    cost: Option<f64>,
    /// When the last row was written.
    last_row: Option<f64>,
    refused_cuts: usize,
}

pub(crate) struct Log {
    pub is_shown: bool,
    clock: Budget,
    state: Mutex<State>,
}

/// A call of one part, under way.
#[must_use]
pub(crate) struct Timer<'a> {
    log: &'a Log,
    part: Part,
    started: Instant,
}

impl Timer<'_> {
    pub fn stop(self, work: u64) {
        self.stop_with(work, 0);
    }

    pub fn stop_with(self, work: u64, cuts: usize) {
        if self.log.is_shown {
            let totals = &mut self.log.state().totals[self.part as usize];
            totals.calls += 1;
            totals.seconds += self.started.elapsed().as_secs_f64();
            totals.work += work;
            totals.found += cuts;
        }
    }
}

impl Log {
    pub fn new(is_shown: bool, clock: &Budget) -> Self {
        Self { is_shown, clock: clock.clone(), state: Mutex::default() }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn start(&self, part: Part) -> Timer<'_> {
        Timer { log: self, part, started: Instant::now() }
    }

    /// Times a part that counts no work.
    pub fn time<T>(&self, part: Part, call: impl FnOnce() -> T) -> T {
        let timer = self.start(part);
        let result = call();
        timer.stop(0);
        result
    }

    pub fn count_tight(&self, part: Part) {
        self.state().totals[part as usize].tight += 1;
    }

    pub fn count_refused(&self) {
        self.state().refused_cuts += 1;
    }

    pub fn set_cost(&self, cost: f64) {
        self.state().cost = Some(cost);
    }

    pub fn round(&self, RoundRow { stage, rows, columns, pivots, objective, bound }: RoundRow) {
        if self.is_shown {
            let cells = [
                String::new(),
                rows.to_string(),
                columns.to_string(),
                pivots.to_string(),
                decimals::lower(objective),
            ];
            self.row(stage, cells, bound);
        }
    }

    /// The end of an enumeration. Its labels stand under the iterations.
    pub fn beam(&self, labels: usize, bound: f64, cost: f64) {
        if self.is_shown {
            self.set_cost(cost);
            self.row(
                "enumeration",
                [String::new(), String::new(), String::new(), labels.to_string(), String::new()],
                bound,
            );
        }
    }

    /// Writes a row if one is due.
    pub fn progress(&self, stage: &str, open_nodes: Option<usize>, iterations: usize, bound: f64) {
        let now = self.clock.elapsed();
        if self.is_shown
            && self
                .state()
                .last_row
                .is_none_or(|last| now > last + ROW_SECONDS.max(ROW_SHARE * now))
        {
            let open = open_nodes.map(|open| open.to_string()).unwrap_or_default();
            self.row(
                stage,
                [open, String::new(), String::new(), iterations.to_string(), String::new()],
                bound,
            );
        }
    }

    fn row(
        &self,
        stage: &str,
        [open, rows, columns, iterations, objective]: [String; 5],
        bound: f64,
    ) {
        let mut state = self.state();
        let now = self.clock.elapsed();
        if state.last_row.replace(now).is_none() {
            write_row([
                "seconds",
                "stage",
                "open",
                "rows",
                "columns",
                "iterations",
                "objective",
                "bound",
                "best",
                "gap",
            ]);
        }
        let best = state.cost.map(decimals::length).unwrap_or_default();
        let gap = match state.cost {
            Some(cost) if bound > 0.0 => Some(decimals::percent(Some((cost / bound - 1.0).abs()))),
            _ => None,
        };
        let bound = if bound.is_finite() { decimals::lower(bound) } else { String::new() };
        write_row([
            &format!("{now:.2}"),
            stage,
            &open,
            &rows,
            &columns,
            &iterations,
            &objective,
            &bound,
            &best,
            &gap.unwrap_or_default(),
        ]);
    }

    /// Writes the table of parts.
    /// Where `counted` is far from `seconds`, a work counter needs fitting again.
    pub fn finish(&self) {
        if !self.is_shown {
            return;
        }
        let state = self.state();
        write_part(["part", "calls", "seconds", "counted", "found", "tight"]);
        for (name, totals) in
            PART_NAMES.into_iter().zip(state.totals).filter(|part| part.1.calls > 0)
        {
            let Totals { calls, seconds, work, found, tight } = totals;
            let counted =
                if work > 0 { format!("{:.3}", work as f64 * 1e-9) } else { String::new() };
            let [found, tight] = [found, tight]
                .map(|count| if found > 0 { count.to_string() } else { String::new() });
            write_part([
                name,
                &calls.to_string(),
                &format!("{seconds:.3}"),
                &counted,
                &found,
                &tight,
            ]);
        }
        if state.refused_cuts > 0 {
            write(&format!(
                "the checker refused {} cuts, which is a fault in a separator",
                state.refused_cuts
            ));
        }
    }
}

fn write_row(
    [seconds, stage, open, rows, columns, iterations, objective, bound, best, gap]: [&str; 10],
) {
    write(&format!(
        "{seconds:>7}  {stage:<16} {open:>5} {rows:>6} {columns:>7} {iterations:>10} \
         {objective:>11} {bound:>11} {best:>11} {gap:>9}"
    ));
}

fn write_part([name, calls, seconds, counted, found, tight]: [&str; 6]) {
    write(&format!("{name:<11} {calls:>6} {seconds:>9} {counted:>9} {found:>8} {tight:>7}"));
}

/// A log that nobody reads is no reason to stop.
fn write(line: &str) {
    let _ = writeln!(std::io::stderr(), "{}", line.trim_end());
}
