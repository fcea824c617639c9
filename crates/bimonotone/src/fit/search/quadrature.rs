//! The integral of exp f, as a function of the variables.
//!
//! The chords of the strong columns cut each triangle into *tiles*, on which the function is linear and the integral
//! exact. A weak column lifts each tile that it crosses by its mean residual there, which keeps the gradient exact.

use smallvec::{SmallVec, smallvec};

use super::{
    chords::{Chord, dot, tip},
    layout::Layout,
    mesh::others,
};
use crate::fit::{
    density::clipped,
    integral::{masses, second_moments},
};

/// More cuts than this in one triangle cost more than they mend.
const MOST_CUTS: usize = 12;

/// A triangle on which the log-density is linear.
#[derive(Clone, Copy)]
pub(super) struct Slope {
    pub heights: [f64; 3],
    exps: [f64; 3],
    /// The derivative of the integral by each height.
    pub masses: [f64; 3],
    area: f64,
}

impl Slope {
    #[inline]
    pub fn new(heights: [f64; 3], area: f64) -> Self {
        let exps = heights.map(f64::exp);
        Self { heights, exps, masses: masses(heights, exps).map(|mass| area * mass), area }
    }

    pub fn mass(&self) -> f64 {
        self.masses.iter().sum()
    }

    /// The integral of the density against the residual of a chord with these offsets.
    #[inline]
    pub fn residual(&self, offsets: &[f64; 3]) -> f64 {
        let Some(tip) = tip(offsets) else { return 0.0 };
        let (mut heights, mut exps, mut area) = (self.heights, self.exps, self.area);
        for corner in others(tip).into_iter().filter(|&corner| offsets[corner] != 0.0) {
            let [near, far] =
                [offsets[tip], -offsets[corner]].map(|part| part / (offsets[tip] - offsets[corner]));
            heights[corner] = far * heights[tip] + near * heights[corner];
            exps[corner] = heights[corner].exp();
            area *= near;
        }
        offsets[tip].abs() * (self.masses[tip] - area * masses(heights, exps)[tip]).max(0.0)
    }
}

pub(super) struct Tile {
    /// In barycentric coordinates.
    pub corners: [[f64; 3]; 3],
    area: f64,
}

/// One triangle of the mesh.
pub(super) struct Patch {
    /// Its corners, and the columns that cross it.
    pub variables: Vec<usize>,
    pub tiles: Vec<Tile>,
    /// For each tile and then each variable: what that adds to the heights of the tile's corners.
    shapes: Vec<[f64; 3]>,
}

impl Patch {
    /// Follows each column that, with its `stresses`, would put the integral off by about `error`.
    /// The lifts are right at the variables `at`.
    fn new(layout: &Layout, triangle: usize, [at, stresses]: [&[f64]; 2], peak: f64, error: f64) -> Self {
        let (own, chords) = (&layout.mesh.triangles[triangle], &layout.chords[triangle]);
        let mut sizes: Vec<(f64, &Chord)> = chords
            .iter()
            .map(|(variable, chord)| (stresses[*variable] * highest_residual(chord), chord))
            .collect();
        sizes.sort_by(|a, b| b.0.total_cmp(&a.0));
        let highest = own.corners.iter().map(|&corner| at[corner]).fold(f64::MIN, f64::max);
        let most_mass =
            own.area / 2.0 * (highest + sizes.iter().map(|size| size.0).sum::<f64>()).min(peak).exp();
        let cuts = sizes.iter().take_while(|size| error == 0.0 || most_mass * size.0 * size.0 > error);
        let tiles =
            tiles(cuts.take(if error > 0.0 { MOST_CUTS } else { usize::MAX }).map(|size| size.1), own.area);
        let variables: Vec<usize> =
            own.corners.into_iter().chain(chords.iter().map(|chord| chord.0)).collect();
        let mut shapes = Vec::with_capacity(tiles.len() * variables.len());
        for tile in &tiles {
            let first = shapes.len();
            shapes.extend([0, 1, 2].map(|corner| tile.corners.map(|shares| shares[corner])));
            shapes.extend(chords.iter().map(|chord| tile.corners.each_ref().map(chord.1.residual())));
            let heights = heights(&variables, &shapes[first..], at);
            let top = heights.into_iter().fold(f64::MIN, f64::max);
            let slope = Slope::new(heights.map(|height| height - top), 1.0);
            for (shape, (_, chord)) in shapes[first + 3..].iter_mut().zip(chords) {
                let lift =
                    slope.residual(&tile.corners.map(|shares| dot(&shares, &chord.offsets))) / slope.mass();
                *shape = shape.map(|value| value + lift);
            }
        }
        Self { variables, tiles, shapes }
    }

    fn shapes(&self) -> impl Iterator<Item = &[[f64; 3]]> {
        self.shapes.chunks(self.variables.len())
    }

    /// The heights at the corners of each tile.
    pub fn heights<'a>(&'a self, variables: &'a [f64]) -> impl Iterator<Item = [f64; 3]> + 'a {
        self.shapes().map(|shapes| heights(&self.variables, shapes, variables))
    }

    pub fn slopes<'a>(&'a self, variables: &'a [f64]) -> impl Iterator<Item = Slope> + 'a {
        self.heights(variables).zip(&self.tiles).map(|(heights, tile)| Slope::new(heights, tile.area))
    }

    /// The second derivative by the height of each corner.
    pub fn corner_curvatures(&self, variables: &[f64]) -> [f64; 3] {
        let mut sums = [0.0; 3];
        for ((heights, shapes), tile) in self.heights(variables).zip(self.shapes()).zip(&self.tiles) {
            let moments = second_moments(heights);
            sums.iter_mut().zip(shapes).for_each(|(sum, shape)| {
                *sum += tile.area * dot(shape, &moments.map(|row| dot(&row, shape)))
            });
        }
        sums
    }

    /// The second derivatives by its variables, row by row up to the diagonal.
    pub fn hessian(&self, variables: &[f64], entries: &mut Vec<f64>) {
        let count = self.variables.len();
        entries.clear();
        entries.resize(count * (count + 1) / 2, 0.0);
        for ((heights, shapes), tile) in self.heights(variables).zip(self.shapes()).zip(&self.tiles) {
            let (moments, mut rest) = (second_moments(heights), &mut entries[..]);
            for (at, shape) in shapes.iter().enumerate() {
                let (image, row);
                (image, (row, rest)) =
                    (moments.map(|row| tile.area * dot(&row, shape)), rest.split_at_mut(at + 1));
                row.iter_mut().zip(shapes).for_each(|(entry, other)| *entry += dot(&image, other));
            }
        }
    }
}

#[inline]
fn heights(indices: &[usize], shapes: &[[f64; 3]], variables: &[f64]) -> [f64; 3] {
    let add = |sum: [f64; 3], (&at, shape): (&usize, &[f64; 3])| {
        [0, 1, 2].map(|k| sum[k] + variables[at] * shape[k])
    };
    indices.iter().zip(shapes).fold([0.0; 3], add)
}

/// The most that a chord's residual is, for the stress 1.
fn highest_residual(chord: &Chord) -> f64 {
    let [left, right] =
        [1.0, -1.0].map(|sign| chord.offsets.iter().fold(0.0, |most: f64, offset| most.max(sign * offset)));
    left * right / (left + right)
}

fn tiles<'a>(cuts: impl Iterator<Item = &'a Chord>, area: f64) -> Vec<Tile> {
    let mut polygons: Vec<SmallVec<[[f64; 3]; 6]>> =
        vec![smallvec![[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]]];
    for chord in cuts {
        for at in 0..polygons.len() {
            let reaches =
                |sign: f64| polygons[at].iter().any(|shares| sign * dot(shares, &chord.offsets) > 0.0);
            if reaches(1.0) && reaches(-1.0) {
                let [left, right] = [1.0, -1.0]
                    .map(|sign| clipped(&polygons[at], |shares| sign * dot(shares, &chord.offsets)));
                polygons[at] = left;
                polygons.push(right);
            }
        }
    }
    let tile = |corners| Tile { corners, area: area * share_of_area(&corners) };
    let fans = polygons
        .iter()
        .flat_map(|polygon| polygon[1..].windows(2).map(|side| [polygon[0], side[0], side[1]]));
    fans.map(tile).filter(|tile| tile.area > f64::EPSILON * f64::EPSILON * area).collect()
}

/// By triangle.
pub(super) struct Quadrature {
    pub patches: Vec<Patch>,
}

impl Quadrature {
    /// Within about `error` of the integral between the two sets of variables, and best at the first.
    pub fn new(layout: &Layout, [at, other]: [&[f64]; 2], error: f64) -> Self {
        let stresses: Vec<f64> = at.iter().zip(other).map(|(a, b)| a.max(*b)).collect();
        let (count, peak) = (layout.mesh.triangles.len(), layout.peak(at));
        let patch = |triangle| Patch::new(layout, triangle, [at, &stresses], peak, error / count as f64);
        Self { patches: (0..count).map(patch).collect() }
    }

    /// About the most products in a Hessian without error: k chords may make k²/2 tiles, each with k²/2 entries.
    pub fn exact_work(layout: &Layout) -> f64 {
        layout.chords.iter().map(|chords| (chords.len() as f64).powi(4) / 4.0).sum()
    }

    /// The derivative of the integral by each variable.
    pub fn gradient(&self, variables: &[f64]) -> Vec<f64> {
        let mut gradient = vec![0.0; variables.len()];
        for patch in &self.patches {
            for (slope, shapes) in patch.slopes(variables).zip(patch.shapes()) {
                patch
                    .variables
                    .iter()
                    .zip(shapes)
                    .for_each(|(&at, shape)| gradient[at] += dot(shape, &slope.masses));
            }
        }
        gradient
    }

    pub fn mass(&self, variables: &[f64]) -> f64 {
        self.patches.iter().flat_map(|patch| patch.slopes(variables)).map(|slope| slope.mass()).sum()
    }

    /// The mean log-likelihood of the function with these variables, once it is scaled to the mass 1.
    pub fn likelihood(&self, layout: &Layout, variables: &[f64]) -> f64 {
        layout.on_data(variables) - self.mass(variables).ln()
    }
}

/// The part of a triangle that lies between three points, given in barycentric coordinates.
pub(super) fn share_of_area([a, b, c]: &[[f64; 3]; 3]) -> f64 {
    dot(a, &[0, 1, 2].map(others).map(|[i, j]| b[i] * c[j] - b[j] * c[i]))
}
