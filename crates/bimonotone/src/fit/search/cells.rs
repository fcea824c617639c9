//! The cells into which the creases of a function cut the support, in exact coordinates.

use std::collections::BTreeMap;

use dashu_ratio::RBig;

use super::{
    function::Function,
    lattice::{Lattice, Point},
    layout::Layout,
    mesh::{Side, Site},
    quadrature::Quadrature,
};
use crate::{
    fit::{density::fan, integral::masses},
    geometry::{Configuration, Number, Plane, Subdivision, doubled_area},
    runtime::{Error, Options, Result},
};

/// The logarithm of a density, in the data's units.
pub(in crate::fit) struct Tent {
    pub subdivision: Subdivision,
    /// By corner.
    pub heights: Vec<f64>,
    /// Its weighted mean on the data.
    pub likelihood: f64,
}

/// The mass of the cells may differ from that of the function by this share, since they are flat only up to rounding.
const MASS_SLACK: f64 = 1e-7;

/// Where another crease crosses one.
struct Crossing {
    point: [RBig; 2],
    /// The shares of the crease's length before and after it.
    parts: [f64; 2],
    /// The drop in slope there, for the crease's length as the unit.
    drop: f64,
}

/// A height, and the size of the terms that it is the sum of.
#[derive(Clone, Copy)]
struct Height {
    value: f64,
    size: f64,
}

impl Tent {
    pub(super) fn uniform(lattice: &Lattice, options: &Options) -> Result<Self> {
        Self::new(lattice, &Function::uniform(lattice), options)?
            .ok_or_else(|| Error::mismatch("the support of the fit fails its check; please report this"))
    }

    /// Each crease must bear a stress, and each vertex be a corner. `None` if the cells fail their check.
    pub(super) fn new(lattice: &Lattice, function: &Function, options: &Options) -> Result<Option<Self>> {
        let layout = Layout::new(lattice, function, options)?;
        let (mut corners, mut chains) = (BTreeMap::new(), Vec::new());
        let exact = |vertex: usize| lattice.exact(function.vertices[vertex].point.rank);
        for (at, vertex) in function.vertices.iter().enumerate() {
            corners.insert(exact(at), Height { value: vertex.height, size: 0.0 });
        }
        for (crease, crossings) in function.creases.iter().zip(crossings(lattice, function)) {
            let ends = crease.ends.map(|end| function.vertices[end].height);
            for Crossing { point, parts: [before, after], .. } in &crossings {
                // Along a crease the function is its chord, plus a peak for each crossing.
                let peaks = crossings
                    .iter()
                    .map(|other| other.drop * (before * other.parts[1]).min(after * other.parts[0]));
                let (chord, peaks) = (ends[0] * after + ends[1] * before, peaks.sum::<f64>());
                let height = Height { value: chord + peaks, size: chord.abs() + peaks };
                let known = corners.entry(point.clone()).or_insert(height);
                if height.size < known.size {
                    *known = height;
                }
            }
            chains.push(
                crossings
                    .into_iter()
                    .map(|crossing| crossing.point)
                    .chain(crease.ends.map(exact))
                    .collect::<Vec<_>>(),
            );
        }
        // The corners that the search left out lie just beyond a side of its mesh.
        let mesh = &layout.mesh;
        let beyond: Vec<_> = lattice.twin_corners.iter().map(|point| (point, mesh.site(point, 0))).collect();
        for (point, site) in &beyond {
            corners.insert(
                lattice.exact(point.rank),
                Height { value: layout.value(&layout.start, site), size: 0.0 },
            );
        }
        let (points, heights): (Vec<[RBig; 2]>, Vec<f64>) =
            corners.into_iter().map(|(point, height)| (point, height.value)).unzip();
        let index = |point: &[RBig; 2]| points.partition_point(|other| other < point);
        let mut edges: Vec<[usize; 2]> = Vec::new();
        for chain in &chains {
            let mut chain: Vec<usize> = chain.iter().map(index).collect();
            chain.sort_unstable();
            chain.dedup();
            edges.extend(chain.windows(2).flat_map(|pair| [[pair[0], pair[1]], [pair[1], pair[0]]]));
        }
        for side in mesh.sides().filter(|&side| mesh.across(side).is_none()) {
            let [_, from, to] = mesh.corners_from(side).map(|corner| index(&exact(corner)));
            let is_beyond = |(_, site): &&(&Point, Site)| {
                site.shares[side.apex()] < 0.0 && Side::new(site.triangle, side.apex()) == side
            };
            let way = beyond.iter().filter(is_beyond).map(|(point, _)| index(&lattice.exact(point.rank)));
            let way: Vec<usize> = [from].into_iter().chain(way).chain([to]).collect();
            edges.extend(way.windows(2).map(|pair| [pair[0], pair[1]]));
        }
        let configuration = Configuration::new(points.iter().map(|point| point.clone().map(Number)))?;
        let Some(subdivision) = faces(configuration.plane(), edges)
            .and_then(|cells| Subdivision::new(&configuration, cells).ok())
        else {
            return Ok(None);
        };
        let unit = lattice.unit_area.as_relaxed();
        let mass = |corners: [usize; 3]| {
            let (area, heights) =
                (doubled_area(corners.map(|at| &points[at])) / unit, corners.map(|at| heights[at]));
            area.to_f64_fast() * masses(heights, heights.map(f64::exp)).iter().sum::<f64>()
        };
        let mass: f64 = subdivision.cells().flat_map(fan).map(mass).sum();
        let own_mass = Quadrature::new(&layout, [&layout.start; 2], 0.0).mass(&layout.start);
        let shift = mass.ln() + lattice.log_area;
        Ok(((mass / own_mass - 1.0).abs() < MASS_SLACK + lattice.neglected).then(|| Self {
            subdivision,
            heights: heights.into_iter().map(|height| height - shift).collect(),
            likelihood: layout.on_data(&layout.start) - shift,
        }))
    }
}

/// By crease.
fn crossings(lattice: &Lattice, function: &Function) -> Vec<Vec<Crossing>> {
    let ends = |crease: usize| function.creases[crease].ends.map(|end| &function.vertices[end].point);
    let range = |crease: usize, axis: usize| {
        let [a, b] = ends(crease).map(|end| end.rank[axis]);
        [a.min(b), a.max(b)]
    };
    let mut order: Vec<(usize, [[u32; 2]; 2])> =
        (0..function.creases.len()).map(|at| (at, [0, 1].map(|axis| range(at, axis)))).collect();
    order.sort_by_key(|entry| entry.1[0]);
    let mut found: Vec<Vec<Crossing>> = order.iter().map(|_| Vec::new()).collect();
    for (at, &(first, [across, up])) in order.iter().enumerate() {
        let beside = order[at + 1..].iter().take_while(|other| other.1[0][0] <= across[1]);
        for &(second, _) in beside.filter(|other| other.1[1][0] <= up[1] && up[0] <= other.1[1][1]) {
            let offsets = [[first, second], [second, first]]
                .map(|[own, other]| ends(own).map(|end| lattice.area([ends(other)[0], ends(other)[1], end])));
            if offsets.iter().any(|[from, to]| from * to >= 0.0) {
                continue;
            }
            let [[a, b], [c, d]] =
                [first, second].map(|crease| ends(crease).map(|end| lattice.exact(end.rank)));
            let [from, to] = [&a, &b].map(|end| doubled_area([&c, &d, end]));
            let along = (&from / (&from - to)).canonicalize();
            let point = [0, 1].map(|axis| &a[axis] + &along * (&b[axis] - &a[axis]));
            for ([own, other], offsets) in [[first, second], [second, first]].into_iter().zip(offsets) {
                let whole = offsets[0].abs() + offsets[1].abs();
                let (parts, drop) =
                    (offsets.map(|offset| offset.abs() / whole), function.creases[other].stress * whole);
                found[own].push(Crossing { point: point.clone(), parts, drop });
            }
        }
    }
    found
}

/// The faces of a plane graph, each of which lies to the left of its directed edges.
fn faces(plane: &Plane, edges: Vec<[usize; 2]>) -> Option<Vec<Vec<usize>>> {
    let mut leaving = vec![Vec::new(); plane.len()];
    edges.iter().for_each(|&[from, to]| leaving[from].push(to));
    leaving
        .iter_mut()
        .enumerate()
        .for_each(|(from, ends)| ends.sort_by(|&a, &b| plane.compare_rays(from, a, b)));
    let (mut seen, mut faces) = (hashbrown::HashSet::new(), Vec::new());
    for [mut from, mut to] in edges {
        let mut face = Vec::new();
        while seen.insert([from, to]) {
            face.push(from);
            let before = leaving[to].partition_point(|&next| plane.compare_rays(to, next, from).is_lt());
            (from, to) = (to, *leaving[to][..before].last().or(leaving[to].last())?);
        }
        faces.extend(Some(face).filter(|face| !face.is_empty()));
    }
    Some(faces)
}
