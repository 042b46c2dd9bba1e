//! Compares each breath with the baseline that the lung had at the same settings.

use super::conditions::Conditions;
use super::gauge::Gauge;
use super::means::{Entry, Means};
use super::recoil::Recoil;
use super::trend::Trend;
use super::{LungChange, TrendPeriod, WatchAlert};
use crate::breath::{Breath, BreathQuality, Trace};
use crate::estimate::tracking::{FlowLimitation, Tracking};
use crate::numerics::bounds::Bounds;
use crate::signal::Excitation;
use crate::{Estimate, Hertz, Seconds};

/// Units go on opening and closing for about this long after a change of settings.
const SETTLING: Seconds = Seconds(120.0);
/// Other conditions that last this many breaths are new settings. A ventilator that regulates its
/// pressure, or a lung that is finding a new resting volume, is back within fewer.
const NEW_SETTINGS: u8 = 16;
/// This rise of elastance is a loss of 10 % of compliance: half of what must not be missed.
const STIFFER: f32 = 1.0 / 0.9 - 1.0;
/// Reactance moves with resistance too, so it is judged against no less than this share of that.
const SHARE_OF_RESISTANCE: f32 = 0.1;
/// New flow limitation is in this many more of the breaths than before.
const MORE_LIMITED: f32 = 0.6;
/// Effort that is seen in one breath may be hiding in this many more.
const AFTER_EFFORT: u8 = 3;
/// Those add up to this many, about two minutes, since a patient who has woken seldom rests at once.
const AFTER_MANY_EFFORTS: u8 = 40;
/// Tidal mechanics have no say once they have been missing for this many breaths.
const STALE: u8 = 8;

pub(crate) struct LungChangeDetector {
    trend: Trend,
    baseline: Baseline,
    /// The host's counter up to which the trend has been told the time. It is set by the first breath.
    clock: Option<u32>,
    excitation: Excitation,
    pub alert: WatchAlert,
}

/// All that holds only for one set of settings.
struct Baseline {
    conditions: Conditions,
    /// Time at these settings, up to [`SETTLING`].
    age: Seconds,
    /// Breaths in a row at other conditions.
    astray: u8,
    /// Breaths still to pass before the muscles are taken to be at rest.
    restless: u8,
    /// Breaths in a row that gave no tidal mechanics.
    without_recoil: u8,
    elastance: Gauge,
    bend: Gauge,
    /// −ω·X at the end of exhalation: the elastance at the tone, less a constant for inertance.
    oscillatory: Gauge,
    limitation: Gauge,
    before: Means,
    now: Means,
}

impl LungChangeDetector {
    pub const EMPTY: Self = Self {
        trend: Trend::EMPTY,
        baseline: Baseline::EMPTY,
        clock: None,
        excitation: Excitation::None,
        alert: WatchAlert::EMPTY,
    };

    /// For a new patient.
    pub fn reset(&mut self) {
        self.trend.clear();
        self.clock = None;
        self.relearn();
    }

    /// Forgets the baseline, and keeps the trend.
    #[inline(never)]
    pub fn relearn(&mut self) {
        self.baseline = Baseline::EMPTY;
    }

    pub fn period(&self, periods_ago: usize) -> Option<TrendPeriod> {
        self.trend.period(periods_ago)
    }

    /// Starts the trend's clock at this value of the host's counter, unless it is already running.
    pub fn start_clock(&mut self, counter: u32) {
        self.clock.get_or_insert(counter);
    }

    /// Follows the host's counter, whether or not breaths come. A step back counts for nothing.
    /// Time is added a second or more at once, because a sum of single ticks would be rounded.
    #[inline]
    pub fn keep_time(&mut self, counter: u32, sample_rate: Hertz) {
        let Some(clock) = &mut self.clock else { return };
        let ticks = counter.wrapping_sub(*clock);
        if ticks as f32 >= sample_rate.0 {
            *clock = counter;
            self.trend.advance(Seconds(ticks.cast_signed().max(0) as f32 / sample_rate.0));
        }
    }

    /// True if there is a new alert. `excitation` is the library's waveform in this breath.
    pub fn finish_breath(
        &mut self,
        breath: &Breath,
        quality: &BreathQuality,
        tracking: Option<&Tracking>,
        trace: &Trace,
        excitation: Excitation,
    ) -> bool {
        if core::mem::replace(&mut self.excitation, excitation) != excitation {
            self.relearn();
        }
        if quality.spoiled.is_fault() || excitation == Excitation::Optimal {
            return false;
        }
        let by_tone = tracking.map_or(FlowLimitation::Unknown, |tone| tone.flow_limitation);
        let is_limited = match by_tone {
            FlowLimitation::Unknown => quality.flow_limited,
            known => known == FlowLimitation::Present,
        };
        let reactance = tracking.map_or(Estimate::EMPTY, |tone| tone.end_expiratory_reactance);
        let entry = Entry { breath, reactance, is_limited };
        self.trend.add(&entry);

        if !self.baseline.holds_for(&entry) {
            return false;
        }
        self.baseline.measure(&entry, tracking, trace, by_tone);
        if !self.baseline.judge(by_tone, &mut self.alert) {
            return false;
        }
        self.alert.start = breath.start;
        self.trend.note(self.alert.change);
        self.relearn();
        true
    }
}

impl Baseline {
    const EMPTY: Self = Self {
        conditions: Conditions::EMPTY,
        age: Seconds::ZERO,
        astray: 0,
        restless: 0,
        without_recoil: 0,
        elastance: Gauge::EMPTY,
        bend: Gauge::EMPTY,
        oscillatory: Gauge::EMPTY,
        limitation: Gauge::EMPTY,
        before: Means::EMPTY,
        now: Means::EMPTY,
    };

    /// Whether this breath is at the settings of the baseline, and the lung has settled at them.
    fn holds_for(&mut self, Entry { breath, .. }: &Entry<'_>) -> bool {
        let is_first = self.age == Seconds::ZERO;
        self.conditions.add(breath, is_first);
        // A first breath may be an odd one, so the settings are taken a little later.
        if self.age < SETTLING * 0.25 {
            self.conditions.adopt();
        }
        if !self.conditions.are_unchanged() {
            self.astray += 1;
            if self.astray >= NEW_SETTINGS {
                *self = Self::EMPTY;
            }
            [&mut self.elastance, &mut self.bend, &mut self.oscillatory, &mut self.limitation]
                .into_iter()
                .for_each(Gauge::doubt);
            return false;
        }
        self.astray = 0;
        self.age = (self.age + breath.inspiratory_time + breath.expiratory_time).at_most(SETTLING);
        self.age >= SETTLING
    }

    fn measure(
        &mut self,
        entry: &Entry<'_>,
        tracking: Option<&Tracking>,
        trace: &Trace,
        by_tone: FlowLimitation,
    ) {
        let breath = entry.breath;
        let duration = breath.inspiratory_time + breath.expiratory_time;
        self.restless = match breath.effort {
            true => (self.restless + AFTER_EFFORT).min(AFTER_MANY_EFFORTS),
            false => self.restless.saturating_sub(1),
        };
        self.without_recoil = self.without_recoil.saturating_add(1);
        if self.restless == 0
            && let Some(Recoil { elastance, bend }) = Recoil::of(trace)
        {
            self.without_recoil = 0;
            self.elastance.add(elastance, STIFFER * self.elastance.baseline, duration);
            self.bend.add(bend, STIFFER, duration);
        }
        if let Some(tone) = tracking.filter(|_| entry.reactance.valid) {
            let angular = tone.frequency.angular();
            let resistive = SHARE_OF_RESISTANCE * angular * tone.end_expiratory_resistance.value;
            let least = STIFFER * self.oscillatory_scale().at_least(resistive);
            self.oscillatory.add(-angular * entry.reactance.value, least, duration);
        }
        if by_tone != FlowLimitation::Unknown || (tracking.is_none() && self.restless == 0) {
            self.limitation.add(entry.is_limited.into(), MORE_LIMITED, duration);
        }

        if self.elastance.is_raised() || self.is_raised_by_tone() || self.limitation.is_raised() {
            self.now.add(entry, 0.0);
            return;
        }
        self.now = Means::EMPTY;
        // The evidence keeps step with the baseline that it stands for.
        let leading = if self.without_recoil < STALE { &self.elastance } else { &self.oscillatory };
        if !leading.is_ready() || leading.rise < 0.5 * leading.threshold {
            self.before.add(entry, leading.following(duration));
        }
    }

    /// Inertance lowers the elastance at the tone, even through zero, but the lung's own is never
    /// less than at the breathing rate.
    fn oscillatory_scale(&self) -> f32 {
        self.oscillatory.baseline.at_least(self.elastance.baseline)
    }

    /// Reactance also falls when airways narrow, so tidal mechanics must not contradict it.
    fn is_raised_by_tone(&self) -> bool {
        let agrees = self.elastance.rise > 0.5 * self.elastance.threshold;
        self.oscillatory.is_raised() && (agrees || self.without_recoil >= STALE)
    }

    fn judge(&self, limitation_by_tone: FlowLimitation, alert: &mut WatchAlert) -> bool {
        let by_tone = self.oscillatory.is_confirmed() && self.is_raised_by_tone();
        if !(by_tone || self.elastance.is_confirmed() || self.limitation.is_confirmed()) {
            return false;
        }
        alert.bend = self.bend.rise;
        (alert.before, alert.now) = (self.before.report(), self.now.report());
        // Flow limitation makes a lung look stiffer by either measure.
        if self.limitation.is_raised() {
            alert.change = LungChange::FlowLimitation;
            alert.by_tone = limitation_by_tone != FlowLimitation::Unknown;
            (alert.size, alert.threshold) = (self.limitation.rise, self.limitation.threshold);
            return true;
        }
        alert.by_tone = !self.elastance.is_confirmed();
        let (gauge, scale) = match alert.by_tone {
            true => (&self.oscillatory, self.oscillatory_scale()),
            false => (&self.elastance, self.elastance.baseline),
        };
        let lost = |rise: f32| rise / (scale.at_least(0.0) + rise);
        (alert.size, alert.threshold) = (lost(gauge.rise), lost(gauge.threshold));
        let is_bent = self.without_recoil < STALE && alert.bend > 0.5 * alert.size;
        alert.change = if is_bent { LungChange::Overdistension } else { LungChange::Derecruitment };
        true
    }
}
