//! Keeps the tone at the smallest amplitude that gives the precision asked for.

use crate::estimate::tracking::Tracking;
use crate::numerics::bounds::Bounds;
use crate::numerics::statistics::combine;
use crate::{Pressure, Reason};
use core::ops::RangeInclusive;

/// Impedance varies by nearly 1 % within a breath, and beyond 10 % no result is valid.
pub(crate) const PRECISIONS: RangeInclusive<f32> = 0.01..=0.1;
/// About twice the noise of a pressure sensor.
const FAINTEST: Pressure = Pressure(0.1);
/// What suits most patients, and so where to begin.
const USUAL: Pressure = Pressure(1.0);
/// Margins are partly learnt from earlier breaths, so this many are passed over after a change.
const PASSED_OVER: u8 = 8;
/// This many more are judged together.
const JUDGED: u8 = 12;
/// A breath that was refused as too faint or imprecise counts as having this margin.
const REFUSED: f32 = 0.15;
/// The amplitude stays while the margin is from this share of that asked for, to all of it.
const SLACK: f32 = 0.7;
/// A change aims at the middle of that band.
const AIM: f32 = 0.85;
/// Margins go inversely with amplitude only while noise rules them, so no change is by more.
const LARGEST_FACTOR: f32 = 2.0;

/// Why the library changed the amplitude of the tone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u32)]
#[non_exhaustive]
pub enum ToneCause {
    /// The tone adapts to the precision that the host asked for.
    Precision = 0,
    /// The host's pressure loop strengthens the tone. The command is held down, so that the tone at
    /// the patient stays within the envelope.
    StrongLoop = 1,
    /// The host's pressure loop weakens the tone, and the host has allowed a higher command.
    WeakLoop = 2,
}

/// The tone's amplitude was changed, or is at its limit and too small.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
#[non_exhaustive]
pub struct ToneChange {
    /// The host's counter at the start of the last breath that was judged, or when the tone was
    /// measured.
    pub start: u32,
    /// The amplitude until now. Where the pressure loop is the cause, it is that of the command.
    pub before: Pressure,
    /// The amplitude from now on.
    pub amplitude: Pressure,
    /// The root mean square margin of end-expiratory resistance and reactance in the breaths that
    /// were judged, as a share of the impedance. A breath refused as imprecise counts as 0.15.
    /// It is zero unless precision is the cause.
    pub precision: f32,
    /// What the host asked for, in the same terms.
    pub asked: f32,
    /// The largest amplitude allowed did not give that. It is said once, until precision returns.
    pub falls_short: bool,
    /// Why the amplitude was changed.
    pub cause: ToneCause,
    /// The amplitude that was measured at the patient. It is zero where precision is the cause.
    pub measured: Pressure,
}

impl ToneChange {
    pub(super) const EMPTY: Self = Self {
        start: 0,
        before: Pressure::ZERO,
        amplitude: Pressure::ZERO,
        precision: 0.0,
        asked: 0.0,
        falls_short: false,
        cause: ToneCause::Precision,
        measured: Pressure::ZERO,
    };
}

pub(crate) struct ToneAdapter {
    /// Zero while the amplitude is the host's.
    pub most: Pressure,
    pub change: ToneChange,
    squares: f32,
    breaths: u8,
}

impl ToneAdapter {
    pub const EMPTY: Self =
        Self { most: Pressure::ZERO, change: ToneChange::EMPTY, squares: 0.0, breaths: 0 };

    /// Goes on from the `present` amplitude, if there is a tone.
    pub fn start(&mut self, precision: f32, most: Pressure, present: Pressure) {
        // A host that repeats the call in every tick must not keep the breaths from being judged.
        if (self.most, self.change.asked) == (most, precision) {
            return;
        }
        *self = Self { most, ..Self::EMPTY };
        self.change.asked = precision;
        self.change.amplitude =
            if present > Pressure::ZERO { present } else { USUAL }.at_most(most);
    }

    pub fn stop(&mut self) {
        self.most = Pressure::ZERO;
    }

    /// The amplitude to play, if it is this stage's to choose.
    pub fn amplitude(&self) -> Option<Pressure> {
        (self.most > Pressure::ZERO).then_some(self.change.amplitude)
    }

    /// Forgets the breaths so far.
    pub fn pause(&mut self) {
        (self.squares, self.breaths) = (0.0, 0);
    }

    /// True if there is a change to report.
    pub fn finish_breath(&mut self, tracking: &Tracking) -> bool {
        let Some((before, margin)) = self.amplitude().zip(relative_margin(tracking)) else {
            return false;
        };
        self.breaths += 1;
        if self.breaths > PASSED_OVER {
            self.squares += margin * margin;
        }
        if self.breaths < PASSED_OVER + JUDGED {
            return false;
        }
        let precision = libm::sqrtf(self.squares / f32::from(JUDGED));
        self.pause();

        let ToneChange { asked, falls_short: fell_short, .. } = self.change;
        let factor = match precision / asked {
            SLACK..=1.0 => 1.0,
            excess => (excess / AIM).clamp(1.0 / LARGEST_FACTOR, LARGEST_FACTOR),
        };
        let amplitude = (before * factor).at_least(FAINTEST).at_most(self.most);
        let falls_short = precision > asked && before >= self.most;
        let start = tracking.start;
        self.change =
            ToneChange { start, before, amplitude, precision, falls_short, ..self.change };
        amplitude != before || (falls_short && !fell_short)
    }
}

/// `None` if a louder tone would not have helped this breath.
fn relative_margin(tracking: &Tracking) -> Option<f32> {
    let (resistance, reactance) =
        (tracking.end_expiratory_resistance, tracking.end_expiratory_reactance);
    match reactance.reason {
        Reason::None => Some(reactance.margin / combine(resistance.value, reactance.value)),
        Reason::Imprecise | Reason::TooLittleExcitation => Some(REFUSED),
        _ => None,
    }
    .filter(|margin| margin.is_finite())
}
