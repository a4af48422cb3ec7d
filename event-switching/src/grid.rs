//! The paper's way to tune: try every combination.

use ipa_core::{Error, Estimate, Fault, Gradient, Parameters, Result, Study};

const MOST_POINTS: f64 = 1e6;

/// A search of every combination of some parameters' values, to compare with
/// [`Study::optimize`] or to draw a surface.
///
/// ```
/// use event_switching::{Grid, Method, Parameters, Process, Study, SwitchingIntegrator};
///
/// let model = SwitchingIntegrator::builder()
///     .drift(Process::markov([3.0, -3.0], [[-0.5, 0.5], [0.5, -0.5]]))
///     .x_min(-10.0).stop_low(-1.0).push_low("push")
///     .x_max(10.0).stop_high(1.0).push_high("push")
///     .estimator(Method::Exact)
///     .build()?;
/// let parameters = Parameters::new().with("push", 4.0);
/// let study = Study::new(&model, &parameters).cost("state_energy", 1.0).cost("control_energy", 1.0);
///
/// let points = Grid::new(&parameters).axis("push", [4.0, 5.5, 7.0]).search(&study)?;
/// assert_eq!(points[0].parameters.get("push")?, 5.5);
/// # Ok::<(), event_switching::Error>(())
/// ```
#[derive(Debug, Clone)]
#[must_use = "a grid does nothing until it is searched"]
pub struct Grid {
    base: Parameters,
    axes: Vec<Axis>,
}

#[derive(Debug, Clone)]
struct Axis {
    parameter: String,
    values: Vec<f64>,
}

/// One combination of a [`Grid`], with its cost.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct GridPoint {
    /// Every parameter's value.
    pub parameters: Parameters,
    /// The cost there.
    pub cost: Estimate,
    /// How many events were simulated for it.
    pub events: u64,
}

impl Grid {
    /// A grid of one point. Parameters that get no axis keep these values.
    pub fn new(parameters: &Parameters) -> Self {
        Grid { base: parameters.clone(), axes: Vec::new() }
    }

    /// Tries each of `values` for a parameter. A grid can have up to a million points.
    pub fn axis(
        mut self,
        parameter: impl Into<String>,
        values: impl IntoIterator<Item = f64>,
    ) -> Self {
        let values = values.into_iter().take(MOST_POINTS as usize + 1).collect();
        self.axes.push(Axis { parameter: parameter.into(), values });
        self
    }

    /// Runs `study` at every point, on common random numbers, and gives the points cheapest first.
    /// There is at least one.
    pub fn search(&self, study: &Study) -> Result<Vec<GridPoint>> {
        let mut points =
            (0..self.size()?).map(|index| self.visit(index, study)).collect::<Result<Vec<_>>>()?;
        points.sort_by(|a, b| a.cost.mean().total_cmp(&b.cost.mean()));
        Ok(points)
    }

    fn size(&self) -> Result<usize> {
        for (index, Axis { parameter, values }) in self.axes.iter().enumerate() {
            if values.is_empty() {
                return Err(Error::input(format!("grid.{parameter}"), Fault::Empty));
            }
            if self.axes[..index].iter().any(|earlier| earlier.parameter == *parameter) {
                return Err(Error::input("grid", Fault::Repeated { name: parameter.clone() }));
            }
        }
        match self.axes.iter().map(|axis| axis.values.len() as f64).product() {
            found if found > MOST_POINTS => Err(Error::input(
                "grid",
                Fault::TooMany { what: "points", found, limit: MOST_POINTS },
            )),
            found => Ok(found as usize),
        }
    }

    fn visit(&self, mut index: usize, study: &Study) -> Result<GridPoint> {
        let mut parameters = self.base.clone();
        for Axis { parameter, values } in &self.axes {
            parameters.set(parameter, values[index % values.len()])?;
            index /= values.len();
        }
        let summary = study.clone().parameters(&parameters).gradient(Gradient::None).estimate()?;
        Ok(GridPoint { parameters, cost: summary.value("cost")?, events: summary.events() })
    }
}
