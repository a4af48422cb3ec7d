//! Moves one chunk of the derivatives between the engine's flat rows and the user's scalars.

use std::mem;

use super::Scalar;
use super::context::Rates;
use super::curve::Curve;
use super::evaluator::Point;
use super::frame::Frame;
use super::parts::Inventory;
use super::scalar::zeros;
use super::sources::MOST_LANES;
use super::stages::{Flow, Order, Stride, Trial};
use super::stepper::Stepper;
use super::track::{Place, SPARE_STAGE, Track};

/// Where a chunk's numbers lie in each row.
#[derive(Debug, Clone, Copy)]
pub(super) struct Columns {
    pub(super) width: usize,
    first_lane: usize,
    lanes: usize,
}

impl Columns {
    /// Runs `work` on these columns. Where one scalar fills a row, it gets a copy of `work` in which
    /// they are constants, and most bounds checks fall away.
    #[inline(always)]
    fn with<S: Scalar>(self, mut work: impl FnMut(Self)) {
        let whole = Self { width: 1 + S::LANES, first_lane: 0, lanes: S::LANES };
        if self.width == whole.width { work(whole) } else { work(self) }
    }

    #[inline(always)]
    fn read<S: Scalar>(self, rows: &[f64], row: usize) -> S {
        let row = &rows[row * self.width..(row + 1) * self.width];
        S::pack(row[0], &row[1 + self.first_lane..][..self.lanes])
    }

    #[inline(always)]
    pub(super) fn write<S: Scalar>(self, rows: &mut [f64], row: usize, scalar: S) {
        let row = &mut rows[row * self.width..(row + 1) * self.width];
        row[0] = scalar.value();
        scalar.unpack(&mut row[1 + self.first_lane..][..self.lanes]);
    }
}

pub(super) struct Chunk<S, E> {
    pub(super) frame: Frame<S, E>,
    pub(super) rates: Rates<S>,
    /// The rows that a jump writes: its new states, and its lumps.
    pub(super) landing: Vec<S>,
    pub(super) columns: Columns,
}

impl<S: Scalar, E: Copy> Chunk<S, E> {
    pub(super) fn new(inventory: &Inventory, parameters: usize, first_lane: usize) -> Self {
        Self {
            frame: Frame::new(inventory, first_lane..parameters.min(first_lane + S::LANES)),
            rates: Rates::new(inventory),
            landing: zeros(inventory.rows()),
            columns: Columns {
                width: 1 + parameters,
                first_lane,
                lanes: S::LANES.min(parameters - first_lane),
            },
        }
    }

    #[inline(always)]
    pub(super) fn go_to(&mut self, point: Point) {
        let (now, columns) = (&mut self.frame.now, self.columns);
        now.set_time(S::pack(
            point.time,
            point.shift.get(columns.first_lane..).unwrap_or_default(),
        ));
        columns.with::<S>(
            #[inline(always)]
            |columns| {
                for (row, state) in now.states.iter_mut().enumerate() {
                    *state = columns.read(point.rows, row);
                }
            },
        );
    }

    /// Writes the rates that the flow has left in the spare stage, and clears that.
    pub(super) fn take_rates(&mut self, rows: &mut [f64]) {
        self.columns.with::<S>(
            #[inline(always)]
            |columns| {
                for (row, track) in self.rates.tracks_mut().enumerate() {
                    columns.write(
                        rows,
                        row,
                        mem::replace(&mut track.stages[SPARE_STAGE], S::from(0.0)),
                    );
                }
            },
        );
    }

    pub(super) fn attempt(&mut self, flow: Flow<S>, time: f64, stepper: &mut Stepper) {
        let stride = stepper.stride;
        self.begin(stepper);
        Trial { flow, now: &mut self.frame.now, rates: &mut self.rates, time, stride }.run();
        self.report(stepper);
    }

    fn begin(&mut self, Stepper { state, rates, stride, .. }: &Stepper) {
        let (state, rates) = (&state[..], &rates[..state.len()]);
        self.columns.with::<S>(
            #[inline(always)]
            |columns| {
                for (row, track) in self.rates.tracks_mut().enumerate() {
                    (track.start, track.rate) =
                        (columns.read(state, row), columns.read(rates, row));
                }
            },
        );
        self.rates.tracks_mut().for_each(|track| track.clear(stride.order));
    }

    fn report(&self, Stepper { end, end_rates, error, stride, .. }: &mut Stepper) {
        // With one length, the vectors share their bounds checks.
        let (len, stride) = (end.len(), *stride);
        let (end, end_rates, error) = (&mut end[..], &mut end_rates[..len], &mut error[..len]);
        for (row, track) in self.rates.tracks().enumerate() {
            let estimate = track.error(stride);
            self.columns.with::<S>(
                #[inline(always)]
                |columns| {
                    columns.write(end, row, track.end);
                    columns.write(end_rates, row, track.end_rate(stride.order));
                    columns.write(error, row, estimate);
                },
            );
        }
    }

    pub(super) fn curves(&self, stride: Stride, curves: &mut [Curve]) {
        for (curve, track) in curves.iter_mut().zip(&self.rates.states) {
            *curve = track.curve(stride);
        }
    }

    pub(super) fn interpolate(&self, place: &Place, rows: &mut [f64]) {
        for (row, track) in self.rates.tracks().enumerate() {
            self.columns.write(rows, row, track.at(place));
        }
    }

    /// The first stage of the last attempt with an entry that is not finite, and that entry.
    #[cold]
    pub(super) fn first_undefined(&self, order: Order) -> Option<(usize, usize)> {
        let Columns { width, first_lane, .. } = self.columns;
        let column = |scalar: S| {
            let mut lanes = [0.0; MOST_LANES];
            scalar.unpack(&mut lanes);
            let lane = lanes[..self.frame.lanes.len()].iter().position(|lane| !lane.is_finite());
            if scalar.value().is_finite() {
                lane.map(|lane| 1 + first_lane + lane)
            } else {
                Some(0)
            }
        };
        let in_row = |(row, track): (usize, &Track<S>)| {
            let mut history = track.history(order).enumerate();
            history.find_map(|(stage, scalar)| Some((stage, row * width + column(scalar)?)))
        };
        self.rates.tracks().enumerate().filter_map(in_row).min()
    }
}
