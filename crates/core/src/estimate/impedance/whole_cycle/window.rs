//! Fourier coefficients of flow and pressure, in Hann windows that overlap by half.

use super::leak::Levels;
use super::tone::Coefficients;
use crate::estimate::impedance::MAX_FREQUENCIES;
use crate::estimate::impedance::algebra::add_scaled;
use crate::estimate::impedance::settings::Settings;
use crate::estimate::impedance::tones::{Phasors, SIGNALS};
use crate::numerics::bounds::Bounds;
use crate::numerics::phasor::turn;
use crate::{Reason, Seconds};
use num_complex::Complex32;

/// A window is no shorter than a neonate's period, to keep out breathing tones that were not
/// asked for. It grows no further once it is as long as the period of the slowest waveform.
const SHORTEST_WINDOW: Seconds = Seconds(4.2);
const LONG_WINDOW: Seconds = Seconds(25.5);

/// A Hann window passes nothing two or more whole cycles away, and under 1 % beyond this many.
const CYCLES_APART: f32 = 3.5;

/// How near a whole number of cycles counts as whole, for frequencies that were rounded.
const CYCLE_TOLERANCE: f32 = 0.05;

/// A window closes this far through its second half. What is left weighs next to nothing, and a
/// record of just one and a half periods then holds two windows.
const CLOSING_POINT: f32 = 0.96;

#[repr(C)]
pub(super) struct Windows {
    pub length: Seconds,
    /// How far the newer window is through its first half, from 0 to 1.
    position: f32,
    /// What is wrong with the older window, and with the newer.
    spoiled: [Reason; 2],
    older_is_open: bool,
    pub levels: [Levels; 2],
    /// For each tone, the older window and then the newer.
    sums: [[Coefficients; 2]; MAX_FREQUENCIES],
}

impl Windows {
    pub const EMPTY: Self = Self {
        length: Seconds::ZERO,
        sums: [[[[Complex32::ZERO; SIGNALS]; 2]; 2]; MAX_FREQUENCIES],
        position: 0.0,
        spoiled: [Reason::None; 2],
        older_is_open: false,
        levels: [Levels::EMPTY; 2],
    };

    pub fn start(&mut self, settings: &Settings) {
        self.length = length_for(settings);
    }

    /// Takes every frame's fault, before any row that the frame completes.
    pub fn note(&mut self, spoiled: Reason) {
        if self.position >= 1.0 {
            for [older, newer] in &mut self.sums {
                *older = core::mem::take(newer);
            }
            let [_, newer] = self.levels;
            self.levels = [newer, Levels::EMPTY];
            let [_, newer] = self.spoiled;
            (self.spoiled, self.older_is_open) = ([newer, Reason::None], true);
            self.position -= 1.0;
        }
        self.spoiled.iter_mut().for_each(|reason| *reason = reason.or(spoiled));
    }

    /// Takes the change in the signals over one row. When a window closes, gives what is wrong with
    /// it. It can be read until the next frame.
    pub fn push(
        &mut self,
        change: &[f32; SIGNALS],
        levels: &Levels,
        phasors: &Phasors,
        settings: &Settings,
    ) -> Option<Reason> {
        self.demodulate(change, levels, phasors, settings);
        self.position += 2.0 * (settings.row_interval() / self.length);
        let [older, _] = self.spoiled;
        (self.position >= CLOSING_POINT && core::mem::take(&mut self.older_is_open))
            .then_some(older)
    }

    /// The window that has just closed, frequency by frequency.
    pub fn closed(&self) -> impl Iterator<Item = &Coefficients> {
        self.sums.iter().map(|[older, _]| older)
    }

    fn demodulate(
        &mut self,
        change: &[f32; SIGNALS],
        now: &Levels,
        phasors: &Phasors,
        settings: &Settings,
    ) {
        let angle = turn(self.position / 2.0);
        let (rising, slope) = ((1.0 - angle.re) / 2.0, angle.im / 2.0);
        let [older, newer] = &mut self.levels;
        older.add(now, 1.0 - rising);
        newer.add(now, rising);
        let mut tapered = [[0.0; SIGNALS]; 4];
        for (values, taper) in tapered.iter_mut().zip(&[1.0 - rising, -slope, rising, slope]) {
            add_scaled(values, *taper, change);
        }
        for (sums, &phasor) in self.sums.iter_mut().zip(phasors).take(settings.frequencies().len())
        {
            let sums = sums.as_flattened_mut().as_flattened_mut();
            sums.iter_mut()
                .zip(tapered.as_flattened())
                .for_each(|(sum, value)| *sum += phasor * value);
        }
    }
}

/// The fewest whole cycles of the lowest tone that keep every tone clear of its neighbour. For the
/// published waveforms that is their period.
fn length_for(settings: &Settings) -> Seconds {
    let (cycle, frequencies) = (settings.lowest().period(), settings.frequencies());
    let separates = |length: Seconds| {
        frequencies.iter().zip(frequencies.iter().skip(1)).all(|(&low, &high)| {
            let cycles = (high - low).0 * length.0;
            let whole = (cycles + 0.5) as u32;
            cycles > CYCLES_APART || whole >= 2 && (cycles - whole as f32).abs() < CYCLE_TOLERANCE
        })
    };
    let cycles_over = |time: Seconds| cycle * ((time / cycle) as u32).saturating_add(1) as f32;
    // Steps of a second or more bound the search.
    let (mut length, step) =
        (cycles_over(SHORTEST_WINDOW.at_least(cycle)), cycles_over(Seconds(1.0)));
    while length < LONG_WINDOW && step > Seconds::ZERO && !separates(length) {
        length += step;
    }
    length
}
