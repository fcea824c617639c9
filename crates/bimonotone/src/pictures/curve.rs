//! A tropical curve, with its true slopes.

use dashu_ratio::RBig;

use super::{
    Picture,
    shapes::{Anchor, INK, JUNCTION, Spot, Stroke},
};
use crate::geometry::{Number, Point, tent::TropicalCurve};

/// In points: the longer side of the box round the vertices, and the margin into which the rays run.
const SIDE: f64 = 280.0;
const MARGIN: f64 = 50.0;
/// The width of an edge of weight 1, and of any other.
const THIN: f64 = 1.0;
const THICK: f64 = 2.2;
const LABEL_SIZE: f64 = 9.0;

impl TropicalCurve {
    /// Both axes have one scale. An edge whose weight is not 1 is thick and blue, and has its weight beside it.
    pub fn picture(&self) -> Picture {
        let values = |axis: usize| self.vertices.iter().map(move |vertex| &vertex[axis].0);
        let lows = [0, 1].map(|axis| values(axis).min().cloned().unwrap_or_default());
        let spans = [0, 1].map(|axis| values(axis).max().map_or(RBig::ZERO, |high| high - &lows[axis]));
        let longest = spans.iter().max().filter(|span| !span.is_zero()).cloned().unwrap_or(RBig::ONE);
        let length = |exact: &RBig| SIDE * (exact / &longest).to_f64_fast();
        let size = spans.each_ref().map(|span| length(span) + 2.0 * MARGIN);
        let place = |[x, y]: &Point| {
            [MARGIN + length(&(&x.0 - &lows[0])), size[1] - MARGIN - length(&(&y.0 - &lows[1]))]
        };
        let spots: Vec<Spot> = self.vertices.iter().map(place).collect();
        let mut picture = Picture::new(size);
        for edge in &self.edges {
            draw_edge(&mut picture, edge.ends.map(|end| spots[end]), &edge.weight);
        }
        for ray in &self.rays {
            let largest =
                ray.direction.iter().map(|part| part.0.clone().max(-&part.0)).max().unwrap_or(RBig::ONE);
            let (from, [x, y]) =
                (spots[ray.vertex], ray.direction.each_ref().map(|part| (&part.0 / &largest).to_f64_fast()));
            let to_the_edge = |axis: usize, speed: f64| if speed > 0.0 { size[axis] - from[axis] } else { from[axis] } / speed.abs();
            let reach = to_the_edge(0, x).min(to_the_edge(1, -y));
            draw_edge(&mut picture, [from, [from[0] + reach * x, from[1] - reach * y]], &ray.weight);
        }
        let radius = (30.0 / (spots.len() as f64).sqrt()).min(2.0);
        spots.into_iter().for_each(|spot| picture.dot(spot, radius, INK, None));
        picture
    }
}

fn draw_edge(picture: &mut Picture, [from, to]: [Spot; 2], weight: &Number) {
    if weight.0.is_one() {
        return picture.line([from, to], Stroke::solid(INK, THIN));
    }
    picture.line([from, to], Stroke::solid(JUNCTION, THICK));
    let (sin, cos) = (to[1] - from[1]).atan2(to[0] - from[0]).sin_cos();
    let beside =
        [from[0].midpoint(to[0]) + LABEL_SIZE * sin, from[1].midpoint(to[1]) - LABEL_SIZE * (cos - 0.36)];
    picture.text(beside, &weight.to_string(), LABEL_SIZE, Anchor::Middle, false);
}
