//! Decides whether cells form a subdivision, and if not, finds the fault.

use super::{
    Configuration, Fault, Plane, Subdivision, Turn,
    junctions::{compare_lines, side_ends},
    sides,
};

impl Subdivision {
    /// Checks cells that are given as cycles of indices, in either direction. Straight corners are dropped.
    ///
    /// ```
    /// use bimonotone::{Configuration, Subdivision};
    /// let square = Configuration::grid(2, 2)?;
    /// assert!(Subdivision::new(&square, [[0, 1, 3], [0, 2, 3]]).is_ok_and(|found| found.is_bimonotone()));
    /// assert_eq!(Subdivision::new(&square, [[0, 1, 2]]).unwrap_err().name(), "gap");
    /// # Ok::<(), bimonotone::Error>(())
    /// ```
    pub fn new(
        configuration: &Configuration,
        cells: impl IntoIterator<Item: AsRef<[usize]>>,
    ) -> Result<Self, Fault> {
        check(configuration, cells, false)
    }

    /// Checks cells that are given as sets of indices, as TOPCOM and polymake give them: each is its hull.
    pub fn from_sets(
        configuration: &Configuration,
        cells: impl IntoIterator<Item: AsRef<[usize]>>,
    ) -> Result<Self, Fault> {
        check(configuration, cells, true)
    }
}

fn check(
    configuration: &Configuration,
    cells: impl IntoIterator<Item: AsRef<[usize]>>,
    sets: bool,
) -> Result<Subdivision, Fault> {
    let cells =
        cells.into_iter().enumerate().map(|(at, cell)| corners(configuration, at, cell.as_ref(), sets));
    let cells: Vec<Vec<usize>> = cells.collect::<Result<_, _>>()?;
    // Convex cells cover the hull exactly once if their sides, less the hull's, cancel on every line.
    let plane = configuration.plane();
    let hull_backwards = sides(configuration.hull()).map(|[a, b]| [b, a]);
    let ends = side_ends(plane, cells.iter().flat_map(|cell| sides(cell)).chain(hull_backwards));
    let lines = ends.chunk_by(|a, b| compare_lines(plane, a, b).is_eq());
    let open = lines.filter(|line| line.iter().map(|end| end.sign).sum::<i64>() != 0);
    // An overlap often leaves a gap elsewhere, and is the better clue.
    let faults = open.take(16).map(|line| fault_at(plane, &cells, line[0].at));
    match faults.min_by_key(|fault| matches!(fault, Fault::Gap { .. })) {
        Some(fault) => Err(fault),
        None => Ok(Subdivision::from_cycles(configuration, cells.iter().map(Vec::as_slice))),
    }
}

/// The true corners of a convex cell, counter-clockwise.
fn corners(
    configuration: &Configuration,
    cell: usize,
    given: &[usize],
    is_set: bool,
) -> Result<Vec<usize>, Fault> {
    let (plane, points) = (configuration.plane(), configuration.len());
    if let Some(index) = given.iter().find(|&&index| index >= points) {
        return Err(Fault::IndexOutOfRange { cell, index: index.to_string(), points });
    }
    let mut cycle: Vec<usize> = given.iter().map(|&index| configuration.first_copy(index)).collect();
    let hull = plane.hull_of(cycle.clone());
    if hull.len() < 3 {
        return Err(Fault::NoArea { cell });
    }
    if !is_set {
        cycle.dedup();
        cycle.truncate(cycle.len() - usize::from(cycle.first() == cycle.last()));
        let len = cycle.len();
        let bends =
            |&at: &usize| !plane.is_between([cycle[(at + len - 1) % len], cycle[(at + 1) % len]], cycle[at]);
        let mut bent: Vec<usize> = (0..len).filter(bends).map(|at| cycle[at]).collect();
        let first = bent.iter().position(|&corner| corner == hull[0]).unwrap_or(0);
        bent.rotate_left(first);
        if bent != hull && !bent[1..].iter().rev().eq(&hull[1..]) {
            return Err(Fault::NotConvex { cell });
        }
    }
    Ok(hull)
}

/// The fault at a point round which the cells do not close up.
fn fault_at(plane: &Plane, cells: &[Vec<usize>], point: usize) -> Fault {
    let touches = |&cell: &usize| sides(&cells[cell]).all(|[a, b]| plane.turn(a, b, point) != Turn::Right);
    let touching: Vec<usize> = (0..cells.len()).filter(touches).collect();
    // Each cell fills the angle from one ray counter-clockwise to another, or all round.
    let angle = |cell: usize| {
        let on_line = || sides(&cells[cell]).filter(|&[a, b]| plane.turn(a, b, point) == Turn::Straight);
        Some((cell, on_line().find(|side| side[1] != point)?[1], on_line().find(|side| side[0] != point)?[0]))
    };
    let overlap = |a: usize, b: usize| Fault::Overlap { cells: [a.min(b), a.max(b)], point };
    let mut angles = Vec::new();
    for &cell in &touching {
        match (angle(cell), touching.iter().find(|&&other| other != cell)) {
            (None, Some(&other)) => return overlap(cell, other),
            (angle, _) => angles.extend(angle),
        }
    }
    angles.sort_by(|a, b| plane.compare_rays(point, a.1, b.1));
    for [(cell, from, to), (other, ray, _)] in sides(&angles).filter(|[a, b]| a.0 != b.0) {
        let inside = plane.turn(point, from, ray) == Turn::Left && plane.turn(point, ray, to) == Turn::Left;
        if inside || plane.compare_rays(point, from, ray).is_eq() {
            return overlap(cell, other);
        }
    }
    Fault::Gap { cells: touching, point }
}
