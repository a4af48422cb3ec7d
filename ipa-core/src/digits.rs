//! Numbers as messages show them.

use std::fmt;

/// A number that the user gave, in full: 4 as "4", and 1e300 without its three hundred zeros.
pub(crate) struct Given(pub f64);

impl fmt::Display for Given {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(format!("{:?}", self.0).trim_end_matches(".0"))
    }
}

/// A number that was computed, to seven digits.
pub(crate) struct Found(pub f64);

impl fmt::Display for Found {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Given(format!("{:.6e}", self.0).parse().unwrap_or(self.0)).fmt(f)
    }
}

/// A number of things: in full if it is small, and roughly if not.
pub(crate) struct Count(pub f64);

impl fmt::Display for Count {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            count if count < 1e6 => write!(f, "{count:.0}"),
            count if count.is_finite() => f.write_str(&format!("{count:.2e}").replace(".00e", "e")),
            _ => f.write_str("endlessly many"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_short_at_every_size() {
        let found = [466.15312083076515, 4.0, 1.2e-300].map(|time| Found(time).to_string());
        assert_eq!(found, ["466.1531", "4", "1.2e-300"]);
        let counts = [1001.0, 1e9, 1.234e20, f64::INFINITY].map(|count| Count(count).to_string());
        assert_eq!(counts, ["1001", "1e9", "1.23e20", "endlessly many"]);
    }
}
