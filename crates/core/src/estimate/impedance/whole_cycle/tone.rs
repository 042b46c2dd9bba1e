//! What the windows so far show at one frequency.

use crate::estimate::impedance::Part;
use crate::numerics::bounds::Bounds;
use num_complex::Complex32;

/// The side taper passes this many times less noise than the Hann window.
const SIDE_GAIN: f32 = 3.0;

/// The noise beside a tone stands in for that at the tone as one more window. With more
/// windows, their own scatter is the better guide.
const SIDE_WINDOWS: f32 = 1.0;

/// Noise seems to repeat by chance, but seldom by more than this many variances.
const CHANCE: f32 = 2.0;

/// Flow and the two pressures at one frequency: under the Hann window, then under its slope. That
/// side taper passes nothing of the tone itself, only what lies one cycle to either side.
pub(super) type Coefficients = [[Complex32; 3]; 2];

/// What is known of one part at one frequency.
pub(super) struct Summary {
    pub z: Complex32,
    /// The impedance of the whole respiratory system.
    pub total: Complex32,
    /// Of the flow's change from row to row.
    pub power: f32,
    /// Mean square distance from this frequency to that of the flow, in cycles a window.
    pub detuning: f32,
    /// Of `z`, and the degrees of freedom with which it is known.
    pub variance: f32,
    pub freedom: f32,
    /// The harmonics beside this tone, as a share of its pressure, squared. A linear lung has none.
    pub distortion: f32,
}

/// One part's pressure over flow.
#[derive(Clone, Copy)]
struct Ratio {
    mean: Complex32,
    /// Sums of squares of the pressure that the mean leaves, at the tone and beside it.
    left: f32,
    left_beside: f32,
}

/// Means over windows, weighted by the power of their flow.
#[derive(Clone, Copy)]
pub(super) struct Tone {
    power: f32,
    detuning: f32,
    parts: [Ratio; 3],
    /// The airway pressure beside the tone that is the same in every period, over the tone's flow.
    repeating: Complex32,
}

impl Tone {
    pub const EMPTY: Self = Self {
        power: 0.0,
        detuning: 0.0,
        parts: [Ratio { mean: Complex32::ZERO, left: 0.0, left_beside: 0.0 }; 3],
        repeating: Complex32::ZERO,
    };

    /// `sign` alternates, as a neighbouring harmonic gains half a cycle from window to window.
    #[inline(never)]
    pub fn add(
        &mut self,
        &[[flow, airway, oesophageal], [side_flow, side_airway, side_oesophageal]]: &Coefficients,
        sign: f32,
        is_second: bool,
        retention: f32,
    ) {
        let power = flow.norm_sqr();
        self.power = retention * self.power + power;
        if power < 2.0 * f32::MIN_POSITIVE {
            return;
        }
        let (share, per_flow) = (power / self.power, flow.inv());
        // The side taper lets in the transient at the start, so the second window speaks for the first.
        let (side_kept, side_share) = if is_second { (0.0, 1.0) } else { (retention, share) };
        for (ratio, &part) in self.parts.iter_mut().zip(&Part::ALL) {
            let miss = part.of(airway, oesophageal) * per_flow - ratio.mean;
            ratio.left = retention * ratio.left + power * (1.0 - share) * miss.norm_sqr();
            ratio.mean += miss * share;
            let beside = part.of(side_airway, side_oesophageal) - ratio.mean * side_flow;
            ratio.left_beside =
                side_kept * ratio.left_beside + SIDE_GAIN * beside.norm_sqr() * side_share / share;
            if part == Part::Total {
                self.repeating += (beside * per_flow * sign - self.repeating) * side_share;
            }
        }
        // Auger and Flandrin's reassignment (1995).
        let detuning = (side_flow * per_flow).im;
        self.detuning += share * (detuning * detuning - self.detuning);
    }

    pub fn impedance(&self, part: Part) -> Complex32 {
        part.pick(&self.parts).mean
    }

    /// The variance of one window's impedance.
    #[inline(never)]
    pub fn scatter(&self, part: Part, windows: f32) -> f32 {
        let Ratio { left, left_beside, .. } = part.pick(&self.parts);
        let freedom = windows - 1.0 + SIDE_WINDOWS;
        (left * windows + left_beside * SIDE_WINDOWS) / (self.power * freedom)
    }

    #[inline(never)]
    pub fn summary(&self, part: Part, windows: f32) -> Summary {
        Summary {
            z: self.impedance(part),
            total: self.impedance(Part::Total),
            power: self.power,
            detuning: self.detuning,
            variance: self.scatter(part, windows) / windows,
            freedom: 2.0 * (windows - 1.0 + SIDE_WINDOWS),
            distortion: self.distortion(windows),
        }
    }

    fn distortion(&self, windows: f32) -> f32 {
        let Ratio { mean, left_beside, .. } = Part::Total.pick(&self.parts);
        let repeating = SIDE_GAIN * self.repeating.norm_sqr();
        let noise = (left_beside / self.power - repeating) / (windows - 2.0).at_least(1.0);
        (repeating - CHANCE * noise).at_least(0.0) / mean.norm_sqr()
    }
}
