//! The flags that choose a family of subdivisions.

use std::fmt;

/// Which subdivisions a family keeps. The default is the paper's: bimonotone, with T-junctions allowed.
///
/// ```
/// let flags = bimonotone::Flags::default().triangulations(true).full(true);
/// assert_eq!(flags.to_string(), "--triangulations --full");
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Flags {
    /// Allow sides of any slope.
    pub all: bool,
    /// Rule out T-junctions, where a corner sits inside a neighbour's side.
    pub face_to_face: bool,
    /// Keep only triangles, with no T-junction.
    pub triangulations: bool,
    /// Leave no point unused.
    pub full: bool,
    /// Keep only what some tent induces. Such cells meet face to face.
    pub regular: bool,
}

impl Flags {
    /// Sets [`all`](field@Self::all).
    #[must_use]
    pub fn all(self, all: bool) -> Self {
        Self { all, ..self }
    }

    /// Sets [`face_to_face`](field@Self::face_to_face).
    #[must_use]
    pub fn face_to_face(self, face_to_face: bool) -> Self {
        Self { face_to_face, ..self }
    }

    /// Sets [`triangulations`](field@Self::triangulations).
    #[must_use]
    pub fn triangulations(self, triangulations: bool) -> Self {
        Self { triangulations, ..self }
    }

    /// Sets [`full`](field@Self::full).
    #[must_use]
    pub fn full(self, full: bool) -> Self {
        Self { full, ..self }
    }

    /// Sets [`regular`](field@Self::regular).
    #[must_use]
    pub fn regular(self, regular: bool) -> Self {
        Self { regular, ..self }
    }

    /// Whether members may have T-junctions.
    pub fn allows_t_junctions(self) -> bool {
        !self.face_to_face && !self.triangulations && !self.regular
    }

    /// The kinds of bimonotone family that differ, each with its name; or of regular ones, which have no T-junctions.
    pub(crate) fn kinds(regular: bool) -> Vec<(&'static str, Self)> {
        let base = Self::default().regular(regular);
        let kinds = [
            ("subdivisions", base),
            ("full subdivisions", base.full(true)),
            ("face to face", base.face_to_face(true)),
            ("full, face to face", base.face_to_face(true).full(true)),
            ("triangulations", base.triangulations(true)),
            ("full triangulations", base.triangulations(true).full(true)),
        ];
        kinds
            .into_iter()
            .filter(|(_, flags)| !regular || flags.face_to_face || flags.triangulations)
            .collect()
    }

    pub(crate) fn is_full_triangulations(self) -> bool {
        self.triangulations && self.full
    }
}

/// Writes the flags as the command line takes them, leaving out those that others imply.
impl fmt::Display for Flags {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let words = [
            (self.face_to_face && !self.triangulations && !self.regular, "--face-to-face"),
            (self.triangulations, "--triangulations"),
            (self.full, "--full"),
            (self.all, "--all"),
            (self.regular, "--regular"),
        ];
        f.pad(&words.iter().filter(|word| word.0).map(|word| word.1).collect::<Vec<_>>().join(" "))
    }
}
