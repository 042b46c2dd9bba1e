//! Numbers, with a decimal point or a decimal comma.

/// What spreadsheets leave in a cell that they could not compute.
pub(super) const SPREADSHEET_ERRORS: [&str; 7] =
    ["#N/A", "#DIV/0!", "#VALUE!", "#NUM!", "#REF!", "#NAME?", "#NULL!"];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum DecimalMark {
    /// A decimal point. A comma may then group thousands.
    Point,
    /// A decimal comma. A point may then group thousands.
    Comma,
    Either,
}

impl DecimalMark {
    /// Finds the mark that these cells use. The error is a cell that leaves it open, as `1,234`
    /// does among whole numbers.
    pub(super) fn detect<'a>(cells: impl Iterator<Item = &'a str>) -> Result<Self, &'a str> {
        let (mut point, mut comma, mut doubtful, mut whole) = (false, false, None, false);
        for cell in cells {
            match (Self::Point.parse(cell), Self::Comma.parse(cell)) {
                (Some(_), None) => point = true,
                (None, Some(_)) => comma = true,
                (Some(_), Some(_)) if cell.contains(',') => doubtful = doubtful.or(Some(cell)),
                (Some(_), Some(_)) => whole |= !cell.contains('.'),
                (None, None) => {}
            }
        }
        match (point, comma, doubtful) {
            (true, false, _) => Ok(Self::Point),
            (false, true, _) => Ok(Self::Comma),
            (false, false, Some(cell)) if whole => Err(cell),
            _ => Ok(Self::Either),
        }
    }

    /// The finite number in a cell.
    pub(super) fn parse(self, cell: &str) -> Option<f64> {
        let is_plain = self != Self::Comma || !cell.contains('.');
        let plain = if is_plain { cell.parse().ok() } else { None };
        plain.or_else(|| self.parse_local(cell)).filter(|number: &f64| number.is_finite())
    }

    /// As `parse`, but NaN for the ways in which programs say that there is no value.
    pub(super) fn parse_or_missing(self, cell: &str) -> Option<f64> {
        self.parse(cell).or_else(|| {
            let word = cell.trim_matches(['-', '+', '*', '?', '.', '—', '–']);
            let mut words = ["", "nan", "na", "n/a", "null", "none", "inf", "infinity"]
                .iter()
                .chain(&SPREADSHEET_ERRORS);
            words
                .any(|missing| missing.eq_ignore_ascii_case(word) || *missing == cell)
                .then_some(f64::NAN)
        })
    }

    fn parse_local(self, cell: &str) -> Option<f64> {
        let unsigned = cell.strip_prefix(['-', '−', '+']).unwrap_or(cell);
        // A comma at either end is a separator that was not split at.
        if !unsigned.starts_with(|c: char| c.is_ascii_digit()) || unsigned.ends_with(',') {
            return None;
        }
        let (decimal, grouping) = match self {
            Self::Point => ('.', Some(',')),
            Self::Comma => (',', Some('.')),
            Self::Either => (',', None),
        };
        let (whole, fraction) = unsigned.split_once(decimal).unwrap_or((unsigned, ""));
        if let Some(grouping) = grouping.filter(|grouping| unsigned.contains(*grouping)) {
            let mut groups = whole.split(grouping);
            let leads =
                groups.next().is_some_and(|first| first.len() <= 3 && !first.starts_with('0'));
            if !leads || !groups.all(|group| group.len() == 3) || fraction.contains(grouping) {
                return None;
            }
        }
        let plain =
            cell.chars().filter(|c| Some(*c) != grouping).map(|character| match character {
                '−' => '-',
                _ if character == decimal => '.',
                _ => character,
            });
        plain.collect::<String>().parse().ok()
    }
}

/// How many decimals the number at the end of a line has.
pub(super) fn final_decimals(text: &str) -> usize {
    let text = text.trim_end().trim_end_matches('"');
    let before = text.trim_end_matches(|c: char| c.is_ascii_digit());
    let is_fraction = before.ends_with('.') || before.ends_with(',') && text.contains([';', '\t']);
    if is_fraction { text.len() - before.len() } else { 0 }
}
