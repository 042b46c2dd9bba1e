//! The phases of the tones, for the two methods that look for sinusoids.

use super::MAX_FREQUENCIES;
use super::rows::{Averager, pressures};
use super::settings::Settings;
use crate::Seconds;
use crate::breath::Frame;
use crate::numerics::phasor::turn;
use num_complex::Complex32;

/// Flow, then airway and oesophageal pressure.
pub(super) const SIGNALS: usize = 3;

pub(super) type Phasors = [Complex32; MAX_FREQUENCIES];

pub(super) struct ToneClock {
    pub averager: Averager<SIGNALS>,
    /// Since the last row.
    elapsed: Seconds,
    /// In cycles, at the last row.
    phases: [f32; MAX_FREQUENCIES],
}

impl ToneClock {
    pub const EMPTY: Self =
        Self { averager: Averager::EMPTY, elapsed: Seconds::ZERO, phases: [0.0; MAX_FREQUENCIES] };

    /// Takes every frame, whether or not it `is_used`. When a row is complete, gives its signals
    /// and writes exp(−iωt) for each tone.
    #[inline(never)]
    pub fn push(
        &mut self,
        frame: &Frame,
        is_used: bool,
        settings: &Settings,
        phasors: &mut Phasors,
    ) -> Option<[f32; SIGNALS]> {
        self.elapsed += settings.timebase.interval;
        let [airway, oesophageal] = pressures(frame);
        let point = is_used.then_some([frame.flow.0, airway, oesophageal])?;
        let row = self.averager.push(&point, settings.points_per_row)?;
        let elapsed = core::mem::take(&mut self.elapsed);
        let tones = self.phases.iter_mut().zip(settings.frequencies());
        for ((phase, frequency), phasor) in tones.zip(phasors) {
            *phase -= frequency.0 * elapsed.0;
            *phase -= *phase as i32 as f32;
            *phasor = turn(*phase);
        }
        Some(row)
    }
}
