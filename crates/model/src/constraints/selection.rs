//! Which stops a route may leave out, and what it is then judged by.

/// Each list has an entry for each city. A city without a prize or a penalty has to be visited.
#[derive(Clone, Debug, PartialEq)]
pub enum Selection {
    /// The most prize, on a route that is no longer than the budget. With windows that may be infinite.
    Budget { prizes: Vec<Option<f64>>, budget: f64 },
    /// The shortest route that collects the quota.
    Quota { prizes: Vec<Option<f64>>, quota: f64 },
    /// The least length plus the penalties of the cities that are left out.
    Penalties(Vec<Option<f64>>),
    /// The shortest route through one city of each group. A group goes by its first city.
    Groups(Vec<usize>),
}

/// What makes one route better than another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Objective {
    /// It is shorter.
    Length,
    /// It collects more.
    Prize,
    /// Its length and its penalties add up to less.
    Cost,
    /// It is back earlier.
    Return,
    /// It is away for less time.
    Duration,
}

impl Objective {
    /// The name in results.
    pub fn name(self) -> &'static str {
        match self {
            Self::Length => "length",
            Self::Prize => "prize",
            Self::Cost => "cost",
            Self::Return => "return",
            Self::Duration => "duration",
        }
    }

    /// Whether it is a time.
    pub fn is_time(self) -> bool {
        matches!(self, Self::Return | Self::Duration)
    }
}

impl Selection {
    /// The option that asks for it.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Budget { .. } | Self::Quota { .. } => "prizes",
            Self::Penalties(_) => "penalties",
            Self::Groups(_) => "groups",
        }
    }

    pub fn objective(&self) -> Objective {
        match self {
            Self::Budget { .. } => Objective::Prize,
            Self::Penalties(_) => Objective::Cost,
            Self::Quota { .. } | Self::Groups(_) => Objective::Length,
        }
    }

    pub fn prizes(&self) -> Option<&[Option<f64>]> {
        match self {
            Self::Budget { prizes, .. } | Self::Quota { prizes, .. } => Some(prizes),
            Self::Penalties(_) | Self::Groups(_) => None,
        }
    }

    /// The prizes or the penalties.
    pub fn stakes(&self) -> Option<&[Option<f64>]> {
        if let Self::Penalties(penalties) = self { Some(penalties) } else { self.prizes() }
    }

    /// Its word and its numbers in the hash. A blank is -1.
    pub(crate) fn hashed(&self) -> (&'static str, Vec<f64>) {
        let (word, mut numbers) = match self {
            Self::Budget { budget, .. } => ("budget", vec![*budget]),
            Self::Quota { quota, .. } => ("quota", vec![*quota]),
            Self::Penalties(_) => ("penalties", Vec::new()),
            Self::Groups(groups) => ("groups", groups.iter().map(|&first| first as f64).collect()),
        };
        numbers.extend(self.stakes().unwrap_or_default().iter().map(|stake| stake.unwrap_or(-1.0)));
        (word, numbers)
    }
}
