//! The size of one inflation, and what that leads us to expect of the regression's coefficients.

use super::baseline::Source;
use super::closing::Stop;
use super::inflation::Inflation;
use super::measured::Measured;
use super::record::{Grid, mean};
use super::regression::Regression;
use super::row::{self, Row};
use super::tissue::{TIME_CONSTANTS, Tissue};
use crate::breath::{BreathQuality, root};
use crate::numerics::bounds::Bounds;
use crate::numerics::statistics::{NORMAL_95, combine};
use crate::{Flow, Pressure, Reason, Seconds};

/// The share of a volume that sampling leaves in doubt at its two ends.
const VOLUME_DOUBT: f32 = 0.005;
/// Hoses behind the sensor go on feeding the lung in a hold, which is then no true occlusion. In
/// simulated neonates, the results move by up to this many times that gas's share of the breath.
const TRICKLE_DOUBT: f32 = 1.3;
/// Where no valve cut the flow off, that gas is the end of the breath, or the sensor settling.
const TAIL_DOUBT: f32 = 0.5;
/// Static elastance is about this share of what the first third of a hold shows.
pub(super) const STATIC_SHARE: Measured = Measured::new(0.88, 0.2);
/// A leak's margin allows for the worst offset and mismatch. In simulated patients its error is
/// this share of that.
const SEEN_LEAK: f32 = 0.65;
/// Where the breaths show no leak, none is far likelier than one that just escaped notice.
const UNSEEN_LEAK: f32 = 0.2;
/// Each element's stress is expected to be this share of the hold's fall, give or take the second.
const LIKELY_STRESS: (f32, f32) = (0.15, 0.4);
/// The same for the slowest element, as shares of the recoil. A hold shows too little of it to tell
/// it from a leak. Constant-phase tissue with a hysteresivity of 0.1 to 0.3 gives 0.08 to 0.25.
const SLOW_STRESS: (f32, f32) = (0.1, 0.07);
/// cmH2O·s: a heartbeat moves the mean pressure over a time by at most this, divided by that time.
/// It is amplitude / (π · rate), for 0.15 cmH2O at 70 a minute. Tissue's own fall allows for more.
const RIPPLE_LEFT: f32 = 0.04;
/// The least fall that is expected of a hold, as a share of the recoil.
const LEAST_FALL: f32 = 0.07;
/// Standard deviations of the heartbeat's columns, in cmH2O.
const LIKELY_HEARTBEAT: [f32; 6] = [0.3, 0.3, 0.1, 0.1, 0.05, 0.05];
/// The standard deviation of the turbulent pressure at twice the mean flow, as a share of the
/// resistive pressure there.
const LIKELY_TURBULENCE: f32 = 0.15;
/// The same for the curvature of the lung's recoil, as a share of it.
const LIKELY_DISTENSION: f32 = 0.1;

#[derive(Clone, Copy, Debug)]
pub(super) struct Scale {
    /// Litres that reached the lung.
    pub volume: Measured,
    /// The share by which gas that trickled in during the hold may have moved the results.
    pub trickle_doubt: f32,
    /// L/s: their mean flow.
    pub flow: f32,
    /// L/s: what the sensor reads with no flow through it.
    pub offset: f32,
    /// L/s: how far that is from the offset that earlier breaths showed, beyond its doubt.
    pub quirk: f32,
    /// The leak, in L/s for each root of a cmH2O.
    pub orifice: f32,
    /// The same, as the breaths show it.
    expected_orifice: Measured,
    /// The leak that the volume was corrected by, and the litres that a leak of one would take.
    corrected_for: f32,
    per_orifice: f32,
    /// cmH2O/L: static, roughly.
    pub elastance: f32,
    /// cmH2O: roughly the pressure from which the breath started.
    pub peep: f32,
    /// cmH2O: the pressure early in the hold, above PEEP.
    pub recoil: f32,
    /// cmH2O: how far it falls in the hold.
    fall: f32,
    /// cmH2O: roughly what the mean flow loses in the airways.
    pub resistive: f32,
    /// The muscles were at work somewhere in the breath.
    pub is_active: bool,
    /// Turns the tissue's lagged flows into the regression's columns.
    per_lagged_flow: Tissue,
}

impl Scale {
    pub const EMPTY: Self = Self {
        volume: Measured::ZERO,
        trickle_doubt: 0.0,
        flow: 0.0,
        offset: 0.0,
        quirk: 0.0,
        orifice: 0.0,
        expected_orifice: Measured::ZERO,
        corrected_for: 0.0,
        per_orifice: 0.0,
        elastance: 0.0,
        peep: 0.0,
        recoil: 0.0,
        fall: 0.0,
        resistive: 0.0,
        is_active: false,
        per_lagged_flow: Tissue::AT_REST,
    };

    pub fn of(inflation: &Inflation, peep: Pressure, quality: &BreathQuality, grid: &Grid) -> Self {
        let (closing, bias, baseline) = (&inflation.closing, &quality.bias, &inflation.baseline);
        let time = closing.time(grid);
        let inspiration = &inflation.inspiration.pressure;
        let steps = (time / inspiration.step(grid.width)) as usize;
        let pressure = mean(inspiration.means(), 0..steps.at_most(inspiration.means().len()));

        // Flow that died away may not have stopped yet when a short hold is over.
        let offset = if closing.stop == Stop::Faded { bias.offset } else { inflation.rest() };
        let (read, trickled) = inflation.volumes(grid);
        let biased = bias.at(Pressure(pressure));
        let volume = (read + trickled - biased * time).0;
        // The frames' doubt includes how far their correction was from this one.
        let stale = (biased - quality.applied.at(Pressure(pressure))).abs();
        let doubt = (quality.flow_doubt - stale).at_least(Flow::ZERO);
        let mut per_lagged_flow = Tissue(TIME_CONSTANTS);
        per_lagged_flow.0.iter_mut().for_each(|tau| *tau = (time.0 + *tau) / volume);

        let doubt_share = if bias.orifice > 0.0 { SEEN_LEAK } else { UNSEEN_LEAK };
        let is_held = baseline.source == Source::Hold && !baseline.fault.is_fault();
        let is_cut = closing.stop == Stop::Interrupted;
        let trickle_doubt = trickled.0 * if is_cut { TRICKLE_DOUBT } else { TAIL_DOUBT };
        let mut scale = Self {
            volume: Measured::new(volume, VOLUME_DOUBT * volume)
                .widen((doubt * time).0)
                .widen(trickle_doubt),
            trickle_doubt: trickle_doubt / volume,
            flow: volume / time.0,
            offset: offset.0,
            quirk: ((offset - bias.offset).abs() - doubt - quality.flow_doubt).0.at_least(0.0),
            expected_orifice: Measured::new(bias.orifice, doubt_share * quality.leak_doubt),
            peep: if is_held { baseline.held.value } else { peep.0 },
            is_active: quality.effort || quality.spoiled == Reason::Cough,
            corrected_for: bias.orifice,
            per_orifice: root(Pressure(pressure)) * time.0,
            per_lagged_flow,
            ..Self::EMPTY
        };
        scale.measure_hold(inflation.hold.means(), inflation.hold.step(grid.width));
        // The lung holds half of the breath on average under steady flow, and more under any other.
        scale.resistive = (pressure - scale.peep - 0.5 * scale.recoil).at_least(0.3 * scale.recoil);
        scale
    }

    /// Takes the recoil and the fall from the steps of the hold that are not blank.
    #[inline(never)]
    pub fn measure_hold(&mut self, pressures: &[f32], step: Seconds) {
        let steps = pressures.len() / 3;
        let [early, middle, late] =
            [0, 1, 2].map(|third| mean(pressures, third * steps..(third + 1) * steps));
        let level = early.at_least(mean(pressures, 0..pressures.len()));
        self.recoil = (level - self.peep).at_least(1.0);
        self.elastance = STATIC_SHARE.value * self.recoil / self.volume.value;

        // A leak is no faster than the pressure was seen to fall, but for the heartbeat.
        let third = step.0 * steps as f32;
        let falls = [middle - late, early - middle, (early - late) / 2.0];
        let fall = falls.into_iter().find(|fall| !fall.is_nan()).unwrap_or(f32::INFINITY);
        let fastest = (fall.at_least(0.0) + RIPPLE_LEFT / third) / third;
        let most = fastest / (self.elastance * root(Pressure(late.at_most(level))));
        if most < self.expected_orifice.value {
            self.expected_orifice.value = most;
        }
        self.orifice = self.expected_orifice.value;
        let fall = mean(pressures, 0..1) - late - 2.5 * third * self.leak_rate();
        self.fall = fall.at_least(LEAST_FALL * self.recoil);
    }

    /// Takes a better elastance and leak from a first fit of the hold.
    pub fn refine(&mut self, coefficients: &Row) {
        let settled = coefficients.0[row::LEVEL] + 0.5 * coefficients.0[row::HEART - 1];
        self.elastance = (settled - self.peep).at_least(0.5 * self.recoil) / self.volume.value;
        if self.expected_orifice.value > 0.0 {
            self.orifice = (-coefficients.0[row::LEAK] / self.elastance).at_least(0.0);
        } else if coefficients.0[row::HEART - 1] > (SLOW_STRESS.0 + SLOW_STRESS.1) * self.recoil {
            // More than most tissue would give, so a leak may have escaped notice after all.
            self.expected_orifice.margin /= UNSEEN_LEAK;
        }
    }

    /// Litres that reached the lung, now that the hold has had its say on the leak.
    pub fn final_volume(&self) -> Measured {
        let restored = (self.corrected_for - self.orifice) * self.per_orifice;
        Measured::new(self.volume.value + restored, self.volume.margin)
    }

    /// cmH2O/s: how fast the leak would empty a hold.
    pub fn leak_rate(&self) -> f32 {
        self.elastance * self.leak(self.peep + self.recoil)
    }

    /// L/s, at this pressure.
    #[inline(never)]
    pub fn leak(&self, pressure: f32) -> f32 {
        self.orifice * root(Pressure(pressure))
    }

    /// The columns of a lung that lacks `missing` litres of the breath, with `flow` L/s through the
    /// sensor and these `lagged` flows.
    #[inline(never)]
    pub fn row(&self, missing: f32, flow: f32, lagged: &Tissue) -> Row {
        let stress = lagged.times(&self.per_lagged_flow);
        Row::of_lung(-missing / self.volume.value, flow / self.flow, &stress)
    }

    /// Gives every coefficient its prior, with `share` of the full weight.
    #[inline(never)]
    pub fn add_priors(&self, regression: &mut Regression, share: f32) {
        let Self { recoil, resistive, fall, .. } = *self;
        let wider = 1.0 / libm::sqrtf(share);
        let mut expect = |column, mean, deviation: f32| {
            regression.expect(column, mean, deviation * wider);
        };
        // A pull bends the pressure as no lung does.
        let distension = if self.is_active { 1.0 } else { LIKELY_DISTENSION };
        expect(row::TURBULENCE, 0.0, LIKELY_TURBULENCE * resistive);
        expect(row::DISTENSION, 0.0, distension * recoil);
        expect(row::ACCELERATION, 0.0, resistive);
        expect(row::VOLUME, recoil, recoil);
        expect(row::FLOW, resistive, resistive);

        let Measured { value: orifice, margin } = self.expected_orifice;
        let doubt = combine(margin, STATIC_SHARE.margin * orifice) / NORMAL_95;
        // A tight hold still needs a finite weight.
        let deviation = (self.elastance * doubt).at_least(1e-5);
        expect(row::LEAK, -self.elastance * orifice, deviation);
        let slowest = row::HEART - 1;
        for column in row::STRESS..slowest {
            expect(column, LIKELY_STRESS.0 * fall, LIKELY_STRESS.1 * fall);
        }
        expect(slowest, SLOW_STRESS.0 * recoil, SLOW_STRESS.1 * recoil);
        for (column, deviation) in (row::HEART..).zip(LIKELY_HEARTBEAT) {
            expect(column, 0.0, deviation);
        }
    }
}
