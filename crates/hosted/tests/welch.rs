//! Welch spectra against lungs whose impedance has a closed form.

use oscivent_core::{Hertz, Reason, Seconds};
use oscivent_hosted::{HostedError, WelchBin, WelchSettings, WelchSpectrum, welch};
use rustfft::num_complex::Complex64;
use std::f64::consts::TAU;

const RATE: f64 = 40.0;
const HARMONICS: [f64; 7] = [2.0, 5.0, 11.0, 19.0, 31.0, 59.0, 103.0];

fn lung(frequency: f64) -> Complex64 {
    Complex64::new(6.0, 0.02 * TAU * frequency - 25.0 / (TAU * frequency))
}

/// As a share of the true impedance.
fn error(bin: &WelchBin) -> f64 {
    let truth = lung(bin.frequency.0.into());
    (Complex64::new(bin.resistance.0.into(), bin.reactance.0.into()) - truth).norm() / truth.norm()
}

/// Pressure and flow for tones of 0.1 L/s at random phases, with uniform noise of these widths.
fn record(tones: &[f64], seconds: f64, noise: [f64; 2], seed: u64) -> (Vec<f32>, Vec<f32>) {
    let mut random = fastrand::Rng::with_seed(seed);
    let phases: Vec<f64> = tones.iter().map(|_| TAU * random.f64()).collect();
    let sample = |index: usize| {
        let (mut pressure, mut flow) = (noise[0] * random.f64() + 8.0, noise[1] * random.f64());
        for (&tone, phase) in tones.iter().zip(&phases) {
            let phasor = Complex64::from_polar(0.1, TAU * tone * index as f64 / RATE + phase);
            (pressure, flow) = (pressure + (lung(tone) * phasor).re, flow + phasor.re);
        }
        (pressure as f32, flow as f32)
    };
    (0..(seconds * RATE) as usize).map(sample).unzip()
}

fn published() -> [f64; 7] {
    HARMONICS.map(|harmonic| harmonic / 12.8)
}

fn spectrum((pressure, flow): &(Vec<f32>, Vec<f32>)) -> WelchSpectrum {
    welch(pressure, flow, Hertz(RATE as f32), WelchSettings::default()).unwrap()
}

#[test]
fn a_multisine_gives_the_closed_form_at_its_tones() {
    let spectrum = spectrum(&record(&published(), 64.0, [0.0; 2], 1));
    for tone in published() {
        let bin = spectrum.at(Hertz(tone as f32)).unwrap();
        assert!(bin.valid && error(bin) < 1e-5 && bin.coherence > 0.9999);
    }
    assert_eq!(spectrum.at(Hertz(3.5)).unwrap().reason, Reason::TooLittleExcitation);
    assert!([0.0, 20.0, -1.0, f32::NAN].iter().all(|&tone| spectrum.at(Hertz(tone)).is_none()));
}

#[test]
fn a_bin_beside_a_tone_is_coherent_but_not_valid_unless_it_is_right() {
    for stretch in [1.0, 1.03, 1.21, 1.4] {
        let spectrum = spectrum(&record(&published().map(|f| f * stretch), 64.0, [0.02, 0.002], 2));
        let valid = || spectrum.bins.iter().filter(|bin| bin.valid);
        assert!(valid().count() >= 7 && valid().all(|bin| error(bin) < 0.1));
    }
    let beside =
        *spectrum(&record(&[2.0 / 12.8], 64.0, [0.0; 2], 2)).at(Hertz(3.0 / 12.8)).unwrap();
    assert!(beside.coherence > 0.99 && !beside.valid && beside.resistance.0.is_nan());
}

#[test]
fn the_margin_covers_the_truth_nineteen_times_in_twenty() {
    let (mut covered, mut valid) = (0, 0);
    for seed in 0..150 {
        let spectrum = spectrum(&record(&published(), 51.2, [0.5, 0.02], seed));
        for tone in published() {
            let bin = spectrum.at(Hertz(tone as f32)).unwrap();
            valid += u32::from(bin.valid);
            covered += u32::from(error(bin) * lung(tone).norm() <= bin.margin.0.into());
        }
    }
    let coverage = f64::from(covered) / f64::from(valid);
    assert!(valid == 150 * 7 && (0.92..0.99).contains(&coverage), "{covered} of {valid}");
}

#[test]
fn coherence_is_the_share_of_pressure_that_flow_explains() {
    let mut random = fastrand::Rng::with_seed(3);
    let flow: Vec<f32> = (0..40_000).map(|_| random.f32() - 0.5).collect();
    let pressure = flow.iter().map(|flow| 2.0 * flow + random.f32()).collect();
    let bins = spectrum(&(pressure, flow)).bins;
    let mean = bins.iter().map(|bin| bin.coherence).sum::<f32>() / bins.len() as f32;
    approx::assert_relative_eq!(mean, 4.0 / 5.0, epsilon = 0.005);
    assert!(bins.iter().all(|bin| bin.reason == Reason::PoorFit));
}

#[test]
fn half_overlap_is_worth_three_quarters_of_its_segments() {
    // Hann windows that overlap by half correlate by 1/6, and 1 + 2/6 = 4/3.
    let (signal, settings) = (vec![0.0; 64_032], WelchSettings::new(Seconds(1.6), 0.5));
    let spectrum = welch(&signal, &signal, Hertz(40.0), settings).unwrap();
    assert_eq!(spectrum.segments, 2000);
    approx::assert_relative_eq!(spectrum.independent_segments, 1500.0, epsilon = 0.5);
    assert!(spectrum.bins.iter().all(|bin| !bin.valid && bin.coherence == 0.0));
}

#[test]
fn a_gap_costs_only_its_own_segments_and_a_reversed_sensor_is_refused() {
    let mut signals = record(&published(), 64.0, [0.0; 2], 4);
    signals.0[1300] = f32::NAN;
    let (with_gap, tone) = (spectrum(&signals), Hertz(31.0 / 12.8));
    assert!(with_gap.segments == 17 - 4 && error(with_gap.at(tone).unwrap()) < 1e-5);
    signals.1.iter_mut().for_each(|flow| *flow = -*flow);
    assert_eq!(spectrum(&signals).at(tone).unwrap().reason, Reason::NotPassive);
}

#[test]
fn a_bad_request_is_named() {
    for (samples, segment, overlap, error) in [
        (600, 12.8, 0.9, HostedError::TooFewSegments),
        (0, 12.8, 0.5, HostedError::TooFewSegments),
        (9000, f32::NAN, 0.5, HostedError::Segment),
        (9000, f32::INFINITY, 0.5, HostedError::Segment),
        (9000, 12.8, 1.0, HostedError::Overlap),
    ] {
        let (signal, settings) =
            (vec![0.0; samples], WelchSettings::new(Seconds(segment), overlap));
        assert_eq!(welch(&signal, &signal, Hertz(40.0), settings).unwrap_err(), error);
    }
}

#[test]
fn pressure_with_no_flow_at_all_gives_no_impedance() {
    let (pressure, flow) = record(&published(), 128.0, [0.0; 2], 1);
    let still = spectrum(&(pressure, vec![0.0; flow.len()]));
    assert!(still.bins.iter().all(|bin| bin.reason == Reason::TooLittleExcitation));
}
