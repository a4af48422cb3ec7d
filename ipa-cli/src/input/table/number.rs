//! Numbers with a decimal point or a decimal comma, and with or without grouped thousands.

use super::fault::{Fault, TableError};

/// The decimal mark.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mark {
    Point,
    Comma,
}

impl Mark {
    pub(super) fn symbol(self) -> char {
        match self {
            Self::Point => '.',
            Self::Comma => ',',
        }
    }

    fn groups_with(self, character: char) -> bool {
        match character {
            '.' | ',' => character != self.symbol(),
            _ => matches!(character, ' ' | '\u{a0}' | '\u{202f}' | '\u{2009}' | '\'' | '’'),
        }
    }

    fn parse(self, cell: &str) -> Option<f64> {
        if self == Self::Point
            && let Ok(value) = cell.parse::<f64>()
        {
            return value.is_finite().then_some(value);
        }
        let digits = cell.strip_prefix(['-', '−', '+']).unwrap_or(cell);
        let (whole, fraction) = digits.split_once(self.symbol()).unwrap_or((digits, ""));
        if digits.ends_with(',') {
            return None;
        }
        let groups = || whole.split(|character| self.groups_with(character));
        if groups().nth(1).is_some() && !are_thousands(groups()) {
            return None;
        }
        let mut plain = String::from(if cell.starts_with(['-', '−']) { "-" } else { "+" });
        plain.extend(groups());
        if whole.len() < digits.len() {
            plain.extend([".", fraction]);
        }
        plain.parse().ok().filter(|value: &f64| value.is_finite())
    }
}

fn are_thousands<'a>(mut groups: impl Iterator<Item = &'a str>) -> bool {
    let digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    let leads = |group: &str| matches!(group.len(), 1..=3) && !group.starts_with('0');
    groups.next().is_some_and(|first| leads(first) && digits(first))
        && groups.all(|group| group.len() == 3 && digits(group))
}

pub(super) fn is_number(cell: &str) -> bool {
    Mark::Point.parse(cell).is_some() || Mark::Comma.parse(cell).is_some()
}

/// The decimal mark, if `cell` is a number under one mark only.
pub(super) fn evident_mark(cell: &str) -> Option<Mark> {
    match (Mark::Point.parse(cell), Mark::Comma.parse(cell)) {
        (Some(_), None) => Some(Mark::Point),
        (None, Some(_)) => Some(Mark::Comma),
        _ => None,
    }
}

/// A column of numbers. Its first telling cell settles the decimal mark for all.
#[derive(Debug, Default)]
pub(super) struct Numbers {
    values: Vec<f64>,
    mark: Option<Mark>,
    /// The rows like `1,234` that came before the mark was known, and their values under a comma.
    doubtful: Vec<(usize, f64)>,
    first_doubt: Option<Doubt>,
}

#[derive(Clone, Debug)]
pub(super) struct Doubt {
    pub(super) cell: String,
    pub(super) line: usize,
}

impl Numbers {
    pub(super) fn new(mark: Option<Mark>) -> Self {
        Self { mark, ..Self::default() }
    }

    /// Adds a cell, and returns a value of the right sign.
    pub(super) fn push(&mut self, cell: &str, line: usize) -> Result<f64, Fault> {
        let value = match self.mark {
            Some(mark) => mark.parse(cell),
            None if !cell.contains(['.', ',']) => Mark::Point.parse(cell),
            None => self.weigh(cell, line),
        };
        let value = value.ok_or_else(|| match self.mark {
            Some(mark) if is_number(cell) => {
                Fault::OtherMark { cell: cell.to_owned(), mark: mark.symbol() }
            }
            _ => Fault::NotNumber(cell.to_owned()),
        })?;
        self.values.push(value);
        Ok(value)
    }

    /// Adds an empty cell, as NaN, which no other cell can give.
    pub(super) fn push_empty(&mut self) {
        self.values.push(f64::NAN);
    }

    fn weigh(&mut self, cell: &str, line: usize) -> Option<f64> {
        let (point, comma) = (Mark::Point.parse(cell), Mark::Comma.parse(cell));
        if let (Some(_), Some(comma)) = (point, comma) {
            self.doubtful.push((self.values.len(), comma));
            self.first_doubt.get_or_insert_with(|| Doubt { cell: cell.to_owned(), line });
        } else {
            self.mark = evident_mark(cell);
        }
        point.or(comma)
    }

    /// The first cell whose value depends on a mark that the column itself does not settle.
    pub(super) fn doubt(&self) -> Option<&Doubt> {
        self.first_doubt.as_ref().filter(|_| self.mark.is_none())
    }

    /// The values. Doubt falls back on `elsewhere`, the mark of the file's other numbers, and then
    /// on reading a point as a decimal point.
    pub(super) fn finish(mut self, elsewhere: Option<Mark>) -> Result<Vec<f64>, TableError> {
        match (self.mark.or(elsewhere), self.first_doubt) {
            (Some(Mark::Comma), _) => {
                for (row, value) in self.doubtful {
                    self.values[row] = value;
                }
            }
            (None, Some(doubt)) => {
                let has_comma = |&(row, comma): &(usize, f64)| comma.abs() < self.values[row].abs();
                if self.doubtful.iter().any(has_comma) {
                    return Err(Fault::AmbiguousMark(doubt.cell).at(doubt.line));
                }
            }
            _ => {}
        }
        Ok(self.values)
    }
}
