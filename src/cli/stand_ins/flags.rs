//! Command lines of single letters, as Concorde's programs take them.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::str::FromStr;

use tourbound_model::{Result, bad_input, ensure};

pub(super) struct Flags {
    values: Vec<(char, OsString)>,
    files: Vec<PathBuf>,
}

impl Flags {
    /// `switches` and `valued` are the letters that are accepted. Any other is refused by name.
    pub fn parse(words: &[OsString], switches: &str, valued: &str) -> Result<Self> {
        let mut values = Vec::new();
        let mut files = Vec::new();
        let mut words = words.iter();
        while let Some(word) = words.next() {
            let Some(letters) = word
                .to_str()
                .and_then(|word| word.strip_prefix('-'))
                .filter(|rest| !rest.is_empty())
            else {
                files.push(PathBuf::from(word));
                continue;
            };
            let mut rest = letters.chars().skip_while(|&letter| switches.contains(letter));
            let Some(letter) = rest.next() else { continue };
            ensure!(
                valued.contains(letter),
                Input,
                "tourbound does not support the flag -{letter}"
            );
            let attached = Some(rest.collect::<String>())
                .filter(|value| !value.is_empty())
                .map(OsString::from);
            let value = attached.or_else(|| words.next().cloned());
            values.push((
                letter,
                value.ok_or_else(|| bad_input!("the flag -{letter} needs a value"))?,
            ));
        }
        Ok(Self { values, files })
    }

    pub fn has_file(&self) -> bool {
        !self.files.is_empty()
    }

    pub fn file(&self) -> Result<&Path> {
        ensure!(
            self.files.len() == 1,
            Input,
            "expected one file, but there are {}",
            self.files.len()
        );
        Ok(&self.files[0])
    }

    pub fn value(&self, letter: char) -> Option<&OsStr> {
        self.values.iter().rfind(|flag| flag.0 == letter).map(|flag| &*flag.1)
    }

    pub fn number<T: FromStr>(&self, letter: char) -> Result<Option<T>> {
        let parse = |value: &OsStr| {
            let number = value.to_str().and_then(|value| value.parse().ok());
            number.ok_or_else(|| bad_input!("the flag -{letter} needs a number, not {value:?}"))
        };
        self.value(letter).map(parse).transpose()
    }
}
