//! The data as a mesh sees them: *loads* in each triangle.

use super::mesh::{Mesh, Site, others};
use crate::{error::Result, options::Options, parallel::map_in_parallel};

/// Samples in one task of a thread.
const CHUNK: usize = 1 << 12;

/// The square of the bins along a side, for each root of the number of loads.
const BINS: f64 = 6.0;

/// One sample, or the centroid of those in a bin.
#[derive(Clone, Copy)]
struct Load {
    /// Barycentric coordinates.
    shares: [f64; 3],
    weight: f64,
}

/// Those in one triangle.
#[derive(Clone, Default)]
pub(super) struct Loads(Vec<Load>);

/// By triangle: its samples, and their loads.
pub(super) fn distribute(mesh: &Mesh, options: &Options) -> Result<(Vec<Vec<u32>>, Vec<Loads>)> {
    let (lattice, count) = (mesh.lattice, mesh.triangles.len());
    let locate = |chunk: &&[[u32; 2]]| {
        let mut near = 0;
        let site = |&rank| {
            let site = mesh.site(&lattice.point(rank), near);
            near = site.triangle;
            site
        };
        options.check_cancel().map(|()| chunk.iter().map(site).collect::<Vec<Site>>())
    };
    let chunks: Vec<_> = lattice.samples.chunks(CHUNK).collect();
    let sites = map_in_parallel(options.thread_count(), &chunks, locate)?;
    let (mut samples, mut loads) = (vec![Vec::new(); count], vec![Loads::default(); count]);
    for ((Site { triangle, shares }, &weight), sample) in
        sites.into_iter().flatten().zip(&lattice.weights).zip(0..)
    {
        samples[triangle].push(sample);
        loads[triangle].0.push(Load { shares, weight });
    }
    Ok((samples, loads))
}

impl Loads {
    /// The weighted sum of a function of barycentric coordinates.
    #[inline]
    pub fn sum(&self, function: impl Fn(&[f64; 3]) -> f64) -> f64 {
        self.0.iter().map(|load| load.weight * function(&load.shares)).sum()
    }

    /// Many loads as the centroids of some bins. That changes nothing for a function that is linear on each bin, and for
    /// a crease it changes less than chance does.
    pub fn binned(&self) -> Self {
        let along = (BINS * (self.0.len() as f64).sqrt()).sqrt() as usize + 1;
        if along * along > self.0.len() {
            return self.clone();
        }
        let mut bins = vec![Load { shares: [0.0; 3], weight: 0.0 }; along * along];
        for Load { shares, weight } in &self.0 {
            let [row, column] =
                others(0).map(|corner| ((shares[corner] * along as f64) as usize).min(along - 1));
            let bin = &mut bins[row * along + column];
            bin.weight += weight;
            (0..3).for_each(|corner| bin.shares[corner] += weight * shares[corner]);
        }
        bins.retain(|bin| bin.weight > 0.0);
        bins.iter_mut().for_each(|bin| bin.shares = bin.shares.map(|sum| sum / bin.weight));
        Self(bins)
    }
}
