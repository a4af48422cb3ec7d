use super::block::Block;
use super::lane::Lane;

/// A stretch of a [`BufferPath`](super::BufferPath) at constant rates.
///
/// The level moves in a straight line for the time [`moving`](Self::moving), and for the rest is
/// held at the [`boundary`](Self::boundary). A span ends at every switch of either rate and at the
/// end of an advance, and can have no length.
#[derive(Debug, Clone, Copy)]
pub struct Span<'a> {
    pub(super) block: &'a Block,
    pub(super) lanes: &'a [Lane],
    pub(super) index: usize,
}

/// Where the level can be held.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Boundary {
    /// At zero, with service to spare.
    Empty,
    /// At the capacity, with fluid being lost.
    Full,
}

/// The derivatives of a [`Span`] in one parameter.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct SpanSlope {
    /// The parameter's index in the signature.
    pub parameter: usize,
    /// Of the level at a fixed time just after the start. While the level moves, this grows at the
    /// rate `inflow − service`; while it is held, it is `capacity` or zero.
    pub level: f64,
    /// Of the inflow.
    pub inflow: f64,
    /// Of the service rate.
    pub service: f64,
    /// Of the capacity.
    pub capacity: f64,
    /// Of the start time.
    pub start: f64,
    /// Of the end time.
    pub end: f64,
}

impl Span<'_> {
    /// When it starts.
    #[inline]
    pub fn start(&self) -> f64 {
        self.block.time[self.index]
    }

    /// When it ends.
    #[inline]
    pub fn end(&self) -> f64 {
        self.block.time[self.index + 1]
    }

    /// The inflow.
    #[inline]
    pub fn inflow(&self) -> f64 {
        self.block.inflow[self.index]
    }

    /// The service rate.
    #[inline]
    pub fn service(&self) -> f64 {
        self.block.service[self.index]
    }

    /// The level at the start.
    #[inline]
    pub fn start_level(&self) -> f64 {
        self.block.level[self.index]
    }

    /// The level at the end.
    #[inline]
    pub fn end_level(&self) -> f64 {
        self.block.level[self.index + 1]
    }

    /// How long the level moves, or stands still at a net rate of zero, before it is held.
    #[inline]
    pub fn moving(&self) -> f64 {
        self.block.moving[self.index]
    }

    /// The boundary that holds the level once it has moved, if one does.
    #[inline]
    pub fn boundary(&self) -> Option<Boundary> {
        let excess = self.block.excess[self.index];
        (excess > 0.0).then_some(Boundary::Full).or((excess < 0.0).then_some(Boundary::Empty))
    }

    /// The derivatives in each of the buffer's parameters, in the signature's order. There are none
    /// if the path was started without derivatives.
    #[inline]
    pub fn slopes(&self) -> impl ExactSizeIterator<Item = SpanSlope> {
        let (span, net) = (self.index, self.block.net(self.index));
        self.lanes.iter().map(move |lane| {
            let [inflow, service, start, end] = lane.rates.as_ref().map_or([0.0; 4], |rates| {
                [rates.inflow[span], rates.service[span], rates.time[span], rates.time[span + 1]]
            });
            let level = lane.level[span] - net * start;
            SpanSlope {
                parameter: lane.parameter,
                level,
                inflow,
                service,
                capacity: lane.capacity,
                start,
                end,
            }
        })
    }
}
