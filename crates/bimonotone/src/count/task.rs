//! What an engine is asked to compute.

use dashu_int::UBig;

use crate::{
    geometry::{Permutation, Selection},
    runtime::{Budget, Options},
};

/// The answer to each question is a list of numbers.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Question<'a> {
    /// The number of members.
    Count,
    /// That number modulo each of these, which are from 2 to 2^63.
    Residues(&'a [u64]),
    /// For a grid with more columns than rows: the count of each grid with as many rows, from one column up.
    Row,
    /// The number of members with each number of cells, from 0 up.
    ByCells,
}

impl Question<'_> {
    /// The answer, from an engine that has counted in full.
    pub fn reduce(self, counts: Vec<UBig>) -> Vec<UBig> {
        match self {
            Self::Residues(moduli) => moduli.iter().map(|&modulus| (&counts[0] % modulus).into()).collect(),
            _ => counts,
        }
    }
}

/// A question about a family. The engines read `regular` as face to face.
#[derive(Clone, Copy)]
pub(crate) struct Task<'a> {
    pub selection: &'a Selection,
    pub question: Question<'a>,
    /// If given, only the members that it leaves as they are count.
    pub symmetry: Option<&'a Permutation>,
    /// Whether the user has asked for the general sweep.
    pub is_general_only: bool,
    pub budget: Budget,
    pub options: &'a Options,
}

impl<'a> Task<'a> {
    pub fn new(selection: &'a Selection, question: Question<'a>, options: &'a Options) -> Self {
        Self {
            selection,
            question,
            symmetry: None,
            is_general_only: false,
            budget: options.budget(),
            options,
        }
    }

    pub fn points(&self) -> usize {
        self.selection.configuration.sorted().len()
    }

    /// Whether the answer is one count, or its residues.
    pub fn is_single(&self) -> bool {
        matches!(self.question, Question::Count | Question::Residues(_))
    }

    /// About how many bits the count has. Only estimates rest on this.
    pub fn likely_bits(&self) -> f64 {
        /// Measured on grids: bits for each point, of triangulations and of other subdivisions.
        const TRIANGULATIONS: f64 = 2.0;
        const OTHERS: f64 = 2.7;
        self.points() as f64 * if self.selection.flags.triangulations { TRIANGULATIONS } else { OTHERS }
    }

    /// The words by which a checkpoint knows the task, beside its points.
    pub fn describe(&self) -> String {
        let question = match self.question {
            // A count by a chosen method is meant as a check, so it must not take over another method's result.
            _ if self.is_general_only => " --method sweep",
            Question::Count | Question::Residues(_) => "",
            Question::Row => " --row",
            Question::ByCells => " --by cells",
        };
        (self.selection.describe() + question).trim().into()
    }
}
