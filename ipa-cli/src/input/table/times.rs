//! A column of times: numbers, or dates counted in seconds.
//!
//! Times are subtracted in whole billionths before they become floats, so that a log gives the same
//! result whether it counts from zero, from 1970 or by the calendar.

use std::ops::Range;

use jiff::civil::{Date, DateTime};
use jiff::tz::TimeZone;

use super::Format;
use super::date::{self, Day, Stamp, Zone};
use super::fault::{Fault, TableError};
use super::number::{Doubt, Mark, Numbers, is_number};
use crate::input::wording::quote;

const BILLION: i128 = 1_000_000_000;
const HOUR: i128 = 3600 * BILLION;
/// The years 2010 to 2049, as spreadsheets count them.
const SPREADSHEET_DAYS: Range<f64> = 40_179.0..54_789.0;
const EPOCH: DateTime = jiff::civil::datetime(1970, 1, 1, 0, 0, 0, 0);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(clippy::enum_variant_names, reason = "they are spelt as the values of `date_order`")]
pub(crate) enum DateOrder {
    DayFirst,
    MonthFirst,
    YearFirst,
}

const ORDERS: [DateOrder; 3] = [DateOrder::DayFirst, DateOrder::MonthFirst, DateOrder::YearFirst];

/// Where numeric times count from. Dates always count from the earliest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Origin {
    Zero,
    Earliest,
}

#[derive(Debug)]
pub(super) enum Times {
    Numeric {
        numbers: Numbers,
        /// The same values in billionths, as long as all can be held so.
        exact: Option<Vec<i128>>,
    },
    Dates(Dates),
}

impl Times {
    /// An empty column of the kind that its first cell shows.
    pub(super) fn like(cell: &str, line: usize, format: &Format) -> Self {
        if is_number(cell) {
            let (numbers, exact) = (Numbers::new(format.decimal), Some(Vec::new()));
            return Self::Numeric { numbers, exact };
        }
        let order = format.date_order;
        Self::Dates(Dates {
            certain: Vec::new(),
            readings: ORDERS.map(|it| order.is_none_or(|order| order == it).then(Vec::new)),
            zone: format.zone.clone(),
            style: None,
            latest: i128::MIN,
            first: Doubt { cell: cell.to_owned(), line },
        })
    }

    /// Warns of a first cell that suggests another reading of the column than the one it gets.
    pub(super) fn remark(cell: &str) -> Option<String> {
        let packed = cell.split_at_checked(8).filter(|(day, _)| day.starts_with(['1', '2']));
        let is_packed_date = packed.is_some_and(|(day, clock)| {
            matches!(clock.len(), 0 | 6)
                && is_number(day)
                && date::parse(&format!("{day}T{clock}")).is_some()
        });
        if is_packed_date {
            return Some(format!("read {} as a number and not as a date", quote(cell)));
        }
        if cell.replace(',', ".").parse().is_ok_and(|day| SPREADSHEET_DAYS.contains(&day)) {
            let cell = quote(cell);
            return Some(format!(
                "read {cell} as a number; if it is a spreadsheet's date, the unit of time is a day"
            ));
        }
        let is_clock = date::parse(cell)?.day == Day::Unstated;
        let remark = "the times have no dates, and were taken to be on one day; \
                      if the dates have a column, name both, as in [\"date\", \"time\"]";
        is_clock.then(|| remark.to_owned())
    }

    pub(super) fn push(&mut self, cell: &str, line: usize) -> Result<(), Fault> {
        match self {
            Self::Numeric { numbers, exact } => {
                numbers.push(cell, line)?;
                if let Some(values) = exact {
                    match in_billionths(cell) {
                        Some(value) => values.push(value),
                        None => *exact = None,
                    }
                }
                Ok(())
            }
            Self::Dates(dates) => dates.push(cell),
        }
    }

    pub(super) fn doubt(&self) -> Option<&Doubt> {
        match self {
            Self::Numeric { numbers, .. } => numbers.doubt(),
            Self::Dates(_) => None,
        }
    }

    pub(super) fn finish(
        self,
        origin: Origin,
        mark: Option<Mark>,
        notes: &mut Vec<String>,
    ) -> Result<Vec<f64>, TableError> {
        let (mut values, exact) = match self {
            Self::Dates(dates) => return dates.finish(notes),
            Self::Numeric { numbers, exact } => (numbers.finish(mark)?, exact),
        };
        if origin == Origin::Zero {
            return Ok(values);
        }
        // The two differ where a mark turned out to group thousands.
        let agree = |(exact, value): (&i128, &f64)| {
            (*exact as f64 / 1e9 - value).abs() <= 1e-12 * value.abs()
        };
        if let Some(exact) = exact.filter(|exact| exact.iter().zip(&values).all(agree)) {
            return Ok(since_earliest(&exact));
        }
        let earliest = values.iter().copied().fold(f64::INFINITY, f64::min);
        values.iter_mut().for_each(|value| *value -= earliest);
        Ok(values)
    }
}

fn in_billionths(cell: &str) -> Option<i128> {
    let (sign, size) = cell.strip_prefix('-').map_or((1, cell), |size| (-1, size));
    let (whole, fraction) = size.split_once(['.', ',']).unwrap_or((size, ""));
    let fraction = fraction.trim_end_matches('0');
    if fraction.len() > 9 || !fraction.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let whole = i128::from(whole.parse::<u64>().ok()?);
    Some(sign * (whole * BILLION + i128::from(date::billionths(fraction))))
}

fn since_earliest(billionths: &[i128]) -> Vec<f64> {
    let earliest = billionths.iter().copied().min().unwrap_or(0);
    let seconds = |elapsed: i128| {
        // One division rounds correctly, but only while the dividend is exact.
        if elapsed < 1 << f64::MANTISSA_DIGITS {
            elapsed as i64 as f64 / 1e9
        } else {
            (elapsed / BILLION) as f64 + (elapsed % BILLION) as f64 / 1e9
        }
    };
    billionths.iter().map(|at| seconds(at - earliest)).collect()
}

/// What all rows must share for their differences to be known.
#[derive(Debug, PartialEq)]
struct Style {
    has_date: bool,
    /// The abbreviation of the zone, possibly empty, where its offset is unknown.
    unknown_zone: Option<String>,
}

#[derive(Debug)]
pub(super) struct Dates {
    /// The rows up to the first whose date depends on an order.
    certain: Vec<i128>,
    /// The other rows in each of [`ORDERS`], as long as every row allows it.
    readings: [Option<Vec<i128>>; 3],
    zone: Option<TimeZone>,
    style: Option<Style>,
    latest: i128,
    first: Doubt,
}

impl Dates {
    fn push(&mut self, cell: &str) -> Result<(), Fault> {
        let stamp = date::parse(cell).ok_or_else(|| Fault::NotTime(cell.to_owned()))?;
        self.check_style(&stamp, cell)?;
        let instant = |day| instant(day, &stamp, self.zone.as_ref(), cell);
        let days = match stamp.day {
            Day::Unstated => {
                let instant = instant(EPOCH.date())?;
                self.latest = self.latest.max(instant);
                if instant < self.latest - HOUR {
                    return Err(Fault::OtherDay(cell.to_owned()));
                }
                self.certain.push(instant);
                return Ok(());
            }
            Day::Certain(day) if self.readings.iter().flatten().all(Vec::is_empty) => {
                self.certain.push(instant(day)?);
                return Ok(());
            }
            Day::Certain(day) => [Some(day); 3],
            Day::Open(days) => days,
        };
        for (reading, day) in self.readings.iter_mut().zip(days) {
            match (reading.as_mut(), day) {
                (Some(values), Some(day)) => values.push(instant(day)?),
                _ => *reading = None,
            }
        }
        match self.readings {
            [None, None, None] => Err(Fault::OtherOrder(cell.to_owned())),
            _ => Ok(()),
        }
    }

    fn check_style(&mut self, stamp: &Stamp, cell: &str) -> Result<(), Fault> {
        let has_date = stamp.day != Day::Unstated;
        let unknown_zone = match stamp.zone {
            Zone::Unstated if self.zone.is_none() => Some(""),
            Zone::Named(name) if self.zone.is_none() => Some(name),
            _ => None,
        };
        let style = self.style.get_or_insert_with(|| Style {
            has_date,
            unknown_zone: unknown_zone.map(str::to_owned),
        });
        if style.has_date != has_date {
            Err(Fault::NotTime(cell.to_owned()))
        } else if style.unknown_zone.as_deref() != unknown_zone {
            Err(Fault::OtherZone(cell.to_owned()))
        } else {
            Ok(())
        }
    }

    fn finish(self, notes: &mut Vec<String>) -> Result<Vec<f64>, TableError> {
        if self.readings.iter().flatten().all(Vec::is_empty) {
            return Ok(since_earliest(&self.certain));
        }
        let whole = |rest: Vec<i128>| since_earliest(&[&self.certain[..], &rest].concat());
        let [day_first, mut month_first, year_first] = self.readings.map(|it| it.map(whole));
        // No country that writes dates with points puts the month first.
        let Doubt { cell, line } = self.first;
        let is_dotted = cell.trim_start_matches(|c: char| c.is_ascii_digit()).starts_with('.');
        let rival = month_first.take_if(|_| is_dotted && day_first.is_some());
        if rival.is_some() && rival != day_first {
            let cell = quote(&cell);
            notes.push(format!("read {cell} with the day first; set `date_order` to settle it"));
        }
        // Nearly any date like 24/01/31 could begin with its year, so that reading is a rival only
        // where it makes the log shorter than the usual ones do.
        let length = |times: &[f64]| times.iter().copied().fold(0.0, f64::max);
        let mut readings: Vec<_> = [day_first, month_first].into_iter().flatten().collect();
        let is_shortest = |it: &Vec<f64>| readings.iter().all(|usual| length(it) < length(usual));
        readings.extend(year_first.filter(is_shortest));
        readings.dedup();
        match <[_; 1]>::try_from(readings) {
            Ok([only]) => Ok(only),
            Err(_) => Err(Fault::AmbiguousOrder(cell).at(line)),
        }
    }
}

/// Nanoseconds since 1970.
fn instant(day: Date, stamp: &Stamp, zone: Option<&TimeZone>, cell: &str) -> Result<i128, Fault> {
    let local = day.to_datetime(stamp.time);
    let offset = match (stamp.zone, zone) {
        (Zone::Offset(seconds), _) => seconds,
        (Zone::Named(name), Some(zone)) => {
            offset_named(name, local, zone).ok_or_else(|| Fault::ForeignZone(cell.to_owned()))?
        }
        (Zone::Unstated, Some(zone)) => {
            let instant = zone.to_ambiguous_timestamp(local).unambiguous();
            zone.to_offset(instant.map_err(|_| Fault::ClockChange(cell.to_owned()))?).seconds()
        }
        (_, None) => 0,
    };
    Ok(local.duration_since(EPOCH).as_nanos() - i128::from(offset) * BILLION)
}

/// The offset that `zone` calls `name` at a local time. That settles an hour which is repeated.
fn offset_named(name: &str, local: DateTime, zone: &TimeZone) -> Option<i32> {
    let instants = zone.to_ambiguous_timestamp(local);
    let instants = [instants.earlier(), instants.later()].into_iter().flatten();
    let mut offsets = instants.map(|instant| zone.to_offset_info(instant));
    offsets.find(|it| it.abbreviation() == name).map(|it| it.offset().seconds())
}
