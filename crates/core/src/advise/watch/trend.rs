//! The last day, in half hours of twenty bytes each.

use super::means::{Entry, MEASURES, Means};
use super::{LungChange, TREND_PERIODS, TrendPeriod};
use crate::Seconds;
use crate::numerics::bounds::Bounds;

const PERIOD: Seconds = Seconds(1800.0);
/// The most that [`shorten`] changes a number by, as a share of it.
const ROUNDING: f32 = 1.0 / 256.0;

/// A finished period.
#[derive(Clone, Copy, Debug)]
struct Record {
    /// PEEP and volume.
    settings: [u16; 2],
    measured: [[u16; 2]; MEASURES],
    breaths: u16,
    flow_limited: u8,
    changes: u8,
}

impl Record {
    const EMPTY: Self = Self {
        settings: [0; 2],
        measured: [[0; 2]; MEASURES],
        breaths: 0,
        flow_limited: 0,
        changes: 0,
    };

    fn of(means: &Means, changes: u8) -> Self {
        let [peep, volume, flow_limited] = means.plain;
        let mut record = Self {
            settings: [shorten(peep), shorten(volume)],
            breaths: means.breaths,
            flow_limited: (flow_limited * f32::from(u8::MAX) + 0.5) as u8,
            changes,
            ..Self::EMPTY
        };
        for (short, [value, margin]) in record.measured.iter_mut().zip(&means.measured) {
            *short = [shorten(*value), shorten(margin + ROUNDING * value.abs())];
        }
        record
    }

    fn means(&self) -> Means {
        let ([peep, volume], mut means) = (self.settings, Means::EMPTY);
        let flow_limited = f32::from(self.flow_limited) / f32::from(u8::MAX);
        means.plain = [lengthen(peep), lengthen(volume), flow_limited];
        means.breaths = self.breaths;
        let numbers = means.measured.as_flattened_mut().iter_mut();
        numbers.zip(self.measured.as_flattened()).for_each(|(to, from)| *to = lengthen(*from));
        means
    }
}

/// The upper half of a number, rounded: the same relative precision for a neonate as for an adult.
fn shorten(value: f32) -> u16 {
    (value.to_bits().wrapping_add(0x8000) >> 16) as u16
}

fn lengthen(short: u16) -> f32 {
    f32::from_bits(u32::from(short) << 16)
}

pub(super) struct Trend {
    /// A ring, in which `oldest` is the next to be written over.
    records: [Record; TREND_PERIODS],
    oldest: usize,
    present: Means,
    changes: u8,
    elapsed: Seconds,
}

impl Trend {
    pub const EMPTY: Self = Self {
        records: [Record::EMPTY; TREND_PERIODS],
        oldest: 0,
        present: Means::EMPTY,
        changes: 0,
        elapsed: Seconds::ZERO,
    };

    pub fn clear(&mut self) {
        self.records.fill(Record::EMPTY);
        (self.present, self.changes, self.elapsed) = (Means::EMPTY, 0, Seconds::ZERO);
    }

    /// Lets time pass. Any more than a day leaves nothing, so the work is bounded.
    #[inline(never)]
    pub fn advance(&mut self, time: Seconds) {
        self.elapsed += time.at_most(PERIOD * (TREND_PERIODS + 1) as f32);
        while self.elapsed >= PERIOD {
            if let Some(record) = self.records.get_mut(self.oldest) {
                *record = Record::of(&self.present, self.changes);
            }
            self.oldest = (self.oldest + 1) % TREND_PERIODS;
            (self.present, self.changes) = (Means::EMPTY, 0);
            self.elapsed -= PERIOD;
        }
    }

    pub fn add(&mut self, entry: &Entry<'_>) {
        self.present.add(entry, 0.0);
    }

    pub fn note(&mut self, change: LungChange) {
        self.changes |= 1 << change as u8;
    }

    pub fn period(&self, periods_ago: usize) -> Option<TrendPeriod> {
        let place = self.oldest + TREND_PERIODS.checked_sub(periods_ago)?;
        let record = self.records.get(place % TREND_PERIODS)?;
        let (means, changes) = match periods_ago {
            0 => (self.present, self.changes),
            _ => (record.means(), record.changes),
        };
        let age = self.elapsed + PERIOD * periods_ago as f32;
        Some(TrendPeriod { age, mechanics: means.report(), changes: changes.into() })
    }
}
