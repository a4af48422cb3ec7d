/// The start of one sample path, for a plot. [`Study::trace`](crate::Study::trace) records it.
#[derive(Debug, Clone, PartialEq)]
pub struct Trace {
    series: Vec<Series>,
    most_points: usize,
    full: bool,
}

/// One curve of a [`Trace`].
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Series {
    /// What it shows.
    pub name: String,
    /// Its corners, to be joined by straight lines.
    pub points: Vec<Point>,
}

/// A corner of a [`Series`].
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Point {
    /// The time on the path.
    pub time: f64,
    /// The value then.
    pub value: f64,
}

impl Trace {
    pub(crate) fn new(most_points: usize) -> Self {
        Self { series: Vec::new(), most_points, full: most_points == 0 }
    }

    /// The curves, in the order that the model began them.
    pub fn series(&self) -> &[Series] {
        &self.series
    }

    pub(crate) fn has_room(&self) -> bool {
        !self.full
    }

    pub(crate) fn record(&mut self, name: &str, time: f64, value: f64) {
        if self.full {
            return;
        }
        let index =
            self.series.iter().position(|series| series.name == name).unwrap_or_else(|| {
                self.series.push(Series { name: name.into(), points: Vec::new() });
                self.series.len() - 1
            });
        let points = &mut self.series[index].points;
        points.push(Point { time, value });
        self.full = points.len() >= self.most_points;
    }
}
