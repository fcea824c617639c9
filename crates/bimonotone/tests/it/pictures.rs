//! Pictures are read back as a reader would, by their own axes and legend, and held against the density.

use bimonotone::{
    Axis, Configuration, Density, Model, Number, Observations, Options, Picture, PictureFormat, Plot, Reader,
    Sheet, Tent,
};
use proptest::prelude::*;
use serde_json::json;

use crate::{brute_force::P, support::*};

type Spot = [f64; 2];

/// In points. SVG has two decimals, and the axes are read from ticks that have no more.
const SLACK: f64 = 0.06;
/// How far the peak may pass the top of the legend.
const PEAK_FACTOR: f64 = 1.002;

fn text(picture: &Picture, format: PictureFormat) -> String {
    String::from_utf8(picture.render(format).unwrap()).unwrap()
}

fn attribute<'a>(element: &'a str, name: &str) -> &'a str {
    element.split(&format!(" {name}=\"")).nth(1).unwrap().split('"').next().unwrap()
}

fn spots(element: &str) -> Vec<Spot> {
    let spot = |pair: &str| <[&str; 2]>::from(pair.split_once(',').unwrap()).map(|v| v.parse().unwrap());
    attribute(element, "points").split_whitespace().map(spot).collect()
}

fn content(element: &str) -> Option<&str> {
    Some(element.strip_suffix("</text>")?.split_once('>')?.1)
}

fn value(element: &str) -> Option<f64> {
    content(element)?.replace('−', "-").parse().ok()
}

fn elements<'a>(svg: &'a str, name: &'a str) -> impl Iterator<Item = &'a str> {
    svg.lines().filter(move |line| line[1..].starts_with(name))
}

/// A line that a number follows is a tick. The result has the line's spots and the number.
fn ticks(lines: &[&str]) -> Vec<(Vec<Spot>, f64)> {
    let after_lines = lines.windows(2).filter(|pair| pair[0].starts_with("<polyline"));
    after_lines.filter_map(|pair| Some((spots(pair[0]), value(pair[1])?))).collect()
}

/// The value at `at` of the linear function through the first and the last pair.
fn linear(pairs: impl Iterator<Item = [f64; 2]>, at: f64) -> f64 {
    let pairs: Vec<_> = pairs.collect();
    let (first, last) = (pairs[0], pairs[pairs.len() - 1]);
    first[1] + (at - first[0]) / (last[0] - first[0]) * (last[1] - first[1])
}

/// The distance to a polygon's boundary, negative outside.
fn depth(polygon: &[Spot], [x, y]: Spot) -> f64 {
    let (mut distance, mut sign) = (f64::INFINITY, -1.0);
    for (a, b) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
        let ([dx, dy], [u, v]) = ([b[0] - a[0], b[1] - a[1]], [x - a[0], y - a[1]]);
        let along = ((u * dx + v * dy) / (dx * dx + dy * dy).max(1e-12)).clamp(0.0, 1.0);
        distance = distance.min((u - along * dx).hypot(v - along * dy));
        if (a[1] > y) != (b[1] > y) && u < v * dx / dy {
            sign = -sign;
        }
    }
    sign * distance
}

struct Contours {
    /// In the order of painting.
    regions: Vec<Vec<Spot>>,
    colours: Vec<String>,
    /// The legend's labels, from the bottom up: one more than there are colours.
    levels: Vec<f64>,
    /// For each axis, pairs of a coordinate on the page and a value.
    axes: [Vec<[f64; 2]>; 2],
}

impl Contours {
    fn read(picture: &Picture) -> Self {
        let svg = text(picture, PictureFormat::Svg);
        let (swatches, regions): (Vec<_>, Vec<_>) =
            elements(&svg, "polygon").partition(|element| element.contains("stroke"));
        let colours = |polygons: &[&str]| -> Vec<String> {
            polygons.iter().map(|polygon| attribute(polygon, "fill").into()).collect()
        };
        assert_eq!(colours(&regions), colours(&swatches));
        let legend: Vec<&str> = elements(&svg, "text")
            .filter(|label| label.contains("\"start\"") && value(label).is_some())
            .collect();
        assert_eq!(legend.len(), swatches.len() + 1);
        for (swatch, labels) in swatches.iter().zip(legend.windows(2)) {
            for (label, edge) in labels.iter().zip([spots(swatch)[0][1], spots(swatch)[2][1]]) {
                assert!((attribute(label, "y").parse::<f64>().unwrap() - edge).abs() < 4.0);
            }
        }
        let ticks = ticks(&svg.lines().collect::<Vec<_>>());
        let axes = [0, 1].map(|axis| {
            let across = ticks.iter().filter(|(line, _)| line[0][axis] == line[1][axis]);
            across.map(|(line, value)| [line[0][axis], *value]).collect()
        });
        Self {
            colours: colours(&regions),
            regions: regions.into_iter().map(spots).collect(),
            levels: legend.into_iter().filter_map(value).collect(),
            axes,
        }
    }

    fn point_at(&self, spot: Spot) -> [f64; 2] {
        [0, 1].map(|axis| linear(self.axes[axis].iter().copied(), spot[axis]))
    }

    fn spot_of(&self, point: [f64; 2]) -> Spot {
        [0, 1].map(|axis| linear(self.axes[axis].iter().map(|&[page, value]| [value, page]), point[axis]))
    }

    /// The colour that ends up on top.
    fn band_at(&self, point: [f64; 2]) -> Option<usize> {
        self.regions.iter().rposition(|region| depth(region, self.spot_of(point)) > 0.0)
    }
}

fn bands(density: &Density) -> Picture {
    density.plot(&Plot::default().bands()).unwrap()
}

fn page_grid() -> impl Iterator<Item = Spot> {
    (0..900).map(|at| [62.5 + f64::from(at / 30) * 10.6, 26.5 + f64::from(at % 30) * 9.6])
}

/// Each region must be where `pdf` reaches its level: all over the page, where the mass is, and around each corner.
fn check_contours(density: &Density) -> Contours {
    let drawn = Contours::read(&bands(density));
    let peak = density.log_density().iter().copied().fold(f64::MIN, f64::max).exp();
    let [.., last_drawn, top] = drawn.levels[..] else { panic!("there is no band") };
    assert!(drawn.levels[0] == 0.0 && last_drawn < peak && peak < top * PEAK_FACTOR, "{:?}", drawn.levels);
    let around = |&[x, y]: &Spot| [[x - 0.2, y], [x + 0.2, y], [x, y - 0.2], [x, y + 0.2]];
    let probes = page_grid()
        .chain(density.samples(1).take(100).map(|point| drawn.spot_of(point)))
        .chain(drawn.regions.iter().flatten().flat_map(around));
    for spot in probes {
        let pdf = density.pdf(drawn.point_at(spot));
        let in_support = density.log_pdf(drawn.point_at(spot)).is_finite();
        for (region, &level) in drawn.regions.iter().zip(&drawn.levels) {
            let depth = depth(region, spot);
            assert!(
                depth.abs() < SLACK || (depth > 0.0) == (in_support && pdf >= level),
                "the density at {spot:?} is {pdf}, at the depth {depth} in the region of {level}"
            );
        }
    }
    drawn
}

/// The pixels that have a colour of the legend must have the right one. Lines and their blur hide the others.
fn check_pixels(density: &Density, drawn: &Contours) {
    let png = bands(density).render(PictureFormat::Png).unwrap();
    let pixels = tiny_skia::Pixmap::decode_png(&png).unwrap();
    let (scale, mut seen) = (f64::from(pixels.width()) / 460.0, 0);
    for [x, y] in page_grid().map(|spot| spot.map(|at| (at * scale) as u32)) {
        let pixel = pixels.pixel(x, y).unwrap();
        let colour = format!("#{:02x}{:02x}{:02x}", pixel.red(), pixel.green(), pixel.blue());
        if let Some(band) = drawn.colours.iter().position(|known| *known == colour) {
            let pdf = density.pdf(drawn.point_at([x, y].map(|at| (f64::from(at) + 0.5) / scale)));
            assert!(drawn.levels[band] < pdf && pdf < drawn.levels[band + 1], "{pdf} in band {band}");
            seen += 1;
        }
    }
    assert!(seen > 600, "{seen}");
}

/// Each corner must have a dot where the three axes put it.
fn check_tent(density: &Density) {
    let svg = text(&density.tent_picture(), PictureFormat::Svg);
    let lines: Vec<&str> = svg.lines().collect();
    let after_tent = &lines[lines.iter().rposition(|line| line.starts_with("<circle")).unwrap() + 1..];
    let is_title = |line: &&str| content(line).is_some() && value(line).is_none();
    // The first title is the caption.
    let axes: Vec<&[&str]> = after_tent.split(is_title).skip(1).take(3).collect();
    let dots: Vec<Spot> = elements(&svg, "circle")
        .map(|dot| ["cx", "cy"].map(|at| attribute(dot, at).parse().unwrap()))
        .collect();
    for (point, &height) in density.subdivision().configuration().points().zip(density.log_density()) {
        let place = [point[0].to_f64(), point[1].to_f64(), height];
        let tip = [0, 1].map(|page| {
            let start = |axis: usize| spots(axes[axis][0])[0][page];
            let on_axis = |axis: usize| {
                linear(ticks(axes[axis]).iter().map(|(line, value)| [*value, line[0][page]]), place[axis])
            };
            start(0) + (0..3).map(|axis| on_axis(axis) - start(axis)).sum::<f64>()
        });
        assert!(dots.iter().any(|dot| (dot[0] - tip[0]).hypot(dot[1] - tip[1]) < 3.0 * SLACK), "{place:?}");
    }
}

/// The integral of exp over a triangle of area 1/2 with these heights: their divided difference.
fn triangle_mass(mut heights: [f64; 3]) -> f64 {
    heights.sort_by(f64::total_cmp);
    let [a, b, c] = heights;
    let slope = |low: f64, high: f64| {
        high.exp() * if low == high { 1.0 } else { (low - high).exp_m1() / (low - high) }
    };
    if c - a < 1e-4 { ((a + b + c) / 3.0).exp() / 2.0 } else { (slope(b, c) - slope(a, b)) / (c - a) }
}

/// The exponential of a tent, with mass 1, which needs no fit. The points are in units of 10^`powers`.
pub fn density_of(points: &[P], heights: &[f64], powers: [i32; 2], flipped: [bool; 2]) -> Density {
    let configuration = configuration(points);
    let tent =
        Tent::new(&configuration, heights.iter().map(|&height| Number::try_from(height).unwrap())).unwrap();
    let cells: Vec<&[usize]> = tent.subdivision().cells().collect();
    let mut corners = cells.concat();
    corners.sort_by_key(|&corner| points[corner]);
    corners.dedup();
    let heights: Vec<f64> = tent.heights().map(|height| height.to_f64()).collect();
    let peak = heights.iter().copied().fold(f64::MIN, f64::max);
    let mut mass = 0.0;
    for triangle in cells.iter().flat_map(|cell| cell[1..].windows(2).map(|side| [cell[0], side[0], side[1]]))
    {
        let [a, b, c] = triangle.map(|corner| points[corner].map(i128::from));
        let doubled_area = (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);
        mass += doubled_area as f64 * triangle_mass(triangle.map(|corner| heights[corner] - peak));
    }
    let log_mass = peak + mass.ln() + f64::from(powers[0] + powers[1]) * 10f64.ln();
    let written = |&corner: &usize| [0, 1].map(|axis| format!("{}e{}", points[corner][axis], powers[axis]));
    let index = |corner: &usize| corners.iter().position(|known| known == corner);
    let saved = json!({
        "format": "bimonotone-fit", "version": 1, "model": "log-concave", "names": ["x", "y"], "flipped": flipped,
        "mean_log_likelihood": 0, "observations": 0, "stop": "gap_closed", "gap": 0, "tolerance": 1, "rounds": 0,
        "points": corners.iter().map(written).collect::<Vec<_>>(),
        "log_density": corners.iter().map(|&corner| heights[corner] - log_mass).collect::<Vec<_>>(),
        "cells": cells.iter().map(|cell| cell.iter().map(index).collect::<Vec<_>>()).collect::<Vec<_>>(),
    });
    Density::from_json(&saved.to_string()).unwrap()
}

const SQUARE: [P; 4] = [[0, 0], [1, 0], [0, 1], [1, 1]];

fn weighted_fit(name: &str, model: Model) -> Density {
    let data = Reader::default().extra_column("w").data(&format!("tests/data/{name}.csv")).unwrap();
    Observations::weighted(data.points, data.extra.unwrap()).unwrap().fit(model, &Options::default()).unwrap()
}

#[test]
fn a_peak_at_a_corner_has_its_bands() {
    let density = weighted_fit("corner", Model::Mtp2);
    let drawn = check_contours(&density);
    assert_eq!(drawn.levels, [0.0, 5.0, 10.0, 15.0, 20.0, 25.0, 30.0]);
    assert_eq!(drawn.band_at([0.995, 0.005]), Some(5));
    check_pixels(&density, &drawn);
    check_tent(&density);
}

#[test]
fn a_survey_on_a_grid_has_no_cliff() {
    for model in [Model::Mtp2, Model::LogConcave] {
        let density = weighted_fit("anes", model);
        let drawn = check_contours(&density);
        assert_eq!(drawn.band_at([5.999, 5.9]), drawn.band_at([6.001, 5.9]));
        check_pixels(&density, &drawn);
        check_tent(&density);
    }
}

#[test]
fn contours_hold_the_masses_that_their_legend_gives() {
    let density = weighted_fit("anes", Model::Mtp2);
    let smoothed = density.smoothed().unwrap();
    let plot = Plot::default().quantiles(Axis::X, &[0.9]);
    let draws: [Vec<_>; 2] =
        [density.samples(1).take(20_000).collect(), smoothed.samples(1).take(20_000).collect()];
    for (picture, draws) in [density.plot(&plot), smoothed.plot(&plot)].into_iter().zip(draws) {
        let picture = picture.unwrap();
        let (drawn, svg) = (Contours::read(&picture), text(&picture, PictureFormat::Svg));
        let labels: Vec<&str> =
            elements(&svg, "text").filter_map(content).filter(|label| label.ends_with('%')).collect();
        assert_eq!(labels, ["100%", "95%", "90%", "50%"]);
        assert!(svg.contains(">q = 0.9<"));
        for (band, mass) in [(1, 0.95), (2, 0.9), (3, 0.5)] {
            let inside = draws.iter().filter(|&&point| drawn.band_at(point) >= Some(band)).count();
            assert!((inside as f64 / 20_000.0 - mass).abs() < 0.01, "{inside} {mass}");
        }
    }
    // Limits cut the picture, and move nothing in it.
    let picture = density.plot(&plot.limits(Axis::X, 2.5, 6.0).limits(Axis::Y, 1.0, 6.5)).unwrap();
    let (drawn, svg) = (Contours::read(&picture), text(&picture, PictureFormat::Svg));
    for point in page_grid().map(|spot| drawn.point_at(spot)).filter(|point| point[0] < 6.0 && point[1] > 1.0)
    {
        let (levels, pdf) = (drawn.band_at(point).map(|band| &drawn.levels[band..]), density.pdf(point));
        assert!(
            levels.map_or(pdf == 0.0, |levels| levels[0] < 1.01 * pdf && pdf < 1.01 * levels[1]),
            "{point:?}"
        );
    }
    let curve = elements(&svg, "polyline").find(|line| line.contains("#d55e00")).unwrap();
    for [x, y] in spots(curve).into_iter().map(|spot| drawn.point_at(spot)) {
        assert!((density.conditional_quantile(Axis::X, x, 0.9).unwrap() - y).abs() < 0.005);
    }
}

/// A reader finds a curve by its stroke in the key, so no two may share one.
#[test]
fn each_label_in_the_key_belongs_to_one_curve() {
    let (density, levels) = (weighted_fit("anes", Model::Mtp2), [0.9, 0.1, 0.5, 0.49, 0.25, 0.75, 0.95, 0.5]);
    let picture = density.plot(&Plot::default().quantiles(Axis::X, &levels)).unwrap();
    let (drawn, svg) = (Contours::read(&picture), text(&picture, PictureFormat::Svg));
    let lines: Vec<&str> = svg.lines().collect();
    let stroke = |line: &str| line.split_once(" fill=").map(|parts| parts.1.to_owned());
    let key = lines.windows(2).filter_map(|pair| Some((pair[0], content(pair[1])?.strip_prefix("q = ")?)));
    assert_eq!(key.clone().count(), 7);
    for (sample, level) in key {
        let like =
            elements(&svg, "polyline").filter(|&line| line != sample && stroke(line) == stroke(sample));
        let spots: Vec<Spot> = like.flat_map(self::spots).collect();
        assert!(spots.len() > 100 && spots.iter().all(|spot| spot[1] < self::spots(sample)[0][1] - 30.0));
        for [x, y] in
            spots.into_iter().map(|spot| drawn.point_at(spot)).filter(|point| (1.1..6.9).contains(&point[0]))
        {
            assert!(
                (density.conditional_quantile(Axis::X, x, level.parse().unwrap()).unwrap() - y).abs() < 0.01
            );
        }
    }
}

#[test]
fn dots_show_ties_and_the_caption_shows_doubts() {
    let data =
        Observations::weighted([[0, 0], [4, 1], [1, 3], [2, 1]], [1, 4, 1, 9]).unwrap().flipped(Axis::Y);
    let early =
        data.fit(Model::LogConcave, &Options::default().time_limit(std::time::Duration::ZERO)).unwrap();
    let svg = text(&early.picture(Some(&data)), PictureFormat::Svg);
    let radii: Vec<f64> = elements(&svg, "circle").map(|dot| attribute(dot, "r").parse().unwrap()).collect();
    assert_eq!(radii, [2.0, 2.0, 6.0, 4.0]);
    for svg in [svg, text(&early.tent_picture(), PictureFormat::Svg)] {
        assert!(svg.contains(">log-concave fit, y flipped, stopped early<"));
    }
}

#[test]
fn a_saved_fit_that_is_not_concave_is_refused() {
    let saved = density_of(&SQUARE, &[1.0, 0.0, 0.0, 1.0], [0; 2], [false; 2]).to_json();
    let mut saved: serde_json::Value = serde_json::from_str(&saved).unwrap();
    // The same mass, with a valley for the ridge.
    let scale = (2.0 * triangle_mass([0.0, 0.0, 1.0])).ln();
    saved["log_density"] = json!([-scale, 1.0 - scale, 1.0 - scale, -scale]);
    assert!(Density::from_json(&saved.to_string()).unwrap_err().to_string().contains("not concave"));
}

#[test]
fn a_flat_top_at_a_round_level_is_one_colour() {
    let drawn = check_contours(&density_of(&SQUARE, &[0.0, 1e-7, -1e-7, 0.0], [0; 2], [false; 2]));
    assert_eq!(drawn.levels[9..], [0.9, 1.0]);
    assert_eq!(drawn.regions[9], drawn.regions[0]);
}

#[test]
fn a_sharp_peak_shows_beside_its_dot() {
    let drawn = check_contours(&density_of(&SQUARE, &[0.0, -500.0, -500.0, -1000.0], [0; 2], [false; 2]));
    assert!(drawn.band_at([0.02, 0.02]) > Some(0));
}

#[test]
fn a_far_origin_changes_only_the_titles() {
    let draw = |origin: i64| {
        let points = [[0, 0], [5, 1], [1, 4], [6, 6], [3, 3]].map(|[x, y]| [x + origin, y - origin]);
        let density = density_of(&points, &[0.0, 0.0, 0.0, 1.0, 3.0], [0; 2], [false; 2]);
        let pictures = [density.picture(Some(&Observations::new(points).unwrap())), density.tent_picture()];
        pictures.map(|picture| text(&picture, PictureFormat::Svg))
    };
    for (near, far) in draw(0).iter().zip(&draw(1_700_000_000_000_000_000)) {
        let changed = near.lines().zip(far.lines()).filter(|(near, far)| near != far);
        let changed: Vec<_> = changed.map(|(_, far)| content(far)).collect();
        assert_eq!(changed, [Some("x − 1700000000000000000"), Some("y + 1700000000000000000")]);
    }
}

#[test]
fn a_sliver_behind_a_tent_stays_hidden() {
    const SIDE: i64 = 100_000_000_000_000_000;
    let shaded_cells = |extra: Option<(P, i64)>| {
        let pyramid = [([0, 0], 0), ([SIDE, 0], 0), ([0, SIDE], 0), ([SIDE, SIDE], 0), ([SIDE / 2; 2], SIDE)];
        let (points, heights): (Vec<P>, Vec<i64>) = pyramid.into_iter().chain(extra).unzip();
        let svg =
            text(&Tent::new(&configuration(&points), heights).unwrap().picture(false), PictureFormat::Svg);
        let floor = attribute(elements(&svg, "polygon").next().unwrap(), "fill");
        elements(&svg, "polygon").filter(|cell| attribute(cell, "fill") != floor).count()
    };
    for part in 1..23 {
        // Just outside the far side and well below its plane, this adds one steep sliver that faces away.
        assert_eq!(shaded_cells(Some(([SIDE / 23 * part, SIDE + 1], -9))), shaded_cells(None), "{part}");
    }
}

#[test]
fn tikz_stays_within_the_largest_dimension_of_tex() {
    const LARGEST: f64 = 16383.99;
    let grid = Configuration::grid(3, 3).unwrap();
    let tent = Tent::new(&grid, [0, 1, 0, 1, 3, 1, 0, 1, -1_000_000_000]).unwrap();
    let sheet = |per_row: usize| {
        let mut sheet = Sheet::new(&grid).labels(true).per_row(per_row);
        (0..300).for_each(|_| sheet.add(tent.subdivision().clone()).unwrap());
        sheet.picture()
    };
    let steep = density_of(&SQUARE, &[0.0, -1e6, -1e6, -2e6], [-130, 130], [true, false]);
    let named =
        Density::from_json(&steep.to_json().replace("\"x\"", &format!("\"{}\"", "W".repeat(5000)))).unwrap();
    let far_data = Observations::new([[0, 0], [1_000_000, 0], [0, 1]]).unwrap();
    for picture in
        [sheet(1), sheet(300), tent.picture(true), named.picture(Some(&far_data)), named.tent_picture()]
    {
        let tikz = text(&picture, PictureFormat::Tikz);
        let numbers = |text: &str| -> Vec<f64> {
            text.split(|c: char| !c.is_ascii_digit() && c != '.')
                .filter_map(|word| word.parse().ok())
                .collect()
        };
        let size = numbers(tikz.lines().nth(1).unwrap());
        assert!(!tikz.contains("NaN") && !tikz.contains("inf"));
        for line in tikz.lines() {
            let (command, words) = line.split_once(") {").unwrap_or((line, ""));
            assert!(numbers(command).iter().all(|&length| length < LARGEST), "{line}");
            // A node is set at 10 pt before it is scaled, and W is about as wide.
            assert!(words.len() as f64 * 11.0 < LARGEST);
            assert!(!["scale=0]", "width=0pt", "radius=0pt"].iter().any(|nothing| command.contains(nothing)));
            for spot in command.split('(').skip(1).map(numbers) {
                assert!(spot[0] <= size[2] && spot[1] <= size[3], "{line}");
            }
        }
    }
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn pictures_agree_with_the_density(
        points in crowded_points(14),
        heights in prop::collection::vec(0..6, 14),
        steepness in prop::sample::select(vec![0.0, 1e-8, 0.1, 1.0, 1.0, 5.0, 300.0]),
        nudges in prop::option::of(prop::collection::vec([-1..=1i64, -1..=1], 14)),
        shear in prop::sample::select(vec![0, 0, 1, -40]),
        powers in [-130..130, -20..3],
        flipped: [bool; 2],
    ) {
        // Nudges on a fine lattice turn collinear and repeated points into slivers, and a shear thins the support.
        const FINE: i64 = 1_000_000_000_000;
        let nudge = |at: usize| nudges.as_ref().map_or([0; 2], |nudges| nudges[at]);
        let moved = |(at, &[x, y]): (usize, &P)| [x * FINE + nudge(at)[0], (y + shear * x) * FINE + nudge(at)[1]];
        let points: Vec<P> = points.iter().enumerate().map(moved).collect();
        let heights: Vec<f64> = heights[..points.len()].iter().map(|&height| steepness * f64::from(height)).collect();
        let density = density_of(&points, &heights, powers, flipped);
        check_contours(&density);
        check_tent(&density);
    }
}
