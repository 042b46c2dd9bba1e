//! Impedance from averaged periodograms of overlapping segments (Welch, 1967).

use crate::HostedError;
use crate::error::check_signals;
use oscivent_core::{Hertz, Reason, Resistance, Seconds};
use rustfft::num_complex::Complex64;
use rustfft::{Fft, FftPlannerScalar};
use std::f64::consts::TAU;
use std::sync::Arc;

/// The usual threshold in oscillometry (Kaczka and Dellacà, 2011).
const LEAST_COHERENCE: f64 = 0.95;

/// The widest margin that is of use, as a share of the impedance's size.
const WIDEST_MARGIN: f64 = 0.1;

/// Flow under 1 % of the strongest bin's may be only that bin's distortion, which is coherent too.
const LEAST_POWER: f64 = 1e-4;

/// One segment is perfectly coherent whatever it holds.
const FEWEST_SEGMENTS: f64 = 2.0;

/// Bins 0 and 1 hold what is left of each segment's mean.
const FIRST_BIN: usize = 2;

/// Rounding leaks a trace of pressure into the flow's transform. Flow with less than this share of
/// the pressure's power is taken for that trace, since no lung is so stiff.
const CROSSTALK: f64 = 1e-14;

/// How a recording is cut up.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct WelchSettings {
    /// The length of a segment. Its reciprocal is the spacing of the bins. For a multisine, choose
    /// a whole number of periods that leaves at least two bins from one tone to the next.
    pub segment: Seconds,
    /// The share of a segment that the next one covers too, from 0 to 0.9.
    pub overlap: f32,
}

impl WelchSettings {
    /// Segments of this length, with this overlap.
    pub fn new(segment: Seconds, overlap: f32) -> Self {
        Self { segment, overlap }
    }
}

impl Default for WelchSettings {
    /// A segment is one period of an adult's optimal waveform. More overlap would gain next to
    /// nothing.
    fn default() -> Self {
        Self::new(Seconds(12.8), 0.75)
    }
}

/// Impedance at one frequency. When it is not valid, resistance, reactance and margin are NaN.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
#[non_exhaustive]
pub struct WelchBin {
    /// Hz.
    pub frequency: Hertz,
    /// cmH2O·s/L.
    pub resistance: Resistance,
    /// cmH2O·s/L.
    pub reactance: Resistance,
    /// cmH2O·s/L: the radius of the 95 % region about resistance and reactance.
    pub margin: Resistance,
    /// γ², from 0 to 1. It is given whether or not the impedance is valid.
    pub coherence: f32,
    /// Why it is not valid.
    pub reason: Reason,
    /// Whether the impedance may be used.
    pub valid: bool,
}

/// Impedance at every frequency that the segments resolve.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct WelchSpectrum {
    /// Evenly spaced, from two cycles in a segment to just under half the sample rate.
    pub bins: Vec<WelchBin>,
    /// How many segments were averaged. Those with a sample that is not finite are left out.
    pub segments: usize,
    /// How many segments without overlap would be worth as much.
    pub independent_segments: f32,
}

impl WelchSpectrum {
    /// The bin that holds this frequency, if one does.
    pub fn at(&self, frequency: Hertz) -> Option<&WelchBin> {
        let spacing = self.bins.first()?.frequency / FIRST_BIN as f32;
        self.bins.get(((frequency / spacing).round() as usize).checked_sub(FIRST_BIN)?)
    }
}

/// The cross-spectrum of pressure and flow over the spectrum of flow, with Hann windows.
///
/// This describes the whole cycle. It suits a periodic or a random excitation, but not breaths with
/// passive exhalation, in which the lung drives the flow.
pub fn welch(
    pressure: &[f32],
    flow: &[f32],
    sample_rate: Hertz,
    settings: WelchSettings,
) -> Result<WelchSpectrum, HostedError> {
    check_signals(pressure, flow, sample_rate)?;
    let length = (settings.segment.0 * sample_rate.0).round() as usize;
    HostedError::Segment.unless((16..=1 << 22).contains(&length))?;
    HostedError::Overlap.unless((0.0..=0.9).contains(&settings.overlap))?;
    HostedError::TooFewSegments.unless(length < flow.len())?;

    let hop = (length as f32 * (1.0 - settings.overlap)).round() as usize;
    // Counting, unlike stopping at the first, lets the compiler look at several at once.
    let missing = |segment: &[f32]| segment.iter().map(|x| u32::from(!x.is_finite())).sum::<u32>();
    let is_whole =
        |&start: &usize| [pressure, flow].iter().all(|x| missing(&x[start..][..length]) == 0);
    let starts: Vec<usize> = (0..=flow.len() - length).step_by(hop).filter(is_whole).collect();
    let independent = Independent::new(&starts, length);
    HostedError::TooFewSegments.unless(independent.for_mean >= FEWEST_SEGMENTS)?;

    let mut transforms = Transforms::new(length);
    let mut sums = vec![Sums::default(); length.div_ceil(2) - FIRST_BIN];
    for &start in &starts {
        let [pressure, flow] = transforms.of([pressure, flow].map(|x| &x[start..][..length]));
        let bins = pressure.windows(3).zip(flow.windows(3)).skip(FIRST_BIN - 1);
        for (sums, (pressure, flow)) in sums.iter_mut().zip(bins) {
            sums.add(pressure, flow);
        }
    }
    let strongest =
        sums.iter().map(|sums| sums.flow.max(CROSSTALK * sums.pressure)).fold(0.0, f64::max);
    let spacing = f64::from(sample_rate.0) / length as f64;
    let bin =
        |(sums, number): (&Sums, usize)| sums.bin(number as f64, spacing, strongest, independent);
    Ok(WelchSpectrum {
        bins: sums.iter().zip(FIRST_BIN..).map(bin).collect(),
        segments: starts.len(),
        independent_segments: independent.for_mean as f32,
    })
}

/// The transforms of two real signals, for the price of one complex one.
struct Transforms {
    fft: Arc<dyn Fft<f64>>,
    packed: Vec<Complex64>,
    scratch: Vec<Complex64>,
    /// Each signal's transform, up to the bin above the last that is reported.
    halves: [Vec<Complex64>; 2],
}

impl Transforms {
    fn new(length: usize) -> Self {
        let fft = FftPlannerScalar::new().plan_fft_forward(length);
        let zeros = |count| vec![Complex64::ZERO; count];
        let (packed, scratch) = (zeros(length), zeros(fft.get_inplace_scratch_len()));
        Self { fft, packed, scratch, halves: [length.div_ceil(2) + 1; 2].map(zeros) }
    }

    fn of(&mut self, [a, b]: [&[f32]; 2]) -> &[Vec<Complex64>; 2] {
        for (packed, (x, y)) in self.packed.iter_mut().zip(a.iter().zip(b)) {
            *packed = Complex64::new((x - a[0]).into(), (y - b[0]).into());
        }
        self.fft.process_with_scratch(&mut self.packed, &mut self.scratch);
        let [of_a, of_b] = &mut self.halves;
        let mirrored = self.packed.iter().skip(1).zip(self.packed.iter().rev());
        for ((a, b), (up, down)) in of_a.iter_mut().zip(of_b).skip(1).zip(mirrored) {
            let (sum, difference) = ((up + down.conj()) / 2.0, (up - down.conj()) / 2.0);
            (*a, *b) = (sum, Complex64::new(difference.im, -difference.re));
        }
        &self.halves
    }
}

/// How many segments without overlap the overlapping ones are worth.
#[derive(Clone, Copy)]
struct Independent {
    /// The count for the impedance at a steady tone, whose errors correlate as the windows do.
    for_mean: f64,
    /// The count for the size of the noise, which correlates as the square of that. This is Welch's
    /// own count.
    for_power: f64,
}

impl Independent {
    fn new(starts: &[usize], length: usize) -> Self {
        let mut sums = [starts.len() as f64; 2];
        for (index, start) in starts.iter().enumerate() {
            let shifts =
                starts[index + 1..].iter().map(|later| (later - start) as f64 / length as f64);
            for x in shifts.take_while(|&x| x < 1.0) {
                let correlation = (1.0 - x) * (2.0 + (TAU * x).cos()) / 3.0 + (TAU * x).sin() / TAU;
                sums = [sums[0] + 2.0 * correlation, sums[1] + 2.0 * correlation * correlation];
            }
        }
        let [for_mean, for_power] = sums.map(|sum| (starts.len() as f64).powi(2) / sum);
        Self { for_mean, for_power }
    }

    /// The squared 95 % radius of a ratio's error, over the ratio of noise to signal. The 95 % point
    /// of F with 2 and 2m degrees of freedom is m · (20^(1/m) − 1).
    fn scatter(self) -> f64 {
        let m = self.for_power - 1.0;
        m * (20f64.powf(1.0 / m) - 1.0) / (self.for_mean - 1.0)
    }
}

/// One bin's sums over the segments.
#[derive(Clone, Copy, Default)]
struct Sums {
    pressure: f64,
    flow: f64,
    cross: Complex64,
    /// The flow's power, weighted by its distance from this bin and by the square of that, in bins.
    off_centre: f64,
    spread: f64,
}

impl Sums {
    /// Takes the unwindowed transforms, from the bin below this one.
    fn add(&mut self, pressure: &[Complex64], flow: &[Complex64]) {
        let hann = |bins: &[Complex64]| bins[1] - (bins[0] + bins[2]) / 2.0;
        // The window's derivative tells where the flow in this bin really lies (Auger and Flandrin, 1995).
        let displaced = (flow[0] - flow[2]) / 2.0;
        let (pressure, flow) = (hann(pressure), hann(flow));
        self.pressure += pressure.norm_sqr();
        self.flow += flow.norm_sqr();
        self.cross += pressure * flow.conj();
        self.off_centre += (displaced * flow.conj()).re;
        self.spread += displaced.norm_sqr();
    }

    fn bin(&self, number: f64, spacing: f64, strongest: f64, segments: Independent) -> WelchBin {
        let impedance = self.cross / self.flow;
        let powers = (self.pressure * self.flow).max(f64::MIN_POSITIVE);
        let coherence = (self.cross.norm_sqr() / powers).min(1.0);

        let noise = 1.0 / coherence - 1.0;
        let scatter = (segments.scatter() * noise).sqrt();
        // Noise on flow shrinks the estimate by up to this, however many segments there are.
        let shrinkage = noise;
        // A tone beside the bin is coherent, but brings its own impedance, which goes at most as 1/f.
        let leakage = (self.off_centre.abs() / number + self.spread / number.powi(2)) / self.flow;
        let share = scatter.hypot(shrinkage) + leakage;
        let margin = share * impedance.norm();

        let reason = if self.flow <= LEAST_POWER * strongest {
            Reason::TooLittleExcitation
        } else if coherence < LEAST_COHERENCE {
            Reason::PoorFit
        } else if share > WIDEST_MARGIN {
            Reason::Imprecise
        } else if impedance.re < 0.0 {
            Reason::NotPassive
        } else {
            Reason::None
        };
        let valid = !reason.is_fault();
        let shown = |value: f64| Resistance(if valid { value as f32 } else { f32::NAN });
        WelchBin {
            frequency: Hertz((number * spacing) as f32),
            resistance: shown(impedance.re),
            reactance: shown(impedance.im),
            margin: shown(margin),
            coherence: coherence as f32,
            reason,
            valid,
        }
    }
}
