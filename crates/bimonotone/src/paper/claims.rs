//! Recomputes the paper's tables, and tests each of its statements by a method other than its own.

use dashu_int::IBig;

use super::{
    claim::{Claim, count},
    general_form::{Formula, polynomial},
    printed::Printed,
    statements,
};
use crate::{
    family::Method,
    geometry::{Configuration, Flags},
    runtime::{Options, Result},
};

/// Checks every table, lemma, theorem, the corollary and the conjecture of Robeva and Sun's paper.
pub fn check_paper(options: &Options) -> Result<Vec<Claim>> {
    Ok([tables(&Printed::new(), options)?, statements::check(options)?].concat())
}

fn tables(printed: &Printed, options: &Options) -> Result<Vec<Claim>> {
    let mut claims = Vec::new();
    for (table, all, name) in [(0, false, 'B'), (1, true, 'A')] {
        for (coefficients, n) in printed.polynomials[table].iter().zip(1..) {
            let coefficients: Vec<IBig> = coefficients.iter().rev().map(|&value| value.into()).collect();
            let printed = polynomial(&coefficients, "", ["", ""]);
            let computed = Formula::new(n, all)?.polynomial("", ["", ""]);
            claims.push(Claim {
                source: format!("Table {}", table + 1),
                subject: format!("{name}(m,{n}) * {}! / 2^(m-2)", n - 1),
                holds: printed == computed,
                printed: Some(printed),
                computed,
                method: "a sum over lattice paths, expanded in m".into(),
            });
        }
    }
    for &(rows, cols, values) in &printed.grids {
        let grid = Configuration::grid(rows, cols)?;
        for (value, all, name) in [(values[0], false, 'B'), (values[1], true, 'A')] {
            let by = |method| count(&grid, Flags::default().all(all), method, options);
            let (swept, searched) = (by(Method::Sweep)?, by(Method::EdgeSubsets)?);
            claims.push(Claim {
                source: format!("Table {}", rows + 1),
                subject: format!("{name} of the {rows}x{cols} grid"),
                printed: value.map(|value| value.to_string()),
                computed: if swept == searched {
                    swept.to_string()
                } else {
                    format!("{swept} and {searched}")
                },
                method: "the general sweep, and Algorithm 1".into(),
                holds: swept == searched && value.is_none_or(|value| swept == value),
            });
        }
    }
    Ok(claims)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_wrong_printed_value_is_caught() {
        let mut printed = Printed::new();
        printed.grids[6].2[0] = Some(529);
        printed.polynomials[1][3][2] = 28;
        let claims = tables(&printed, &Options::default()).unwrap();
        let failed: Vec<_> = claims.iter().filter(|claim| !claim.holds).map(|claim| &claim.subject).collect();
        assert_eq!(failed, ["A(m,4) * 3! / 2^(m-2)", "B of the 3x3 grid"]);
    }
}
