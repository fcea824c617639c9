//! The data as a mesh sees them: *loads* in each triangle.

use super::{
    chords::dot,
    lattice::Rank,
    mesh::{Mesh, Site},
};
use crate::runtime::{Options, Result, map_in_chunks, map_in_parallel};

/// Samples in one task of a thread.
const CHUNK: usize = 1 << 12;
/// So many loads are summed faster one by one than by halves.
const LEAF: usize = 8;

/// One sample, or the centroid of some.
#[derive(Clone, Copy, Default)]
struct Load {
    /// Barycentric coordinates.
    shares: [f64; 3],
    weight: f64,
}

/// Some loads that lie close, and the box round them in the first two coordinates.
#[derive(Clone, Copy, Default)]
struct Cluster {
    centroid: Load,
    centre: [f64; 2],
    radii: [f64; 2],
}

/// Those in one triangle, as a k-d tree.
pub(super) struct Loads {
    loads: Vec<Load>,
    /// The first has all loads. The halves of the one at k are at 2k + 1 and 2k + 2.
    clusters: Vec<Cluster>,
}

/// By triangle: its samples, and their loads.
pub(super) fn distribute(mesh: &Mesh, options: &Options) -> Result<(Vec<Vec<u32>>, Vec<Loads>)> {
    let lattice = mesh.lattice;
    let locate = |chunk: &&[Rank]| {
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
    let mut samples = vec![Vec::new(); mesh.triangles.len()];
    sites.iter().flatten().zip(0..).for_each(|(site, sample)| samples[site.triangle].push(sample));
    let load = |&sample: &u32| {
        let sample = sample as usize;
        Load { shares: sites[sample / CHUNK][sample % CHUNK].shares, weight: lattice.weights[sample] }
    };
    let loads = map_in_chunks(&samples, options, |own| [Loads::new(own.iter().map(load).collect())])?;
    Ok((samples, loads))
}

impl Loads {
    fn new(mut loads: Vec<Load>) -> Self {
        let leaves = loads.len().div_ceil(LEAF).next_power_of_two();
        let mut clusters = vec![Cluster::default(); leaves - 1];
        arrange(&mut loads, &mut clusters, 0);
        Self { loads, clusters }
    }

    /// The weighted sum of a function of barycentric coordinates. It must be linear wherever each of the `kinks`, which
    /// are linear functions, keeps its sign. So only the loads near their lines are looked at.
    #[inline]
    pub fn sum(&self, function: impl Fn(&[f64; 3]) -> f64, kinks: &[[f64; 3]]) -> f64 {
        match self.clusters.is_empty() {
            true => sum_of(&self.loads, &function),
            false => self.sum_in(0, &self.loads, &function, kinks),
        }
    }

    fn sum_in(
        &self,
        at: usize,
        loads: &[Load],
        function: &impl Fn(&[f64; 3]) -> f64,
        kinks: &[[f64; 3]],
    ) -> f64 {
        let Some(Cluster { centroid, centre: [u, v], radii }) = self.clusters.get(at) else {
            return sum_of(loads, function);
        };
        let misses = |kink: &[f64; 3]| {
            let reach = (kink[0] - kink[2]).abs() * radii[0] + (kink[1] - kink[2]).abs() * radii[1];
            dot(kink, &[*u, *v, 1.0 - u - v]).abs() > reach
        };
        if kinks.iter().all(misses) {
            return centroid.weight * function(&centroid.shares);
        }
        let (first, second) = loads.split_at(loads.len() / 2);
        self.sum_in(2 * at + 1, first, function, kinks) + self.sum_in(2 * at + 2, second, function, kinks)
    }
}

#[inline]
fn sum_of(loads: &[Load], function: &impl Fn(&[f64; 3]) -> f64) -> f64 {
    loads.iter().map(|load| load.weight * function(&load.shares)).sum()
}

/// Makes the cluster `at` of these loads, and those below it.
fn arrange(loads: &mut [Load], clusters: &mut [Cluster], at: usize) {
    let Some(cluster) = clusters.get_mut(at) else { return };
    let (mut total, mut low, mut high) = (Load::default(), [f64::MAX; 2], [f64::MIN; 2]);
    for Load { shares, weight } in &*loads {
        total.weight += weight;
        total.shares = [0, 1, 2].map(|corner| total.shares[corner] + weight * shares[corner]);
        low = [0, 1].map(|axis| low[axis].min(shares[axis]));
        high = [0, 1].map(|axis| high[axis].max(shares[axis]));
    }
    let radii = [0, 1].map(|axis| (high[axis] - low[axis]) / 2.0);
    let shares = total.shares.map(|sum| sum / total.weight.max(f64::MIN_POSITIVE));
    let centre = [0, 1].map(|axis| low[axis].midpoint(high[axis]));
    *cluster = Cluster { centroid: Load { shares, ..total }, centre, radii };
    if 2 * at + 1 < clusters.len() {
        let (widest, half) = (usize::from(radii[1] > radii[0]), loads.len() / 2);
        loads.select_nth_unstable_by(half, |a, b| a.shares[widest].total_cmp(&b.shares[widest]));
        let (first, second) = loads.split_at_mut(half);
        arrange(first, clusters, 2 * at + 1);
        arrange(second, clusters, 2 * at + 2);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::runtime::random::uniforms;

    #[test]
    fn the_tree_gives_the_plain_sum() {
        let mut uniform = uniforms(1);
        for count in [0, 1, LEAF, LEAF + 1, 1000] {
            // Skewed, with many ties and weights of all sizes.
            let mut load = || {
                let (u, v) = ((uniform().powi(4) * 20.0).floor() / 20.0, uniform());
                Load { shares: [u, (1.0 - u) * v, (1.0 - u) * (1.0 - v)], weight: (-9.0 * uniform()).exp() }
            };
            let all: Vec<Load> = (0..count).map(|_| load()).collect();
            let tree = Loads::new(all.clone());
            for _ in 0..50 {
                let kink = [(); 3].map(|()| uniform() - 0.5);
                let function = |shares: &[f64; 3]| dot(&kink, shares).abs();
                assert!((tree.sum(function, &[kink]) - sum_of(&all, &function)).abs() < 1e-12);
            }
        }
    }
}
