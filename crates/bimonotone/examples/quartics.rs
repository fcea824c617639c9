//! The combinatorial types of smooth tropical plane quartics: the regular full triangulations of the triangle with
//! side 4, up to symmetry. Prints one of each class, with its GKZ vector and the number of rows of its cone.
//!
//! `cargo run --release --example quartics`

use bimonotone::{Configuration, Family, Flags, Options, Result};

fn main() -> Result<()> {
    let points = Configuration::new([[0, 0], [4, 0], [0, 4]])?.lattice()?;
    let flags = Flags::default().all(true).triangulations(true).full(true).regular(true);
    let orbits = Family::new(&points, flags).orbits();
    eprintln!("{} classes under {} symmetries", orbits.count()?, orbits.symmetries().len());
    for member in orbits.members()? {
        let member = member?;
        let rows = member.cone(&Options::default())?.inequalities.len();
        println!("{member}\t{:?}\t{rows}", member.gkz().unwrap_or_default());
    }
    Ok(())
}
