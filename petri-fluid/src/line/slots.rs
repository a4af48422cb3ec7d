//! From buffer sizes to whole slots.

use ipa_core::{Error, Fault, Parameters, Result};

use crate::NetError;

/// Past this, neighbouring whole numbers are hard to tell apart in a sum.
const MOST_SLOTS: f64 = 1e15;

struct Buffer<'a> {
    name: &'a str,
    size: f64,
    slots: f64,
    least: f64,
    most: f64,
}

/// Rounds the named parameters to the nearest whole numbers that keep their sum, stay within their
/// bounds, and are at least one each. The other parameters stay as they are.
///
/// ```
/// use petri_fluid::{Parameters, whole_slots};
///
/// let sizes = Parameters::new().with("a", 0.2).with("b", 3.5).with("c", 6.3);
/// let slots = whole_slots(&sizes, ["a", "b", "c"])?;
/// assert!(slots.iter().eq([("a", 1.0), ("b", 3.0), ("c", 6.0)]));
/// # Ok::<(), petri_fluid::Error>(())
/// ```
///
/// # Errors
///
/// If a name is unknown or repeated, the sum is not a whole number, or no such numbers exist.
pub fn whole_slots(
    parameters: &Parameters,
    names: impl IntoIterator<Item = impl AsRef<str>>,
) -> Result<Parameters> {
    let names: Vec<_> = names.into_iter().collect();
    let mut buffers: Vec<Buffer> = Vec::new();
    for name in names.iter().map(AsRef::as_ref) {
        if buffers.iter().any(|buffer| buffer.name == name) {
            return Err(Error::input("buffers", Fault::Repeated { name: name.into() }));
        }
        let (size, bounds) = (parameters.get(name)?, parameters.bounds(name)?);
        let (least, most) = (bounds.start().ceil().max(1.0), bounds.end().floor());
        buffers.push(Buffer { name, size, slots: size.round().min(most).max(least), least, most });
    }

    let total: f64 = buffers.iter().map(|buffer| buffer.size).sum();
    let refusal = || Error::input("buffers", Fault::model(NetError::NoWholeSlots { total }));
    let is_whole = (total - total.round()).abs() <= 1e-6 && total <= MOST_SLOTS;
    // Each then starts within a slot of its size, which bounds the steps below.
    let is_near =
        |buffer: &Buffer| buffer.least <= buffer.most && (buffer.slots - buffer.size).abs() <= 1.0;
    if !is_whole || !buffers.iter().all(is_near) {
        return Err(refusal());
    }

    // Each step moves the buffer that it takes least far from its size.
    let missing = total.round() - buffers.iter().map(|buffer| buffer.slots).sum::<f64>();
    let step = missing.signum();
    for _ in 0..missing.abs() as usize {
        let lead = |buffer: &Buffer| step * (buffer.slots - buffer.size);
        let movable = buffers
            .iter_mut()
            .filter(|buffer| (buffer.least..=buffer.most).contains(&(buffer.slots + step)));
        movable.min_by(|a, b| lead(a).total_cmp(&lead(b))).ok_or_else(refusal)?.slots += step;
    }

    let mut rounded = parameters.clone();
    buffers.iter().try_for_each(|buffer| rounded.set(buffer.name, buffer.slots))?;
    Ok(rounded)
}
