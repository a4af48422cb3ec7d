//! SVG figures: panels of curves, one above the other, over a shared horizontal axis.

use std::ops::Range;

use plotters::coord::Shift;
use plotters::prelude::*;
use unicode_width::UnicodeWidthStr;

use super::digits;
use crate::input::wording::shorten;

const WIDTH: u32 = 900;
const PANEL_HEIGHT: u32 = 230;
const TITLE_HEIGHT: u32 = 44;
const LONGEST_NAME: usize = 24;
/// Plotters places points on whole units, so draw large and let the viewer scale down.
const ZOOM: u32 = 4;
const FONT: &str = "sans-serif";
const INK: RGBColor = RGBColor(0x33, 0x33, 0x33);
/// Okabe and Ito's colours, which colour-blind readers can tell apart.
const COLOURS: [RGBColor; 8] = [
    RGBColor(0x00, 0x72, 0xb2),
    RGBColor(0xd5, 0x5e, 0x00),
    RGBColor(0x00, 0x9e, 0x73),
    RGBColor(0xcc, 0x79, 0xa7),
    RGBColor(0xe6, 0x9f, 0x00),
    RGBColor(0x56, 0xb4, 0xe9),
    RGBColor(0x00, 0x00, 0x00),
    RGBColor(0x99, 0x99, 0x99),
];
/// How many series a panel can tell apart.
pub(crate) const MOST_SERIES: usize = COLOURS.len();

pub(crate) type Point = (f64, f64);
type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Drawn = Result<(), DrawingAreaErrorKind<std::io::Error>>;

#[derive(Debug)]
pub(crate) struct Figure {
    pub(crate) title: String,
    pub(crate) x_label: String,
    pub(crate) panels: Vec<Panel>,
}

#[derive(Debug)]
pub(crate) struct Panel {
    pub(crate) y_label: String,
    pub(crate) series: Vec<Series>,
}

/// Shapes of one colour.
#[derive(Debug, Default)]
pub(crate) struct Series {
    pub(crate) name: String,
    pub(crate) lines: Vec<Vec<Point>>,
    pub(crate) dots: Vec<Point>,
    /// The outline of a shaded region.
    pub(crate) band: Vec<Point>,
}

impl Series {
    pub(crate) fn line(name: &str, points: Vec<Point>) -> Self {
        Self { name: name.to_owned(), lines: vec![points], ..Self::default() }
    }

    fn points(&self) -> impl Iterator<Item = Point> {
        finite(self.lines.iter().flatten().chain(&self.dots).chain(&self.band))
    }
}

fn finite<'a>(points: impl IntoIterator<Item = &'a Point>) -> impl Iterator<Item = Point> {
    // The margin below the largest float leaves room to subtract and to pad.
    let drawable = |(x, y): &Point| x.abs() < 1e300 && y.abs() < 1e300;
    points.into_iter().copied().filter(drawable)
}

impl Figure {
    pub(crate) fn to_svg(&self) -> String {
        let panels = self.panels.len().max(1) as u32;
        let (width, height) = (WIDTH, TITLE_HEIGHT + PANEL_HEIGHT * panels.max(2));
        let zoomed = (width * ZOOM, height * ZOOM);
        let mut svg = String::new();
        self.draw(&SVGBackend::with_string(&mut svg, zoomed).into_drawing_area())
            .expect("drawing into a string cannot fail");
        let size = |(width, height)| format!(r#"width="{width}" height="{height}""#);
        svg.replacen(&size(zoomed), &size((width, height)), 1)
    }

    fn draw(&self, root: &Area) -> Drawn {
        root.fill(&WHITE)?;
        let (top, body) = root.split_vertically(TITLE_HEIGHT * ZOOM);
        top.draw_text(&shorten(&self.title, 90), &font(20), at(84, 16))?;
        let series = self.panels.iter().flat_map(|panel| &panel.series);
        let x_range = span(series.flat_map(Series::points).map(|(x, _)| x), 0.0);
        let legends = self.panels.iter().filter(|panel| panel.has_legend());
        let names = legends.flat_map(|panel| &panel.series).map(|series| series.name.width());
        let legend_width =
            names.max().map_or(24, |letters| 48 + 7 * letters.min(LONGEST_NAME) as u32);
        let areas = body.split_evenly((self.panels.len().max(1), 1));
        for (index, (panel, area)) in self.panels.iter().zip(&areas).enumerate() {
            let is_last = index + 1 == self.panels.len();
            panel.draw(
                area,
                legend_width,
                x_range.clone(),
                if is_last { &self.x_label } else { "" },
            )?;
        }
        root.present()
    }
}

impl Panel {
    fn has_legend(&self) -> bool {
        self.series.iter().any(|series| series.name != self.y_label)
    }

    fn draw(&self, area: &Area, legend_width: u32, x_range: Range<f64>, x_label: &str) -> Drawn {
        let (area, legend) = area.split_horizontally((WIDTH - legend_width) * ZOOM);
        let y_range = span(self.series.iter().flat_map(Series::points).map(|(_, y)| y), 0.06);
        let (x_tick, y_tick) = (tick_label(&x_range), tick_label(&y_range));
        let mut chart = ChartBuilder::on(&area)
            .margin(8 * ZOOM)
            .x_label_area_size(40 * ZOOM)
            .y_label_area_size(76 * ZOOM)
            .build_cartesian_2d(x_range, y_range)?;
        chart
            .configure_mesh()
            .x_labels(10)
            .y_labels(6)
            .max_light_lines(0)
            .bold_line_style(RGBColor(0xe6, 0xe6, 0xe6).stroke_width(ZOOM))
            .axis_style(INK.stroke_width(ZOOM))
            .set_all_tick_mark_size(4 * ZOOM)
            .x_label_formatter(&x_tick)
            .y_label_formatter(&y_tick)
            .label_style(font(14))
            .axis_desc_style(font(16))
            .x_desc(shorten(x_label, 60))
            .y_desc(shorten(&self.y_label, 26))
            .draw()?;

        let mut legend_y = 16;
        for (series, colour) in self.series.iter().zip(COLOURS.iter().cycle()) {
            let stroke = colour.stroke_width(3 * ZOOM / 2);
            if !series.band.is_empty() {
                let outline: Vec<_> = finite(&series.band).collect();
                chart.draw_series([Polygon::new(outline, colour.mix(0.18))])?;
            }
            for line in &series.lines {
                chart.draw_series(LineSeries::new(finite(line), stroke))?;
            }
            let dot = |point| Circle::new(point, 3 * ZOOM, colour.filled());
            chart.draw_series(finite(&series.dots).map(dot))?;
            if self.has_legend() {
                if series.lines.is_empty() {
                    legend.draw(&Circle::new(at(19, legend_y), 3 * ZOOM, colour.filled()))?;
                } else {
                    legend.draw(&PathElement::new([at(10, legend_y), at(28, legend_y)], stroke))?;
                }
                legend.draw_text(
                    &shorten(&series.name, LONGEST_NAME),
                    &font(14),
                    at(34, legend_y - 5),
                )?;
                legend_y += 20;
            }
        }
        Ok(())
    }
}

/// Ticks are found by adding steps, so the one at zero can miss it by a rounding error.
fn tick_label(axis: &Range<f64>) -> impl Fn(&f64) -> String + use<> {
    let noise = 1e-9 * (axis.end - axis.start);
    move |&value| digits::significant(if value.abs() < noise { 0.0 } else { value }, 8)
}

fn font(size: u32) -> TextStyle<'static> {
    (FONT, size * ZOOM).into_font().color(&INK)
}

fn at(x: i32, y: i32) -> (i32, i32) {
    (x * ZOOM as i32, y * ZOOM as i32)
}

/// A range that holds `values`, padded by a share of its length, and long enough to divide.
fn span(values: impl Iterator<Item = f64>, padding: f64) -> Range<f64> {
    let bounds = values.map(|value| (value, value)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
    let (low, high) = bounds.unwrap_or((0.0, 1.0));
    let size = low.abs().max(high.abs());
    let margin = match high - low {
        _ if size < 1e-200 => 1.0,
        length if length < 1e-6 * size => 0.05 * size,
        length => padding * length,
    };
    low - margin..high + margin
}

#[cfg(test)]
mod tests {
    use super::*;

    fn figure(name: &str, points: Vec<Point>) -> Figure {
        Figure {
            title: name.to_owned(),
            x_label: name.to_owned(),
            panels: vec![Panel {
                y_label: name.to_owned(),
                series: vec![Series::line(name, points)],
            }],
        }
    }

    #[test]
    fn names_stay_text() {
        let svg = figure("<b>&\"\u{1}", vec![(0.0, 0.0), (1.0, 2.0)]).to_svg();
        let document = roxmltree::Document::parse(&svg).unwrap();
        let texts = document.descendants().filter(|node| node.is_text());
        let names = texts.filter(|node| node.text().unwrap().trim() == "<b>&\"\\u{1}");
        assert_eq!(names.count(), 3);
    }

    #[test]
    fn the_tick_at_zero_has_no_rounding_error() {
        for low in 1..40 {
            let svg = figure("x", vec![(0.0, -0.01 * f64::from(low)), (1.0, 0.2)]).to_svg();
            assert!(!svg.contains("e-1"), "{low}");
        }
    }

    #[test]
    fn degenerate_data_still_gives_a_picture() {
        for points in [
            vec![],
            vec![(0.0, 0.0)],
            vec![(0.0, 5.0), (1e-300, 5.0 + 1e-15)],
            vec![(0.0, 1e-30), (1e-20, 3e-30)],
            vec![(0.0, f64::NAN), (1.0, f64::MAX), (1e299, -1e299), (2.0, 0.0)],
        ] {
            let svg = figure("x", points).to_svg();
            assert!(roxmltree::Document::parse(&svg).is_ok());
            assert!(!svg.contains("NaN"));
        }
    }
}
