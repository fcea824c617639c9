//! A subdivision's edges as a framework of bars, pinned at the boundary.

use dashu_int::IBig;
use dashu_ratio::RBig;

use crate::geometry::{Configuration, Plane, to_coprime_integers};

/// An edge with at least one free end.
#[derive(Clone, Copy)]
pub(super) struct Bar {
    pub ends: [usize; 2],
    /// The place of each end among the free corners, if it is free.
    pub joints: [Option<usize>; 2],
}

impl Bar {
    /// The bar's column of the equations of balance, as `(row, axis, sign)`: each free corner has two rows.
    pub fn entries(self) -> impl Iterator<Item = (usize, usize, i8)> + Clone {
        let ends = self.joints.into_iter().zip([1, -1]).filter_map(|(joint, sign)| Some((joint?, sign)));
        ends.flat_map(|(joint, sign)| [0, 1].map(|axis| (2 * joint + axis, axis, sign)))
    }
}

pub(super) struct Framework<'a> {
    pub plane: &'a Plane,
    /// The free corners, sorted.
    pub corners: Vec<usize>,
    pub bars: Vec<Bar>,
}

impl<'a> Framework<'a> {
    pub fn new(configuration: &'a Configuration, edges: impl Iterator<Item = [usize; 2]>) -> Self {
        let on_boundary = configuration.boundary_points();
        Self::with_free(configuration.plane(), edges, |point| !on_boundary[point])
    }

    pub fn with_free(
        plane: &'a Plane,
        edges: impl Iterator<Item = [usize; 2]>,
        is_free: impl Fn(usize) -> bool,
    ) -> Self {
        let mut bars = Vec::with_capacity(64);
        edges
            .filter(|&[a, b]| is_free(a) || is_free(b))
            .for_each(|ends| bars.push(Bar { ends, joints: [None; 2] }));
        let mut place = vec![None; plane.len()];
        bars.iter().flat_map(|bar| bar.ends).for_each(|end| place[end] = is_free(end).then_some(0));
        let corners: Vec<usize> = (0..place.len()).filter(|&point| place[point].is_some()).collect();
        corners.iter().enumerate().for_each(|(at, &corner)| place[corner] = Some(at));
        bars.iter_mut().for_each(|bar| bar.joints = bar.ends.map(|end| place[end]));
        Self { plane, corners, bars }
    }

    /// The direction of a bar from its first end to its second, in doubles, with length 1.
    pub fn unit(&self, bar: usize) -> [f64; 2] {
        let [from, to] = self.bars[bar].ends.map(|end| self.plane.near(end));
        [0, 1].map(|axis| (to[axis] - from[axis]) / (to[0] - from[0]).hypot(to[1] - from[1]))
    }

    /// The framework with all but these sorted corners pinned. A motion of it is a motion of the whole.
    pub fn restricted_to(&self, corners: &[usize]) -> Self {
        Self::with_free(self.plane, self.bars.iter().map(|bar| bar.ends), |point| {
            corners.binary_search(&point).is_ok()
        })
    }

    /// The same for the corners that a motion moves.
    pub fn moved_by(&self, motion: &[f64]) -> Self {
        let moving = self.corners.iter().zip(motion.chunks(2)).filter(|corner| corner.1 != [0.0; 2]);
        self.restricted_to(&moving.map(|corner| *corner.0).collect::<Vec<_>>())
    }

    /// Pins each corner with at most one free neighbour, again and again. The edges at a corner point all ways,
    /// so it can balance any positive stress in one of them.
    pub fn without_trees(self) -> Self {
        let mut free = vec![true; self.corners.len()];
        loop {
            let mut degree = vec![0; free.len()];
            let inner = self.bars.iter().filter_map(|bar| bar.joints[0].zip(bar.joints[1]));
            inner
                .filter(|&(a, b)| free[a] && free[b])
                .for_each(|(a, b)| [a, b].into_iter().for_each(|end| degree[end] += 1));
            let still_free: Vec<bool> = degree.iter().map(|&degree| degree > 1).collect();
            if std::mem::replace(&mut free, still_free) == free {
                break;
            }
        }
        let kept: Vec<usize> =
            self.corners.iter().zip(&free).filter(|pair| *pair.1).map(|pair| *pair.0).collect();
        if kept.len() == self.corners.len() { self } else { self.restricted_to(&kept) }
    }

    /// The part made of the `size` free corners that are fewest edges away from a bar.
    pub fn around(&self, bar: usize, size: usize) -> Self {
        let mut near: Vec<usize> = self.bars[bar].joints.into_iter().flatten().collect();
        let mut next = 0;
        while next < near.len() && near.len() < size {
            let joint = Some(near[next]);
            for other in self
                .bars
                .iter()
                .filter(|bar| bar.joints.contains(&joint))
                .flat_map(|bar| bar.joints)
                .flatten()
            {
                if !near.contains(&other) && near.len() < size {
                    near.push(other);
                }
            }
            next += 1;
        }
        near.sort_unstable();
        self.restricted_to(&near.iter().map(|&joint| self.corners[joint]).collect::<Vec<_>>())
    }

    /// A motion in the plane's working coordinates, as one with integer vectors in the true ones.
    pub fn in_true_units(&self, motion: Vec<IBig>) -> Vec<(usize, [RBig; 2])> {
        let step = self.plane.step();
        let speeds = to_coprime_integers(
            motion.into_iter().enumerate().map(|(row, speed)| speed / &step[row % 2]).collect(),
        );
        let moved = self
            .corners
            .iter()
            .zip(speeds.chunks(2))
            .filter(|(_, speed)| speed.iter().any(|part| !part.is_zero()));
        moved.map(|(&corner, speed)| (corner, [speed[0].clone().into(), speed[1].clone().into()])).collect()
    }
}

/// The direction from the first end to the second, in coprime integers of the working coordinates.
pub(super) fn direction(plane: &Plane, ends: [usize; 2]) -> Vec<IBig> {
    let [from, to] = ends.map(|end| plane.working(end));
    to_coprime_integers(vec![&to[0] - &from[0], &to[1] - &from[1]])
}
