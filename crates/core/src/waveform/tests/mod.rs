//! The generators, driven as a host drives them.

mod enhanced;
mod optimal;
mod tone;

use super::*;
use crate::numerics::wire::Wire;
use crate::{Flow, Hertz, PatientClass, Phase, Seconds, Volume};
use num_complex::Complex64;

const CLASSES: [PatientClass; 3] =
    [PatientClass::Adult, PatientClass::Child, PatientClass::Neonate];
const NO_LIMIT: f32 = f32::INFINITY;

fn plan(
    waveform: Waveform,
    class: PatientClass,
    rate: f32,
    flow_limit: f32,
) -> Result<Plan, WaveformError> {
    Plan::new(&waveform, class, Hertz(rate), Flow(flow_limit), Volume(2.0))
}

/// Passes the plan as words, as the two contexts do.
fn send(plan: &Plan, generator: &mut Generator) {
    let mut words = Vec::new();
    plan.send(&mut |word| words.push(word));
    let mut words = words.into_iter();
    generator.next_plan().receive(&mut || words.next().unwrap());
}

/// A generator that has this plan and has seen an exhalation.
fn ready(plan: &Plan) -> Generator {
    let mut generator = Generator::EMPTY;
    send(plan, &mut generator);
    assert_eq!(generator.tick(Phase::Exhalation), None);
    generator
}

/// The flows proposed in this many ticks, up to the first that proposes none.
fn flows(generator: &mut Generator, phase: Phase, ticks: usize) -> Vec<f64> {
    (0..ticks).map_while(|_| generator.tick(phase)).map(|flow| flow.0.into()).collect()
}

fn litres(flows: &[f64], rate: f32) -> f64 {
    flows.iter().sum::<f64>() / f64::from(rate)
}

fn peak(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |peak, value| value.abs().max(peak))
}

fn largest_step(values: &[f64]) -> f64 {
    peak(&values.windows(2).map(|pair| pair[1] - pair[0]).collect::<Vec<_>>())
}

/// The complex amplitude of the tone that makes this many cycles in `values`.
fn component(values: &[f64], cycles: f64) -> Complex64 {
    let step = std::f64::consts::TAU * cycles / values.len() as f64;
    let term = |(n, value): (usize, &f64)| {
        let (sin, cos) = (step * n as f64).sin_cos();
        Complex64::new(cos, -sin) * value
    };
    values.iter().enumerate().map(term).sum::<Complex64>() * 2.0 / values.len() as f64
}

#[test]
fn a_plan_and_a_generator_are_small() {
    const { assert!(Plan::WORDS <= 48 && size_of::<Generator>() + size_of::<Tone>() <= 512) };
}

#[test]
fn tones_scale_with_the_class_and_the_fastest_go_at_low_sample_rates() {
    let waveform = Waveform::Enhanced { volume: Volume(0.01), inspiratory_time: Seconds(0.4) };
    let tones = |class, rate| -> Vec<f32> {
        waveform.multisine(class, Hertz(rate)).tones().map(f32::from).collect()
    };
    let adult = [0.15625, 0.390625, 0.859375, 1.484375, 2.421875, 4.609375, 8.046875];
    assert_eq!(tones(PatientClass::Adult, 40.0), adult);
    assert_eq!(tones(PatientClass::Neonate, 100.0), adult.map(|tone| 3.0 * tone));
    assert_eq!(tones(PatientClass::Neonate, 40.0), adult.map(|tone| 3.0 * tone)[..5]);
}

#[test]
fn no_order_of_settings_phases_and_faults_takes_flow_past_its_limit() {
    let mut random = fastrand::Rng::with_seed(6);
    let mut played = 0;
    for _ in 0..150 {
        let (rate, limit) = (40.0 * 50f32.powf(random.f32()), 0.02 * 100f32.powf(random.f32()));
        let (class, mut generator) = (CLASSES[random.usize(..3)], Generator::EMPTY);
        for _ in 0..60 {
            let volume = Volume(limit * 3.0 * random.f32());
            let time = Seconds(0.1 * 200f32.powf(random.f32()));
            let mut multisine = Multisine::published(OptimalForm::NineTones, class, Hertz(rate));
            multisine.count = random.u32(..=multisine.count);
            multisine.harmonics.iter_mut().for_each(|harmonic| harmonic.phase = 6.0 * random.f32());
            let settings = [
                Waveform::Enhanced { volume, inspiratory_time: time },
                Waveform::Custom { multisine, volume, time_limit: time },
            ];
            let phase = [Phase::Inspiration, Phase::Exhalation, Phase::Unknown][random.usize(..3)];
            match (random.u32(..8), plan(settings[random.usize(..2)], class, rate, limit)) {
                (0, _) => generator.abandon(),
                (1, _) => generator.stop(),
                (2..5, Ok(plan)) if generator.make_way(phase) => send(&plan, &mut generator),
                _ => generator.resume(),
            }
            let flows = flows(&mut generator, phase, random.usize(1..2 * rate as usize));
            assert!(flows.iter().all(|flow| flow.abs() <= limit.into()));
            played += flows.len();
        }
    }
    assert!(played > 100_000, "{played}");
}
