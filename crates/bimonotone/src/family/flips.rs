//! The neighbours of a full triangulation, and a random walk among them.

use dashu_ratio::RBig;
use rand_chacha::{ChaCha20Rng, rand_core::Rng};

use super::Family;
use crate::{
    geometry::{Flags, Number, Subdivision, Triangulation, regular::is_regular_after_flip, tent::Tent},
    runtime::{Error, Options, Result, Setting, message, random::generator},
};

/// A walk reports its progress after so many steps, unless each tests regularity.
const STEPS_BETWEEN_REPORTS: u64 = 1 << 20;
/// What a triangulation takes for each point, with its start and with one printed copy.
const BYTES_PER_POINT: f64 = 700.0;
/// The tilts t of the paraboloids −x² + t·xy − y² whose tents are tried as a start, as 2 − 2⁻ⁿ. The first gives the
/// standard triangulation of a grid, and the later ones make ever fewer edges fall.
const TILTS: [isize; 4] = [0, 3, 10, 40];

impl Family {
    /// The members that are one flip away from a member, in the order of the edges that are flipped. A flip replaces
    /// an edge by the other diagonal of the convex quadrilateral round it.
    ///
    /// ```
    /// use bimonotone::{Configuration, Family, Flags};
    /// let family = Family::new(&Configuration::grid(2, 3)?, Flags::default().triangulations(true).full(true));
    /// let first = family.members()?.next().expect("there are two")?;
    /// assert_eq!(family.neighbours(&first)?.count(), 1);
    /// # Ok::<(), bimonotone::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Input`](crate::ErrorKind::Input) unless the family is one of full triangulations, without conditions on edges,
    /// that has this member. [`Limit`](crate::ErrorKind::Limit) if regularity cannot be decided.
    pub fn neighbours(
        &self,
        member: &Subdivision,
    ) -> Result<impl Iterator<Item = Result<Subdivision>> + Send + use<>> {
        self.require_flips()?;
        self.require_member(member)?;
        let mut flipper = self.flipper(member);
        let mut sides: Vec<usize> =
            (0..flipper.mesh.sides()).filter(|&side| flipper.mesh.ends(side).is_sorted()).collect();
        sides.sort_by_key(|&side| flipper.mesh.ends(side));
        let neighbour = move |side: usize| -> Result<Option<Subdivision>> {
            flipper.options.check_cancel()?;
            match flipper.try_flip(side)? {
                Flip::Made => {}
                Flip::RuledOut => return Ok(None),
                Flip::Undecided => {
                    let mut mesh = flipper.mesh.clone();
                    mesh.flip(side);
                    let neighbour = mesh.subdivision();
                    return Ok(neighbour.regularity(&flipper.options)?.is_regular().then_some(neighbour));
                }
            }
            let neighbour = flipper.mesh.subdivision();
            flipper.undo(side);
            Ok(Some(neighbour))
        };
        Ok(sides.into_iter().map(neighbour).filter_map(Result::transpose))
    }

    /// An endless random walk by flips, with `every` steps before each member that it gives. Without a start it finds
    /// one, which on a grid is the standard triangulation.
    ///
    /// A step draws a side of a triangle, and flips it if that gives a member. In the limit, the walk is uniform on
    /// the members that it can reach. **It is no exact sample**, as [`samples`](Self::samples) are, and a note says so.
    /// Another tells of any flips that were left out since their regularity was too hard to decide.
    ///
    /// # Errors
    ///
    /// As for [`neighbours`](Self::neighbours), and if the family is empty or no start is found.
    pub fn walk(&self, start: Option<&Subdivision>, every: u64, seed: u64) -> Result<Walk> {
        self.require_flips()?;
        let family = self.clone().with_options(self.options.started());
        family.options.budget().require("this walk", BYTES_PER_POINT * self.configuration().len() as f64)?;
        let flipper = match start {
            Some(start) => family.require_member(start).map(|()| family.flipper(start))?,
            None => family.flipper(&family.start()?),
        };
        self.options.note(
            "a walk is no exact sample: its triangulations depend on the start and on each other, and it may mix slowly",
        );
        Ok(Walk { flipper, every, random: generator(seed), has_failed: false })
    }

    fn flipper(&self, start: &Subdivision) -> Flipper {
        let flags = self.flags().regular(self.needs_regularity_tests());
        Flipper { mesh: Triangulation::new(start), flags, options: self.options.started() }
    }

    fn require_flips(&self) -> Result<()> {
        if !self.flags().regular(false).is_full_triangulations() {
            return Err(Error::input(message!(
                "flips join full triangulations, so they need ",
                Setting::TRIANGULATIONS,
                " and ",
                Setting::FULL
            )));
        }
        match self.selection.has_conditions() {
            true => Err(Error::input("flips do not keep to conditions on edges; drop those")),
            false => Ok(()),
        }
    }

    fn require_member(&self, start: &Subdivision) -> Result<()> {
        let fault = match start.falling_side() {
            _ if start.configuration() != self.configuration() => message!("they are of other points"),
            _ if !start.is_triangulation() => message!("they are no triangulation"),
            _ if !start.is_full() => {
                message!(format!("they leave point {} unused", start.unused_points()[0]))
            }
            Some(side) if !self.flags().all => {
                let [from, to] = side.ends;
                message!("the side {from}-{to} falls; ", Setting::ALL, " allows that")
            }
            _ if !self.contains(start)? => message!("they are not regular; drop ", Setting::REGULAR),
            _ => return Ok(()),
        };
        Err(Error::input(message!("flips cannot start from these cells, since ", fault)))
    }

    /// A tent of a paraboloid that is a member, or else the first member of the list.
    fn start(&self) -> Result<Subdivision> {
        let empty = || message!("this family is empty, so a walk has no start");
        if let Some(obstacle) = self.selection.obstacle() {
            return Err(Error::input(message!(empty(), ": ", obstacle)));
        }
        let (points, plane) = (self.configuration(), self.configuration().plane());
        for halvings in TILTS {
            self.options.progress("finding a start", 0.0)?;
            let tilt = RBig::from(2) - RBig::from(2).pow(-halvings);
            let height = |[x, y]: [RBig; 2]| Number(&tilt * &x * &y - x.sqr() - y.sqr());
            let start = Tent::new(points, (0..points.len()).map(|point| height(plane.working(point))))?
                .triangulation();
            if self.contains(&start)? {
                return Ok(start);
            }
        }
        let no_start =
            |error: Error| error.at("no start was found").and(message!("give one as ", Setting::START));
        let none = || Error::input(message!(empty(), "; ", Setting::ALL, " allows sides of any slope"));
        self.members().map_err(no_start)?.next().ok_or_else(none)?.map_err(no_start)
    }
}

#[derive(PartialEq)]
enum Flip {
    Made,
    /// The result would be no member.
    RuledOut,
    /// It was not made, since the quick methods cannot tell if the result is regular.
    Undecided,
}

/// A member, and the flips that keep it one.
#[derive(Debug)]
struct Flipper {
    mesh: Triangulation,
    flags: Flags,
    options: Options,
}

impl Flipper {
    #[inline]
    fn try_flip(&mut self, side: usize) -> Result<Flip> {
        if !self.mesh.can_flip(side, self.flags.all) {
            return Ok(Flip::RuledOut);
        }
        self.mesh.flip(side);
        if !self.flags.regular {
            return Ok(Flip::Made);
        }
        let verdict = is_regular_after_flip(&self.mesh.subdivision(), self.mesh.ends(side), &self.options)?;
        if verdict == Some(true) {
            return Ok(Flip::Made);
        }
        self.undo(side);
        Ok(if verdict.is_none() { Flip::Undecided } else { Flip::RuledOut })
    }

    /// A second flip would bring the edge back, but only a fourth brings back the numbers of the sides.
    fn undo(&mut self, side: usize) {
        (0..3).for_each(|_| self.mesh.flip(side));
    }
}

/// The iterator of [`Family::walk`]. It ends after its first error.
#[derive(Debug)]
pub struct Walk {
    flipper: Flipper,
    every: u64,
    random: ChaCha20Rng,
    has_failed: bool,
}

impl Walk {
    /// Each flip is as likely as its reverse, so the uniform distribution stays. A side on the hull is never flipped,
    /// so the walk has no period.
    fn advance(&mut self) -> Result<Subdivision> {
        self.flipper.options.check_cancel()?;
        let sides = self.flipper.mesh.sides() as u64;
        // Draws from here on would favour the first sides.
        let fair = u64::MAX - u64::MAX % sides;
        let mut undecided = 0u64;
        for step in 0..self.every {
            if self.flipper.flags.regular || step.is_multiple_of(STEPS_BETWEEN_REPORTS) {
                self.flipper.options.progress("walking", step as f64 / self.every as f64)?;
            }
            let draw = self.random.next_u64();
            if draw < fair {
                undecided += u64::from(self.flipper.try_flip((draw % sides) as usize)? == Flip::Undecided);
            }
        }
        if undecided > 0 {
            self.flipper.options.note(format!(
                "in {undecided} of {} steps, the flip was not made since regularity was too hard to decide; so the walk \
                 may miss some regular triangulations",
                self.every
            ));
        }
        Ok(self.flipper.mesh.subdivision())
    }
}

impl Iterator for Walk {
    type Item = Result<Subdivision>;

    fn next(&mut self) -> Option<Self::Item> {
        let member = (!self.has_failed).then(|| self.advance())?;
        self.has_failed = member.is_err();
        Some(member)
    }
}
