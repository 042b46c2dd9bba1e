//! Running means of what the breaths showed.

use super::Mechanics;
use crate::breath::Breath;
use crate::numerics::bounds::Bounds;
use crate::{Estimate, Pressure, Reason, Volume};

/// Elastance, resistance and reactance.
pub(super) const MEASURES: usize = 3;

/// What one breath adds.
pub(super) struct Entry<'a> {
    pub breath: &'a Breath,
    pub reactance: Estimate,
    pub is_limited: bool,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Means {
    /// PEEP, volume, and the share that is flow limited.
    pub plain: [f32; 3],
    /// Each a value and a margin. The margin is zero until there is a valid value.
    pub measured: [[f32; 2]; MEASURES],
    pub breaths: u16,
    valid: [u16; MEASURES],
}

impl Means {
    pub const EMPTY: Self =
        Self { plain: [0.0; 3], measured: [[0.0; 2]; MEASURES], breaths: 0, valid: [0; MEASURES] };

    /// A plain mean, until that would give this breath less than `least_weight`.
    #[inline(never)]
    pub fn add(&mut self, entry: &Entry<'_>, least_weight: f32) {
        let Entry { breath, reactance, is_limited } = *entry;
        let plain = [breath.peep.0, breath.volume_in.0, is_limited.into()];
        blend(&mut self.plain, &plain, &mut self.breaths, least_weight);
        let estimates = [&breath.elastance, &breath.resistance, &reactance];
        for ((means, count), new) in self.measured.iter_mut().zip(&mut self.valid).zip(estimates) {
            if new.valid {
                let margin = new.margin.at_least(f32::MIN_POSITIVE);
                blend(means, &[new.value, margin], count, least_weight);
            }
        }
    }

    #[inline(never)]
    pub fn report(&self) -> Mechanics {
        let ([peep, volume, flow_limited], [elastance, resistance, reactance]) =
            (self.plain, &self.measured);
        Mechanics {
            breaths: self.breaths.into(),
            peep: Pressure(peep),
            volume: Volume(volume),
            elastance: estimate(elastance),
            resistance: estimate(resistance),
            reactance: estimate(reactance),
            flow_limited,
        }
    }
}

#[inline(never)]
fn estimate(&[value, margin]: &[f32; 2]) -> Estimate {
    if margin > 0.0 { Estimate::new(value, margin) } else { Estimate::refused(Reason::NotMeasured) }
}

#[inline(never)]
fn blend(means: &mut [f32], values: &[f32], count: &mut u16, least_weight: f32) {
    *count = count.saturating_add(1);
    let weight = least_weight.at_least(1.0 / f32::from(*count));
    for (mean, value) in means.iter_mut().zip(values) {
        *mean += (value - *mean) * weight;
    }
}
