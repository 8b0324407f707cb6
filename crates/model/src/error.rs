//! The one error type of tourbound.

/// Why a call gave no result.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The input or an option is wrong. The text names the file, the place and the cause.
    #[error("{0}")]
    Input(String),
    /// The work is past a stated limit. The text gives the limit and the way out.
    #[error("{0}")]
    TooLarge(String),
    /// A certificate does not prove what it claims.
    #[error("certificate rejected: {0}")]
    Rejected(String),
    /// A file could not be read or written.
    #[error("{file}: {cause}")]
    #[non_exhaustive]
    Io {
        /// The path as it was given.
        file: String,
        /// What the operating system said.
        cause: std::io::Error,
    },
    /// A reader's refusal, with other options in mind. The readers try those before they return,
    /// so a caller only ever sees an [`Error::Input`].
    #[doc(hidden)]
    #[error("{cause}")]
    Unclear { cause: String, readings: Vec<Settings> },
}

/// Options by name, each with its value as a user would type it. A switch has an empty one.
pub type Settings = Vec<(&'static str, String)>;

/// The result of any call that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

impl Error {
    #[doc(hidden)]
    pub fn io(file: impl std::fmt::Display, cause: std::io::Error) -> Self {
        Self::Io { file: file.to_string(), cause }
    }

    /// A copy. That of an operating system's error keeps its number, or else its kind and its text.
    #[doc(hidden)]
    #[must_use]
    pub fn duplicate(&self) -> Self {
        match self {
            Self::Input(cause) | Self::Unclear { cause, .. } => Self::Input(cause.clone()),
            Self::TooLarge(cause) => Self::TooLarge(cause.clone()),
            Self::Rejected(cause) => Self::Rejected(cause.clone()),
            Self::Io { file, cause } => match cause.raw_os_error() {
                Some(number) => Self::io(file, std::io::Error::from_raw_os_error(number)),
                None => Self::io(file, std::io::Error::new(cause.kind(), cause.to_string())),
            },
        }
    }

    /// Notes that the input might be read with these options.
    #[doc(hidden)]
    #[must_use]
    pub fn or_try(self, settings: &[(&'static str, &str)]) -> Self {
        let (cause, mut readings) = match self {
            Self::Input(cause) => (cause, Vec::new()),
            Self::Unclear { cause, readings } => (cause, readings),
            other => return other,
        };
        readings.push(settings.iter().map(|&(name, value)| (name, value.to_owned())).collect());
        Self::Unclear { cause, readings }
    }

    /// The same for each of several values of one option.
    #[doc(hidden)]
    #[must_use]
    pub fn or_try_each(
        self,
        name: &'static str,
        values: impl IntoIterator<Item = impl AsRef<str>>,
    ) -> Self {
        values.into_iter().fold(self, |error, value| error.or_try(&[(name, value.as_ref())]))
    }

    /// Puts a file name or a position in front of the message.
    #[must_use]
    pub fn at(self, place: impl std::fmt::Display) -> Self {
        match self {
            Self::Input(cause) => Self::Input(format!("{place}: {cause}")),
            Self::TooLarge(cause) => Self::TooLarge(format!("{place}: {cause}")),
            Self::Rejected(cause) => Self::Rejected(format!("{place}: {cause}")),
            Self::Unclear { cause, readings } => {
                Self::Unclear { cause: format!("{place}: {cause}"), readings }
            }
            named @ Self::Io { .. } => named,
        }
    }
}

/// Returns the given kind of error, with a formatted message, unless the condition holds.
#[macro_export]
macro_rules! ensure {
    ($condition:expr, $kind:ident, $($message:tt)+) => {
        let holds: bool = $condition;
        if !holds {
            return Err($crate::Error::$kind(format!($($message)+)));
        }
    };
}

/// An [`Error::Input`] with a formatted message.
#[macro_export]
macro_rules! bad_input {
    ($($message:tt)+) => { $crate::Error::Input(format!($($message)+)) };
}

pub(crate) use bad_input;
pub(crate) use ensure;
