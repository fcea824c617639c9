//! A *mesh* is a triangulation of the support, and a *fold* is one of its inner sides.

use smallvec::SmallVec;

use super::lattice::{Lattice, Point};
use crate::runtime::random::scramble;

/// No fold is flipped to follow a function if a new triangle would be less than this share of the two.
const SLIVER: f64 = 1e-3;
/// A bend is rounding if it is less than this share of the terms that it is the sum of.
const ROUNDING: f64 = 1e-9;

pub(super) struct Mesh<'a> {
    pub lattice: &'a Lattice<'a>,
    /// The corners of the support come first.
    pub points: Vec<Point>,
    pub triangles: Vec<Triangle>,
    /// Each fold, as the side of one of its triangles.
    pub folds: Vec<Side>,
    /// By point: the sides opposite to it.
    stars: Vec<SmallVec<[Side; 8]>>,
}

/// Side k is opposite corner k, and runs from corner k + 1 to corner k + 2.
#[derive(Clone, Copy)]
pub(super) struct Triangle {
    /// Counter-clockwise.
    pub corners: [usize; 3],
    /// By side: the same side of the triangle beyond, and its number among the folds.
    pub across: [Option<Side>; 3],
    pub folds: [Option<u32>; 3],
    /// Doubled.
    pub area: f64,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Side {
    triangle: u32,
    apex: u8,
}

impl Side {
    pub fn new(triangle: usize, apex: usize) -> Self {
        Self { triangle: triangle as u32, apex: apex as u8 }
    }

    pub fn triangle(self) -> usize {
        self.triangle as usize
    }

    /// Which corner of the triangle is opposite.
    pub fn apex(self) -> usize {
        self.apex.into()
    }
}

/// The two corners after this one, counter-clockwise.
#[inline]
pub(super) fn others(corner: usize) -> [usize; 2] {
    [[1, 2], [2, 0], [0, 1]][corner]
}

/// Where a point lies.
#[derive(Clone, Copy)]
pub(super) struct Site {
    pub triangle: usize,
    /// Barycentric coordinates.
    pub shares: [f64; 3],
}

impl Site {
    /// Whether it is in its triangle, or on a side.
    #[inline]
    pub fn is_inside(&self) -> bool {
        self.shares.iter().all(|&share| share >= 0.0)
    }
}

/// The two triangles at a fold.
pub(super) struct Hinge {
    /// The apex on the left of the fold, its start, the apex on its right, and its end.
    pub corners: [usize; 4],
    /// By corner: the doubled area of the other three, which is negative at a reflex corner.
    areas: [f64; 4],
}

impl Hinge {
    /// The stress of the fold is the sum of the corners' heights times these.
    pub fn factors(&self) -> [f64; 4] {
        let [a, b, c, d] = self.areas;
        [-a, b, -c, d].map(|area| area / a / c)
    }

    /// Whether heights bend up across the fold, by more than rounding.
    fn bends_up(&self, heights: [f64; 4]) -> bool {
        let terms = self.factors().into_iter().zip(heights).map(|(factor, height)| factor * height);
        terms.clone().sum::<f64>() < -ROUNDING * terms.map(f64::abs).sum::<f64>()
    }
}

impl<'a> Mesh<'a> {
    /// Delaunay's triangulation of distinct points, in coordinates in which the data look round.
    pub fn new(lattice: &'a Lattice<'a>, points: Vec<Point>) -> Self {
        let mut mesh = Self { lattice, points, triangles: Vec::new(), folds: Vec::new(), stars: Vec::new() };
        for at in 0..lattice.support.len() - 2 {
            mesh.set(at, [0, at + 1, at + 2], [None, None, at.checked_sub(1).map(|last| Side::new(last, 1))]);
        }
        mesh.flip_where(mesh.sides().collect(), |_| 0.0, 1.0, 0.0);
        let mut near = 0;
        for point in lattice.support.len()..mesh.points.len() {
            let site = mesh.site(&mesh.points[point], near);
            let outer = mesh.insert(point, site);
            mesh.flip_where(outer, |_| 0.0, 1.0, 0.0);
            near = site.triangle;
        }
        mesh.index();
        mesh
    }

    /// Flips folds so that they follow the bends of a concave function that are sharper than `curvature`.
    pub fn follow(&mut self, heights: &[f64], curvature: f64) {
        self.flip_where(self.folds.clone(), |point| heights[point], curvature, SLIVER);
        self.index();
    }

    pub fn sides(&self) -> impl Iterator<Item = Side> + use<> {
        (0..3 * self.triangles.len()).map(|at| Side::new(at / 3, at % 3))
    }

    /// Makes or replaces a triangle, and links its neighbours to it.
    fn set(&mut self, at: usize, corners: [usize; 3], across: [Option<Side>; 3]) {
        let area = self.lattice.area(corners.map(|corner| &self.points[corner]));
        let triangle = Triangle { corners, across, folds: [None; 3], area };
        if at < self.triangles.len() {
            self.triangles[at] = triangle
        } else {
            self.triangles.push(triangle)
        }
        for (apex, beyond) in across.into_iter().enumerate() {
            if let Some(beyond) = beyond {
                self.triangles[beyond.triangle()].across[beyond.apex()] = Some(Side::new(at, apex));
            }
        }
    }

    /// Joins a point to the corners of its triangle, and gives the sides that may then want a flip.
    fn insert(&mut self, point: usize, site: Site) -> Vec<Side> {
        let Triangle { corners, across, .. } = self.triangles[site.triangle];
        let mut parts: [Option<usize>; 3] = [None; 3];
        let mut places = std::iter::once(site.triangle).chain(self.triangles.len()..);
        for side in (0..3).filter(|&side| site.shares[side] > 0.0 || across[side].is_some()) {
            let ([from, to], at) = (others(side), places.next().unwrap_or_default());
            let beside =
                [parts[from].map(|part| Side::new(part, 2)), parts[to].map(|part| Side::new(part, 1))];
            self.set(at, [point, corners[from], corners[to]], [across[side], beside[0], beside[1]]);
            parts[side] = Some(at);
        }
        let mut outer: Vec<Side> = parts.into_iter().flatten().map(|part| Side::new(part, 0)).collect();
        if let Some(flat) = outer.iter().position(|side| self.triangles[side.triangle()].area == 0.0) {
            let flat = outer.swap_remove(flat);
            outer.extend(self.flip(flat));
        }
        outer
    }

    /// Replaces a fold by the other diagonal of its two triangles, and gives the four sides round them.
    fn flip(&mut self, side: Side) -> [Side; 4] {
        let beyond = self.across(side).expect("only folds are flipped");
        let [[a, b, d], [c, _, _]] = [side, beyond].map(|side| self.corners_from(side));
        let [[da, ab], [bc, cd]] = [side, beyond]
            .map(|side| others(side.apex()).map(|apex| self.triangles[side.triangle()].across[apex]));
        let [first, second] = [side.triangle(), beyond.triangle()];
        self.set(first, [a, b, c], [bc, None, ab]);
        self.set(second, [c, d, a], [da, Some(Side::new(first, 1)), cd]);
        [(first, 0), (first, 2), (second, 0), (second, 2)].map(|(triangle, apex)| Side::new(triangle, apex))
    }

    /// Lawson's flips, towards the upper hull of `height` less a paraboloid of this curvature.
    fn flip_where(
        &mut self,
        mut open: Vec<Side>,
        height: impl Fn(usize) -> f64,
        curvature: f64,
        sliver: f64,
    ) {
        while let Some(side) = open.pop() {
            let Some(hinge) = self.hinge(side) else { continue };
            let [a, b, c, d] = hinge.areas;
            let lifted = hinge.corners.map(|corner| {
                let [x, y] =
                    self.lattice.round(self.points[hinge.corners[1]].offset_to(&self.points[corner]));
                height(corner) - curvature / 2.0 * (x * x + y * y)
            });
            if b.min(d) > sliver * (a + c) && hinge.bends_up(lifted) {
                open.extend(self.flip(side));
            }
        }
    }

    fn index(&mut self) {
        (self.folds, self.stars) = (Vec::new(), vec![SmallVec::new(); self.points.len()]);
        for side in self.sides() {
            self.stars[self.triangles[side.triangle()].corners[side.apex()]].push(side);
            if let Some(beyond) = self.across(side).filter(|beyond| beyond.triangle > side.triangle) {
                for side in [side, beyond] {
                    self.triangles[side.triangle()].folds[side.apex()] = Some(self.folds.len() as u32);
                }
                self.folds.push(side);
            }
        }
    }

    #[inline]
    pub fn across(&self, side: Side) -> Option<Side> {
        self.triangles[side.triangle()].across[side.apex()]
    }

    /// The apex opposite a side, and the side's start and end.
    #[inline]
    pub fn corners_from(&self, side: Side) -> [usize; 3] {
        let ([from, to], corners) = (others(side.apex()), self.triangles[side.triangle()].corners);
        [corners[side.apex()], corners[from], corners[to]]
    }

    /// `None` on the boundary.
    pub fn hinge(&self, side: Side) -> Option<Hinge> {
        let beyond = self.across(side)?;
        let ([a, b, d], [c, _, _]) = (self.corners_from(side), self.corners_from(beyond));
        let [without_b, without_d] =
            [[a, c, d], [a, b, c]].map(|rest| self.lattice.area(rest.map(|corner| &self.points[corner])));
        let [left, right] = [side, beyond].map(|side| self.triangles[side.triangle()].area);
        Some(Hinge { corners: [a, b, c, d], areas: [right, without_b, left, without_d] })
    }

    /// The sides opposite a point, one in each of its triangles.
    pub fn star(&self, point: usize) -> &[Side] {
        &self.stars[point]
    }

    pub fn is_on_boundary(&self, point: usize) -> bool {
        self.star(point).iter().any(|side| {
            others(side.apex()).iter().any(|&next| self.triangles[side.triangle()].across[next].is_none())
        })
    }

    /// Whether a site is in a triangle or on one of its sides.
    pub fn touches(&self, triangle: usize, site: &Site) -> bool {
        let is_beyond = |side: usize| {
            self.triangles[site.triangle].across[side].is_some_and(|beyond| beyond.triangle() == triangle)
        };
        site.triangle == triangle || (0..3).any(|side| site.shares[side] == 0.0 && is_beyond(side))
    }

    /// All triangles, in breadth-first order from this one. It is meant for the first few dozen.
    pub fn around(&self, first: usize) -> impl Iterator<Item = usize> + '_ {
        let (mut reached, mut given) = (SmallVec::<[u32; 64]>::from_slice(&[first as u32]), 0);
        std::iter::from_fn(move || {
            let at = *reached.get(given)? as usize;
            for side in self.triangles[at].across.iter().flatten() {
                if !reached.contains(&side.triangle) {
                    reached.push(side.triangle);
                }
            }
            given += 1;
            Some(at)
        })
    }

    /// Whether the model lets a crease join two points.
    pub fn allows(&self, [a, b]: [usize; 2]) -> bool {
        self.lattice.allows(self.points[a].rank, self.points[b].rank)
    }

    /// Where a point lies, as one triangle sees it.
    #[inline]
    pub fn site_in(&self, point: &Point, triangle: usize) -> Site {
        let Triangle { corners, area, .. } = self.triangles[triangle];
        let corners = corners.map(|corner| &self.points[corner]);
        let parts =
            [0, 1, 2].map(others).map(|[from, to]| self.lattice.area([corners[from], corners[to], point]));
        Site { triangle, shares: parts.map(|part| part / area) }
    }

    /// Walks to a point from the triangle `near`. For one outside the support, it ends at the boundary.
    pub fn site(&self, point: &Point, mut near: usize) -> Site {
        let mut dice = near as u64;
        loop {
            let site = self.site_in(point, near);
            if site.is_inside() {
                return site;
            }
            // The mesh need not be regular, so only a walk with random choices is sure to arrive.
            dice = scramble(dice);
            let order = if dice & 1 == 0 { [0, 1, 2] } else { [2, 1, 0] };
            let mut beyond = order.into_iter().filter(|&side| site.shares[side] < 0.0);
            match beyond.find_map(|side| self.triangles[near].across[side]) {
                Some(side) => near = side.triangle(),
                None => return site,
            }
        }
    }
}
