//! The upper hull of lifted points, as a triangulation.
//!
//! Points are added one by one; each replaces the faces that it lies strictly above. Faces with the vertex
//! [`BELOW`], infinitely far down, close the hull's sides.

use std::cmp::Ordering;

use dashu_ratio::RBig;

use super::lift::Lift;
use crate::geometry::{Plane, Turn};

const BELOW: u32 = u32::MAX;

#[derive(Clone, Copy, Debug)]
struct Face {
    /// Counter-clockwise.
    corners: [u32; 3],
    /// The face across the side opposite each corner.
    across: [u32; 3],
    /// The last point that was tested against it, doubled, plus 1 if the face was removed.
    visit: u32,
}

impl Face {
    fn side(&self, opposite: usize) -> [u32; 2] {
        [self.corners[[1, 2, 0][opposite]], self.corners[[2, 0, 1][opposite]]]
    }

    fn is_outer(&self) -> bool {
        self.corners.contains(&BELOW)
    }

    fn is_removed(&self) -> bool {
        self.visit & 1 == 1
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct UpperHull {
    faces: Vec<Face>,
    free: Vec<u32>,
    /// An inner face near the last point.
    recent: u32,
    stack: Vec<u32>,
    /// The sides round a cavity, each with the face that stays.
    horizon: Vec<([u32; 2], u32)>,
    /// For each point and for [`BELOW`], at 0: the new face whose horizon side starts there.
    starting_at: Vec<u32>,
}

impl UpperHull {
    /// The hull of all points of a plane, with finite heights that are doubles.
    pub fn of(plane: &Plane, heights: &[f64]) -> Self {
        let exact: Vec<RBig> =
            heights.iter().map(|&height| RBig::try_from(height).unwrap_or_default()).collect();
        let (lift, mut hull) = (Lift::new(plane, &exact), Self::default());
        hull.build(&lift, &insertion_order(&lift, 0..heights.len()));
        hull
    }

    /// `order` lists distinct points, not all on a line. It is fastest if neighbours in it lie close.
    pub fn build(&mut self, lift: &Lift, order: &[u32]) {
        let [a, b] = [order[0], order[1]];
        let turn = |c: u32| lift.turn(a as usize, b as usize, c as usize);
        let c = *order.iter().find(|&&c| turn(c) != Turn::Straight).expect("the points are not collinear");
        let [a, b] = if turn(c) == Turn::Left { [a, b] } else { [b, a] };
        let start = [
            ([a, b, c], [1, 2, 3]),
            ([c, b, BELOW], [3, 2, 0]),
            ([a, c, BELOW], [1, 3, 0]),
            ([b, a, BELOW], [2, 1, 0]),
        ];
        self.faces.clear();
        self.faces.extend(start.map(|(corners, across)| Face { corners, across, visit: 0 }));
        self.free.clear();
        self.recent = 0;
        self.starting_at.resize(lift.len() + 1, 0);
        order[2..].iter().filter(|&&point| point != c).for_each(|&point| self.insert(lift, point));
    }

    /// The triangles, counter-clockwise.
    pub fn triangles(&self) -> impl Iterator<Item = [usize; 3]> + '_ {
        let inner = self.faces.iter().filter(|face| !face.is_removed() && !face.is_outer());
        inner.map(|face| face.corners.map(|corner| corner as usize))
    }

    /// The triangle that holds a point, given the turn from each side to it. `None` outside the hull.
    pub fn find(&self, turn_to: impl Fn(usize, usize) -> Turn) -> Option<[usize; 3]> {
        let face = &self.faces[self.walk(turn_to) as usize];
        (!face.is_outer()).then(|| face.corners.map(|corner| corner as usize))
    }

    fn walk(&self, turn_to: impl Fn(usize, usize) -> Turn) -> u32 {
        let (mut at, mut from, mut dice) = (self.recent, BELOW, self.recent);
        loop {
            let face = &self.faces[at as usize];
            // Among faces in one plane, a walk that tries the sides in a fixed order can go round in circles.
            dice = dice.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
            let leads_on = |&side: &usize| {
                let [a, b] = face.side(side);
                face.across[side] != from && turn_to(a as usize, b as usize) == Turn::Right
            };
            let sides = if dice >> 31 == 0 { [0, 1, 2] } else { [2, 1, 0] };
            match (!face.is_outer()).then(|| sides.into_iter().find(leads_on)).flatten() {
                Some(side) => (from, at) = (at, face.across[side]),
                None => return at,
            }
        }
    }

    fn is_under(&self, lift: &Lift, face: &Face, point: usize) -> bool {
        let Some(outer) = face.corners.iter().position(|&corner| corner == BELOW) else {
            return lift.side_of_plane(face.corners.map(|corner| corner as usize), point)
                == Ordering::Greater;
        };
        let [a, b] = face.side(outer);
        match lift.turn(a as usize, b as usize, point) {
            Turn::Straight => self.is_under(lift, &self.faces[face.across[outer] as usize], point),
            turn => turn == Turn::Left,
        }
    }

    fn insert(&mut self, lift: &Lift, point: u32) {
        let first = self.walk(|a, b| lift.turn(a, b, point as usize));
        if !self.is_under(lift, &self.faces[first as usize], point as usize) {
            self.recent = first;
            return;
        }
        let (kept, removed) = (2 * point + 2, 2 * point + 3);
        self.faces[first as usize].visit = removed;
        self.stack.push(first);
        while let Some(at) = self.stack.pop() {
            let face = self.faces[at as usize];
            for (side, &other) in face.across.iter().enumerate() {
                let neighbour = &self.faces[other as usize];
                if neighbour.visit == removed {
                    continue;
                }
                let goes = neighbour.visit != kept && self.is_under(lift, neighbour, point as usize);
                self.faces[other as usize].visit = if goes { removed } else { kept };
                if goes { self.stack.push(other) } else { self.horizon.push((face.side(side), other)) }
            }
            self.free.push(at);
        }
        let slot = |corner: u32| corner.wrapping_add(1) as usize;
        for &([a, b], outside) in &self.horizon {
            let face = Face { corners: [point, a, b], across: [outside, 0, 0], visit: 0 };
            let new = self.free.pop().unwrap_or(self.faces.len() as u32);
            match self.faces.get_mut(new as usize) {
                Some(old) => *old = face,
                None => self.faces.push(face),
            }
            let outside = &mut self.faces[outside as usize];
            let apex = outside.corners.iter().position(|&corner| corner != a && corner != b);
            outside.across[apex.expect("a face has three corners")] = new;
            self.starting_at[slot(a)] = new;
            if !face.is_outer() {
                self.recent = new;
            }
        }
        for ([a, b], _) in self.horizon.drain(..) {
            let (this, next) = (self.starting_at[slot(a)], self.starting_at[slot(b)]);
            self.faces[this as usize].across[1] = next;
            self.faces[next as usize].across[2] = this;
        }
    }
}

/// An order of insertion: rounds that grow fourfold, drawn as if at random, each along a Hilbert curve.
pub(crate) fn insertion_order(lift: &Lift, points: impl Iterator<Item = usize>) -> Vec<u32> {
    fn split(points: &mut [u32], lift: &Lift, axis: usize, rising: [bool; 2]) {
        if points.len() <= 2 {
            return;
        }
        let halve = |points: &mut [u32], axis: usize, rising: bool| {
            let key = |&point: &u32| lift.near(point as usize)[axis] * if rising { 1.0 } else { -1.0 };
            if points.len() > 1 {
                points.select_nth_unstable_by(points.len() / 2, |a, b| key(a).total_cmp(&key(b)));
            }
            points.len() / 2
        };
        let middle = halve(points, axis, rising[0]);
        let (low, high) = points.split_at_mut(middle);
        let (first, third) = (halve(low, 1 - axis, rising[1]), halve(high, 1 - axis, !rising[1]));
        split(&mut low[..first], lift, 1 - axis, [rising[1], rising[0]]);
        split(&mut low[first..], lift, axis, rising);
        split(&mut high[..third], lift, axis, rising);
        split(&mut high[third..], lift, 1 - axis, [!rising[1], !rising[0]]);
    }
    let mut order: Vec<u32> = points.map(|point| point as u32).collect();
    order.sort_by_cached_key(|&point| crate::runtime::random::scramble(point.into()));
    let mut end = order.len();
    while end > 4 {
        split(&mut order[end / 4..end], lift, 0, [true; 2]);
        end /= 4;
    }
    order
}
