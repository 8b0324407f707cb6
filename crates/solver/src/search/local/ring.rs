//! A cycle as an array, on which 2-opt exchanges can be tried without moving anything.

/// [a, b, c, d] removes the edges ab and cd and adds bc and da, by reversing the path from b to d.
pub(crate) type Exchange = [usize; 4];

#[derive(Clone)]
pub(crate) struct Ring {
    order: Vec<u32>,
    position: Vec<u32>,
    /// The exchanges being tried, each with the first and last position that it reverses.
    /// Positions are mapped through them, which is cheap because most tries are short and fail.
    tried: Vec<(Exchange, u32, u32)>,
    /// The exchanges made since the last checkpoint.
    journal: Vec<Exchange>,
}

#[inline]
fn reflect(at: u32, &(_, first, last): &(Exchange, u32, u32)) -> u32 {
    if at.wrapping_sub(first) <= last - first { first + last - at } else { at }
}

impl Ring {
    pub fn new(cycle: &[usize]) -> Self {
        let mut position = vec![0; cycle.len()];
        for (&vertex, at) in cycle.iter().zip(0..) {
            position[vertex] = at;
        }
        Self {
            order: cycle.iter().map(|&vertex| vertex as u32).collect(),
            position,
            tried: Vec::new(),
            journal: Vec::new(),
        }
    }

    pub fn cycle(&self) -> Vec<usize> {
        self.order.iter().map(|&vertex| vertex as usize).collect()
    }

    #[inline]
    pub fn position(&self, vertex: usize) -> usize {
        self.tried.iter().fold(self.position[vertex], reflect) as usize
    }

    /// The vertex next to a position.
    #[inline]
    pub fn beside(&self, at: usize, forwards: bool) -> usize {
        let last = self.order.len() - 1;
        let at = if forwards {
            if at == last { 0 } else { at + 1 }
        } else {
            if at == 0 { last } else { at - 1 }
        };
        self.order[self.tried.iter().rev().fold(at as u32, reflect) as usize] as usize
    }

    /// The number of steps from one position to another.
    #[inline]
    pub fn steps(&self, from: usize, to: usize, forwards: bool) -> usize {
        let (from, to) = if forwards { (from, to) } else { (to, from) };
        if to >= from { to - from } else { to + self.order.len() - from }
    }

    /// The positions of the path that an exchange reverses. It may wrap around.
    fn span(&self, [a, b, _, d]: Exchange) -> (usize, usize) {
        let b_at = self.position(b);
        let d_at = self.position(d);
        if self.beside(b_at, false) == a { (b_at, d_at) } else { (d_at, b_at) }
    }

    pub fn try_exchange(&mut self, exchange: Exchange) {
        let (first, last) = self.span(exchange);
        // Reversing the rest of the cycle gives the same edges.
        let (first, last) = if first <= last { (first, last) } else { (last + 1, first - 1) };
        self.tried.push((exchange, first as u32, last as u32));
    }

    pub fn abandon_tries(&mut self) {
        self.tried.clear();
    }

    /// Makes the tried exchanges, and returns them.
    pub fn keep_tries(&mut self) -> &[Exchange] {
        let start = self.journal.len();
        self.journal.extend(self.tried.drain(..).map(|tried| tried.0));
        for at in start..self.journal.len() {
            self.exchange(self.journal[at]);
        }
        &self.journal[start..]
    }

    pub fn checkpoint(&mut self) {
        self.journal.clear();
    }

    pub fn return_to_checkpoint(&mut self) {
        while let Some([a, b, c, d]) = self.journal.pop() {
            self.exchange([a, d, c, b]);
        }
    }

    fn exchange(&mut self, exchange: Exchange) {
        let n = self.order.len();
        let (first, last) = self.span(exchange);
        let inside = self.steps(first, last, true) + 1;
        let (mut i, mut j, count) = if 2 * inside <= n {
            (first, last, inside)
        } else {
            ((last + 1) % n, (first + n - 1) % n, n - inside)
        };
        for _ in 0..count / 2 {
            let u = self.order[i];
            let v = self.order[j];
            self.order[i] = v;
            self.order[j] = u;
            self.position[v as usize] = i as u32;
            self.position[u as usize] = j as u32;
            i = if i + 1 == n { 0 } else { i + 1 };
            j = if j == 0 { n - 1 } else { j - 1 };
        }
    }
}
