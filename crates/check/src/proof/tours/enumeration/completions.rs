//! A bound on the rest of a route, from ng-routes (Baldacci, Mingozzi and Roberti, 2012).
//!
//! A *completion* leads from a stop to home in time, and grows backwards. It may repeat a stop that
//! it has forgotten, and at each stop it forgets all but that stop's neighbours. So there are few
//! that no other dominates, and the rest of any route is dominated by one of those.

use tourbound_model::{Implied, Result, StopSet, Timetable, ensure};

use super::pricing::Pricing;

const MAX_NEIGHBOURS: usize = 16;

#[derive(Clone, Copy)]
pub(super) struct Completion {
    /// The sum of the reduced costs of its legs.
    pub reduced: i64,
    /// The last time at which its first service can begin.
    latest: i64,
    /// The last such time of it, or of any that comes before it in its list.
    latest_so_far: i64,
    /// A bit for each neighbour of its first stop that it remembers.
    memory: u16,
    legs: u16,
}

/// A leg, and what it does to the memory of a completion from its head.
struct Link {
    to: usize,
    reduced: i64,
    duration: i64,
    /// The bits of the stops that may not come after its tail.
    barred: u16,
    /// The bits that are kept, what each becomes, and the bit of its head.
    kept: u16,
    renamed: [u16; MAX_NEIGHBOURS],
    head: u16,
}

/// The completions from one stop that no other dominates. The cheapest come first.
#[derive(Default)]
pub struct Front {
    all: Vec<Completion>,
    comparisons: u64,
}

impl Front {
    /// Sorts it, and drops those that are dominated or too early.
    fn thin(&mut self, earliest: i64) {
        self.comparisons += 6 * self.all.len() as u64;
        self.all.sort_by_key(|own| (own.reduced, -own.latest, own.memory, own.legs));
        let mut records = Records::default();
        self.all.retain(|own| own.latest >= earliest && records.enter(own.memory, own.latest));
        let mut latest_so_far = i64::MIN;
        for own in &mut self.all {
            latest_so_far = latest_so_far.max(own.latest);
            own.latest_so_far = latest_so_far;
        }
    }

    /// Those that remember nothing, and so dominate any that is as dear and as early.
    fn forgetful(&self) -> Vec<Completion> {
        self.all.iter().copied().filter(|own| own.memory == 0).collect()
    }
}

/// For each memory: the latest time of any completion so far. They come by ascending cost,
/// so one is dominated if an earlier one with no more memory is as late.
#[derive(Default)]
struct Records(Vec<(u16, i64)>);

impl Records {
    /// False if it is dominated.
    #[inline]
    fn enter(&mut self, memory: u16, latest: i64) -> bool {
        if self.0.iter().any(|&(other, record)| (other & !memory == 0) & (record >= latest)) {
            return false;
        }
        self.0.retain(|&(other, record)| (memory & !other != 0) | (record > latest));
        self.0.push((memory, latest));
        true
    }
}

pub struct Completions {
    home: usize,
    times: Timetable,
    neighbours: Vec<Vec<usize>>,
    links: Vec<Vec<Link>>,
    /// For each stop and each number of legs from it to home: when its service can begin.
    windows: Vec<Vec<[i64; 2]>>,
    /// By the number of legs and by the first stop. The cheapest come first.
    layers: Vec<Vec<Vec<Completion>>>,
    /// If stops may be left out: for each stop, those of any number of legs.
    any: Option<Vec<Vec<Completion>>>,
    pub count: usize,
    most: usize,
    /// How often one was compared with another.
    pub comparisons: u64,
}

impl Completions {
    /// The table so far has only the completion of no legs.
    pub fn new(
        rules: &Implied,
        pricing: &Pricing,
        neighbours: &[Vec<usize>],
        most: usize,
    ) -> Result<Self> {
        let &Implied { stops, home, .. } = rules;
        let is_list = |own: &Vec<usize>| {
            own.len() <= MAX_NEIGHBOURS && own.iter().all(|&stop| stop < stops && stop != home)
        };
        ensure!(
            neighbours.len() == stops && neighbours.iter().all(is_list),
            Rejected,
            "it needs up to {MAX_NEIGHBOURS} neighbours for each stop, without home"
        );
        let links_from = |from: usize| {
            let legs = pricing.legs[from].iter();
            legs.map(|leg| Link::new([from, leg.to], leg.reduced, rules, neighbours)).collect()
        };
        let latest = rules.times.close[home].min(Timetable::HORIZON);
        let mut first = vec![Vec::new(); stops];
        first[home].push(Completion {
            reduced: 0,
            latest,
            latest_so_far: latest,
            memory: 0,
            legs: 0,
        });
        Ok(Self {
            home,
            times: rules.times.clone(),
            neighbours: neighbours.to_vec(),
            links: (0..stops).map(links_from).collect(),
            windows: (0..stops).map(|stop| windows_by_place(stop, rules)).collect(),
            layers: vec![first],
            any: rules.has_optional_stops().then(|| vec![Vec::new(); stops]),
            count: 0,
            most,

            comparisons: 0,
        })
    }

    pub fn is_complete(&self) -> bool {
        self.layers.len() == self.links.len()
    }

    /// Adds the completions of one more leg, which `longer_from` gave for each stop.
    pub fn add_layer(&mut self, fronts: Vec<Front>) -> Result<()> {
        let mut layer = Vec::new();
        let legs = self.layers.len();
        for (stop, Front { all, comparisons }) in fronts.into_iter().enumerate() {
            let fresh =
                Vec::from_iter(all.iter().copied().filter(|own| usize::from(own.legs) == legs));
            self.count += fresh.len();
            self.comparisons += comparisons;
            if let Some(any) = &mut self.any
                && !fresh.is_empty()
            {
                any[stop] = all;
            }
            layer.push(fresh);
        }
        self.layers.push(layer);
        ensure!(self.count <= self.most, Rejected, "it has more completions than it is allowed");
        Ok(())
    }

    pub fn longer_from(&self, stop: usize) -> Front {
        let legs = self.layers.len();
        let [earliest, last] = self.windows[stop][legs];
        if earliest > last || stop == self.home {
            return Front::default();
        }
        // Where any number of legs will do, one of fewer legs dominates too.
        let mut front = Front::default();
        if let Some(any) = &self.any {
            front.all.clone_from(&any[stop]);
        }
        let mut forgetful = front.forgetful();
        let mut thinned = front.all.len();
        let mut records = Records::default();
        for link in &self.links[stop] {
            let rests = &self.layers[legs - 1][link.to];
            front.comparisons += 1 + rests.len() as u64 / 4;
            records.0.clear();
            let mut rivals = forgetful.iter().peekable();
            let mut too_early = earliest - 1;
            for rest in rests {
                let reduced = rest.reduced + link.reduced;
                let latest = last.min(rest.latest - link.duration);
                while let Some(rival) = rivals.next_if(|rival| rival.reduced <= reduced) {
                    too_early = rival.latest;
                }
                if latest <= too_early
                    || rest.memory & link.barred != 0
                    || !records.enter(rest.memory & link.kept, latest)
                {
                    continue;
                }
                front.all.push(Completion {
                    reduced,
                    latest: self.times.last_beginning(latest, stop),
                    latest_so_far: latest,
                    memory: link.remembered(rest.memory),
                    legs: legs as u16,
                });
            }
            if front.all.len() > 2 * thinned {
                front.thin(earliest);
                forgetful = front.forgetful();
                thinned = front.all.len();
            }
        }
        if front.all.len() > thinned {
            front.thin(earliest);
        }
        front
    }

    /// Those that can finish a route that has so many legs to go.
    #[inline]
    pub(super) fn from(&self, stop: usize, legs: usize) -> &[Completion] {
        self.any.as_ref().map_or(&self.layers[legs][stop], |any| &any[stop])
    }

    /// The neighbours of a stop that have been visited, and so cannot be in the rest.
    #[inline]
    pub(super) fn passed(&self, stop: usize, visited: &StopSet) -> u16 {
        bits(&self.neighbours[stop], |neighbour| visited.contains(neighbour))
    }

    /// The least reduced cost of a rest from this time on, if that is under the limit.
    #[inline]
    pub(super) fn least(
        completions: &[Completion],
        time: i64,
        passed: u16,
        limit: i64,
    ) -> Option<i64> {
        let too_early = completions.partition_point(|completion| completion.latest_so_far < time);
        let mut cheap =
            completions[too_early..].iter().take_while(|completion| completion.reduced < limit);
        let found = cheap
            .find(|completion| (time <= completion.latest) & (completion.memory & passed == 0));
        found.map(|completion| completion.reduced)
    }
}

#[inline]
fn bits(neighbours: &[usize], is_in: impl Fn(usize) -> bool) -> u16 {
    let mut bits = 0;
    for (bit, &neighbour) in neighbours.iter().enumerate() {
        bits |= u16::from(is_in(neighbour)) << bit;
    }
    bits
}

impl Link {
    fn new(
        [from, to]: [usize; 2],
        reduced: i64,
        rules: &Implied,
        neighbours: &[Vec<usize>],
    ) -> Self {
        let bit_of = |stop: usize| bits(&neighbours[from], |neighbour| neighbour == stop);
        let mut renamed = [0; MAX_NEIGHBOURS];
        for (bit, &neighbour) in renamed.iter_mut().zip(&neighbours[to]) {
            *bit = bit_of(neighbour);
        }
        Self {
            to,
            reduced,
            duration: rules.times.duration(from, to),
            barred: bits(&neighbours[to], |stop| {
                stop == from || rules.earlier[from].contains(stop)
            }),
            kept: bits(&neighbours[to], |stop| neighbours[from].contains(&stop)),
            renamed,
            head: bit_of(to),
        }
    }

    #[inline]
    fn remembered(&self, memory: u16) -> u16 {
        let mut remembered = self.head;
        let mut left = memory & self.kept;
        while left != 0 {
            remembered |= self.renamed[left.trailing_zeros() as usize];
            left &= left - 1;
        }
        remembered
    }
}

/// If every stop is visited, the place of one limits its time:
/// so many others have to fit before it, and so many after it.
fn windows_by_place(stop: usize, rules: &Implied) -> Vec<[i64; 2]> {
    let Implied { stops, home, times, earlier, later, .. } = rules;
    let open = times.open[stop].max(times.open[*home] + times.shortest(*home, stop));
    let mut windows = vec![[open, times.close[stop]]; *stops];
    if stop == *home || rules.has_optional_stops() {
        return windows;
    }
    let others = || rules.required.members().filter(|&other| other != stop);
    let mut if_before = Vec::from_iter(others().map(|other| {
        if later[stop].contains(other) {
            i64::MAX
        } else {
            times.open[other] + times.shortest(other, stop)
        }
    }));
    let mut if_after = Vec::from_iter(others().map(|other| {
        if earlier[stop].contains(other) {
            -2 * Timetable::NEVER
        } else {
            times.close[other] - times.shortest(stop, other)
        }
    }));
    if_before.sort_unstable();
    if_after.sort_unstable_by(|a, b| b.cmp(a));
    for (count, (&earliest, &latest)) in (1..).zip(if_before.iter().zip(&if_after)) {
        let with_so_many_before = &mut windows[stops - 1 - count][0];
        *with_so_many_before = earliest.max(*with_so_many_before);
        let with_so_many_after = &mut windows[count + 1][1];
        *with_so_many_after = latest.min(*with_so_many_after);
    }
    windows
}
