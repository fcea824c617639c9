//! Counts the semigraphoids on 3, 4 or 5 variables by two routes: `cargo run --release --example semigraphoids 5`.
//! `docs/boxes.md` explains them. For 5 it takes 1.3 GB.

use std::{collections::HashMap, env, error::Error};

use rayon::prelude::*;

/// A set of the statements (i, j | K) of one level, which is the size of K.
type Set = u32;

/// For i, j, k and K: the statements (i, j | K) for the three pairs, and those with the third variable added to K.
#[derive(Clone, Copy)]
struct Hexagon {
    lower: [Set; 3],
    upper: [Set; 3],
}

struct Levels {
    variables: u32,
    /// For each of four levels, each statement as the bit sets {i, j} and K.
    statements: [Vec<[u32; 2]>; 4],
    /// Between each level and the next.
    hexagons: [Vec<Hexagon>; 3],
}

/// The sets of one level that the axioms allow are the unions of these classes.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Classes(Vec<Set>);

impl Classes {
    /// The axiom says that a set has both of two statements or neither if it has both beside them, and else that it
    /// lacks one. So a hexagon ties together the partners of the known statements, and forbids the others.
    fn restrict(&mut self, known: Set, beside: [Set; 3], own: [Set; 3]) {
        let tied: Set = (0..3).filter(|&at| known & beside[at] != 0).map(|at| own[at]).sum();
        if tied == 0 {
            return;
        }
        let (mut merged, forbidden) = (0, own.iter().sum::<Set>() & !tied);
        self.0.retain(|&class| {
            merged |= if class & tied != 0 { class } else { 0 };
            class & (tied | forbidden) == 0
        });
        if merged & tied == tied && merged & forbidden == 0 {
            self.0.push(merged);
        }
    }
}

impl Levels {
    fn new(variables: u32) -> Self {
        let sets = move |size: u32| (0..1u32 << variables).filter(move |set| set.count_ones() == size);
        let with_given = |size: u32, level: u32| -> Vec<[u32; 2]> {
            sets(size)
                .flat_map(|own| {
                    sets(level).filter(move |given| given & own == 0).map(move |given| [own, given])
                })
                .collect()
        };
        let statements = [0, 1, 2, 3].map(|level| with_given(2, level));
        let hexagons = [0, 1, 2].map(|level| {
            let hexagon = |[triple, given]: [u32; 2]| {
                let members: Vec<u32> =
                    (0..variables).map(|at| 1 << at).filter(|member| triple & member != 0).collect();
                Hexagon {
                    lower: [0, 1, 2].map(|at| bit(&statements[level], [triple ^ members[at], given])),
                    upper: [0, 1, 2]
                        .map(|at| bit(&statements[level + 1], [triple ^ members[at], given | members[at]])),
                }
            };
            with_given(3, level as u32).into_iter().map(hexagon).collect()
        });
        Self { variables, statements, hexagons }
    }

    fn free(&self, level: usize) -> Classes {
        Classes((0..self.statements[level].len()).map(|at| 1 << at).collect())
    }

    /// What a set of the level below leaves of some classes.
    fn above(&self, level: usize, below: Set, mut classes: Classes) -> Classes {
        self.hexagons[level - 1]
            .iter()
            .for_each(|hexagon| classes.restrict(below, hexagon.lower, hexagon.upper));
        classes
    }

    /// The classes of a level that a set of the next one leaves.
    fn below(&self, level: usize, above: Set) -> Classes {
        let mut classes = self.free(level);
        self.hexagons[level].iter().for_each(|hexagon| classes.restrict(above, hexagon.upper, hexagon.lower));
        classes
    }

    /// For each permutation of the variables, and each byte of a set of a level: the images of that byte's values.
    fn symmetries(&self, level: usize) -> Vec<[[Set; 256]; 4]> {
        let (n, statements) = (self.variables, &self.statements[level]);
        let maps =
            (0..n.pow(n)).map(|code| (0..n).map(|at| 1 << (code / n.pow(at) % n)).collect::<Vec<u32>>());
        let table = |images: Vec<u32>| {
            let moved = |set: u32| (0..n).filter(|at| set >> at & 1 == 1).map(|at| images[at as usize]).sum();
            let bits: Vec<Set> =
                statements.iter().map(|statement| bit(statements, statement.map(moved))).collect();
            std::array::from_fn(|byte| {
                std::array::from_fn(|value| {
                    (0..8).filter(|at| value >> at & 1 == 1).filter_map(|at| bits.get(8 * byte + at)).sum()
                })
            })
        };
        maps.filter(|images| images.iter().fold(0, |all, image| all | image) == (1 << n) - 1)
            .map(table)
            .collect()
    }

    /// The least set of each orbit of a level, with the size of the orbit.
    fn orbits(&self, level: usize) -> Vec<(Set, u64)> {
        let symmetries = self.symmetries(level);
        let least = |set: Set| {
            let images = symmetries.iter().map(|table| image(table, set));
            let fixing = images
                .into_iter()
                .try_fold(0, |fixing, image| (image >= set).then_some(fixing + u64::from(image == set)))?;
            Some((set, symmetries.len() as u64 / fixing))
        };
        (0..1 << self.statements[level].len()).into_par_iter().filter_map(least).collect()
    }

    /// Over the sets of level 1 and of level 2, the ways to fill levels 0 and 3.
    fn by_the_middle_levels(&self) -> u64 {
        let (mut exponents, symmetries) = (vec![0u8; 1 << self.statements[2].len()], self.symmetries(2));
        for (set, _) in self.orbits(2) {
            let exponent = self.above(3, set, self.free(3)).0.len() as u8;
            symmetries
                .iter()
                .filter(|_| exponent > 0)
                .for_each(|table| exponents[image(table, set) as usize] = exponent);
        }
        let ways = |&(first, size): &(Set, u64)| {
            let (classes, mut second) = (self.above(2, first, self.free(2)).0, 0);
            // A Gray code visits each union once.
            let unions = (1..=1u64 << classes.len()).map(|step| {
                second ^= classes.get(step.trailing_zeros() as usize).or(classes.last()).unwrap_or(&0);
                1u64 << exponents[second as usize]
            });
            (size * unions.sum::<u64>()) << self.below(0, first).0.len()
        };
        self.orbits(1).par_iter().map(ways).sum()
    }

    /// Over the sets of level 0 and of level 2, the ways to fill levels 1 and 3.
    fn by_the_even_levels(&self) -> u64 {
        let mut weights: HashMap<Classes, u64> = HashMap::new();
        for (second, size) in self.orbits(2) {
            let mut classes = self.below(1, second);
            classes.0.sort_unstable();
            *weights.entry(classes).or_default() += size << self.above(3, second, self.free(3)).0.len();
        }
        let ways = |(classes, weight): (Classes, u64)| {
            let lowest = 0..1 << self.statements[0].len();
            weight * lowest.map(|set| 1 << self.above(1, set, classes.clone()).0.len()).sum::<u64>()
        };
        weights.into_par_iter().map(ways).sum()
    }
}

fn bit(statements: &[[u32; 2]], statement: [u32; 2]) -> Set {
    1 << statements
        .iter()
        .position(|&other| other == statement)
        .expect("the level has each statement of its size")
}

fn image(table: &[[Set; 256]; 4], set: Set) -> Set {
    table.iter().zip(set.to_le_bytes()).map(|(images, byte)| images[usize::from(byte)]).sum()
}

fn main() -> Result<(), Box<dyn Error>> {
    let variables =
        env::args().nth(1).and_then(|word| word.parse().ok()).filter(|count| (3..=5).contains(count));
    let levels = Levels::new(variables.ok_or("give 3, 4 or 5 variables")?);
    let count = levels.by_the_middle_levels();
    println!("{count}, by the middle levels");
    let other = levels.by_the_even_levels();
    println!("{other}, by the even levels");
    if count == other { Ok(()) } else { Err("the two routes disagree".into()) }
}
