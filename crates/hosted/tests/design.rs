//! Frequency sets and designs, against arithmetic and the published harmonics.

use oscivent_core::waveform::{Generator, Multisine, Plan, Waveform};
use oscivent_core::{Flow, Hertz, PatientClass, Phase, Seconds, Volume};
use oscivent_hosted::{HostedError, check_frequencies, design_multisine};

/// Kaczka and Smallwood (2012), table 1.
fn published() -> [Hertz; 9] {
    [2.0, 5.0, 11.0, 19.0, 31.0, 59.0, 103.0, 163.0, 229.0].map(|number| Hertz(number / 25.6))
}

/// Peak-to-peak volume and crest factor of what the generator makes of it, when asked for 0.1 L.
fn played(multisine: Multisine) -> (f32, f32) {
    let time_limit = multisine.fundamental.period() * 2.0;
    let waveform = Waveform::Custom { multisine, volume: Volume(0.1), time_limit };
    let mut generator = Generator::EMPTY;
    *generator.next_plan() =
        Plan::new(&waveform, PatientClass::Adult, Hertz(1e3), Flow(99.0), Volume(1.0)).unwrap();
    let flows: Vec<f32> = std::iter::from_fn(|| Some(generator.tick(Phase::Unknown)?.0)).collect();
    let volumes = flows.iter().scan(0.0, |volume, flow| {
        *volume += flow / 1e3;
        Some(*volume)
    });
    let power = flows.iter().map(|flow| flow * flow).sum::<f32>() / flows.len() as f32;
    let peak = flows.iter().map(|flow| flow.abs()).fold(0.0, f32::max);
    (volumes.fold(0.0, f32::max), peak / power.sqrt())
}

#[test]
fn the_published_harmonics_are_clear_to_order_three_and_not_four() {
    assert_eq!(check_frequencies(&published(), 3, Hertz::ZERO).unwrap().collisions, []);
    assert_eq!(check_frequencies(&published(), 5, Hertz::ZERO).unwrap().clear_to_order, 3);
}

#[test]
fn each_collision_is_spelt_out() {
    let spelt = |tones: &[f32], order| -> Vec<String> {
        let tones: Vec<_> = tones.iter().copied().map(Hertz).collect();
        let check = check_frequencies(&tones, order, Hertz::ZERO).unwrap();
        check.collisions.iter().map(ToString::to_string).collect()
    };
    assert_eq!(
        spelt(&[2.0, 3.0, 5.0], 2),
        ["2 Hz = 5 − 3 Hz", "3 Hz = 5 − 2 Hz", "5 Hz = 2 + 3 Hz"]
    );
    assert_eq!(spelt(&[0.1, 0.3], 3), ["0.1 Hz = 0.3 − 2 × 0.1 Hz", "0.3 Hz = 3 × 0.1 Hz"]);
}

#[test]
fn a_near_miss_collides_only_within_the_resolution() {
    let clear = |resolution| {
        check_frequencies(&[Hertz(1.0), Hertz(2.03)], 2, Hertz(resolution)).unwrap().clear_to_order
    };
    assert_eq!((clear(0.02), clear(0.04)), (2, 1));
}

#[test]
fn the_published_tones_are_kept_with_a_crest_factor_well_under_that_of_random_phases() {
    let design = design_multisine(&published(), &[], Seconds(25.6)).unwrap();
    assert!(design.multisine.tones().eq(published()) && design.clear_to_order == 3);
    // Random phases give 3.2 in the median, and equal ones 4.2.
    assert!(design.crest_factor < 2.7, "{}", design.crest_factor);
}

#[test]
fn any_design_is_near_its_request_clear_of_collisions_and_plays_as_promised() {
    let mut random = fastrand::Rng::with_seed(7);
    for count in (1..=9).cycle().take(18) {
        let (lowest, ratio) = (0.2 + 0.3 * random.f32(), 1.4 + 0.3 * random.f32());
        let wanted: Vec<_> = (0..count).map(|tone| Hertz(lowest * ratio.powi(tone))).collect();
        let amplitudes: Vec<_> = wanted.iter().map(|_| 0.2 + random.f32()).collect();
        let design = design_multisine(&wanted, &amplitudes, Seconds(20.0)).unwrap();

        let tones: Vec<_> = design.multisine.tones().collect();
        assert!(tones.iter().zip(&wanted).all(|(&got, &asked)| (got / asked).ln().abs() < 0.27));
        let numbers: Vec<_> = design.multisine.used().iter().map(|h| h.number).collect();
        assert!(numbers.iter().all(|a| numbers.iter().all(|b| !numbers.contains(&(a + b)))));
        let check = check_frequencies(&tones, 3, Hertz::ZERO).unwrap();
        assert_eq!(check.clear_to_order, design.clear_to_order);

        let (volume, crest_factor) = played(design.multisine);
        approx::assert_relative_eq!(volume, 0.1, max_relative = 0.01);
        approx::assert_relative_eq!(crest_factor, design.crest_factor, max_relative = 0.01);
    }
}

#[test]
fn a_bad_request_is_named() {
    use HostedError as E;
    let design = |tones: &[f32], amplitudes: &[f32], period| {
        let tones: Vec<_> = tones.iter().copied().map(Hertz).collect();
        design_multisine(&tones, amplitudes, Seconds(period)).unwrap_err()
    };
    assert_eq!(design(&[], &[], 10.0), E::FrequencyCount);
    assert_eq!(design(&[f32::NAN], &[], 10.0), E::Frequency);
    assert_eq!(design(&[2.0, 1.0], &[], 10.0), E::NotRising);
    assert_eq!(design(&[1.0, 2.0], &[1.0], 10.0), E::Amplitudes);
    assert_eq!(design(&[1.0, 2.0], &[], f32::NAN), E::Period);
    assert_eq!(design(&[1.0, 2.0], &[], 1.0), E::NoClearHarmonics);
    assert_eq!(check_frequencies(&published(), 6, Hertz::ZERO), Err(E::Order));
    assert_eq!(check_frequencies(&published(), 2, Hertz(f32::NAN)), Err(E::Resolution));
}
