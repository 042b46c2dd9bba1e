//! An effort against closed valves: P0.1 and the occlusion pressure.
//!
//! With no flow and no change of volume, airway pressure falls by as much as the muscles pull,
//! whatever the lung is like. Every effort in an expiratory hold is read, whoever made the hold.
//! docs/brief-holds.md has the method.

mod history;
mod reading;
mod swing;

pub(crate) use swing::Swing;

use crate::breath::Frame;
use crate::numerics::bounds::Bounds;
use crate::numerics::statistics::combine;
use crate::signal::Timebase;
use crate::{Estimate, Flow, Hertz, Phase, Pressure, Reason, Seconds, Volume};
use history::History;
use reading::Circumstances;

/// From the announcement of a hold until the valves are shut and the circuit has followed the lung.
const SEALING: Seconds = Seconds(0.06);
/// An effort is read once pressure has regained this share of its fall. The guard waits for more.
const READABLE_RECOVERY: f32 = 0.7;
/// The pressure before an adult's hold is averaged over this time, or the nearest whole cycles of the
/// tone. It ends this long before the hold, since the pull that triggers a ventilator makes a dip.
const BEFORE_HOLD: (Seconds, Seconds) = (Seconds(0.2), Seconds(0.1));
/// An adult's exhalation that was cut short before this time had not come down to PEEP by then.
const SHORTEST_EXHALATION: Seconds = Seconds(0.6);
/// cmH2O: what a typical breath takes to hold in, in a stiff lung. It prices the gas that an effort draws.
const STIFF_RECOIL: f32 = 20.0;
/// The share of a swing that the gas in the hoses takes, if the sensors cannot see that gas move.
const CIRCUIT_RELIEF: f32 = 0.05;
/// If gas may have taken more than this share of the swing, the airway was not closed.
const MOST_RELIEF: f32 = 0.3;
/// In typical flows. Where no phase is announced, the valves may be shut while flow stays under this.
/// The hoses feed about half as much to a hard pull.
const STILL_FLOW: f32 = 0.2;
/// There, nothing says when the valves shut, and their shutting steepens the fall by up to this share.
const UNANNOUNCED_P01_ERROR: f32 = 0.3;

/// One inspiratory effort against a closed airway.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct OccludedEffort {
    /// The host's counter when the effort was first seen, or when the occlusion was given up.
    pub counter: u32,
    /// The airway pressure that the effort began from: PEEP, or total PEEP after a rest in the hold.
    /// It is NaN if there was no effort to read.
    pub baseline: Pressure,
    /// cmH2O: the fall in airway pressure over the first 100 ms of the effort, as a positive number.
    /// That time begins 0.5 cmH2O below the baseline.
    pub p01: Estimate,
    /// cmH2O: the whole fall from the baseline, as a positive number.
    pub occlusion_pressure: Estimate,
    /// Why there is no occlusion pressure, if there is none. P0.1 can be refused alone.
    pub reason: Reason,
    /// Whether the occlusion pressure may be used.
    pub valid: bool,
    /// This answers the host's call for an occlusion. Otherwise the hold was the clinician's.
    pub requested: bool,
}

impl OccludedEffort {
    pub(crate) const EMPTY: Self = Self {
        counter: 0,
        baseline: Pressure::ZERO,
        p01: Estimate::EMPTY,
        occlusion_pressure: Estimate::EMPTY,
        reason: Reason::None,
        valid: false,
        requested: false,
    };

    /// Keeps only the news that the occlusion is over, for when the patient has changed.
    pub fn forget_measurements(&mut self) {
        let reason = self.reason.or(Reason::SettingsChanged);
        *self = Self { requested: self.requested, ..Self::refused(self.counter, reason) };
    }

    pub(crate) fn refused(counter: u32, reason: Reason) -> Self {
        let (none, baseline) = (Estimate::refused(reason), Pressure(f32::NAN));
        Self { counter, baseline, p01: none, occlusion_pressure: none, reason, ..Self::EMPTY }
    }
}

/// What one frame came to.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Development {
    None,
    /// The host has announced an expiratory hold.
    HoldBegan,
    /// An effort has ended, and must be read before the next frame.
    EffortEnded,
    /// The hold has ended, or can no longer be read, for this reason.
    HoldEnded(Reason),
}

pub(crate) struct OccludedEffortMeter {
    is_closed: bool,
    is_announced: bool,
    is_jolted: bool,
    /// The host's counter at the last frame.
    counter: u32,
    /// The bins since the valves shut or the last effort ended, and those that were not yet sealed.
    bins: u32,
    sealing: u32,
    /// How long the last exhalation had gone on.
    exhalation: Seconds,
    swing: Swing,
    /// What has reached the lung since pressure was highest, and how much had when it was lowest.
    inhaled: Volume,
    inhaled_at_nadir: Volume,
    smoothed_flow: Flow,
    history: History,
}

impl OccludedEffortMeter {
    pub const EMPTY: Self = Self {
        is_closed: false,
        is_announced: false,
        is_jolted: false,
        counter: 0,
        bins: 0,
        sealing: 0,
        exhalation: Seconds::ZERO,
        swing: Swing::at(Pressure::ZERO),
        inhaled: Volume::ZERO,
        inhaled_at_nadir: Volume::ZERO,
        smoothed_flow: Flow::ZERO,
        history: History::EMPTY,
    };

    pub fn reset(&mut self, timebase: Timebase) {
        (self.is_closed, self.is_announced) = (false, false);
        self.history.reset(timebase);
    }

    pub fn push(&mut self, frame: &Frame, tone: Option<Hertz>, timebase: Timebase) -> Development {
        let (point, interval) = (&frame.point, timebase.interval);
        self.counter = point.counter;
        self.bins = self.bins.saturating_add(self.history.push(point.airway_pressure.0).into());
        self.smoothed_flow += (frame.flow - self.smoothed_flow) * (interval / (interval + SEALING));
        if frame.phase == Phase::Exhalation && !self.is_closed {
            self.exhalation = frame.elapsed;
        }
        let is_announced = point.announced == Phase::ExpiratoryHold;
        let is_still = point.announced == Phase::Unknown
            && frame.phase == Phase::Exhalation
            && self.smoothed_flow.abs() < timebase.class.typical_flow() * STILL_FLOW;
        let is_closed = (is_announced || is_still) && !point.spoiled.is_fault();

        let was_closed = core::mem::replace(&mut self.is_closed, is_closed);
        let was_announced = core::mem::replace(&mut self.is_announced, is_announced);
        if is_closed && was_closed && is_announced == was_announced {
            return self.follow(frame, interval);
        }
        let unread = if self.swing.has_fallen() { Reason::HoldTooShort } else { Reason::NoEffort };
        if is_closed {
            self.is_jolted = false;
            if was_announced {
                // The hold goes on after a fault, so what came before is no exhalation.
                self.exhalation = Seconds::ZERO;
            }
            let before = self.pressure_before(tone, timebase).unwrap_or(point.airway_pressure);
            self.start_search(before, self.history.bins(SEALING));
        }
        match (was_announced, is_announced) {
            (false, true) if is_closed => Development::HoldBegan,
            (true, _) | (_, true) if !(is_closed && is_announced) => {
                Development::HoldEnded(point.spoiled.or(unread))
            }
            _ => Development::None,
        }
    }

    fn follow(&mut self, frame: &Frame, interval: Seconds) -> Development {
        let before = self.swing;
        if self.swing.has_ended(frame.point.airway_pressure, interval, READABLE_RECOVERY) {
            return Development::EffortEnded;
        }
        self.inhaled += frame.flow * interval;
        if self.swing.highest != before.highest {
            self.inhaled = Volume::ZERO;
        }
        if self.swing.lowest != before.lowest {
            self.inhaled_at_nadir = self.inhaled;
        }
        Development::None
    }

    /// Reads the effort that has just ended. `None` if the airway was neither said nor seen to be closed.
    #[inline(never)]
    pub fn read(&mut self, tone: Option<Hertz>, timebase: Timebase) -> Option<OccludedEffort> {
        let Swing { highest, lowest, .. } = self.swing;
        let recoil = STIFF_RECOIL * (self.inhaled_at_nadir / timebase.class.typical_volume());
        let relief = combine(recoil / (highest - lowest).0, CIRCUIT_RELIEF);
        let sealed = self.bins.saturating_sub(self.sealing);
        let is_start_known = self.exhalation >= timebase.scaled(SHORTEST_EXHALATION);
        let tone_cycle = tone.map_or(0, |tone| self.history.bins(tone.period()));
        let known = Circumstances { sealed, start: highest.0, is_start_known, relief, tone_cycle };
        let mut reading = reading::read(&self.history, &known, timebase);
        self.start_search(Pressure(self.history.at(0)), 0);

        // Whatever made one swing that was no effort may have cut the next effort in two.
        self.is_jolted |= reading.occlusion_pressure.reason == Reason::Cough;
        let open = match self.is_jolted {
            true => Reason::Cough,
            false if relief > MOST_RELIEF => Reason::HoldLeak,
            false => Reason::None,
        };
        let occlusion_pressure = reading.occlusion_pressure.unless(open);
        if !self.is_announced {
            occlusion_pressure.get()?;
            reading.p01.margin =
                combine(reading.p01.margin, UNANNOUNCED_P01_ERROR * reading.p01.value);
        }
        let ticks = timebase
            .points(self.history.interval * reading.onset as f32)
            .wrapping_mul(timebase.stride);
        Some(OccludedEffort {
            counter: self.counter.wrapping_sub(ticks),
            baseline: Pressure(reading.baseline),
            p01: reading.p01.unless(open),
            occlusion_pressure,
            reason: occlusion_pressure.reason,
            valid: occlusion_pressure.valid,
            requested: false,
        })
    }

    fn start_search(&mut self, pressure: Pressure, sealing: u32) {
        (self.bins, self.sealing, self.swing) = (0, sealing, Swing::at(pressure));
        (self.inhaled, self.inhaled_at_nadir) = (Volume::ZERO, Volume::ZERO);
    }

    fn pressure_before(&self, tone: Option<Hertz>, timebase: Timebase) -> Option<Pressure> {
        let (length, gap) = (timebase.scaled(BEFORE_HOLD.0), timebase.scaled(BEFORE_HOLD.1));
        let cycle = tone.map_or(length, Hertz::period);
        let cycles = ((length / cycle + 0.5) as u32).at_least(1);
        let (gap, bins) = (self.history.bins(gap), self.history.bins(cycle * cycles as f32));
        let shows_peep = self.exhalation >= timebase.scaled(SHORTEST_EXHALATION);
        shows_peep.then(|| Pressure(self.history.mean(gap + 1, gap + bins)))
    }
}
