//! The search for the best density of a model, by column generation. `docs/fit-method.md` derives it.
//!
//! The log-density is a [`function`] with creases between points of the data's [`lattice`]. It begins uniform, or like
//! an earlier fit ([`start`]). Each of the [`rounds`]
//!
//! 1. makes its [`layout`] on a [`mesh`], with the [`chords`] of the creases and the [`loads`] of the data,
//! 2. finds the best function with these creases ([`master`], on a [`quadrature`], with a [`stiffness`] for each crease
//!    and constraints along [`ridges`]),
//! 3. takes the reduced [`costs`] of a larger [`ground`] structure, and extends that by [`pricing`], with new
//!    [`stars`], [`rays`], [`forks`] and [`runs`], as widely as its [`effort`] says, and always with the [`outermost`]
//!    samples,
//! 4. moves the creases that pay together ([`selection`], [`ranking`]) into the function, and drops those that it does
//!    not need for its [`balance`].
//!
//! When the [`progress`] has settled, [`simplify`] drops the creases that the tolerance cannot tell from none, and the
//! rest cut the support into [`cells`].

mod balance;
mod cells;
mod chords;
mod costs;
mod effort;
mod forks;
mod function;
mod ground;
mod lattice;
mod layout;
mod loads;
mod master;
mod mesh;
mod optimum;
mod outermost;
mod pricing;
mod progress;
mod quadrature;
mod ranking;
mod rays;
mod ridges;
mod rounds;
mod runs;
mod selection;
mod simplify;
mod stars;
mod start;
mod stiffness;

pub(super) use cells::Tent;
pub(super) use rounds::{Outcome, Task, search};
