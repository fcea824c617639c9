//! All subdivisions of a few integer points, from the definitions, as an exact cover by convex polygons.

use bimonotone::Flags;

pub type P = [i64; 2];
pub type Cells = Vec<Vec<usize>>;

pub fn cross(a: P, b: P, c: P) -> i64 {
    (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])
}

fn sides(cell: &[usize]) -> impl Iterator<Item = (usize, usize)> + '_ {
    (0..cell.len()).map(|i| (cell[i], cell[(i + 1) % cell.len()]))
}

/// Strictly convex polygons, counter-clockwise from the smallest index.
fn polygons(points: &[P], path: &mut Vec<usize>, found: &mut Cells) {
    let convex = |(a, b): (usize, usize)| {
        path.iter().all(|&c| c == a || c == b || cross(points[a], points[b], points[c]) > 0)
    };
    if path.len() >= 3 {
        if !sides(path).all(convex) {
            return;
        }
        found.push(path.clone());
    }
    for next in path[0] + 1..points.len() {
        if !path.contains(&next) && !points[..next].contains(&points[next]) {
            path.push(next);
            polygons(points, path, found);
            path.pop();
        }
    }
}

pub fn overlap(points: &[P], one: &[usize], other: &[usize]) -> bool {
    let keeps_out = |one: &[usize], other: &[usize]| {
        sides(one).any(|(a, b)| other.iter().all(|&c| cross(points[a], points[b], points[c]) <= 0))
    };
    !keeps_out(one, other) && !keeps_out(other, one)
}

/// Each subdivision in canonical form. Repeated points stand aside for their first copies.
pub fn subdivisions(points: &[P]) -> Vec<Cells> {
    let mut cells = Vec::new();
    for first in (0..points.len()).filter(|&i| !points[..i].contains(&points[i])) {
        polygons(points, &mut vec![first], &mut cells);
    }
    // Each triangle gets a witness just off its centroid, on no line through two points.
    const ZOOM: i64 = 3 << 20;
    let zoomed: Vec<P> = points.iter().map(|p| p.map(|v| v * ZOOM)).collect();
    let witness = |cell: &Vec<usize>| {
        [0, 1].map(|axis| cell.iter().map(|&p| zoomed[p][axis] / 3).sum::<i64>() + [1, 101][axis])
    };
    let witnesses: Vec<P> = cells.iter().filter(|cell| cell.len() == 3).map(witness).collect();
    let holds = |cell: &[usize], w: P| sides(cell).all(|(a, b)| cross(zoomed[a], zoomed[b], w) > 0);
    let covers: Vec<Vec<bool>> =
        cells.iter().map(|cell| witnesses.iter().map(|&w| holds(cell, w)).collect()).collect();
    let area = |cell: &[usize]| sides(cell).map(|(a, b)| cross([0, 0], points[a], points[b])).sum::<i64>();
    let hull_area = cells.iter().map(|cell| area(cell)).max().unwrap();
    let mut found = Vec::new();
    let mut stack = vec![Vec::<usize>::new()];
    while let Some(chosen) = stack.pop() {
        let Some(open) = (0..witnesses.len()).find(|&w| chosen.iter().all(|&cell| !covers[cell][w])) else {
            let mut subdivision: Cells = chosen.iter().map(|&cell| cells[cell].clone()).collect();
            subdivision.sort();
            found.extend(
                (subdivision.iter().map(|cell| area(cell)).sum::<i64>() == hull_area).then_some(subdivision),
            );
            continue;
        };
        for next in (0..cells.len()).filter(|&next| covers[next][open]) {
            if !chosen.iter().any(|&old| overlap(points, &cells[old], &cells[next])) {
                stack.push([&chosen[..], &[next]].concat());
            }
        }
    }
    found.sort();
    found
}

/// Whether the sides that lie along a segment cover it.
pub fn has_edge(points: &[P], cells: &Cells, ends: [usize; 2]) -> bool {
    let [a, b] = ends.map(|end| points[end]);
    let all_sides = cells.iter().flat_map(|cell| sides(cell)).map(|(p, q)| (points[p], points[q]));
    let mut along: Vec<(P, P)> = all_sides
        .filter(|&(p, q)| cross(a, b, p) == 0 && cross(a, b, q) == 0)
        .map(|(p, q)| (p.min(q), p.max(q)))
        .collect();
    along.sort_unstable();
    along
        .into_iter()
        .fold(a.min(b), |reached, (from, to)| if from <= reached { reached.max(to) } else { reached })
        >= a.max(b)
}

pub fn belongs(points: &[P], cells: &Cells, flags: Flags) -> bool {
    let all_sides = || cells.iter().flat_map(|cell| sides(cell)).map(|(a, b)| (points[a], points[b]));
    let corners: Vec<P> = cells.iter().flatten().map(|&corner| points[corner]).collect();
    let inside = |(a, b): (P, P), c: P| cross(a, b, c) == 0 && a.min(b) < c && c < a.max(b);
    (flags.all || all_sides().all(|(a, b)| (b[0] - a[0]) * (b[1] - a[1]) >= 0))
        && (flags.allows_t_junctions() || all_sides().all(|side| corners.iter().all(|&c| !inside(side, c))))
        && (!flags.triangulations || cells.iter().all(|cell| cell.len() == 3))
        && (!flags.full || points.iter().all(|point| corners.contains(point)))
}
