//! Under MTP2 a corner may be a *fork*: a point of the lattice from which a horizontal and a vertical crease, its *arms*,
//! lead to samples. There are too many to try. So in each triangle the rays are sorted into bands, and the cheapest
//! horizontal ray of each band is paired with the cheapest vertical one of each.

use hashbrown::HashSet;

use super::{
    costs::End,
    ground::Segment,
    pricing::{Pricing, keep_least},
    rays::{HEADINGS, Ray, Rays},
    stars::Star,
};
use crate::{
    error::Result,
    parallel::{map_in_chunks, map_in_parallel},
};

/// Of the rays of one heading that reach the boundary, so many enter for each root of the number of vertices.
const WHOLE_RAYS: f64 = 8.0;
/// The rays in a triangle make at least this many bands. In one band of so many, the second cheapest is taken.
const FEWEST_BANDS: usize = 2;
const SECOND_IN: usize = 4;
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
            rays.chunks(2).map(|rays| rays[0].crossing[at].len() * rays[1].crossing[at].len()).sum::<usize>()
        };
        let crossings: usize = (0..self.mesh.triangles.len()).map(crossings).sum();
        let band = (crossings as f64 / self.effort.forks.of(ground.vertices()) as f64).sqrt().ceil() as usize;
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

    /// The best forks in a triangle, from bands of at most so many rays.
    fn forks_in(&self, triangle: usize, rays: &[Rays], band: usize) -> Vec<Fork> {
        let mut best = Vec::new();
        for (rays, is_maximum) in rays.chunks(2).zip([false, true]) {
            let [rows, columns] = [0, 1].map(|axis| {
                self.cheapest_of_bands(&rays[axis].crossing[triangle], band, 2 * triangle + axis)
            });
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
            let mut forks: Vec<Fork> = rows
                .iter()
                .flat_map(|&row| columns.iter().map(move |&column| [row, column]))
                .filter_map(fork)
                .collect();
            let count = 1 + forks.len() / KEPT_IN;
            keep_least(&mut forks, count, |fork| fork.star.rate);
            best.append(&mut forks);
        }
        best
    }

    /// A source for each band of rays. The bands begin at another ray in each round.
    fn cheapest_of_bands(&self, rays: &[Ray], band: usize, key: usize) -> Vec<usize> {
        let width = band.min(rays.len().div_ceil(FEWEST_BANDS)).max(1);
        let (first, rest) = rays.split_at(self.draw([key, 0], width).min(rays.len()));
        let cheapest = |(at, band): (usize, &[Ray])| {
            let mut band = band.to_vec();
            keep_least(&mut band, 1 + usize::from(self.draw([key, at + 1], SECOND_IN) == 0), |ray| ray.cost);
            band.last().map(|ray| ray.source)
        };
        std::iter::once(first).chain(rest.chunks(width)).enumerate().filter_map(cheapest).collect()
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
