//! Round values for an axis.

/// At most `most` + 1 round values in a range, with their labels.
pub(super) fn ticks([low, high]: [f64; 2], most: f64) -> Vec<(f64, String)> {
    let power = ((high - low) / most).log10().floor();
    let Some(factor) =
        [1.0, 2.0, 5.0, 10.0].into_iter().find(|factor| factor * 10f64.powf(power) * most >= high - low)
    else {
        return Vec::new();
    };
    let (step, power) = (factor * 10f64.powf(power), if factor == 10.0 { power + 1.0 } else { power });
    let size = low.abs().max(high.abs()).log10().floor();
    let label = |value: f64| match value {
        0.0 => "0".to_owned(),
        _ if (-4.0..7.0).contains(&size) => format!("{value:.*}", (-power).clamp(0.0, 15.0) as usize),
        _ => format!("{value:.*e}", (size - power).clamp(0.0, 15.0) as usize),
    };
    let values = (0..=most as u32).map(|at| ((low / step).ceil() + f64::from(at)) * step);
    values.filter(|&value| value <= high).map(|value| (value, label(value).replace('-', "−"))).collect()
}
