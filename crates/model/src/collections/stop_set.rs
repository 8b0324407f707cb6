//! Sets of stops, with a bit for each.

#[derive(Clone, Debug, PartialEq)]
pub struct StopSet {
    pub words: Box<[u64]>,
}

impl StopSet {
    /// The empty set among so many stops.
    pub fn new(stops: usize) -> Self {
        Self { words: vec![0; stops.div_ceil(64)].into() }
    }

    pub fn of(stops: usize, members: impl IntoIterator<Item = usize>) -> Self {
        let mut set = Self::new(stops);
        for stop in members {
            set.insert(stop);
        }
        set
    }

    #[inline]
    pub fn contains(&self, stop: usize) -> bool {
        self.words[stop / 64] >> (stop % 64) & 1 == 1
    }

    #[inline]
    pub fn insert(&mut self, stop: usize) {
        self.words[stop / 64] |= 1 << (stop % 64);
    }

    #[inline]
    pub fn insert_all(&mut self, other: &Self) {
        for (own, other) in self.words.iter_mut().zip(&other.words) {
            *own |= other;
        }
    }

    #[inline]
    pub fn is_within(&self, other: &Self) -> bool {
        self.words.iter().zip(&other.words).all(|(own, other)| own & !other == 0)
    }

    #[inline]
    pub fn meets(&self, other: &Self) -> bool {
        self.words.iter().zip(&other.words).any(|(own, other)| own & other != 0)
    }

    /// Whether the two share a member of a third.
    #[inline]
    pub fn meets_within(&self, other: &Self, third: &Self) -> bool {
        let words = self.words.iter().zip(&other.words).zip(&third.words);
        words.into_iter().any(|((own, other), third)| own & other & third != 0)
    }

    #[must_use]
    pub fn intersection(&self, other: &Self) -> Self {
        Self {
            words: self.words.iter().zip(&other.words).map(|(own, other)| own & other).collect(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.words.iter().all(|&word| word == 0)
    }

    /// In ascending order.
    pub fn members(&self) -> impl Iterator<Item = usize> + Clone {
        self.words.iter().enumerate().flat_map(|(at, &word)| {
            let rests = std::iter::successors(Some(word), |rest| Some(rest & rest.wrapping_sub(1)));
            rests
                .take_while(|&rest| rest != 0)
                .map(move |rest| 64 * at + rest.trailing_zeros() as usize)
        })
    }
}
