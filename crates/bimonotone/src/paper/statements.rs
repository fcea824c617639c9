//! The lemmas, the theorems, the corollary and the conjecture, each over a finite range.

use dashu_int::UBig;

use super::{
    algorithms::recursions::{by_recursion, central_delannoy, large_schroeder},
    claim::{Claim, count},
    general_form::Formula,
};
use crate::{
    family::{Family, Method},
    geometry::{Configuration, Flags, Number, Subdivision, sides},
    runtime::{Options, Result},
};

/// Tests a statement on each case, and reports the first that fails.
fn claim(
    [source, printed, subject, method]: [&str; 4],
    cases: impl Iterator<Item = (usize, usize)>,
    holds: impl Fn(usize, usize) -> Result<bool>,
) -> Result<Claim> {
    let (mut passed, mut failure) = (0, None);
    for (a, b) in cases {
        if holds(a, b)? {
            passed += 1;
        } else {
            failure = failure.or(Some(format!("false at ({a}, {b})")));
        }
    }
    Ok(Claim {
        source: source.into(),
        subject: subject.into(),
        printed: Some(printed.into()),
        holds: failure.is_none() && passed > 0,
        computed: failure.unwrap_or(format!("true in {passed} cases")),
        method: method.into(),
    })
}

fn pairs(most_m: usize, most_n: usize) -> impl Iterator<Item = (usize, usize)> {
    (1..=most_m).flat_map(move |m| (1..=most_n).map(move |n| (m, n))).skip(1)
}

pub(super) fn check(options: &Options) -> Result<Vec<Claim>> {
    let two_row =
        |m, n, all, method| count(&Configuration::two_row(m, n)?, Flags::default().all(all), method, options);
    let lemma = |source, printed, all| {
        let about = [source, printed, "m, n <= 14", "the general sweep"];
        claim(about, pairs(14, 14), |m, n| {
            Ok(by_recursion(m, n, all, options)? == two_row(m, n, all, Method::Sweep)?)
        })
    };
    let theorem = |source, printed, range, all| {
        let about = [source, printed, range, "the monic polynomial, against the recursion"];
        claim(about, pairs(40, 20).filter(|&(m, n)| all || m >= n), |m, n| {
            let formula = Formula::new(n, all)?;
            let monic = formula.coefficients()[n - 1..] == [Number::from(1)];
            Ok(monic && formula.evaluate(m)? == by_recursion(m, n, all, options)?)
        })
    };
    let grid = |source, printed, all, sequence: fn(usize) -> UBig| {
        claim([source, printed, "2 <= n <= 40", "the general sweep"], (2..=40).map(|n| (2, n)), |_, n| {
            Ok(two_row(n, n, all, Method::Sweep)?.0 == sequence(n - 1) << (n - 2))
        })
    };
    let corollary = claim(
        [
            "Corollary 1",
            "B(m,n) / A(m,n) tends to 1",
            "n <= 8, m = 100 to 100000",
            "1 - n/m <= B/A <= 1, by the sum over paths",
        ],
        [100, 1000, 10_000, 100_000].into_iter().flat_map(|m| (1..=8).map(move |n| (m, n))),
        |m, n| {
            let (b, a) = (two_row(m, n, false, Method::Auto)?.0, two_row(m, n, true, Method::Auto)?.0);
            Ok(b <= a && a * (m - n) <= b * m)
        },
    )?;
    let triangulations = Flags::default().triangulations(true).full(true);
    let connected = claim(
        [
            "Theorem 4",
            "flips join all bimonotone full triangulations",
            "grids up to 4x5",
            "Algorithm 2 reaches as many as the sweep counts",
        ],
        pairs(4, 5).filter(|&(rows, cols)| rows.min(cols) > 1),
        |rows, cols| {
            let by = |method| count(&Configuration::grid(rows, cols)?, triangulations, method, options);
            Ok(by(Method::Flips)? == by(Method::Sweep)?)
        },
    )?;
    let construction = claim(
        [
            "Theorem 4",
            "longest diagonals flip to the standard one",
            "grids up to 4x4",
            "the proof's construction, from every triangulation",
        ],
        pairs(4, 4).filter(|&(rows, cols)| rows.min(cols) > 1),
        |rows, cols| {
            let family =
                Family::new(&Configuration::grid(rows, cols)?, triangulations).with_options(options.clone());
            family.members()?.try_fold(true, |so_far, start| Ok(so_far && reaches_standard(&start?, cols)?))
        },
    )?;
    Ok(vec![
        lemma("Lemma 1", "the recursion for B(m,n)", false)?,
        lemma("Lemma 2", "the recursion for A(m,n)", true)?,
        theorem("Theorem 1", "B(m,n) = 2^(m-2) P(m) / (n-1)!", "n <= 20, n <= m <= 40", false)?,
        theorem("Theorem 2", "A(m,n) = 2^(m-2) Q(m) / (n-1)!", "n <= 20, m <= 40", true)?,
        corollary,
        grid("Theorem 3", "B(n,n) = 2^(n-2) Schröder(n-1)", false, large_schroeder)?,
        connected,
        construction,
        grid("Conjecture 1", "A(n,n) = 2^(n-2) Delannoy(n-1)", true, central_delannoy)?,
        growth(options)?,
    ])
}

/// The two steps of the proof in `docs/share.md` that the two families grow at one rate.
fn growth(options: &Options) -> Result<Claim> {
    let about = [
        "Section 1.1",
        "asks how B compares with A",
        "both grow at one rate on strips, and log B / log A tends to 1 on squares; r <= 3, k <= 3",
        "the proof's steps: each sheared r x k block is bimonotone, and B(r, mk + (k-1)(r-1)) >= A(r,k)^m for m <= 6",
    ];
    claim(about, pairs(3, 3).filter(|&(rows, cols)| rows.min(cols) > 1), |rows, cols| {
        let (block, shear) = (Configuration::grid(rows, cols)?, cols - 1);
        let sheared = Configuration::new(
            (0..rows * cols).map(|at| [at % cols + shear * (at / cols), at / cols].map(|part| part as i64)),
        )?;
        let blocks = Family::new(&block, Flags::default().all(true)).with_options(options.clone());
        let mut holds = true;
        for member in blocks.members()? {
            holds &= Subdivision::new(&sheared, member?.cells()).is_ok_and(|image| image.is_bimonotone());
        }
        for copies in 1..=6 {
            let strip = Configuration::grid(rows, copies * cols + shear * (rows - 1))?;
            holds &=
                count(&strip, Flags::default(), Method::Auto, options)?.0 >= blocks.count()?.0.pow(copies);
        }
        Ok(holds)
    })
}

fn reaches_standard(start: &Subdivision, cols: usize) -> Result<bool> {
    let way: Vec<Subdivision> = start.flips_to_standard()?.collect();
    let is_unit =
        |[a, b]: [usize; 2]| (a % cols).abs_diff(b % cols) <= 1 && (a / cols).abs_diff(b / cols) <= 1;
    let ends_right = way.last().is_some_and(|last| last.cells().flat_map(sides).all(is_unit));
    Ok(ends_right && way.iter().all(Subdivision::is_bimonotone))
}
