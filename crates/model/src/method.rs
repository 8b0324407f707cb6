//! The names of the relaxations.

use serde::{Deserialize, Serialize};

/// A relaxation, and so a kind of bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Method {
    /// The linear programme with all subtour cuts.
    HeldKarp,
    /// The association-scheme relaxation of de Klerk, Pasechnik and Sotirov: for tours, and for
    /// assignments whose distances or flows lie in a scheme.
    Scheme,
    /// The algebraic-connectivity relaxation of Cvetković, Čangalović and Kovačević-Vujčić.
    Cvetkovic,
    /// The scheme relaxation with the subtour cuts.
    Combined,
    /// The QAP relaxation with the first city fixed, and the subtour cuts.
    Anchored,
    /// The doubly nonnegative relaxation of the quadratic assignment problem.
    Qap,
    /// The Gilmore-Lawler bound, for quadratic assignment problems only.
    GilmoreLawler,
    /// A tree of linear programmes with subtour, comb and local cuts, which ends at the optimum.
    BranchAndCut,
    /// A tree of semidefinite relaxations of a quadratic assignment problem,
    /// which ends at the optimum.
    BranchAndBound,
    /// The doubly nonnegative relaxation with the regional cuts of Brixius and Goux,
    /// for quadratic assignment only.
    Regional,
}

impl Method {
    /// The relaxations of the tour problem, from the cheapest to the dearest.
    pub const FOR_TOURS: &[Self] =
        &[Self::HeldKarp, Self::Cvetkovic, Self::Scheme, Self::Combined, Self::Anchored, Self::Qap];

    /// The methods that take assignments.
    #[doc(hidden)]
    pub const FOR_ASSIGNMENTS: &[Self] =
        &[Self::BranchAndBound, Self::Regional, Self::Qap, Self::Scheme, Self::GilmoreLawler];

    /// The methods that take tours.
    #[doc(hidden)]
    pub fn all_for_tours() -> impl Iterator<Item = Self> {
        [Self::BranchAndCut].into_iter().chain(Self::FOR_TOURS.iter().copied())
    }

    /// The name in flags, results and certificates.
    pub fn name(self) -> &'static str {
        match self {
            Self::HeldKarp => "held-karp",
            Self::Scheme => "scheme",
            Self::Cvetkovic => "cvetkovic",
            Self::Combined => "combined",
            Self::Anchored => "anchored",
            Self::Qap => "qap",
            Self::GilmoreLawler => "gilmore-lawler",
            Self::BranchAndCut => "branch-and-cut",
            Self::BranchAndBound => "branch-and-bound",
            Self::Regional => "regional",
        }
    }
}

impl std::fmt::Display for Method {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.pad(self.name())
    }
}

impl std::str::FromStr for Method {
    type Err = crate::error::Error;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let all = || {
            let others = Self::FOR_ASSIGNMENTS.iter().copied();
            Self::all_for_tours().chain(others.filter(|method| !Self::FOR_TOURS.contains(method)))
        };
        all().find(|method| method.name() == text.replace('_', "-")).ok_or_else(|| {
            let known: Vec<&str> = all().map(Self::name).collect();
            crate::error::bad_input!(
                "unknown method {text:?}; the methods are {}",
                known.join(", ")
            )
        })
    }
}
