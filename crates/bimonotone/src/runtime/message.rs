//! Messages that name settings, which each front end puts in its own words.

use std::fmt;

/// Something that a caller can set, as a message names it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Setting {
    /// Its name in snake case, such as `time_limit`.
    pub name: &'static str,
    /// What it is set to.
    pub value: SettingValue,
}

/// The value that a message gives a [`Setting`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SettingValue {
    /// The message speaks of the setting as such.
    Unstated,
    /// The setting is on or off, and here it is on.
    On,
    /// A number, as it is written.
    Number(String),
    /// One of the setting's choices.
    Word(&'static str),
}

/// How a front end writes a setting, such as `--skip-lines 2` or `skip_lines=2`.
pub type Wording = fn(&Setting) -> String;

impl Setting {
    pub(crate) const ALL: Self = Self::switch("all");
    pub(crate) const CHECKPOINT: Self = Self::named("checkpoint");
    pub(crate) const COLUMNS: Self = Self::named("columns");
    pub(crate) const COMPONENTS: Self = Self::named("components");
    pub(crate) const DECIMAL: Self = Self::named("decimal");
    pub(crate) const DIAGONAL: Self = Self::switch("diagonal");
    pub(crate) const FLIP: Self = Self::named("flip");
    pub(crate) const FULL: Self = Self::switch("full");
    pub(crate) const HEADER: Self = Self::switch("header");
    pub(crate) const HOMOGENEOUS: Self = Self::named("homogeneous");
    pub(crate) const KEEP_ROWS: Self = Self::switch("keep_rows");
    pub(crate) const LATTICE: Self = Self::switch("lattice");
    pub(crate) const LOG: Self = Self::named("log");
    pub(crate) const MEMORY: Self = Self::named("memory");
    pub(crate) const METHOD: Self = Self::named("method");
    pub(crate) const REGULAR: Self = Self::switch("regular");
    pub(crate) const REPLICATES: Self = Self::named("replicates");
    pub(crate) const SEED: Self = Self::named("seed");
    pub(crate) const SHARD: Self = Self::named("shard");
    pub(crate) const SHEET: Self = Self::named("sheet");
    pub(crate) const SKIP_FOOTER: Self = Self::named("skip_footer");
    pub(crate) const SKIP_LINES: Self = Self::named("skip_lines");
    pub(crate) const SKIP_MISSING: Self = Self::switch("skip_missing");
    pub(crate) const START: Self = Self::named("start");
    pub(crate) const TIME_LIMIT: Self = Self::named("time_limit");
    pub(crate) const TOLERANCE: Self = Self::named("tolerance");
    pub(crate) const TRIANGULATIONS: Self = Self::switch("triangulations");
    pub(crate) const WALK: Self = Self::named("walk");

    const fn named(name: &'static str) -> Self {
        Self { name, value: SettingValue::Unstated }
    }

    const fn switch(name: &'static str) -> Self {
        Self { name, value: SettingValue::On }
    }

    pub(crate) fn number(self, number: impl fmt::Display) -> Self {
        Self { value: SettingValue::Number(number.to_string()), ..self }
    }

    pub(crate) fn word(self, word: &'static str) -> Self {
        Self { value: SettingValue::Word(word), ..self }
    }
}

/// Writes `` `memory` ``, `` `all = true` `` or `` `skip_lines = 2` ``.
impl fmt::Display for Setting {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.value {
            SettingValue::Unstated => write!(f, "`{}`", self.name),
            SettingValue::On => write!(f, "`{} = true`", self.name),
            SettingValue::Number(number) => write!(f, "`{} = {number}`", self.name),
            SettingValue::Word(word) => write!(f, "`{} = {word}`", self.name),
        }
    }
}

/// The text of an error or a note. The settings in it are kept apart from the words, and so from the user's own text.
/// It has no `Display`, so that they cannot be merged by accident.
///
/// ```
/// let error = bimonotone::Reader::default().parse(b"a,b,c\n1,2,3\n4,5,6\n7,8,0\n").unwrap_err();
/// assert!(error.message().settings().any(|setting| setting.name == "columns"));
/// assert!(error.message().worded(|setting| setting.name.to_uppercase()).ends_with("pick two with COLUMNS"));
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Message(Vec<Part>);

#[derive(Clone, Debug, PartialEq, Eq)]
enum Part {
    Text(String),
    Setting(Setting),
    Point(usize),
}

impl Message {
    /// The text, with each setting in these words.
    pub fn worded(&self, wording: Wording) -> String {
        let words = |part: &Part| match part {
            Part::Text(text) => text.clone(),
            Part::Setting(setting) => wording(setting),
            Part::Point(index) => index.to_string(),
        };
        self.0.iter().map(words).collect()
    }

    /// The settings that it names, in order.
    pub fn settings(&self) -> impl Iterator<Item = &Setting> {
        self.0.iter().filter_map(|part| match part {
            Part::Text(_) | Part::Point(_) => None,
            Part::Setting(setting) => Some(setting),
        })
    }

    /// The same for a front end in which the first point has this index, and not 0.
    #[doc(hidden)]
    #[must_use]
    pub fn counted_from(mut self, first: usize) -> Self {
        for part in &mut self.0 {
            if let Part::Point(index) = part {
                *index += first;
            }
        }
        self
    }

    pub(crate) fn point(index: usize) -> Self {
        Self(vec![Part::Point(index)])
    }

    pub(crate) fn then(mut self, rest: Self) -> Self {
        self.0.extend(rest.0);
        self
    }
}

impl From<String> for Message {
    fn from(text: String) -> Self {
        Self(vec![Part::Text(text)])
    }
}

impl From<&str> for Message {
    fn from(text: &str) -> Self {
        text.to_owned().into()
    }
}

impl From<Setting> for Message {
    fn from(setting: Setting) -> Self {
        Self(vec![Part::Setting(setting)])
    }
}

/// Joins format strings, texts, settings and other messages into a [`Message`].
macro_rules! message {
    () => { $crate::runtime::Message::default() };
    ($text:literal $(, $($rest:tt)*)?) => {
        $crate::runtime::Message::from(std::fmt::format(format_args!($text))).then(message!($($($rest)*)?))
    };
    ($part:expr $(, $($rest:tt)*)?) => { $crate::runtime::Message::from($part).then(message!($($($rest)*)?)) };
}

pub(crate) use message;
