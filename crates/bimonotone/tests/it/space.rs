//! Points on a plane in space.

use bimonotone::{Configuration, Family, Number, Point, Reader};
use proptest::prelude::*;

use crate::support::*;

fn read(rows: &[Vec<i64>]) -> bimonotone::Result<Configuration> {
    Reader::default().configuration(&format!("{rows:?}"))
}

/// A face of a polytope of the kind that CYTools takes. Its lattice has 16 points, and its projection 28.
#[test]
fn a_face_is_filled_with_its_own_lattice() {
    let face =
        read(&[vec![5, -1, -1, -1], vec![-1, 5, -1, -1], vec![-1, -1, -1, 2]]).unwrap().lattice().unwrap();
    assert_eq!((face.len(), face.lattice().unwrap().len()), (16, 16));
    assert_eq!(count(&face, flags("--all --triangulations --full")), 14303);
    let between = Reader::default().configuration("[[0,0,0.5],[4,0,0.5],[0,4,0.5]]").unwrap();
    assert!(in_flags(&between.lattice().unwrap_err()).contains("--columns"));
}

proptest! {
    #![proptest_config(seeded(300))]

    /// The corners are halves, so that the plane may miss the origin's lattice. A search of the box finds its points.
    #[test]
    fn the_lattice_of_a_plane_is_that_of_a_search(corners in [[-6..=6i64, -6..=6, -6..=6], [-6..=6, -6..=6, -6..=6], [-6..=6, -6..=6, -6..=6]], halves: bool) {
        let scale = 1 + i64::from(halves);
        let offset = |from: [i64; 3], to: [i64; 3]| [0, 1, 2].map(|axis| to[axis] - from[axis]);
        let cross = |u: [i64; 3], v: [i64; 3]| [0, 1, 2].map(|axis| u[(axis + 1) % 3] * v[(axis + 2) % 3] - u[(axis + 2) % 3] * v[(axis + 1) % 3]);
        let dot = |u: [i64; 3], v: [i64; 3]| (0..3).map(|axis| u[axis] * v[axis]).sum::<i64>();
        let normal = cross(offset(corners[0], corners[1]), offset(corners[0], corners[2]));
        prop_assume!(normal[2] != 0);
        let is_inside = |point: [i64; 3]| {
            let side = |at: usize| cross(offset(corners[at], corners[(at + 1) % 3]), offset(corners[at], point));
            dot(normal, offset(corners[0], point)) == 0 && (0..3).all(|at| dot(normal, side(at)) >= 0)
        };
        let all = (-6..=6).flat_map(|y| (-6..=6).flat_map(move |x| (-6..=6).map(move |z| [x, y, z])));
        let found = all.filter(|point| is_inside(point.map(|part| part * scale)));
        let expected: Vec<Point> = found.map(|[x, y, _]| [x.into(), y.into()]).collect();
        let rows = corners.map(|corner| format!("[{}]", corner.map(|part| format!("{part}/{scale}")).join(",")));
        let filled = Reader::default().configuration(&format!("[{}]", rows.join(","))).unwrap().lattice().ok();
        prop_assert_eq!(&filled, &Configuration::new(expected).ok());
        // Each triangle of a full triangulation has the area ½ in the plane's lattice.
        if let Some(member) = filled.and_then(|points| Family::new(&points, flags("--all --triangulations --full")).samples(1).ok()?.next()) {
            let member = member.unwrap();
            let total: f64 = member.gkz().unwrap().iter().map(Number::to_f64).sum();
            prop_assert_eq!(total, 3.0 * member.cells().len() as f64);
        }
    }
}
