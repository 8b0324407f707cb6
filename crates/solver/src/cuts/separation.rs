//! One round of separation:
//! each separator runs and is counted, and the best of their cuts are chosen.

use std::sync::{Arc, Mutex, RwLock};

use fastrand::Rng;
use rustc_hash::FxHashMap;
use tourbound_control::Budget;
use tourbound_model::exact::Exact;

use super::Cut;
use super::choice::choose;
use super::combs::Combs;
use super::constraints::late_paths::LatePaths;
use super::constraints::legs::RuledGraph;
use super::constraints::precedences::Precedences;
use super::dominoes::patches::DominoParity;
use super::graph::cities::{Cities, Doubled};
use super::graph::shrinking::Shrunk;
use super::graph::support::Support;
use super::local::LocalCuts;
use super::pool::{Pool, Pooled};
use super::selection::{Sites, Witnessed};
use super::separator::{Effort, Request, Round, Separator, Violated};
use super::subtours::Subtours;
use crate::log::{Log, Part};

/// Beside its subtour cuts, a round adds this many, and one for so many vertices.
/// More slow the LP by more than they gain.
const CUTS_A_ROUND: usize = 30;
const VERTICES_A_CUT: usize = 24;
/// So many of the best cuts on the cities are tightened again.
const RETIGHTENED: usize = 20;

/// The separators of one node.
pub(crate) struct Separation<'a> {
    on_vertices: Vec<Box<dyn Separator + 'a>>,
    /// In a doubled graph, most cuts are sought on the cities.
    on_cities: Vec<Box<dyn Separator + 'a>>,
    cities: Option<&'a Cities>,
    /// Whether the separators need the point shrunk.
    shrinks: bool,
    /// See [`Request`].
    pub most_forgone: Option<Exact>,
    random: Rng,
    log: &'a Log,
    /// For the log: who found each cut.
    finders: Mutex<FxHashMap<Arc<Cut>, Part>>,
    /// A reproducible measure of the time spent, in about nanoseconds.
    pub work: u64,
}

impl<'a> Separation<'a> {
    /// `sweep` has the vertices by their distance from an outermost one.
    pub fn new(
        pool: &'a RwLock<Pool>,
        sweep: &'a [usize],
        cities: Option<&'a Cities>,
        seed: u64,
        log: &'a Log,
    ) -> Self {
        let mut on_vertices: Vec<Box<dyn Separator>> =
            vec![Box::new(Subtours { sweep }), Box::new(Pooled(pool)), Box::new(Combs)];
        let mut on_cities: Vec<Box<dyn Separator>> = Vec::new();
        match cities {
            Some(_) => {
                on_cities = vec![
                    Box::new(Combs),
                    Box::<DominoParity>::default(),
                    Box::new(LocalCuts::directed()),
                ]
            }
            None => on_vertices.extend([
                Box::<DominoParity>::default() as Box<dyn Separator>,
                Box::<LocalCuts>::default(),
            ]),
        }
        Self {
            on_vertices,
            on_cities,
            cities,
            shrinks: true,
            most_forgone: None,
            random: Rng::with_seed(seed),
            log,
            finders: Mutex::default(),
            work: 0,
        }
    }

    /// Adds the separators for the rules of a route, if it has any.
    pub fn with_rules(mut self, graph: Option<RuledGraph<'a>>) -> Self {
        if let Some(graph) = graph {
            self.on_vertices.push(Box::new(Precedences(graph)));
            if graph.rules.times.has_deadlines() {
                self.on_vertices.push(Box::new(LatePaths(graph)) as _);
            }
        }
        self
    }

    /// Where stops may be left out, no cut holds without witnesses.
    pub fn with_selection(self, sites: Option<&'a Sites<'a>>) -> Self {
        let Some(sites) = sites else { return self };
        Self { on_vertices: vec![Box::new(Witnessed(sites))], shrinks: false, ..self }
    }

    /// Cuts that the point violates, and at the least effort none only if it violates no subtour
    /// cut. See [`Request`] for the arguments.
    pub fn separate(
        &mut self,
        support: &Support,
        tight: &[Arc<Cut>],
        effort: Effort,
        nested_room: usize,
        budget: &Budget,
    ) -> Vec<Arc<Cut>> {
        let effort = if budget.is_spent() { Effort::Subtours } else { effort };
        let most_forgone = self.most_forgone.clone();
        let request = Request {
            support,
            doubled: None,
            tight,
            graphs: &[],
            effort,
            nested_room,
            earlier_work: 0,
            most_forgone: most_forgone.as_ref(),
            budget,
        };
        let found = match self.cities {
            _ if effort < Effort::Combs || !self.shrinks => self.run(request),
            Some(cities) => self.run_doubled(cities, request),
            None => {
                let graphs = self.shrink(support);
                self.run(Request { graphs: &graphs, ..request })
            }
        };
        choose(found, CUTS_A_ROUND + support.vertices() / VERTICES_A_CUT, support.vertices())
    }

    /// First on the cities.
    /// Those cuts are then tightened in the doubled graph, where a set may take half a city.
    fn run_doubled(&mut self, cities: &Cities, request: Request) -> Vec<Violated> {
        let support = cities.support(request.support);
        let tight: Vec<Arc<Cut>> =
            request.tight.iter().filter_map(|cut| cities.halved(cut)).map(Arc::new).collect();
        let graphs = self.shrink(&support);
        let doubled = Some(Doubled { cities, support: request.support });
        let mut found = self.run(Request {
            support: &support,
            doubled,
            tight: &tight,
            graphs: &graphs,
            ..request
        });
        let best = choose(found.clone(), RETIGHTENED, request.support.vertices());
        let starts = [request.tight, &best].concat();
        found.extend(self.run(Request { tight: &starts, ..request }));
        found
    }

    /// The separators side by side. The cuts that it returns are on the vertices.
    fn run(&mut self, request: Request) -> Vec<Violated> {
        let separators =
            if request.doubled.is_some() { &mut self.on_cities } else { &mut self.on_vertices };
        let mut round =
            Round::new(Request { earlier_work: self.work, ..request }, self.random.fork());
        let due = separators.iter_mut().filter(|separator| separator.effort() <= request.effort);
        round.share(due, |separator, round| {
            let timer = self.log.start(separator.part());
            separator.separate(round);
            timer.stop_with(round.work, round.found.len());
            if self.log.is_shown {
                let finds = round.found.iter().map(|found| (found.cut.clone(), separator.part()));
                self.finders.lock().expect("no holder of the lock panics").extend(finds);
            }
        });
        self.work += round.work;
        round.found
    }

    fn shrink(&mut self, support: &Support) -> Vec<Shrunk> {
        let timer = self.log.start(Part::Shrinking);
        let fine = Shrunk::without_paths(&support.adjacency);
        let coarse = fine.coarser(&mut self.random);
        let work = 500 * fine.graph.vertices() as u64;
        self.work += work;
        timer.stop(work);
        vec![fine, coarse]
    }

    /// At the end of a node, tells the log whose cuts its bound rests on.
    pub fn credit(&self, tight: &[Arc<Cut>]) {
        let finders = self.finders.lock().expect("no holder of the lock panics");
        for &part in tight.iter().filter_map(|cut| finders.get(cut)) {
            self.log.count_tight(part);
        }
    }
}
