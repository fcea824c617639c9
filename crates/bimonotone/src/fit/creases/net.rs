//! A triangulation in floating point, through which creases are traced. It need not follow them.

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::nodes::{BLUR, Nodes, Place, TWINS, cross, difference, square};
use crate::{
    fit::poles::Poles,
    random::scramble,
    tent::{Fold, folds},
};

/// The triangles that touch a place. The first one holds it.
pub(super) type Spot = SmallVec<[u32; 8]>;

#[derive(Clone)]
pub(super) struct Net {
    pub places: Vec<Place>,
    pub triangles: Vec<Triangle>,
    pub folds: Vec<Fold>,
}

#[derive(Clone, Copy)]
pub(super) struct Triangle {
    /// Counter-clockwise.
    pub corners: [usize; 3],
    /// Opposite each corner.
    pub across: [Option<Link>; 3],
    pub doubled_area: f64,
}

/// A fold, the triangle beyond it, and which corner of that is off the fold.
#[derive(Clone, Copy)]
pub(super) struct Link {
    pub fold: u32,
    pub triangle: u32,
    pub apex: u8,
}

impl Net {
    /// The Delaunay triangulation of the support and of poles that are `spacing` of the bulk apart, without what is too
    /// thin to compute with. Also gives the pole at each place.
    pub fn delaunay(poles: &Poles, nodes: &Nodes, members: &[usize], spacing: f64) -> (Self, Vec<usize>) {
        Self::under(poles, nodes, members, spacing, |_| 0.0)
    }

    /// The same, but following the sharp bends of a concave function, across which an interpolant would be far too stiff.
    pub fn under(
        poles: &Poles,
        nodes: &Nodes,
        members: &[usize],
        spacing: f64,
        mut function: impl FnMut(Place) -> f64,
    ) -> (Self, Vec<usize>) {
        let mut kept: Vec<usize> = Vec::new();
        let support = poles.support.iter().map(|&pole| (pole, TWINS));
        for (pole, spacing) in support.chain(members.iter().map(|&pole| (pole, spacing))) {
            let is_apart =
                |&other: &usize| nodes.squared_distance(pole, other) > (spacing * nodes.bulk).powi(2);
            kept.extend(kept.iter().all(is_apart).then_some(pole));
        }
        let hull = poles.tent(
            &kept,
            kept.iter().map(|&pole| {
                3.0 * function(nodes.place(pole)) - square(nodes.place(pole)) / nodes.bulk.powi(2)
            }),
        );
        let places = kept.iter().map(|&pole| nodes.place(pole)).collect();
        let mut net = Self::new(places, hull.triangles().collect());
        while let Some(sliver) = net.triangles.iter().position(|triangle| net.is_outer_sliver(triangle)) {
            net.triangles.swap_remove(sliver);
            net = Self::new(net.places, net.triangles.iter().map(|triangle| triangle.corners).collect());
        }
        // Rounding may have hidden a pole.
        let mut used: Vec<usize> = net.triangles.iter().flat_map(|triangle| triangle.corners).collect();
        used.sort_unstable();
        used.dedup();
        let renumber = |triangle: &Triangle| triangle.corners.map(|at| used.partition_point(|&to| to < at));
        let places = used.iter().map(|&at| net.places[at]).collect();
        (
            Self::new(places, net.triangles.iter().map(renumber).collect()),
            used.iter().map(|&at| kept[at]).collect(),
        )
    }

    fn new(places: Vec<Place>, triangles: Vec<[usize; 3]>) -> Self {
        let folds = folds(triangles.iter().map(|corners| &corners[..]));
        let triangle = |&corners: &[usize; 3]| Triangle {
            corners,
            across: [None; 3],
            doubled_area: area(&places, corners),
        };
        let mut triangles: Vec<Triangle> = triangles.iter().map(triangle).collect();
        for (at, fold) in folds.iter().enumerate() {
            let apex = |side: usize| {
                triangles[fold.cells[side]].corners.iter().position(|&corner| corner == fold.apexes[side])
            };
            let apexes = [0, 1].map(|side| apex(side).expect("an apex is a corner"));
            for (side, other) in [(0, 1), (1, 0)] {
                let link =
                    Link { fold: at as u32, triangle: fold.cells[other] as u32, apex: apexes[other] as u8 };
                triangles[fold.cells[side]].across[apexes[side]] = Some(link);
            }
        }
        Self { places, triangles, folds }
    }

    /// The side opposite a corner, as a vector.
    fn side(&self, corners: [usize; 3], opposite: usize) -> Place {
        difference(self.places[corners[(opposite + 1) % 3]], self.places[corners[(opposite + 2) % 3]])
    }

    fn longest_side(&self, corners: [usize; 3]) -> usize {
        let length = |&opposite: &usize| square(self.side(corners, opposite));
        (0..3).max_by(|a, b| length(a).total_cmp(&length(b))).unwrap_or(0)
    }

    fn is_outer_sliver(&self, triangle: &Triangle) -> bool {
        let base = self.longest_side(triangle.corners);
        triangle.across[base].is_none()
            && triangle.doubled_area < BLUR * square(self.side(triangle.corners, base)).sqrt()
    }

    /// Halves the longest side of each chosen triangle, and as many more as keep the shapes from getting worse.
    pub fn refined(&self, chosen: Vec<usize>) -> Self {
        let ends = |corners: [usize; 3], opposite: usize| {
            let [a, b] = [1, 2].map(|step| corners[(opposite + step) % 3]);
            [a.min(b), a.max(b)]
        };
        let (mut places, mut middles) = (self.places.clone(), HashMap::new());
        for first in chosen {
            let mut next = Some(first);
            while let Some(triangle) = next.take().map(|at| &self.triangles[at]) {
                let base = self.longest_side(triangle.corners);
                middles.entry(ends(triangle.corners, base)).or_insert_with_key(|&[a, b]| {
                    next = triangle.across[base].map(|across| across.triangle as usize);
                    places.push([0, 1].map(|axis| (places[a][axis] + places[b][axis]) / 2.0));
                    places.len() - 1
                });
            }
        }
        let mut open: Vec<[usize; 3]> = self.triangles.iter().map(|triangle| triangle.corners).collect();
        let mut done = Vec::new();
        while let Some(corners) = open.pop() {
            let halved = (0..3).filter_map(|apex| Some((apex, *middles.get(&ends(corners, apex))?)));
            let length = |apex: usize| {
                let [a, b] = ends(corners, apex);
                square(difference(places[a], places[b]))
            };
            match halved.max_by(|a, b| length(a.0).total_cmp(&length(b.0))) {
                Some((apex, middle)) => {
                    let [a, b, c] = [0, 1, 2].map(|step| corners[(apex + step) % 3]);
                    open.extend([[a, b, middle], [a, middle, c]]);
                }
                None => done.push(corners),
            }
        }
        Self::new(places, done)
    }

    /// The barycentric coordinates of a place.
    pub fn shares(&self, triangle: usize, place: Place) -> [f64; 3] {
        let Triangle { corners, doubled_area, .. } = self.triangles[triangle];
        let [a, b, c] = corners.map(|corner| difference(place, self.places[corner]));
        [cross(b, c), cross(c, a), cross(a, b)].map(|part| part / doubled_area)
    }

    /// How far a place lies inside each side.
    fn depths(&self, triangle: usize, place: Place) -> [f64; 3] {
        let corners = self.triangles[triangle].corners;
        [0, 1, 2].map(|opposite| {
            let side = self.side(corners, opposite);
            cross(side, difference(self.places[corners[(opposite + 1) % 3]], place)) / square(side).sqrt()
        })
    }

    /// The triangle that holds a place, or if rounding has put that outside, one next to it.
    pub fn locate(&self, place: Place, mut at: usize) -> usize {
        for step in 0..10 * self.triangles.len() {
            let (depths, first) = (self.depths(at, place), scramble(step as u64) as usize % 3);
            let mut beyond = (first..first + 3).map(|side| side % 3).filter(|&side| depths[side] < -1e-13);
            match beyond.find_map(|side| self.triangles[at].across[side]) {
                Some(link) => at = link.triangle as usize,
                None => break,
            }
        }
        at
    }

    pub fn spot(&self, place: Place, near: usize) -> Spot {
        let (mut spot, mut seen) = (Spot::from_slice(&[self.locate(place, near) as u32]), 0);
        while let Some(&at) = spot.get(seen) {
            let sides = self.triangles[at as usize].across.into_iter().zip(self.depths(at as usize, place));
            for Link { triangle: next, .. } in
                sides.filter_map(|(across, depth)| across.filter(|_| depth < 3.0 * BLUR))
            {
                let touches = self.depths(next as usize, place).iter().all(|&depth| depth > -3.0 * BLUR);
                spot.extend((touches && !spot.contains(&next)).then_some(next));
            }
            seen += 1;
        }
        spot
    }

    /// The stress of a fold, as a combination of four heights: the jump in slope across it, over its length.
    pub fn stress_terms(&self, fold: &Fold) -> [(usize, f64); 4] {
        let ([a, b], [c, d]) = (fold.ends, fold.apexes);
        let both = self.triangles[fold.cells[0]].doubled_area * self.triangles[fold.cells[1]].doubled_area;
        [(a, [d, b, c]), (b, [d, c, a]), (c, [d, a, b]), (d, [a, c, b])]
            .map(|(corner, rest)| (corner, area(&self.places, rest) / both))
    }
}

fn area(places: &[Place], [a, b, c]: [usize; 3]) -> f64 {
    cross(difference(places[a], places[b]), difference(places[a], places[c]))
}
