//! Confirms a count that is already known by a second route, as `--verify` does, without counting again.
//!
//! `cargo run --release --example confirm 34152 3x4`, and any of the family's flags.

use std::{env, error::Error};

use bimonotone::{Family, Flags, Method, Reader};

fn main() -> Result<(), Box<dyn Error>> {
    let words: Vec<String> = env::args().skip(1).collect();
    let [count, points, flags @ ..] = &words[..] else {
        return Err("give a count, the points and any flags".into());
    };
    let add = |flags: Flags, word: &String| match word.as_str() {
        "--all" => Ok(flags.all(true)),
        "--face-to-face" => Ok(flags.face_to_face(true)),
        "--triangulations" => Ok(flags.triangulations(true)),
        "--full" => Ok(flags.full(true)),
        "--regular" => Ok(flags.regular(true)),
        _ => Err(format!("{word} is no flag of a family")),
    };
    let family =
        Family::new(&Reader::default().configuration(points)?, flags.iter().try_fold(Flags::default(), add)?);
    let second = family.verify(&count.parse()?, Method::Auto)?;
    println!("{} (independence {})", second.route, second.independence);
    Ok(())
}
