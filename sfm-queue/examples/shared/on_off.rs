//! The stationary law of a buffer with a Markov on/off source, in closed form (Anick, Mitra and
//! Sondhi).

use sfm_queue::{Distribution, Phase, Process, Queue, Result};

#[derive(Debug, Clone, Copy)]
pub(crate) struct OnOff {
    pub peak: f64,
    pub mean_on: f64,
    pub mean_off: f64,
    pub service: f64,
    pub capacity: f64,
}

pub(crate) const EXAMPLE: OnOff =
    OnOff { peak: 3.0, mean_on: 1.0, mean_off: 2.0, service: 1.25, capacity: 4.0 };

impl OnOff {
    pub(crate) fn source(self) -> Process {
        let phase = |level: f64, mean: f64| Phase::new(level, Distribution::exponential(mean));
        Process::cycle([phase(self.peak, self.mean_on), phase(0.0, self.mean_off)])
    }

    /// This system, with the parameter `theta` for its capacity.
    pub(crate) fn queue(self) -> Result<Queue> {
        Queue::builder().inflow(self.source()).service(self.service).capacity("theta").build()
    }

    /// The long-run value of `workload`, `loss` or `throughput`.
    pub(crate) fn metric(self, name: &str) -> f64 {
        let Self { peak, mean_on, mean_off, service, capacity } = self;
        let rise = peak - service;
        // Between the boundaries the level's density is in proportion to exp(z x).
        let z = 1.0 / (service * mean_off) - 1.0 / (rise * mean_on);
        let (density, top) = (1.0 / rise + 1.0 / service, (z * capacity).exp());
        let total = mean_off + density * (top - 1.0) / z + mean_on * top;
        let loss = rise * mean_on * top / total;
        match name {
            "workload" => {
                (density * (top * (z * capacity - 1.0) + 1.0) / (z * z) + capacity * mean_on * top)
                    / total
            }
            "loss" => loss,
            _ => peak * mean_on / (mean_on + mean_off) - loss,
        }
    }

    /// A metric's derivative in the number that `field` picks.
    pub(crate) fn slope(self, name: &str, field: fn(&mut Self) -> &mut f64) -> f64 {
        let moved = |step: f64| {
            let mut system = self;
            *field(&mut system) += step;
            system.metric(name)
        };
        (moved(1e-5) - moved(-1e-5)) / 2e-5
    }

    /// The capacity at which workload + `price` · loss stops falling.
    pub(crate) fn best_capacity(self, price: f64) -> f64 {
        let (mut low, mut high) = (0.01, 100.0);
        while high - low > 1e-6 {
            let middle = Self { capacity: f64::midpoint(low, high), ..self };
            let slope = |name| middle.slope(name, |system| &mut system.capacity);
            *(if slope("workload") + price * slope("loss") < 0.0 { &mut low } else { &mut high }) =
                middle.capacity;
        }
        low
    }
}
