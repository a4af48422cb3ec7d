//! Numbers for people: no more digits than the interval supports.

/// Significant digits of a number that has no interval.
const PLAIN_DIGITS: i32 = 6;
/// Beyond these, an interval reflects rounding and not chance.
const MOST_DIGITS: i32 = 12;

/// A number without an interval, with no trailing zeros.
pub(crate) fn plain(value: f64) -> String {
    match magnitude(value) {
        // Zeros in place of the last digits would be no shorter.
        leading @ PLAIN_DIGITS.. if reads_well(leading) => significant(value, leading + 1),
        _ => significant(value, PLAIN_DIGITS),
    }
}

/// `value` to three or four digits of `scale`.
pub(crate) fn coarse(value: f64, scale: f64) -> f64 {
    if !(value.is_normal() && scale.is_normal()) {
        return value;
    }
    let digits = (magnitude(value) - magnitude(scale / 3.0) + 3).clamp(1, MOST_DIGITS);
    significant(value, digits).parse().unwrap_or(value)
}

pub(crate) fn significant(value: f64, digits: i32) -> String {
    let rounded = format!("{value:.*e}", digits as usize - 1);
    match rounded.parse::<f64>() {
        Ok(0.0) => "0".to_owned(),
        Ok(rounded) if reads_well(magnitude(rounded)) => rounded.to_string(),
        Ok(rounded) => format!("{rounded:e}"),
        Err(_) => rounded,
    }
}

/// A mean and the half-width of its interval, both ending at the half-width's second digit.
pub(crate) fn with_margin(mean: f64, margin: f64) -> (String, String) {
    let is_telling = margin.is_normal() && mean.is_finite();
    if !is_telling || (mean != 0.0 && magnitude(mean) - magnitude(margin) >= MOST_DIGITS) {
        return (plain(mean), significant(margin, 1));
    }
    let margin = significant(margin, 2).parse().unwrap_or(margin);
    let last = magnitude(margin) - 1;
    let leading = magnitude(mean.abs().max(margin));
    let exponent = if reads_well(leading) { 0 } else { leading };
    let show = |value: f64| {
        let digits = to_place(value / 10f64.powi(exponent), last - exponent);
        match exponent {
            0 => digits,
            _ => format!("{digits}e{exponent}"),
        }
    };
    (show(mean), show(margin))
}

/// Rounds to a multiple of ten to the power of `place`.
fn to_place(value: f64, place: i32) -> String {
    let unit = 10f64.powi(place);
    // Adding zero turns -0 into 0.
    let rounded = (value / unit).round() * unit + 0.0;
    format!("{rounded:.*}", (-place).max(0) as usize)
}

/// The power of ten of the leading digit.
fn magnitude(value: f64) -> i32 {
    value.abs().log10().floor() as i32
}

fn reads_well(magnitude: i32) -> bool {
    (-5..9).contains(&magnitude)
}

/// A count with its thousands apart.
pub(crate) fn grouped(count: u64) -> String {
    indicatif::HumanCount(count).to_string()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_interval_sets_the_digits() {
        for (mean, margin, expected) in [
            (0.136_166_7, 0.000_412, ("0.13617", "0.00041")),
            (-1.355_72, 0.099_96, ("-1.36", "0.10")),
            (23_002.26, 1_340.0, ("23000", "1300")),
            (-0.000_04, 0.02, ("0.000", "0.020")),
            (1.234_56e-9, 2.1e-12, ("1.2346e-9", "0.0021e-9")),
            (7.654_3e12, 3.3e10, ("7.654e12", "0.033e12")),
            (0.25, 0.0, ("0.25", "0")),
            (0.25, 3e-17, ("0.25", "3e-17")),
        ] {
            let (mean, margin) = with_margin(mean, margin);
            assert_eq!((mean.as_str(), margin.as_str()), expected);
        }
    }

    #[test]
    fn plain_numbers_are_short() {
        for (value, expected) in [
            (4.0, "4"),
            (-0.0, "0"),
            (23_002.262_768, "23002.3"),
            (1_234_567.0, "1234567"),
            (1e300, "1e300"),
            (-2.5e-7, "-2.5e-7"),
            (f64::INFINITY, "inf"),
        ] {
            assert_eq!(plain(value), expected);
        }
    }
}
