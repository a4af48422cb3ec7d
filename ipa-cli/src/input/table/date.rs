//! The spellings of one date or time.

use jiff::civil::{Date, Time};

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
const WEEKDAYS: [&str; 7] =
    ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];

/// A moment as a cell spells it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Stamp<'a> {
    pub(super) day: Day,
    pub(super) time: Time,
    pub(super) zone: Zone<'a>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Day {
    /// The cell holds a clock time alone.
    Unstated,
    Certain(Date),
    /// The date with the day, the month or the year first, each if it exists.
    Open([Option<Date>; 3]),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Zone<'a> {
    Unstated,
    /// Seconds ahead of UTC.
    Offset(i32),
    /// An abbreviation such as CST, which means different offsets in different countries.
    Named(&'a str),
}

pub(super) fn parse(cell: &str) -> Option<Stamp<'_>> {
    let mut cursor = Cursor(cell.strip_prefix('[').unwrap_or(cell));
    let (day, time) = if cursor.at_clock() {
        (Day::Unstated, cursor.clock()?)
    } else {
        let day = cursor.day()?;
        // Without its colons, a clock time is told from a number only by the T before it.
        let is_marked = cursor.skip(b" ,:_Tt").contains(['T', 't']);
        let time = if cursor.at_clock() || (is_marked && cursor.at_digit()) {
            cursor.clock()?
        } else {
            Time::midnight()
        };
        (day, time)
    };
    let zone = cursor.zone()?;
    // What follows an offset in brackets only names its zone again.
    let named_again = matches!(zone, Zone::Offset(_)) && cursor.0.starts_with('[');
    (matches!(cursor.0, "" | "]") || named_again).then_some(Stamp { day, time, zone })
}

struct Cursor<'a>(&'a str);

impl<'a> Cursor<'a> {
    /// Takes the leading ASCII bytes that pass `test`.
    fn take(&mut self, test: impl Fn(&u8) -> bool) -> &'a str {
        let (taken, rest) = self.0.split_at(self.0.bytes().take_while(test).count());
        self.0 = rest;
        taken
    }

    fn digits(&mut self) -> &'a str {
        self.take(u8::is_ascii_digit)
    }

    fn word(&mut self) -> &'a str {
        self.take(u8::is_ascii_alphabetic)
    }

    fn skip(&mut self, marks: &[u8]) -> &'a str {
        self.take(|byte| marks.contains(byte))
    }

    fn eat(&mut self, mark: char) -> bool {
        self.0.strip_prefix(mark).map(|rest| self.0 = rest).is_some()
    }

    fn at_digit(&self) -> bool {
        self.0.as_bytes().first().is_some_and(u8::is_ascii_digit)
    }

    fn at_clock(&self) -> bool {
        let mut ahead = Self(self.0);
        !ahead.digits().is_empty() && ahead.eat(':')
    }

    /// Takes a word that is one of `names` or three letters or more of it, and gives its number.
    fn name(&mut self, names: &[&str]) -> Option<i8> {
        let mut ahead = Self(self.0);
        let word = Some(ahead.word()).filter(|word| word.len() >= 3)?;
        let starts_so = |name: &&str| {
            let start = name.get(..word.len());
            start.is_some_and(|start| start.eq_ignore_ascii_case(word))
        };
        let index = names.iter().position(starts_so)?;
        ahead.skip(b" ,./-");
        *self = ahead;
        Some(index as i8 + 1)
    }

    fn day(&mut self) -> Option<Day> {
        self.name(&WEEKDAYS);
        if let Some(month) = self.name(&MONTHS) {
            let day = self.digits();
            self.skip(b" ,/-");
            return date(self.digits(), month, day).map(Day::Certain);
        }
        let first = self.digits();
        if first.len() == 8 && self.0.starts_with('T') {
            return date(&first[..4], first[4..6].parse().ok()?, &first[6..]).map(Day::Certain);
        }
        let mark = self.skip(b" ./-");
        if let Some(month) = self.name(&MONTHS) {
            let last = self.digits();
            let (year, day) = if first.len() == 4 { (first, last) } else { (last, first) };
            return date(year, month, day).map(Day::Certain);
        }
        let second = self.digits();
        if matches!(mark, "" | " ") || self.skip(b" ./-") != mark {
            return None;
        }
        let last = self.digits();
        if first.len() == 4 {
            return date(first, second.parse().ok()?, last).map(Day::Certain);
        }
        let (one, two) = (first.parse().ok()?, second.parse().ok()?);
        let year_first = date(first, two, last).filter(|_| last.len() == 2);
        let readings = [date(last, two, first), date(last, one, second), year_first];
        readings.iter().any(Option::is_some).then_some(Day::Open(readings))
    }

    fn clock(&mut self) -> Option<Time> {
        let first = self.digits();
        let (hour, minute, second) = if first.len() == 6 {
            (&first[..2], &first[2..4], Some(&first[4..]))
        } else {
            let minute = self.eat(':').then(|| self.digits())?;
            (first, minute, self.eat(':').then(|| self.digits()))
        };
        let mut nanoseconds = 0;
        if second.is_some() && (self.eat('.') || self.eat(',')) {
            nanoseconds = billionths(self.digits());
        }
        let hour = self.half_of_day(hour.parse().ok()?)?;
        let second = second.map_or(Ok(0), str::parse::<i8>).ok()?;
        // A leap second counts as the second before it, as in Unix time.
        let second = if second == 60 { 59 } else { second };
        Time::new(hour, minute.parse().ok()?, second, nanoseconds).ok()
    }

    /// Takes AM or PM if it is there, and gives the hour on a 24-hour clock.
    fn half_of_day(&mut self, hour: i8) -> Option<i8> {
        let mut ahead = Self(self.0.trim_start());
        let afternoon = match ahead.word() {
            "AM" | "am" => 0,
            "PM" | "pm" => 12,
            _ => return Some(hour),
        };
        *self = ahead;
        (1..=12).contains(&hour).then_some(hour % 12 + afternoon)
    }

    fn zone(&mut self) -> Option<Zone<'a>> {
        self.skip(b" ");
        let name = self.word();
        let universal = matches!(name, "Z" | "z" | "UTC" | "GMT");
        if !universal && !name.is_empty() {
            let is_abbreviation = name.len() <= 5 && name.bytes().all(|b| b.is_ascii_uppercase());
            return is_abbreviation.then_some(Zone::Named(name));
        }
        let sign = match self.skip(b"+-") {
            "" if universal => return Some(Zone::Offset(0)),
            "" => return Some(Zone::Unstated),
            "+" => 1,
            "-" => -1,
            _ => return None,
        };
        let (hours, minutes) = match self.digits() {
            both if both.len() == 4 => both.split_at(2),
            hours if self.eat(':') => (hours, self.digits()),
            hours => (hours, "0"),
        };
        let (hours, minutes) = (hours.parse::<i32>().ok()?, minutes.parse::<i32>().ok()?);
        (hours < 24 && minutes < 60).then(|| Zone::Offset(sign * (hours * 3600 + minutes * 60)))
    }
}

fn date(year: &str, month: i8, day: &str) -> Option<Date> {
    let year = match (year.len(), year.parse::<i16>().ok()?) {
        (4, year) => year,
        (2, year) if year < 69 => 2000 + year,
        (2, year) => 1900 + year,
        _ => return None,
    };
    Date::new(year, month, day.parse().ok()?).ok()
}

/// The first nine of the ASCII digits after a decimal mark, as a whole number.
pub(super) fn billionths(digits: &str) -> i32 {
    let padded = digits.bytes().chain(std::iter::repeat(b'0')).take(9);
    padded.fold(0, |sum, digit| 10 * sum + i32::from(digit - b'0'))
}

#[cfg(test)]
mod tests {
    use jiff::civil::{date, time};

    use super::*;

    #[test]
    fn usual_spellings_give_the_same_moment() {
        for cell in [
            "2024-01-31T13:45:07.25",
            "2024-01-31 13:45:07,250",
            "2024/1/31 1:45:07.25 PM",
            "20240131T134507.25",
            "31 Jan 2024 13:45:07.25",
            "31-JAN-24 13:45:07.25",
            "Wed, 31 January 2024 13:45:07.25",
            "January 31, 2024, 1:45:07.25\u{202f}pm",
            "[31/Jan/2024:13:45:07.25]",
        ] {
            let expected = Stamp {
                day: Day::Certain(date(2024, 1, 31)),
                time: time(13, 45, 7, 250_000_000),
                zone: Zone::Unstated,
            };
            assert_eq!(parse(cell), Some(expected), "{cell}");
        }
    }

    #[test]
    fn zones_are_read_in_every_spelling() {
        for (zone, seconds) in [
            ("Z", 0),
            (" UTC", 0),
            ("+05:30", 19_800),
            (" -0800", -28_800),
            ("+01", 3600),
            (" GMT+2", 7200),
            ("+01:00[Europe/Paris]", 3600),
        ] {
            let cell = format!("2024-01-31T13:45{zone}");
            assert_eq!(parse(&cell).unwrap().zone, Zone::Offset(seconds), "{cell}");
        }
    }

    #[test]
    fn midnight_and_noon_on_a_twelve_hour_clock() {
        assert_eq!(parse("12:30 AM").unwrap().time, time(0, 30, 0, 0));
        assert_eq!(parse("12:30 PM").unwrap().time, time(12, 30, 0, 0));
    }

    #[test]
    fn impossible_dates_are_refused() {
        for cell in [
            "2023-02-29",
            "2024-01-31 24:30",
            "13/13/2024",
            "13:00 PM",
            "2024-01-31 soon",
            "45:07.2",
            "2024-01-31 134507",
        ] {
            assert_eq!(parse(cell), None, "{cell}");
        }
    }
}
