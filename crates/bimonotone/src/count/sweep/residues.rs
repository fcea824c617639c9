//! Moduli, the proved bound on a count, the Chinese remainder theorem, and interpolation.

use std::sync::Mutex;

use dashu_int::{UBig, fast_div::ConstDivisor};

use super::polygon::inner_lattice_edges;
use crate::{
    geometry::{Configuration, Flags},
    runtime::{Error, Result, locked},
};

/// Whether this is one of the primes from which counts are rebuilt.
pub(super) fn is_planned(number: u64) -> bool {
    (1 << 30..1 << 31).contains(&number) && is_prime(number as u32)
}

fn is_prime(number: u32) -> bool {
    (2..=number.isqrt()).all(|divisor| !number.is_multiple_of(divisor))
}

/// The primes below 2^31, from the top down.
pub(crate) fn primes() -> impl Iterator<Item = u64> {
    static FOUND: Mutex<Vec<u32>> = Mutex::new(Vec::new());
    (0..).map(|at| {
        let mut found = locked(&FOUND);
        while found.len() <= at {
            let below = found.last().copied().unwrap_or(1 << 31);
            found.extend((0..below).rfind(|&number| is_prime(number)));
        }
        found[at].into()
    })
}

/// Two primes that no count is rebuilt from.
pub(crate) fn spare_primes() -> [u64; 2] {
    [1_000_000_007, 1_000_000_009]
}

/// The next primes, until with the `known` ones their product exceeds `bound`.
pub(crate) fn primes_beyond(bound: &UBig, known: &[u64]) -> Vec<u64> {
    let mut product: UBig = known.iter().copied().map(UBig::from).product();
    let needed = |&prime: &u64| {
        let short = product <= *bound;
        product *= prime;
        short
    };
    primes().filter(|prime| !known.contains(prime)).take_while(needed).collect()
}

/// A number that the count does not exceed.
pub(crate) fn bound(configuration: &Configuration, flags: Flags) -> UBig {
    if let Some(inner_edges) = inner_lattice_edges(configuration) {
        // Anclin (2003): a lattice polygon has at most 2^e full triangulations, each with e inner edges.
        // Every subdivision consists of some of the edges of one of them.
        return UBig::ONE << if flags.is_full_triangulations() { inner_edges } else { 2 * inner_edges };
    }
    // A subdivision is a plane graph, so it takes fewer than 3n of the n(n-1)/2 pairs of points.
    let points = configuration.sorted().len() as u64;
    let pairs = points * (points - 1) / 2;
    let (mut binomial, mut sum) = (UBig::ONE, UBig::ONE);
    for taken in 0..pairs.min(3 * points) {
        binomial = binomial * (pairs - taken) / (taken + 1);
        sum += &binomial;
    }
    sum
}

/// The number up to `bound` that has these `(modulus, residue)` pairs.
pub(crate) fn join(residues: &[(u64, u64)], bound: &UBig) -> Result<UBig> {
    let (mut value, mut product) = (UBig::ZERO, UBig::ONE);
    for &(modulus, residue) in residues {
        if residue >= modulus || modulus < 2 {
            return Err(Error::input(format!("{residue} is not a residue modulo {modulus}")));
        }
        let ring = ConstDivisor::new(modulus.into());
        let Some(inverse) = ring.reduce(product.clone()).inv() else {
            return Err(Error::input(format!("the modulus {modulus} shares a factor with an earlier one")));
        };
        let step = (ring.reduce(residue) - ring.reduce(value.clone())) * inverse;
        value += &product * step.residue();
        product *= modulus;
    }
    if product <= *bound {
        return Err(Error::input(
            "these residues are too few to determine the count; compute one for each modulus",
        ));
    }
    if value > *bound {
        return Err(Error::mismatch(
            "the residues fit no count within the proved bound, so one of them is wrong, or they are out of order",
        ));
    }
    Ok(value)
}

/// The coefficients of the polynomial with these values at 0, 1, 2, …, by Newton's divided differences.
pub(super) fn interpolate(mut values: Vec<u64>, prime: u64) -> Vec<u64> {
    let mut inverses = vec![0, 1];
    for step in 1..values.len() {
        let next = step as u64 + 1;
        inverses.push((prime - prime / next) * inverses[(prime % next) as usize] % prime);
        for at in (step..values.len()).rev() {
            values[at] = (values[at] + prime - values[at - 1]) * inverses[step] % prime;
        }
    }
    for place in (1..values.len()).rev() {
        for at in place..values.len() - 1 {
            values[at] = (values[at] + (prime - place as u64) * values[at + 1]) % prime;
        }
    }
    values
}
