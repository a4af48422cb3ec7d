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
    let stamp = if cursor.at_clock() {
        Stamp { day: Day::Unstated, time: cursor.clock()?, zone: cursor.zone()? }
    } else if cursor.name(&WEEKDAYS).is_some()
        && let Some(stamp) = cursor.attempt(Cursor::year_last)
    {
        stamp
    } else {
        Stamp { day: cursor.day()?, time: cursor.time_of_day()?, zone: cursor.zone()? }
    };
    // A name after an offset only gives its zone again.
    let name = cursor.0.trim_start();
    let named_again = matches!(stamp.zone, Zone::Offset(_))
        && (cursor.0.starts_with('[') || is_in_parentheses(name) || is_abbreviation(name));
    (matches!(cursor.0, "" | "]") || named_again).then_some(stamp)
}

/// Whether `word` could name a zone, as CET does.
pub(super) fn is_abbreviation(word: &str) -> bool {
    (1..=5).contains(&word.len()) && word.bytes().all(|byte| byte.is_ascii_uppercase())
}

fn is_in_parentheses(text: &str) -> bool {
    let inside = text.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
    inside.is_some_and(|inside| inside.chars().all(|it| it.is_alphabetic() || it == ' '))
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

    /// Takes one of `words`, in any case, and gives its place among them.
    fn eat_any(&mut self, words: &[&str]) -> Option<usize> {
        let opens = |word: &&str| {
            self.0.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word))
        };
        let index = words.iter().position(opens)?;
        self.0 = &self.0[words[index].len()..];
        Some(index)
    }

    /// Moves on only if `read` succeeds.
    fn attempt<T>(&mut self, read: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let mut ahead = Self(self.0);
        read(&mut ahead).inspect(|_| *self = ahead)
    }

    fn at_digit(&self) -> bool {
        self.0.as_bytes().first().is_some_and(u8::is_ascii_digit)
    }

    fn at_clock(&self) -> bool {
        let mut ahead = Self(self.0);
        !ahead.digits().is_empty() && ahead.eat(':')
    }

    /// Digits, and the ending of an ordinal such as 31st.
    fn ordinal(&mut self) -> &'a str {
        let digits = self.digits();
        self.eat_any(&["st", "nd", "rd", "th"]);
        digits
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

    /// What follows the weekday in `Wed Jan 31 13:45:07 UTC 2024`, as C and `date` write it.
    fn year_last(&mut self) -> Option<Stamp<'a>> {
        let (month, day) = (self.name(&MONTHS)?, self.digits());
        self.skip(b" ");
        let (time, zone) = (self.clock()?, self.zone()?);
        self.skip(b" ");
        let year = Some(self.digits()).filter(|year| year.len() == 4)?;
        Some(Stamp { day: Day::Certain(date(year, month, day)?), time, zone })
    }

    fn day(&mut self) -> Option<Day> {
        if let Some(month) = self.name(&MONTHS) {
            let day = self.ordinal();
            self.skip(b" ,/-");
            return date(self.digits(), month, day).map(Day::Certain);
        }
        let first = self.ordinal();
        if first.len() == 8 && (self.0.starts_with('T') || Self(self.0.trim_start()).at_clock()) {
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

    /// The time that follows a date, which is midnight if there is none.
    fn time_of_day(&mut self) -> Option<Time> {
        self.0 = self.0.trim_start();
        let is_marked = self.skip(b" ,:_Tt").ends_with(['T', 't']);
        self.eat_any(&["at "]);
        match self.at_digit() {
            true if is_marked && !self.at_clock() => self.packed_clock(),
            true => self.clock(),
            false => Some(Time::midnight()),
        }
    }

    /// `134507`, `1345` or `13`, which only a T before it tells from a number.
    fn packed_clock(&mut self) -> Option<Time> {
        let digits = Some(self.digits()).filter(|digits| matches!(digits.len(), 2 | 4 | 6))?;
        self.finish_clock(&digits[..2], digits.get(2..4).unwrap_or("0"), digits.get(4..6))
    }

    /// `13:45`, `13:45:07`, `13.45.07` or `1 PM`.
    fn clock(&mut self) -> Option<Time> {
        let hour = self.digits();
        let mut part = |mark| self.eat(mark).then(|| self.digits());
        let (minute, second) = if let Some(minute) = part(':') {
            (minute, part(':'))
        } else if let Some(minute) = part('.') {
            // Two digits each, unlike a version or an address.
            (minute, Some(part('.').filter(|second| second.len() == 2 && minute.len() == 2)?))
        } else {
            Self(self.0).half_of_day().map(|_| ("0", None))?
        };
        self.finish_clock(hour, minute, second)
    }

    /// Takes the fraction of a second and the half of the day, if they are there.
    fn finish_clock(&mut self, hour: &str, minute: &str, second: Option<&str>) -> Option<Time> {
        let mut nanoseconds = 0;
        if second.is_some() && (self.eat('.') || self.eat(',')) {
            nanoseconds = billionths(self.digits());
        }
        let hour: i8 = hour.parse().ok()?;
        let hour = match self.attempt(Self::half_of_day) {
            Some(start) => (1..=12).contains(&hour).then_some(start + hour % 12)?,
            None => hour,
        };
        let second = second.map_or(Ok(0), str::parse::<i8>).ok()?;
        // A leap second counts as the second before it, as in Unix time.
        let second = if second == 60 { 59 } else { second };
        Time::new(hour, minute.parse().ok()?, second, nanoseconds).ok()
    }

    /// Takes AM or PM, and gives the hour at which that half of the day starts.
    fn half_of_day(&mut self) -> Option<i8> {
        self.0 = self.0.trim_start();
        let is_morning = self.eat_any(&["am", "a.m.", "pm", "p.m."])? < 2;
        self.word().is_empty().then_some(if is_morning { 0 } else { 12 })
    }

    fn zone(&mut self) -> Option<Zone<'a>> {
        self.skip(b" ");
        let name = self.word();
        let universal = matches!(name, "Z" | "z" | "UTC" | "GMT");
        if !universal && !name.is_empty() {
            return is_abbreviation(name).then_some(Zone::Named(name));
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
            "31st January 2024 at 1:45:07.25 p.m.",
            "Jan 31st, 2024 1:45:07.25 Pm",
            "Wed Jan 31 13:45:07.25 2024",
            "20240131 13:45:07.25",
            "2024-01-31\u{a0}13.45.07,25",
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
            (" +0100 CET", 3600),
            (" GMT+0100 (Central European Time)", 3600),
        ] {
            let cell = format!("2024-01-31T13:45{zone}");
            assert_eq!(parse(&cell).unwrap().zone, Zone::Offset(seconds), "{cell}");
        }
    }

    #[test]
    fn seconds_and_minutes_can_be_left_out() {
        for cell in ["2024-01-31T13", "20240131T1300", "31 Jan 2024 1 PM", "2024-01-31 13:00"] {
            assert_eq!(parse(cell).expect(cell).time, time(13, 0, 0, 0), "{cell}");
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
            "2024-01-31 13",
            "2024-01-31 13.45",
            "2024-01-31 10.0.0.1",
            "Jan 31 13:45:07 1234",
        ] {
            assert_eq!(parse(cell), None, "{cell}");
        }
    }
}
