//! The solution of a master problem.

use super::{
    function::{Crease, Function, Vertex},
    layout::Layout,
    stiffness::Stiffness,
};

pub(super) struct Optimum {
    pub variables: Vec<f64>,
    /// By crease. The multiplier of a crease is its reduced cost.
    pub stresses: Vec<f64>,
    pub multipliers: Vec<f64>,
    pub stiffness: Stiffness,
    /// About how much the layout has left to gain.
    pub gap: f64,
    /// What the likelihood owes to constraints that give way.
    pub unearned: f64,
    /// Whether the goal was met.
    pub is_solved: bool,
}

impl Optimum {
    /// The function with all creases of the layout as they are here, and the heights among these variables.
    pub fn function(&self, layout: &Layout, variables: &[f64]) -> Function {
        let vertices =
            layout.mesh.points.iter().zip(variables).map(|(&point, &height)| Vertex { point, height });
        let creases = layout.creases.iter().enumerate().map(|(at, crease)| Crease {
            ends: crease.ends,
            stress: self.stresses[at],
            cost: self.multipliers[at],
            stiffness: self.stiffness.creases[at],
        });
        Function { vertices: vertices.collect(), creases: creases.collect() }
    }
}
