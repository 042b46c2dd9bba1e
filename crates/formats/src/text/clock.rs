//! Clock times and date-times, as seconds that keep rising across midnight.

use jiff::civil::{Date, Time};

pub(super) const DAY: f64 = 86_400.0;
const HOUR: f64 = 3600.0;

/// This is longer than any date-time with a zone and nanoseconds.
const MAX_STAMP_BYTES: usize = 48;

/// A time of day, perhaps with a date.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Stamp {
    /// The date is `None` where day and month could be either way round. The time of day still
    /// orders the rows.
    date: Option<Date>,
    seconds: f64,
    /// Seconds ahead of UTC.
    zone: f64,
    /// When the clock starts again: each day, or each hour if it shows only minutes and seconds.
    period: f64,
}

impl Stamp {
    pub(super) fn parse(text: &str) -> Option<Self> {
        if text.len() > MAX_STAMP_BYTES || !text.starts_with(|c: char| c.is_ascii_digit()) {
            return None;
        }
        let Some(colon) = text.find(':') else { return Self::parse_dashed(text) };
        let (day, clock) =
            text.split_at(text[..colon].trim_end_matches(|c: char| c.is_ascii_digit()).len());
        let (clock, suffix) = clock.split_at(
            clock.find(|c| !matches!(c, '0'..='9' | ':' | '.' | ',')).unwrap_or(clock.len()),
        );
        let day = day.trim_end_matches([' ', 'T', '_', ',']);
        if !day.is_empty() && day.split(['-', '/', '.', ' ']).count() != 3 {
            return None;
        }

        let mut fields = clock.split(':');
        let (first, second) = (whole(fields.next()?)?, fields.next()?);
        let (mut seconds, period) = match (fields.next(), fields.next(), fields.next()) {
            (None, ..) if !day.is_empty() => (first * HOUR + sexagesimal(second)? * 60.0, DAY),
            // With no fraction, this could as well be hours and minutes.
            (None, ..) if second.contains(['.', ',']) => {
                (first * 60.0 + sexagesimal(second)?, HOUR)
            }
            (Some(third), None, _) => {
                (first * HOUR + sexagesimal(second)? * 60.0 + sexagesimal(third)?, DAY)
            }
            (Some(third), Some(milliseconds), None) if milliseconds.len() <= 3 => (
                first * HOUR
                    + sexagesimal(second)? * 60.0
                    + sexagesimal(third)?
                    + whole(milliseconds)? / 1e3,
                DAY,
            ),
            _ => return None,
        };
        let mut zone = 0.0;
        match suffix.trim_start() {
            "" | "Z" | "UTC" | "GMT" => {}
            "AM" | "am" => seconds %= DAY / 2.0,
            "PM" | "pm" => seconds = seconds % (DAY / 2.0) + DAY / 2.0,
            offset => zone = parse_zone(offset)?,
        }
        Some(Self { date: parse_date(day), seconds, zone, period })
    }

    /// Reads `2016-05-05-13-25-36.944`, which loggers write where they cannot use a colon.
    fn parse_dashed(text: &str) -> Option<Self> {
        let (dash, _) = text.match_indices('-').nth(2)?;
        let clock = &text[dash + 1..];
        (clock.matches('-').count() == 2)
            .then(|| Self::parse(&format!("{} {}", &text[..dash], clock.replace('-', ":"))))?
    }

    /// Writes the stamp in ISO 8601, to the millisecond.
    pub(super) fn to_iso(self) -> Option<String> {
        let time = Time::MIN
            .checked_add(jiff::SignedDuration::from_millis((self.seconds * 1e3).round() as i64))
            .ok()?;
        (self.period == DAY)
            .then(|| self.date.map_or(time.to_string(), |date| date.to_datetime(time).to_string()))
    }
}

/// Counts seconds from the midnight before the first stamp.
#[derive(Default)]
pub(super) struct Clock {
    last: Option<Stamp>,
    midnight: f64,
}

impl Clock {
    pub(super) fn seconds(&mut self, stamp: Stamp) -> f64 {
        if let Some(last) = self.last.replace(stamp) {
            self.midnight += match (last.date, stamp.date) {
                (Some(from), Some(to)) => to.duration_since(from).as_secs_f64(),
                _ if stamp.seconds < last.seconds - stamp.period / 2.0 => stamp.period,
                _ => 0.0,
            };
        }
        self.midnight + stamp.seconds - stamp.zone
    }
}

fn whole(digits: &str) -> Option<f64> {
    digits.parse::<u16>().ok().map(f64::from)
}

/// Reads minutes or seconds. Rounding, or a leap second, can make 60.
fn sexagesimal(text: &str) -> Option<f64> {
    text.parse()
        .ok()
        .or_else(|| text.replace(',', ".").parse().ok())
        .filter(|value| (0.0..61.0).contains(value))
}

fn parse_zone(text: &str) -> Option<f64> {
    let (hours, minutes) = text.strip_prefix(['+', '-'])?.split_at_checked(2)?;
    let minutes = if minutes.is_empty() { 0.0 } else { whole(minutes.trim_start_matches(':'))? };
    let size = whole(hours)? * HOUR + minutes * 60.0;
    Some(if text.starts_with('-') { -size } else { size })
}

/// A date with the year first, or with dots and the year last.
fn parse_date(text: &str) -> Option<Date> {
    let mut fields = text.split(['-', '/', '.']);
    let (year, month, day) = match (fields.next()?, fields.next()?, fields.next()?) {
        (year, month, day) if year.len() == 4 => (year, month, day),
        (day, month, year) if year.len() == 4 && text.contains('.') => (year, month, day),
        _ => return None,
    };
    Date::new(year.parse().ok()?, month.parse().ok()?, day.parse().ok()?).ok()
}
