//! A trial's curve of stiffness against PEEP, from two witnesses.
//!
//! End-expiratory reactance sees the lung that stays open, which is what PEEP is for, but its
//! scatter is often more than one step changes. Tidal compliance is ten times steadier, but also
//! sees what each breath opens and stretches. So each counts by its precision, and the tidal
//! witness never for more than its known bias allows.

use crate::advise::peep::MAX_PEEP_STEPS;
use crate::advise::peep::settling::Level;
use crate::advise::peep::step::Step;
use crate::numerics::statistics::combine;
use crate::{Estimate, Hertz};

/// As a share of the elastance: by about this much the two witnesses' true curves differ in shape.
const TIDAL_BIAS: f32 = 0.015;
/// A fall counts when it is surely this share of the elastance. A lung drifts by less at one PEEP.
const LEAST_FALL: f32 = 0.015;
/// A collapse gathers pace, and drift and chance do not. So each step after the second adds this.
const FALL_PER_STEP: f32 = 0.01;
/// Where the curve never surely rose by [`LEAST_RISE`], its best step is only the luckiest, and the
/// fall must be beyond any artefact.
const FALL_FROM_LEVEL: f32 = 0.06;
const LEAST_RISE: f32 = 0.02;
/// Of two steps that are equally good to this share, the lower PEEP is the better.
const TIE: f32 = 0.002;
/// A step down from an overdistended lung gains more than this share. One that gains less has begun
/// to lose units, and would lose more in longer than a step lasts.
const STALLED: f32 = 0.007;
/// A collapse is found long before it costs the tone this share more than it costs the breaths.
const CHOKED: f32 = 0.2;

/// The steps so far, from the highest PEEP down.
#[derive(Debug)]
pub(super) struct Curve {
    steps: [Step; MAX_PEEP_STEPS],
    count: usize,
}

/// How the two witnesses are combined. It is the same for every step, because reactance has an
/// unknown constant part.
#[derive(Clone, Copy, Debug)]
pub(super) struct Blend {
    /// The reactance's share, from 0 to 1.
    weight: f32,
    angular_frequency: f32,
    /// cmH2O/L: the unit of merit.
    elastance: f32,
}

impl Curve {
    pub const EMPTY: Self = Self { steps: [Step::EMPTY; MAX_PEEP_STEPS], count: 0 };

    pub fn clear(&mut self) {
        self.count = 0;
    }

    /// Makes a place for the next step.
    pub fn extend(&mut self) {
        self.count = self.count.saturating_add(1).min(MAX_PEEP_STEPS);
        self.revise(&Step::EMPTY);
    }

    /// Replaces the last step by what is now known of it.
    pub fn revise(&mut self, step: &Step) {
        if let Some(last) = self.steps.get_mut(self.count.wrapping_sub(1)) {
            *last = *step;
        }
    }

    pub fn steps(&self) -> &[Step] {
        self.steps.get(..self.count).unwrap_or_default()
    }

    /// A witness that missed a step which the other measured does not count.
    pub fn blend(&self, tone: Hertz) -> Blend {
        let angular_frequency = tone.angular();
        let (mut tones, mut breaths) = (Witness::default(), Witness::default());
        for Step { reactance, tidal_compliance, .. } in self.steps() {
            tones.add(*reactance, angular_frequency, reactance.mean.abs());
            let elastance = 1.0 / tidal_compliance.mean;
            breaths.add(*tidal_compliance, elastance * elastance, tidal_compliance.mean);
        }
        let elastance = if breaths.count > 0.0 { breaths.size() } else { tones.size() };
        let weight = if tones.count == breaths.count && tones.count > 0.0 {
            let tidal = breaths.variance() + (TIDAL_BIAS * elastance) * (TIDAL_BIAS * elastance);
            tidal / (tidal + tones.variance())
        } else {
            f32::from(tones.count > breaths.count)
        };
        Blend { weight, angular_frequency, elastance }
    }

    /// The place of the best step, if any has been measured.
    pub fn best(&self, blend: Blend) -> Option<usize> {
        let (mut best, mut highest) = (None, f32::NEG_INFINITY);
        for (place, step) in self.steps().iter().enumerate() {
            let merit = blend.merit(step);
            if merit.known && merit.mean + TIE * place as f32 > highest {
                (best, highest) = (Some(place), merit.mean + TIE * place as f32);
            }
        }
        best
    }

    /// Whether the last step has fallen from the one at `best`, as only a collapse makes it.
    pub fn has_fallen(&self, best: usize, blend: Blend) -> bool {
        let (Some(first), Some([peak, between @ .., last])) =
            (self.steps().first(), self.steps().get(best..))
        else {
            return false;
        };
        let least = if blend.sure_loss(peak, first) > LEAST_RISE {
            LEAST_FALL + FALL_PER_STEP * between.len().saturating_sub(1) as f32
        } else {
            FALL_FROM_LEVEL
        };
        blend.sure_loss(peak, last) > least
    }

    /// Whether the last step is clearly better than the one before it.
    pub fn is_rising(&self, blend: Blend) -> bool {
        match self.steps() {
            [.., before, last] => blend.gain(before, last) > STALLED,
            _ => true,
        }
    }

    /// The `best` place, or the one above it if the step between them gained next to nothing.
    pub fn last_open(&self, best: usize, blend: Blend) -> usize {
        match self.steps().get(..=best) {
            Some([.., above, step]) if blend.gain(above, step) <= STALLED => best.saturating_sub(1),
            _ => best,
        }
    }
}

impl Blend {
    /// Less the stiffness at this step, as a share of the lung's elastance. More is better.
    pub fn merit(&self, step: &Step) -> Level {
        let mut merit = Level { mean: 0.0, margin: 0.0, known: true, settled: true };
        let mut add = |level: Level, weight: f32, value: f32, slope: f32| {
            if weight > 0.0 {
                merit.mean += weight * value / self.elastance;
                merit.margin =
                    combine(merit.margin, weight * slope * level.margin / self.elastance);
                merit.known &= level.known;
                merit.settled &= level.settled;
            }
        };
        let (omega, elastance) = (self.angular_frequency, 1.0 / step.tidal_compliance.mean);
        add(step.reactance, self.weight, omega * step.reactance.mean, omega);
        add(step.tidal_compliance, 1.0 - self.weight, -elastance, elastance * elastance);
        merit
    }

    fn gain(&self, earlier: &Step, later: &Step) -> f32 {
        self.merit(later).mean - self.merit(earlier).mean
    }

    /// By how much the lung is surely stiffer at `later`. Zero if either is unmeasured.
    pub fn sure_loss(&self, earlier: &Step, later: &Step) -> f32 {
        let (earlier, later) = (self.merit(earlier), self.merit(later));
        let loss = earlier.mean - later.mean - combine(earlier.margin, later.margin);
        if earlier.known && later.known { loss } else { 0.0 }
    }

    /// `delta_reactance` is that of the last breath at `later`. In a lung that only collapses it is
    /// a small part of the elastic reactance.
    pub fn is_choked(&self, best: &Step, later: &Step, delta_reactance: Estimate) -> bool {
        let loss = |weight| Self { weight, ..*self }.sure_loss(best, later);
        let sure_delta = delta_reactance.value - delta_reactance.margin;
        loss(1.0) > loss(0.0) + CHOKED || sure_delta * self.angular_frequency > self.elastance
    }
}

/// Sums over the steps that one witness measured, in cmH2O/L.
#[derive(Default)]
struct Witness {
    count: f32,
    sizes: f32,
    squared_margins: f32,
}

impl Witness {
    /// `slope` turns the level's unit into an elastance.
    fn add(&mut self, level: Level, slope: f32, size: f32) {
        if level.known {
            self.count += 1.0;
            self.sizes += slope * size;
            self.squared_margins += (slope * level.margin) * (slope * level.margin);
        }
    }

    fn size(&self) -> f32 {
        self.sizes / self.count
    }

    fn variance(&self) -> f32 {
        self.squared_margins / self.count
    }
}
