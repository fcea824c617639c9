//! What defines a family: points, flags, and conditions on edges.
//!
//! The points on a segment cut it into *pieces*. A subdivision *has* the segment if each piece lies on a side of a
//! cell.

use super::{Configuration, Flags, Subdivision, Turn, segments_cross, sides};
use crate::runtime::{Error, Message, Result, Setting, message};

/// Each segment of several pieces that members must lack doubles the work of a count.
const MOST_COMPOUND: usize = 16;

#[derive(Clone)]
pub(crate) struct Selection {
    pub configuration: Configuration,
    pub flags: Flags,
    /// The segments that members have, and those that they lack. Each runs from its first end in the order by x, then
    /// y.
    pub with: Vec<[usize; 2]>,
    pub without: Vec<[usize; 2]>,
}

impl Selection {
    pub fn new(configuration: &Configuration, flags: Flags) -> Self {
        Self { configuration: configuration.clone(), flags, with: Vec::new(), without: Vec::new() }
    }

    pub fn with_flags(&self, flags: Flags) -> Self {
        Self { flags, ..self.clone() }
    }

    /// Adds the condition that members have a segment, or lack it.
    pub fn add(&mut self, ends: [usize; 2], is_wanted: bool) -> Result<()> {
        let (points, [a, b]) = (&self.configuration, ends);
        if a.max(b) >= points.len() {
            let last = points.len() - 1;
            return Err(Error::input(format!(
                "there is no edge {a},{b}: the points are numbered from 0 to {last}"
            )));
        }
        let segment = self.in_order(ends.map(|end| points.first_copy(end)));
        if segment[0] == segment[1] {
            return Err(Error::input(format!("there is no edge {a},{b}: its ends are the same point")));
        }
        let segments = if is_wanted { &mut self.with } else { &mut self.without };
        if let Err(at) = segments.binary_search(&segment) {
            segments.insert(at, segment);
        }
        if self.compound().count() > MOST_COMPOUND {
            return Err(Error::limit(format!(
                "at most {MOST_COMPOUND} of the edges that members must lack may pass through other points"
            )));
        }
        Ok(())
    }

    pub fn in_order(&self, [a, b]: [usize; 2]) -> [usize; 2] {
        if self.configuration.plane().compare(a, b).is_gt() { [b, a] } else { [a, b] }
    }

    pub fn has_conditions(&self) -> bool {
        !self.with.is_empty() || !self.without.is_empty()
    }

    /// The pieces of a segment whose ends are in order.
    pub fn pieces(&self, ends: [usize; 2]) -> Vec<[usize; 2]> {
        let points = &self.configuration;
        let is_on = |point: &usize| ends.contains(point) || points.plane().is_between(ends, *point);
        let on: Vec<usize> = points.sorted().iter().copied().filter(is_on).collect();
        on.windows(2).map(|piece| [piece[0], piece[1]]).collect()
    }

    pub fn is_on_hull(&self, [a, b]: [usize; 2]) -> bool {
        let plane = self.configuration.plane();
        sides(self.configuration.hull())
            .any(|[p, q]| [a, b].iter().all(|&end| plane.turn(p, q, end) == Turn::Straight))
    }

    /// The inner pieces that must lie on sides.
    pub fn required(&self) -> impl Iterator<Item = [usize; 2]> {
        self.with.iter().filter(|&&ends| !self.is_on_hull(ends)).flat_map(|&ends| self.pieces(ends))
    }

    /// The segments of one piece that may lie on no side.
    pub fn forbidden(&self) -> impl Iterator<Item = [usize; 2]> {
        self.without.iter().copied().filter(|&ends| self.pieces(ends).len() == 1)
    }

    /// The longer segments that members lack. No single cell can tell whether they do.
    pub fn compound(&self) -> impl Iterator<Item = [usize; 2]> {
        self.without.iter().copied().filter(|&ends| self.pieces(ends).len() > 1)
    }

    /// Families without compound conditions, each with whether it is subtracted, whose sizes add up to this one's.
    pub fn terms(&self) -> impl Iterator<Item = (Self, bool)> {
        let compound: Vec<[usize; 2]> = self.compound().collect();
        let simple = Self { without: self.forbidden().collect(), ..self.clone() };
        (0..1u32 << compound.len()).map(move |set| {
            let mut term = simple.clone();
            term.with.extend((0..compound.len()).filter(|at| set >> at & 1 == 1).map(|at| compound[at]));
            (term, set.count_ones() % 2 == 1)
        })
    }

    pub fn is_met_by(&self, subdivision: &Subdivision) -> bool {
        let plane = self.configuration.plane();
        let has = |&ends: &[usize; 2]| {
            self.pieces(ends).into_iter().all(|piece| {
                let holds = |side: [usize; 2]| {
                    piece.iter().all(|&end| side.contains(&end) || plane.is_between(side, end))
                };
                subdivision.cells().flat_map(sides).any(holds)
            })
        };
        self.with.iter().all(has) && !self.without.iter().any(has)
    }

    /// A plain reason for the family to be empty. The engines rely on a hull that members may have.
    pub fn obstacle(&self) -> Option<Message> {
        let points = &self.configuration;
        if let Some([a, b]) = points.falling_hull_side().filter(|_| !self.flags.all) {
            let [from, to] = [a, b].map(|point| points.describe(point));
            return Some(message!(
                "the hull's side from point ",
                Message::point(a),
                " at {from} to point ",
                Message::point(b),
                " at {to} falls, so no subdivision is bimonotone; ",
                Setting::ALL,
                " allows sides of any slope"
            ));
        }
        if let Some([a, b]) = self.with.iter().find(|&&[a, b]| !self.flags.all && points.plane().falls(a, b))
        {
            return Some(message!(
                "the edge {a},{b} falls, so no bimonotone subdivision has it; ",
                Setting::ALL,
                " allows sides of any slope"
            ));
        }
        if let Some([a, b]) = self.without.iter().find(|&&ends| self.is_on_hull(ends)) {
            return Some(message!("the edge {a},{b} lies on the hull, so no subdivision lacks it"));
        }
        let required: Vec<[usize; 2]> = self.required().collect();
        let is_required =
            |ends: &&[usize; 2]| self.pieces(**ends).iter().all(|piece| required.contains(piece));
        if let Some([a, b]) = self.without.iter().find(is_required) {
            return Some(message!("the edge {a},{b} is both required and ruled out, so the family is empty"));
        }
        if let Some(point) = self.forbidden().flatten().find(|&point| self.is_stranded(point)) {
            return Some(message!(
                "the edges that are left cannot make point {point} a corner, so no member is full"
            ));
        }
        let cross = |&(one, other): &([usize; 2], [usize; 2])| {
            let others = self.pieces(other);
            self.pieces(one)
                .iter()
                .any(|&piece| others.iter().any(|&other| segments_cross(points, piece, other)))
        };
        let pairs = self
            .with
            .iter()
            .enumerate()
            .flat_map(|(at, &one)| self.with[at + 1..].iter().map(move |&other| (one, other)));
        let ([a, b], [c, d]) =
            pairs.filter(|&(one, other)| segments_cross(points, one, other)).find(cross)?;
        Some(message!(
            "the edges {a},{b} and {c},{d} cross where there is no point, so no subdivision has both"
        ))
    }

    /// Whether an inner point must be a corner, but its sides would leave it an angle that no convex cell has.
    fn is_stranded(&self, point: usize) -> bool {
        let (points, plane) = (&self.configuration, self.configuration.plane());
        if !self.flags.full || points.boundary_points()[point] {
            return false;
        }
        let is_barred = |end: usize| {
            let covers = |piece: &[usize; 2]| {
                piece.iter().all(|&on| on == point || on == end || plane.is_between([point, end], on))
            };
            !self.flags.all && plane.falls(point, end)
                || self
                    .without
                    .iter()
                    .any(|piece| piece.contains(&point) && covers(piece) && self.pieces(*piece).len() == 1)
        };
        let mut ends: Vec<usize> =
            points.sorted().iter().copied().filter(|&end| end != point && !is_barred(end)).collect();
        ends.sort_by(|&a, &b| plane.compare_rays(point, a, b));
        ends.dedup_by(|a, b| plane.compare_rays(point, *a, *b).is_eq());
        let is_too_wide = |[a, b]: [usize; 2]| match plane.turn(point, a, b) {
            Turn::Left => false,
            Turn::Straight => !self.flags.allows_t_junctions(),
            Turn::Right => true,
        };
        ends.len() < 3 || sides(&ends).any(is_too_wide)
    }

    /// The flags and the conditions, in words that do not depend on the order of the points.
    pub fn describe(&self) -> String {
        let words = |flag: &str, segments: &[[usize; 2]]| {
            let word = |ends: &[usize; 2]| {
                format!("{flag} {}", ends.map(|end| self.configuration.describe(end)).join(","))
            };
            let mut words: Vec<String> = segments.iter().map(word).collect();
            words.sort();
            words
        };
        let words = [
            vec![self.flags.to_string()],
            words("--with-edge", &self.with),
            words("--without-edge", &self.without),
        ];
        words.concat().join(" ").trim().into()
    }
}

impl Subdivision {
    /// Whether the segment between two points lies wholly on sides of cells.
    ///
    /// # Errors
    ///
    /// [`Input`](crate::ErrorKind::Input) unless the two are different points of the configuration.
    pub fn has_edge(&self, ends: [usize; 2]) -> Result<bool> {
        let mut selection = Selection::new(self.configuration(), Flags::default());
        selection.add(ends, true).map(|()| selection.is_met_by(self))
    }
}
