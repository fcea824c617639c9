//! The *reduced cost* of any crease: the derivative of the objective by its stress, plus what the folds' multipliers
//! add.
//!
//! A crease may end at a *trial point*, which is no vertex yet. Its cost is then only known up to a force on that
//! point, which cancels among creases that balance there.

use super::{
    chords::{Chord, Exit, dot},
    lattice::Point,
    layout::Layout,
    mesh::{Site, Triangle, others},
    optimum::Optimum,
    quadrature::{Patch, Quadrature, Slope, share_of_area},
    stiffness::{Resistance, Stiffness},
};
use crate::fit::density::clipped;

/// The fees of all vertices together, as a share of the expected gain, for creases that bend as much as their scales
/// allow.
const FEE: f64 = 0.1;

/// What a stress of 1 costs, and its stiffness.
#[derive(Clone, Copy)]
pub(super) struct Price {
    pub cost: f64,
    pub stiffness: f64,
}

impl Price {
    pub fn plus(self, cost: f64) -> Self {
        Self { cost: self.cost + cost, ..self }
    }

    /// Less than 0 if the crease pays. Its square is then about what it may gain.
    pub fn rate(&self) -> f64 {
        self.cost / self.stiffness.sqrt()
    }
}

/// The same for a part of a crease.
#[derive(Clone, Copy, Default)]
pub(super) struct Tally {
    pub cost: f64,
    resistance: Resistance,
}

impl std::ops::AddAssign for Tally {
    fn add_assign(&mut self, other: Self) {
        self.cost += other.cost;
        self.resistance.add(other.resistance);
    }
}

/// A tile, or a part of one, in barycentric coordinates of the triangle that holds it.
struct Piece {
    corners: [[f64; 3]; 3],
    slope: Slope,
}

type Pieces = smallvec::SmallVec<[Piece; 1]>;

/// The integral of the density against the residual of a chord, over some pieces.
#[inline]
fn residual_mass(pieces: &[Piece], chord: &Chord) -> f64 {
    if let [whole] = pieces
        && whole.corners[0] == [1.0, 0.0, 0.0]
        && whole.corners[1] == [0.0, 1.0, 0.0]
    {
        return whole.slope.residual(&chord.offsets);
    }
    let residual = chord.residual();
    let over = |Piece { corners, slope }: &Piece| {
        dot(&slope.masses, &corners.each_ref().map(&residual))
            + slope.residual(&corners.map(|shares| dot(&shares, &chord.offsets)))
    };
    pieces.iter().map(over).sum()
}

/// What costs need of one triangle.
struct Field {
    multipliers: [f64; 3],
    /// By tile.
    pieces: Pieces,
}

pub(super) struct Costs<'a> {
    pub layout: &'a Layout<'a>,
    fields: Vec<Field>,
    expected: f64,
    stiffness: &'a Stiffness,
}

pub(super) struct Trial {
    pub point: Point,
    pub site: Site,
    /// The side of the support that it is on, where creases need not balance.
    pub boundary: Option<usize>,
    /// By side: the part of its triangle between it and that side.
    parts: [Pieces; 3],
    /// The cost of the pyramid over its triangle that is 1 at the point.
    pyramid: f64,
}

#[derive(Clone, Copy)]
pub(super) enum End<'a> {
    Vertex(usize),
    Trial(&'a Trial),
    /// A point on the boundary, at the far end of a crease.
    Boundary(&'a Point),
}

impl<'a> Costs<'a> {
    /// For a round that may gain about `expected`.
    pub fn new(
        layout: &'a Layout<'a>,
        quadrature: &'a Quadrature,
        optimum: &'a Optimum,
        expected: f64,
    ) -> Self {
        let field = |(triangle, patch): (&Triangle, &Patch)| {
            let slopes = patch.slopes(&optimum.variables).zip(&patch.tiles);
            Field {
                multipliers: triangle
                    .folds
                    .map(|fold| fold.map_or(0.0, |fold| optimum.multipliers[fold as usize])),
                pieces: slopes.map(|(slope, tile)| Piece { corners: tile.corners, slope }).collect(),
            }
        };
        let fields = layout.mesh.triangles.iter().zip(&quadrature.patches).map(field).collect();
        Self { layout, expected, stiffness: &optimum.stiffness, fields }
    }

    /// Whether two points in or beside a triangle are too close to be both worth a vertex.
    pub fn are_twins(&self, triangle: usize, [a, b]: [&Point; 2]) -> bool {
        let mesh = &self.layout.mesh;
        let cell = mesh.triangles[triangle]
            .corners
            .iter()
            .fold(1.0, |least: f64, &corner| least.min(self.stiffness.cells[corner]));
        let [x, y] = mesh.lattice.round(a.offset_to(b));
        x * x + y * y < mesh.lattice.twins.powi(2) * cell
    }

    pub fn trial(&self, point: Point, site: Site) -> Trial {
        let (triangle, own) = (&self.layout.mesh.triangles[site.triangle], site.shares);
        let parts = [0, 1, 2].map(|side| {
            let ([from, to], mut part) = (others(side), Pieces::new());
            for piece in self.fields[site.triangle].pieces.iter().filter(|_| own[side] > 0.0) {
                let corners: [[f64; 4]; 3] = [0, 1, 2].map(|at| {
                    let (shares, at_point) = (piece.corners[at], piece.corners[at][side] / own[side]);
                    [
                        at_point,
                        shares[from] - own[from] * at_point,
                        shares[to] - own[to] * at_point,
                        piece.slope.heights[at],
                    ]
                });
                let polygon = clipped(&clipped(&corners, |corner| corner[1]), |corner| corner[2]);
                for next in polygon.windows(2).skip(1) {
                    let corners = [polygon[0], next[0], next[1]];
                    let shares = corners.map(|[a, b, c, _]| [a, b.max(0.0), c.max(0.0)]);
                    let area = share_of_area(&shares) * own[side] * triangle.area;
                    if area > 0.0 {
                        part.push(Piece {
                            corners: shares,
                            slope: Slope::new(corners.map(|corner| corner[3]), area),
                        });
                    }
                }
            }
            part
        });
        // `min` passes over the 0/0 of a side that the point is on.
        let inverses = site.shares.map(f64::recip);
        let pyramid = |shares: &[f64; 3]| {
            (shares[0] * inverses[0]).min(shares[1] * inverses[1]).min(shares[2] * inverses[2])
        };
        let edges = [[0.0, own[2], -own[1]], [-own[2], 0.0, own[0]], [own[1], -own[0], 0.0]];
        let pyramid = parts
            .iter()
            .flatten()
            .map(|piece| dot(&piece.slope.masses, &piece.corners.map(|shares| shares[0])))
            .sum::<f64>()
            - self.layout.loads[site.triangle].sum(pyramid, &edges);
        let boundary = (0..3).find(|&side| site.shares[side] == 0.0 && triangle.across[side].is_none());
        Trial { point, site, boundary, parts, pyramid }
    }

    #[inline]
    pub fn of_chord(&self, chord: &Chord) -> Tally {
        let (field, area) = (&self.fields[chord.triangle], self.layout.mesh.triangles[chord.triangle].area);
        let mut cost = dot(&field.multipliers, &chord.stresses(chord.share(area), area));
        cost += residual_mass(&field.pieces, chord)
            - self.layout.loads[chord.triangle].sum(chord.residual(), &[chord.offsets]);
        Tally { cost, resistance: self.stiffness.of_chord(&self.layout.mesh, chord) }
    }

    /// On the boundary, a crease of no length leads out from a trial point and balances the others. This is its cost.
    fn of_outlet(trial: &Trial, chord: &Chord) -> f64 {
        trial.boundary.map_or(0.0, |side| Self::of_pyramid(trial, chord, side))
    }

    /// The part of the pyramid's cost that falls to a crease which leaves by this side.
    fn of_pyramid(trial: &Trial, chord: &Chord, side: usize) -> f64 {
        let [from, to] = others(side);
        trial.pyramid
            * trial.site.shares[from]
            * trial.site.shares[to]
            * (chord.offsets[to] - chord.offsets[from]).abs()
    }

    /// The price of a crease from a trial point to where its line leaves that point's triangle, which `chord` is in.
    fn of_start(&self, trial: &Trial, chord: &Chord) -> Tally {
        let (field, area) = (&self.fields[chord.triangle], self.layout.mesh.triangles[chord.triangle].area);
        let (own, offsets, side) = (trial.site.shares, chord.offsets, chord.exit_side());
        let [from, to] = others(side);
        let share = own[side] * area / (offsets[to] - offsets[from]);
        let mut cost =
            dot(&field.multipliers, &chord.stresses(share, area)) + Self::of_pyramid(trial, chord, side);
        if own[side] > 0.0 {
            let ratios = [own[from] / own[side], own[to] / own[side]];
            let residual = |shares: &[f64; 3]| {
                let [right, left] =
                    [shares[from] - ratios[0] * shares[side], shares[to] - ratios[1] * shares[side]];
                (-right * offsets[from]).min(left * offsets[to]).max(0.0)
            };
            cost += residual_mass(
                &trial.parts[side],
                &Chord { offsets: [0.0, offsets[from], offsets[to]], ..*chord },
            );
            let mut kinks = [[0.0; 3], [0.0; 3], offsets];
            for (kink, (corner, ratio)) in kinks.iter_mut().zip([from, to].into_iter().zip(ratios)) {
                (kink[corner], kink[side]) = (1.0, -ratio);
            }
            cost -= self.layout.loads[chord.triangle].sum(residual, &kinks);
        }
        Tally { cost, resistance: self.stiffness.of_chord(&self.layout.mesh, chord).part(own[side]) }
    }

    pub fn point<'b>(&'b self, end: End<'b>) -> &'b Point {
        match end {
            End::Vertex(vertex) => &self.layout.mesh.points[vertex],
            End::Trial(trial) => &trial.point,
            End::Boundary(point) => point,
        }
    }

    /// The part of a crease that an end accounts for, and where the rest begins.
    pub fn leave(&self, end: End, towards: &Point) -> Option<(Tally, Exit)> {
        match end {
            End::Vertex(vertex) => Some((Tally::default(), Exit::Vertex(vertex))),
            End::Trial(trial) => {
                let chord = self.layout.mesh.chord([&trial.point, towards], trial.site.triangle);
                let mut tally = self.of_start(trial, &chord);
                tally.cost += Self::of_outlet(trial, &chord);
                Some((tally, self.layout.mesh.exit(&chord)))
            }
            End::Boundary(_) => None,
        }
    }

    /// `None` if the ends are the same.
    pub fn price(&self, from: End, to: End) -> Option<Price> {
        let (mesh, line) = (&self.layout.mesh, [self.point(from), self.point(to)]);
        (line[0].rank != line[1].rank).then_some(())?;
        if let (End::Trial(first), End::Trial(last)) = (from, to)
            && mesh.touches(first.site.triangle, &last.site)
            && mesh.touches(last.site.triangle, &first.site)
        {
            // The crease is what the line from the one has more than the line from the other.
            let [own, other] = [first, last].map(|trial| mesh.chord(line, trial.site.triangle));
            let [whole, rest] = [self.of_start(first, &own), self.of_start(last, &other)];
            let cost = whole.cost - rest.cost + Self::of_outlet(first, &own) + Self::of_outlet(last, &other);
            return Some(self.total(Tally { cost, resistance: whole.resistance.part(0.0) }, line));
        }
        let ((mut tally, mut exit), last) = (self.leave(from, line[1])?, self.leave(to, line[0]));
        loop {
            match (exit, last) {
                (Exit::Vertex(own), Some((_, Exit::Vertex(other)))) if own == other => break,
                (Exit::Side(own, _), Some((_, Exit::Side(other, _)))) if mesh.across(own) == Some(other) => {
                    break;
                }
                _ => {}
            }
            let Some(chord) = mesh.next_chord(line, exit) else {
                return last.is_none().then(|| self.total(tally, line));
            };
            tally += self.of_chord(&chord);
            exit = mesh.exit(&chord);
        }
        tally += last?.0;
        Some(self.total(tally, line))
    }

    /// The price of a whole crease. It has a small fee, without which any crease would do where nothing is at stake.
    pub fn total(&self, Tally { cost, resistance }: Tally, [from, to]: [&Point; 2]) -> Price {
        let (mesh, length) = (&self.layout.mesh, self.layout.mesh.lattice.distance(from, to));
        let fee = FEE * self.expected / mesh.points.len() as f64 * length / resistance.scale.bend;
        Price { cost: cost + fee, stiffness: resistance.stiffness(length) }
    }
}
