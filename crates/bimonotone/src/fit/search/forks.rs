//! Under MTP2 a corner may be a *fork*: a point of the lattice from which a horizontal and a vertical crease, its
//! *arms*, lead to samples. There are too many to try. So in each triangle the rays are sorted into bands, and the
//! cheapest horizontal ray of each band is paired with the cheapest of each band of the vertical ones that it meets
//! there.

use hashbrown::HashSet;

use super::{
    costs::End,
    ground::Segment,
    lattice::Point,
    pricing::{Pricing, keep_least},
    rays::{HEADINGS, Ray, Rays},
    stars::Star,
};
use crate::{
    geometry::sides,
    runtime::{Result, map_in_chunks, map_in_parallel},
};

/// Of the rays of one heading that reach the boundary, so many enter for each root of the number of vertices.
const WHOLE_RAYS: f64 = 8.0;
/// In one band of so many, a ray is drawn by chance. The cheapest alone would hide some for good.
const DRAWN_IN: usize = 4;
/// The bands of a round begin at one of so many places.
const PHASES: usize = 1024;
/// Coordinates are this far off by rounding.
const ROUNDING: f64 = 4.0 * f64::EPSILON;
/// One in so many of the forks of a triangle is kept.
const KEPT_IN: usize = 4;
/// For each vertex, so many forks may enter, and so many pairs of forks. Some more may while vertices are few.
const FORKS_EACH: f64 = 1.5;
const LINKS_EACH: f64 = 0.5;
const MORE_FORKS: usize = 50;
/// A fork is linked with the nearest so many that face it, within this many triangles.
const LINKED: usize = 8;
const LINK_REACH: usize = 60;
/// A link moves the shifts of its forks, which costs about this many times their rates.
const LINK_STRAIN: f64 = 2.0;

struct Fork {
    star: Star,
    /// The nodes that its horizontal and its vertical arm lead to.
    arms: [usize; 2],
    /// Whether it is their maximum, so that its third crease leads up from it. If not, it is their minimum.
    is_maximum: bool,
}

impl Pricing<'_> {
    /// The bars of the best whole rays, forks, and pairs of forks.
    pub fn rays_and_forks(&self) -> Result<Vec<Segment>> {
        let (ground, vertices) = (self.ground, self.ground.vertices() as f64);
        let mut rays = map_in_parallel(self.options.thread_count(), &HEADINGS, |&heading| {
            Ok(Rays::new(ground, heading))
        })?;
        let mut segments = Vec::new();
        for rays in &mut rays {
            keep_least(&mut rays.whole, (WHOLE_RAYS * vertices.sqrt()) as usize, |ray| ray.0);
            segments.extend(rays.whole.iter().map(|ray| ray.1));
        }
        let crossings = |at: usize| {
            let of_kind = |rays: &[Rays]| {
                let rows = rays[0].crossing[at].iter();
                rows.map(|row| self.meeting(at, row.source, &rays[1].crossing[at]).len()).sum::<usize>()
            };
            [rays.chunks(2).map(of_kind).sum::<usize>()]
        };
        let crossings: usize = self.by_triangle(crossings)?.into_iter().sum();
        let band = (crossings as f64 / self.effort.forks.of(ground.vertices()) as f64).sqrt();
        let mut forks = self.by_triangle(|triangle| self.forks_in(triangle, &rays, band))?;
        keep_least(&mut forks, usize::MAX, |fork| fork.star.rate);
        segments.extend(self.links(&forks)?);
        // Forks on one ray do much the same, so each must bring a new arm.
        let mut arms = HashSet::new();
        let paying = forks.iter().take_while(|fork| fork.star.rate < 0.0);
        let new = paying.filter(|fork| {
            [0, 1].map(|axis| arms.insert((fork.arms[axis], axis, fork.is_maximum))).contains(&true)
        });
        segments.extend(
            new.take((FORKS_EACH * vertices) as usize + MORE_FORKS).flat_map(|fork| fork.star.segments()),
        );
        Ok(segments)
    }

    /// The best forks in a triangle, from bands of about so many rays.
    fn forks_in(&self, triangle: usize, rays: &[Rays], band: f64) -> Vec<Fork> {
        let mut best = Vec::new();
        for (rays, is_maximum) in rays.chunks(2).zip([false, true]) {
            let [rows, columns] = [0, 1].map(|axis| &rays[axis].crossing[triangle]);
            let fork = |arms: [usize; 2]| {
                let [[beside, y], [x, above]] = arms.map(|arm| self.ground.nodes[arm].point.rank);
                let is_ahead = if is_maximum { beside < x && above < y } else { beside > x && above > y };
                let point = is_ahead.then(|| self.mesh.lattice.point([x, y]))?;
                Some(Fork {
                    star: self.star(point, self.mesh.site_in(&point, triangle), Some(arms))?,
                    arms,
                    is_maximum,
                })
            };
            let along = |row: usize| {
                let columns = self.meeting(triangle, row, columns);
                self.cheapest_of_bands(columns, band, [triangle, row]).map(move |column| [row, column])
            };
            let rows = self.cheapest_of_bands(rows, band, [triangle, usize::MAX]);
            let mut forks: Vec<Fork> = rows.flat_map(along).filter_map(fork).collect();
            let count = 1 + forks.len() / KEPT_IN;
            keep_least(&mut forks, count, |fork| fork.star.rate);
            best.append(&mut forks);
        }
        best
    }

    /// Of the vertical rays that cross a triangle, those that meet the horizontal one from a node in it.
    fn meeting<'r>(&self, triangle: usize, source: usize, columns: &'r [Ray]) -> &'r [Ray] {
        let offset = |to: &Point| self.ground.nodes[source].point.offset_to(to);
        let corners = self.mesh.triangles[triangle].corners.map(|corner| offset(&self.mesh.points[corner]));
        let cuts = sides(&corners).filter(|[a, b]| a[1] * b[1] <= 0.0 && a[1] != b[1]);
        let cuts = cuts.map(|[a, b]| (a[0] * b[1] - b[0] * a[1]) / (b[1] - a[1]));
        let [low, high] = cuts.fold([f64::MAX, f64::MIN], |[low, high], x| [low.min(x), high.max(x)]);
        let before =
            |x: f64| columns.partition_point(|ray| offset(&self.ground.nodes[ray.source].point)[0] <= x);
        let first = before(low - ROUNDING);
        &columns[first..before(high + ROUNDING).max(first)]
    }

    /// A source for each band of about `width` rays. The bands begin at another ray in each round.
    fn cheapest_of_bands<'r>(
        &'r self,
        rays: &'r [Ray],
        width: f64,
        key: [usize; 2],
    ) -> impl Iterator<Item = usize> + 'r {
        let key = self.draw(key, usize::MAX >> 1);
        let (width, phase) = (width.min(rays.len() as f64).max(1.0), (key % PHASES) as f64 / PHASES as f64);
        let edge = move |at: usize| (((at as f64 - phase) * width).ceil().max(0.0) as usize).min(rays.len());
        let bands = (0..).map(move |at| edge(at)..edge(at + 1)).take_while(|band| band.start < rays.len());
        bands.filter_map(move |band| {
            let is_by_chance = self.draw([key, band.start], DRAWN_IN) == 0;
            let ray = match is_by_chance && !band.is_empty() {
                true => Some(&rays[band.start + self.draw([key, band.end], band.len())]),
                false => rays[band].iter().min_by(|a, b| a.cost.total_cmp(&b.cost)),
            };
            Some(ray?.source)
        })
    }

    /// The bars of pairs of forks that pay more with a crease between them than either does alone.
    fn links(&self, forks: &[Fork]) -> Result<Vec<Segment>> {
        let (ground, mut minima) = (self.ground, vec![Vec::new(); self.mesh.triangles.len()]);
        forks
            .iter()
            .filter(|fork| !fork.is_maximum)
            .for_each(|fork| minima[fork.star.centre.site.triangle].push(&fork.star));
        let maxima: Vec<&Star> = forks.iter().filter(|fork| fork.is_maximum).map(|fork| &fork.star).collect();
        let mut links = map_in_chunks(&maxima, self.options, |&own| {
            let faces = |other: &&Star| {
                (0..2).all(|axis| other.centre.point.rank[axis] > own.centre.point.rank[axis])
            };
            let around = self.mesh.around(own.centre.site.triangle).take(LINK_REACH);
            let rate = |other: &Star| {
                let span = ground.span(&own.centre.point, &other.centre.point);
                let pull = (0..2).map(|axis| span[axis] * (other.shift[axis] - own.shift[axis])).sum();
                let price =
                    ground.costs.price(End::Trial(&own.centre), End::Trial(&other.centre))?.plus(pull);
                Some(price.rate() + LINK_STRAIN * (own.rate + other.rate))
            };
            let others = around.flat_map(|at| &minima[at]).copied().filter(faces).take(LINKED);
            let (rate, other) =
                others.filter_map(|other| Some((rate(other)?, other))).min_by(|a, b| a.0.total_cmp(&b.0))?;
            (rate < (2.0 * LINK_STRAIN * own.rate.min(other.rate)).min(0.0)).then_some((rate, [own, other]))
        })?;
        keep_least(&mut links, (LINKS_EACH * ground.vertices() as f64) as usize, |link| link.0);
        Ok(links
            .iter()
            .flat_map(|(_, [a, b])| {
                a.segments().chain(b.segments()).chain([[a.centre.point, b.centre.point]])
            })
            .collect())
    }
}
