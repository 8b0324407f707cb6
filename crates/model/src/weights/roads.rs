//! The weights of a sparse graph, in which a pair without a road has none.

/// The roads out of each city, by ascending destination. A two-way road is two of them.
#[derive(Clone, Debug)]
pub struct Roads {
    starts: Vec<usize>,
    roads: Vec<(u32, f64)>,
}

impl Roads {
    /// Of several roads from one city to another, the shortest is kept.
    pub fn new(cities: usize, mut all: Vec<(usize, usize, f64)>) -> Self {
        all.retain(|&(from, to, weight)| from != to && weight != f64::INFINITY);
        all.sort_unstable_by(|a, b| (a.0, a.1).cmp(&(b.0, b.1)).then(a.2.total_cmp(&b.2)));
        all.dedup_by_key(|road| (road.0, road.1));
        let starts = (0..=cities).map(|city| all.partition_point(|road| road.0 < city)).collect();
        Self { starts, roads: all.into_iter().map(|(_, to, weight)| (to as u32, weight)).collect() }
    }

    pub fn len(&self) -> usize {
        self.roads.len()
    }

    pub fn weights(&self) -> impl Iterator<Item = f64> + Clone {
        self.roads.iter().map(|road| road.1)
    }

    pub fn is_asymmetric(&self) -> bool {
        let differs =
            |from: usize, &(to, weight): &(u32, f64)| self.weight(to as usize, from) != weight;
        (0..self.starts.len() - 1)
            .any(|from| self.out_of(from).iter().any(|road| differs(from, road)))
    }

    pub fn out_of(&self, city: usize) -> &[(u32, f64)] {
        &self.roads[self.starts[city]..self.starts[city + 1]]
    }

    /// Infinite if there is no road.
    pub fn weight(&self, from: usize, to: usize) -> f64 {
        let roads = self.out_of(from);
        roads
            .binary_search_by_key(&to, |road| road.0 as usize)
            .map_or(f64::INFINITY, |at| roads[at].1)
    }
}
