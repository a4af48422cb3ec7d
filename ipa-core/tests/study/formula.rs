//! A model whose one metric, `y`, is a formula of the parameters and of fresh random numbers.

use ipa_core::model::{Binder, Domain, Path, Signature, Start, Tally};
use ipa_core::{Model, Parameters, Result, Stream, Study, Warning};

pub(crate) struct Reading {
    pub value: f64,
    pub slopes: Vec<f64>,
}

pub(crate) struct Moment<'a> {
    pub values: &'a [f64],
    pub time: f64,
    pub stream: &'a mut Stream,
}

type Read = dyn Fn(Moment<'_>) -> Reading + Sync;

pub(crate) struct Formula {
    signature: Signature,
    read: Box<Read>,
    pub warning: Option<Warning>,
}

impl Formula {
    pub(crate) fn new(
        parameters: &[(&str, Domain)],
        random: bool,
        read: impl Fn(Moment<'_>) -> Reading + Sync + 'static,
    ) -> Self {
        let mut binder = Binder::new();
        for &(name, domain) in parameters {
            binder.number(name, &name.into(), domain).unwrap();
        }
        if random {
            binder.mark_random();
        }
        Self {
            signature: binder.finish("formula", ["y"]).unwrap(),
            read: Box::new(read),
            warning: None,
        }
    }

    /// y = x² E, with E exponential.
    pub(crate) fn square() -> Self {
        Self::new(&[("x", Domain::NON_NEGATIVE)], true, |at| {
            let (x, draw) = (at.values[0], at.stream.exponential());
            Reading { value: x * x * draw, slopes: vec![2.0 * x * draw] }
        })
    }

    pub(crate) fn study(&self, parameters: &Parameters) -> Study<'_> {
        Study::new(self, parameters).horizon(1.0).cost("y", 1.0)
    }
}

pub(crate) fn x(value: f64) -> Parameters {
    Parameters::new().with("x", value)
}

struct FormulaPath<'a>(&'a Formula, Stream);

impl Model for Formula {
    fn signature(&self) -> &Signature {
        &self.signature
    }

    fn start(&self, start: &Start) -> Result<Box<dyn Path + '_>> {
        Ok(Box::new(FormulaPath(self, start.stream("noise"))))
    }
}

impl Path for FormulaPath<'_> {
    fn advance(&mut self, time: f64, values: &[f64], tally: &mut Tally) -> Result<()> {
        let reading = (self.0.read)(Moment { values, time, stream: &mut self.1 });
        tally.set(0, reading.value);
        for (parameter, slope) in reading.slopes.into_iter().enumerate() {
            tally.add_slope(0, parameter, slope);
        }
        self.0.warning.iter().for_each(|warning| tally.warn(warning.clone()));
        tally.count(1, time)
    }
}
