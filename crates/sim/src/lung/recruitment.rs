//! The two ways in which PEEP changes a lung: units open and close, and open units overstretch.

use crate::invalid::{Invalid, MOST_PRESSURE, within};

/// Units that open above one pressure, close below a lower one, and take time over both.
///
/// Pressures are the static recoil of lung and chest wall together, which is what a hold shows.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Recruitment {
    /// The share of the lung that can close.
    pub share: f64,
    /// Closing pressures are spread evenly from this, in cmH2O.
    pub lowest_closing: f64,
    /// The pressure below which the first units close, in cmH2O.
    pub highest_closing: f64,
    /// How far each unit's opening pressure lies above its closing pressure, in cmH2O.
    pub hysteresis: f64,
    /// Time constant of opening, in seconds.
    pub opening_time: f64,
    /// Time constant of closing, in seconds.
    pub closing_time: f64,
}

/// Elastance that rises in proportion to stretch, as in the volume-dependent model of Kano and colleagues.
///
/// Stretch is the recoil that the open lung would have if it stayed linear.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Overdistension {
    /// The stretch at which it begins, in cmH2O.
    pub onset: f64,
    /// The further stretch that doubles the lung's static elastance, in cmH2O.
    pub doubling: f64,
}

impl Recruitment {
    pub(super) fn validate(&self) -> Result<(), Invalid> {
        within("recruitable share", self.share, 0.0, 0.95)?;
        within("lowest closing pressure", self.lowest_closing, -MOST_PRESSURE, MOST_PRESSURE)?;
        within(
            "highest closing pressure",
            self.highest_closing,
            self.lowest_closing,
            MOST_PRESSURE,
        )?;
        within("recruitment hysteresis", self.hysteresis, 0.0, MOST_PRESSURE)?;
        within("opening time", self.opening_time, 0.1, 1e6)?;
        within("closing time", self.closing_time, 0.1, 1e6)
    }
}

impl Overdistension {
    /// The added recoil, and its slope against stretch.
    pub(crate) fn recoil(&self, stretch: f64) -> (f64, f64) {
        let excess = (stretch - self.onset).max(0.0);
        let slope = excess / self.doubling;
        (0.5 * slope * excess, slope)
    }

    pub(super) fn validate(&self) -> Result<(), Invalid> {
        within("overdistension onset", self.onset, 0.0, MOST_PRESSURE)?;
        within("overdistension doubling", self.doubling, 1.0, 1e6)
    }
}

/// Enough units that a PEEP step of 1 cmH2O always passes several.
const UNITS: usize = 32;
/// A unit moves at its full rate this far past its threshold, in cmH2O, and more slowly nearer to it.
const FULL_DRIVE: f64 = 1.0;

/// How far each recruitable unit is open, from 0 to 1.
#[derive(Clone, Debug)]
pub(crate) struct Units([f64; UNITS]);

impl Units {
    /// As they would be after coming down slowly to `pressure`.
    pub fn deflated_to(pressure: f64, recruitment: Option<&Recruitment>) -> Self {
        let closed = |unit| recruitment.is_some_and(|r| closing_pressure(r, unit) > pressure);
        Self(std::array::from_fn(|unit| if closed(unit) { 0.0 } else { 1.0 }))
    }

    pub fn advance(&mut self, recruitment: &Recruitment, pressure: f64, interval: f64) {
        let opening_rate = interval / recruitment.opening_time;
        let closing_rate = interval / recruitment.closing_time;
        let drive = |excess: f64| (excess / FULL_DRIVE).clamp(0.0, 1.0);
        for (unit, open) in self.0.iter_mut().enumerate() {
            let above_closing = pressure - closing_pressure(recruitment, unit);
            let opens = opening_rate * drive(above_closing - recruitment.hysteresis);
            let closes = closing_rate * drive(-above_closing);
            // The floor keeps a long-closed unit out of the subnormal numbers, which are slow.
            *open = (*open + opens * (1.0 - *open) - closes * *open).max(f64::EPSILON);
        }
    }

    /// The share of the whole lung that is open.
    pub fn open_share(&self, recruitment: Option<&Recruitment>) -> f64 {
        recruitment
            .map_or(1.0, |r| 1.0 - r.share * (1.0 - self.0.iter().sum::<f64>() / UNITS as f64))
    }
}

fn closing_pressure(recruitment: &Recruitment, unit: usize) -> f64 {
    let Recruitment { lowest_closing, highest_closing, .. } = *recruitment;
    lowest_closing + (highest_closing - lowest_closing) * (unit as f64 + 0.5) / UNITS as f64
}
