//! A naive counter for boxes that shares nothing with the library.
//!
//! A cell is the set of grid points that some half-spaces leave. Cells are laid so that each of many random points, the
//! *probes*, is covered once. Face to face, each inner facet must also be closed by an equal one, which makes the count
//! exact whatever the probes are. Regularity is decided by the perceptron algorithm, in doubles.

use std::collections::{BTreeSet, HashMap};

use bimonotone::Flags;

const PROBES: u64 = 64 * 150;
/// The perceptron is taken to have failed after so many corrections.
const MOST_CORRECTIONS: usize = 3000;

/// A set of grid points.
type Set = u32;
/// A point, and then 1.
type Vector = Vec<f64>;

struct Cell {
    corners: Set,
    /// The corners of each facet that is not on the boundary.
    facets: BTreeSet<Set>,
    probes: Vec<u64>,
}

fn determinant(rows: &[&Vector], columns: &[usize]) -> f64 {
    let term = |at: usize| {
        let others = [&columns[..at], &columns[at + 1..]].concat();
        [1.0, -1.0][at % 2] * rows[0][columns[at]] * determinant(&rows[1..], &others)
    };
    if rows.is_empty() { 1.0 } else { (0..columns.len()).map(term).sum() }
}

/// The linear function that is 0 on these vectors. Small integers are exact in doubles.
fn normal(rows: &[&Vector]) -> Vector {
    let others = |column: usize| (0..=rows.len()).filter(|&other| other != column).collect::<Vec<_>>();
    (0..=rows.len()).map(|column| [1.0, -1.0][column % 2] * determinant(rows, &others(column))).collect()
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn members(set: Set) -> impl Iterator<Item = usize> {
    (0..32).filter(move |at| set >> at & 1 == 1)
}

/// The subsets of a set that have this size.
fn subsets(set: Set, size: usize) -> Vec<Set> {
    let with = |first: usize| {
        subsets(set >> first >> 1 << 1 << first, size - 1).into_iter().map(move |rest| rest | 1 << first)
    };
    if size == 0 { vec![0] } else { members(set).flat_map(with).collect() }
}

fn cells(points: &[Vector], sizes: &[usize], flags: Flags) -> Vec<Cell> {
    let (axes, whole) = (sizes.len(), (1 << points.len()) - 1);
    let such = |holds: &dyn Fn(&Vector) -> bool| {
        members(whole).filter(|&at| holds(&points[at])).map(|at| 1 << at).sum::<Set>()
    };
    // By the points in it and on its plane: the normal of a half-space, and the sets that span that plane.
    let mut halves: HashMap<[Set; 2], (Vector, Vec<Set>)> = HashMap::new();
    for span in subsets(whole, axes) {
        let normal = normal(&members(span).map(|at| &points[at]).collect::<Vec<_>>());
        for normal in [normal.iter().map(|entry| -entry).collect(), normal] {
            let sets = [such(&|point| dot(&normal, point) >= 0.0), such(&|point| dot(&normal, point) == 0.0)];
            halves.entry(sets).or_insert((normal, Vec::new())).1.push(span);
        }
    }
    halves.retain(|[_, on], _| *on != whole);
    let is_allowed = |normal: &Vector| {
        flags.all
            || [1.0, -1.0]
                .iter()
                .all(|sign| normal[..axes].iter().filter(|&entry| sign * entry > 0.0).count() <= 1)
    };
    let mut sets = BTreeSet::from([whole]);
    for ([inside, _], _) in halves.iter().filter(|half| is_allowed(&half.1.0)) {
        sets.extend(sets.clone().into_iter().map(|set| set & inside));
    }
    let probe = |at: u64| {
        let share = |axis: usize| (at as f64 * [2.0f64, 3.0, 5.0, 7.0][axis].sqrt()).fract();
        (0..axes).map(|axis| share(axis) * (sizes[axis] - 1) as f64).chain([1.0]).collect::<Vector>()
    };
    let mut probes: Vec<Vector> = (1..=PROBES).map(probe).collect();
    probes.sort_by(|a, b| a[axes - 1].total_cmp(&b[axes - 1]));
    let cell = |set: Set| {
        let is_facet = |[inside, on]: [Set; 2], spans: &[Set]| {
            set & !inside == 0 && set & !on != 0 && spans.iter().any(|span| span & !set == 0)
        };
        let facets: Vec<_> = halves.iter().filter(|(sets, half)| is_facet(**sets, &half.1)).collect();
        let least_face = |at: usize| {
            facets
                .iter()
                .map(|facet| facet.0[1])
                .filter(|on| on >> at & 1 == 1)
                .fold(set, |face, on| face & on)
        };
        let corners: Set = members(set).filter(|&at| least_face(at) == 1 << at).map(|at| 1 << at).sum();
        let is_legal = facets.len() > axes && facets.iter().all(|facet| is_allowed(&facet.1.0));
        let is_kept = (!flags.triangulations || corners.count_ones() as usize == axes + 1)
            && (!flags.full || corners == set);
        (is_legal && is_kept).then(|| {
            let covers = |probe: &Vector| facets.iter().all(|facet| dot(&facet.1.0, probe) > 0.0);
            let word = |probes: &[Vector]| {
                probes.iter().rev().fold(0, |word, probe| word << 1 | u64::from(covers(probe)))
            };
            let inner = facets.iter().filter(|facet| facet.0[0] != whole).map(|facet| facet.0[1] & corners);
            Cell { corners, facets: inner.collect(), probes: probes.chunks(64).map(word).collect() }
        })
    };
    sets.into_iter().filter_map(cell).collect()
}

/// Whether some heights are linear on each cell, and lower at every other corner than its plane is.
fn is_regular(points: &[Vector], tiling: &[&Cell]) -> bool {
    let (mut flat, mut bent) = (Vec::<Vector>::new(), Vec::new());
    let used = tiling.iter().fold(0, |used, cell| used | cell.corners);
    for cell in tiling {
        let columns: Vec<usize> = (0..points[0].len()).collect();
        let volume = |corners: &[usize]| {
            determinant(&corners.iter().map(|&at| &points[at]).collect::<Vec<_>>(), &columns)
        };
        let mut bases =
            subsets(cell.corners, columns.len()).into_iter().map(|basis| members(basis).collect::<Vec<_>>());
        let basis = bases.find(|basis| volume(basis) != 0.0).unwrap();
        for point in members(used) {
            let mut row = vec![0.0; points.len()];
            for (at, &corner) in basis.iter().enumerate() {
                row[corner] = volume(&[&basis[..at], &[point], &basis[at + 1..]].concat()) / volume(&basis);
            }
            row[point] -= 1.0;
            if cell.corners >> point & 1 == 1 { &mut flat } else { &mut bent }.push(row);
        }
    }
    let mut units: Vec<Vector> = Vec::new();
    let reduce = |mut row: Vector, units: &[Vector]| {
        for unit in units {
            let along = dot(&row, unit);
            row.iter_mut().zip(unit).for_each(|(entry, unit)| *entry -= along * unit);
        }
        let length = dot(&row, &row).sqrt();
        (length > 1e-9).then(|| row.iter().map(|entry| entry / length).collect::<Vector>())
    };
    for row in flat {
        units.extend(reduce(row, &units));
    }
    let Some(bent) = bent.into_iter().map(|row| reduce(row, &units)).collect::<Option<Vec<_>>>() else {
        return false;
    };
    let mut heights = vec![0.0; points.len()];
    (0..MOST_CORRECTIONS).any(|_| {
        let wrong = bent.iter().find(|row| dot(row, &heights) < 1e-6);
        wrong
            .inspect(|row| heights.iter_mut().zip(*row).for_each(|(height, entry)| *height += entry))
            .is_none()
    })
}

struct Search<'a> {
    points: &'a [Vector],
    cells: &'a [Cell],
    flags: Flags,
    known: HashMap<(Vec<u64>, BTreeSet<Set>), u64>,
}

impl<'a> Search<'a> {
    fn ways(&mut self, covered: Vec<u64>, open: BTreeSet<Set>, laid: &mut Vec<&'a Cell>) -> u64 {
        let Some(word) = covered.iter().position(|&word| word != u64::MAX) else {
            return u64::from(open.is_empty() && (!self.flags.regular || is_regular(self.points, laid)));
        };
        let (state, mut sum) = ((covered, open), 0);
        if let Some(&known) = self.known.get(&state) {
            return known;
        }
        let (covered, open) = &state;
        let is_next = |cell: &Cell| match open.iter().min_by_key(|facet| {
            members(**facet).map(|at| self.points[at][self.points[at].len() - 2] as u64).max()
        }) {
            Some(facet) => cell.facets.contains(facet),
            None => cell.probes[word] >> covered[word].trailing_ones() & 1 == 1,
        };
        let fits = |cell: &&Cell| {
            cell.probes.iter().zip(covered).all(|(own, others)| own & others == 0) && is_next(cell)
        };
        for cell in self.cells.iter().filter(fits).collect::<Vec<_>>() {
            let open = if self.flags.allows_t_junctions() { BTreeSet::new() } else { open ^ &cell.facets };
            laid.push(cell);
            sum += self.ways(
                cell.probes.iter().zip(covered).map(|(own, others)| own | others).collect(),
                open,
                laid,
            );
            laid.pop();
        }
        if !self.flags.regular {
            self.known.insert(state, sum);
        }
        sum
    }
}

/// The longest axis should come last. `full` is taken only with `triangulations`.
pub fn count(sizes: &[usize], flags: Flags) -> u64 {
    let mut points = vec![vec![1.0]];
    for &size in sizes.iter().rev() {
        points = (0..size)
            .flat_map(|at| points.iter().map(move |rest| [&[at as f64], &rest[..]].concat()))
            .collect();
    }
    let cells = cells(&points, sizes, flags);
    let mut search = Search { points: &points, cells: &cells, flags, known: HashMap::new() };
    search.ways(vec![0; PROBES as usize / 64], BTreeSet::new(), &mut Vec::new())
}
