//! A family of subdivisions: what defines it, and what is a member.

use std::{
    fmt,
    sync::{Arc, Mutex},
};

use super::{
    Method,
    ranks::{Ranks, Space},
    sieve::Sieve,
};
use crate::{
    count::{Question, Task},
    geometry::{Configuration, Flags, Selection, Subdivision, regular::all_are_regular},
    runtime::{Options, Result},
};

/// The subdivisions of a configuration that some [`Flags`] keep.
///
/// ```
/// use bimonotone::{Configuration, Family, Flags};
/// let family = Family::new(&Configuration::grid(3, 4)?, Flags::default());
/// assert_eq!(family.count()?, 34152);
/// # Ok::<(), bimonotone::Error>(())
/// ```
#[derive(Clone)]
pub struct Family {
    pub(super) selection: Selection,
    pub(super) options: Options,
    /// The table behind ranks and samples, built when first needed.
    pub(super) ranks: Arc<Mutex<Option<Arc<Ranks>>>>,
}

impl fmt::Debug for Family {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Family");
        fields
            .field("configuration", &self.selection.configuration)
            .field("flags", &self.selection.flags)
            .finish_non_exhaustive()
    }
}

impl Family {
    /// The family. Nothing is computed yet.
    pub fn new(configuration: &Configuration, flags: Flags) -> Self {
        Self {
            selection: Selection::new(configuration, flags),
            options: Options::default(),
            ranks: Arc::default(),
        }
    }

    /// Sets the resources for all later work.
    #[must_use]
    pub fn with_options(self, options: Options) -> Self {
        Self { options, ..self }
    }

    /// The members in which the segment between two points lies wholly on sides of cells.
    ///
    /// ```
    /// use bimonotone::{Configuration, Family, Flags};
    /// let family = Family::new(&Configuration::grid(3, 3)?, Flags::default());
    /// assert_eq!((family.including([0, 8])?.count()?, family.excluding([0, 8])?.count()?), (256.into(), 272.into()));
    /// # Ok::<(), bimonotone::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Input`](crate::ErrorKind::Input) unless the two are different points of the configuration.
    pub fn including(&self, ends: [usize; 2]) -> Result<Self> {
        self.with_condition(ends, true)
    }

    /// The members that [`including`](Self::including) leaves out. It fails as that does, and with
    /// [`Limit`](crate::ErrorKind::Limit) past 16 such segments that have further points on them.
    pub fn excluding(&self, ends: [usize; 2]) -> Result<Self> {
        self.with_condition(ends, false)
    }

    fn with_condition(&self, ends: [usize; 2], is_wanted: bool) -> Result<Self> {
        let mut family = Self { ranks: Arc::default(), ..self.clone() };
        family.selection.add(ends, is_wanted).map(|()| family)
    }

    /// The points.
    pub fn configuration(&self) -> &Configuration {
        &self.selection.configuration
    }

    /// The flags.
    pub fn flags(&self) -> Flags {
        self.selection.flags
    }

    /// Whether a subdivision is a member. Only the test of regularity can fail.
    pub fn contains(&self, subdivision: &Subdivision) -> Result<bool> {
        let flags = self.selection.flags;
        Ok(*subdivision.configuration() == self.selection.configuration
            && (flags.all || subdivision.is_bimonotone())
            && (flags.allows_t_junctions() || subdivision.is_face_to_face())
            && (!flags.triangulations || subdivision.is_triangulation())
            && (!flags.full || subdivision.is_full())
            && self.selection.is_met_by(subdivision)
            && (!flags.regular || subdivision.regularity(&self.options)?.is_regular()))
    }

    /// Whether the count tests members one by one, so that shards divide its work.
    #[doc(hidden)]
    pub fn is_tested(&self) -> bool {
        self.needs_regularity_tests() && self.selection.obstacle().is_none()
    }

    pub(super) fn task<'a>(
        &'a self,
        question: Question<'a>,
        method: Method,
        options: &'a Options,
    ) -> Task<'a> {
        Task { is_general_only: method == Method::Sweep, ..Task::new(&self.selection, question, options) }
    }

    pub(super) fn needs_regularity_tests(&self) -> bool {
        self.selection.flags.regular && !all_are_regular(&self.selection.configuration)
    }

    /// Tells the user if there is a plain reason for the family to be empty.
    pub(super) fn is_ruled_out(&self) -> bool {
        self.selection.obstacle().map(|reason| self.options.note(reason)).is_some()
    }

    pub(super) fn sieve(&self) -> Option<Sieve> {
        self.needs_regularity_tests().then(Sieve::default)
    }

    /// `None` if the family is plainly empty.
    pub(super) fn space(&self, options: &Options) -> Result<Option<Arc<Space>>> {
        Ok((!self.is_ruled_out()).then(|| Space::new(&self.selection, options)).transpose()?.map(Arc::new))
    }
}
