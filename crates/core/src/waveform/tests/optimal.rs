use super::*;
use crate::signal::Excitation;
use approx::assert_relative_eq;

const FORMS: [OptimalForm; 3] =
    [OptimalForm::TwoBreaths, OptimalForm::FiveBreaths, OptimalForm::NineTones];

fn optimal(form: OptimalForm, time_limit: f32) -> Waveform {
    Waveform::Optimal { form, volume: Volume(0.5), time_limit: Seconds(time_limit) }
}

fn custom(fundamental: f32, shape: &[(u32, f32, f32)]) -> Waveform {
    let mut multisine = Multisine { fundamental: Hertz(fundamental), ..Multisine::default() };
    multisine.count = shape.len() as u32;
    for (harmonic, &(number, amplitude, phase)) in multisine.harmonics.iter_mut().zip(shape) {
        *harmonic = Harmonic { number, amplitude, phase };
    }
    Waveform::Custom { multisine, volume: Volume(0.5), time_limit: Seconds(20.0) }
}

fn play(plan: &Plan) -> Vec<f64> {
    flows(&mut ready(plan), Phase::Inspiration, usize::MAX)
}

/// The lowest and the highest volume.
fn volume_range(flows: &[f64], rate: f32) -> (f64, f64) {
    let volumes = flows.iter().scan(0.0, |volume, flow| {
        *volume += flow / f64::from(rate);
        Some(*volume)
    });
    volumes.fold((0.0, 0.0), |(low, high), volume| (volume.min(low), volume.max(high)))
}

#[test]
fn it_swings_its_volume_above_rest_and_is_back_there_at_the_time_limit() {
    for (form, class) in FORMS.into_iter().flat_map(|form| CLASSES.map(|class| (form, class))) {
        for (rate, limit) in [(40.0, 51.2), (62.5, 32.0), (200.0, 25.6), (2000.0, 30.0)] {
            let flows = play(&plan(optimal(form, limit), class, rate, NO_LIMIT).unwrap());
            let (lowest, highest) = volume_range(&flows, rate);
            assert_eq!(flows.len(), (rate * limit).round() as usize);
            assert!(lowest > -0.002 && litres(&flows, rate).abs() < 1e-4);
            assert_relative_eq!(highest - lowest, 0.5, max_relative = 0.01);
        }
    }
}

#[test]
fn flow_holds_the_published_tones_alone_with_a_low_crest_factor() {
    for (form, crest) in FORMS.into_iter().zip([2.01, 2.04, 2.57]) {
        let waveform = optimal(form, 25.6);
        let flows = play(&plan(waveform, PatientClass::Adult, 500.0, NO_LIMIT).unwrap());
        let power = flows.iter().map(|flow| flow * flow).sum::<f64>() / flows.len() as f64;
        let at = |tone: Hertz| component(&flows, 25.6 * f64::from(tone.0)).norm_sqr() / 2.0;
        let in_tones: f64 = waveform.multisine(CLASSES[0], Hertz(500.0)).tones().map(at).sum();
        assert_relative_eq!(in_tones, power, max_relative = 1e-5);
        assert!(peak(&flows) / power.sqrt() < crest);
    }
}

#[test]
fn the_last_period_of_an_hour_is_the_first() {
    let flows = play(&plan(optimal(FORMS[1], 3584.0), CLASSES[0], 200.0, NO_LIMIT).unwrap());
    let last = &flows[flows.len() - 2560..];
    assert!(flows.iter().zip(last).all(|(first, last)| (first - last).abs() < 1e-4));
    assert!(litres(&flows, 200.0).abs() < 1e-5);
}

#[test]
fn a_stop_at_any_time_returns_smoothly_to_rest_under_the_flow_limit() {
    for form in FORMS {
        let free = play(&plan(optimal(form, 25.6), CLASSES[0], 500.0, NO_LIMIT).unwrap());
        let limit = 1.25 * peak(&free);
        let plan = plan(optimal(form, 25.6), CLASSES[0], 500.0, limit as f32).unwrap();
        for stop in (1..12_800).step_by(97) {
            let mut generator = ready(&plan);
            let mut run = vec![0.0];
            run.extend(flows(&mut generator, Phase::Inspiration, stop));
            generator.stop();
            run.extend(flows(&mut generator, Phase::Exhalation, usize::MAX));
            assert!(run.len() < stop + 1500 && litres(&run, 500.0).abs() < 1e-4);
            run.push(0.0);
            assert!(peak(&run) <= limit && largest_step(&run) < 1.5 * largest_step(&free));
        }
    }
}

#[test]
fn a_flow_limit_under_the_peak_is_refused() {
    for form in FORMS {
        let with_limit = |limit| plan(optimal(form, 25.6), CLASSES[0], 500.0, limit);
        let peak = peak(&play(&with_limit(NO_LIMIT).unwrap())) as f32;
        for share in [0.01, 0.5, 0.99] {
            assert_eq!(with_limit(share * peak), Err(WaveformError::PeakAboveFlowLimit));
        }
    }
}

#[test]
fn it_starts_when_a_breath_would_and_plays_only_once() {
    let mut generator = ready(&plan(optimal(FORMS[0], 10.0), CLASSES[0], 100.0, 2.0).unwrap());
    assert_eq!(generator.tick(Phase::ExpiratoryHold), None);
    assert!(generator.tick(Phase::Inspiration).is_some());
    assert_eq!(generator.excitation(), Excitation::Optimal);
    assert_eq!(flows(&mut generator, Phase::Exhalation, usize::MAX).len(), 999);
    for phase in [Phase::Exhalation, Phase::Inspiration, Phase::Unknown] {
        assert_eq!((generator.tick(phase), generator.excitation()), (None, Excitation::None));
    }
}

#[test]
fn a_fault_hands_back_at_once_and_drops_the_waiting_plan() {
    let plan = plan(optimal(FORMS[0], 60.0), CLASSES[0], 100.0, 2.0).unwrap();
    let mut generator = ready(&plan);
    assert_eq!(flows(&mut generator, Phase::Unknown, 250).len(), 250);
    generator.abandon();
    assert!(generator.make_way(Phase::Inspiration));
    send(&plan, &mut generator);
    assert_eq!(generator.tick(Phase::Inspiration), None);
    generator.resume();
    for phase in [Phase::Inspiration, Phase::Exhalation, Phase::Inspiration, Phase::Unknown] {
        assert_eq!(generator.tick(phase), None);
    }
}

#[test]
fn one_harmonic_is_a_sine_from_the_bottom_of_its_volume() {
    let flows = play(&plan(custom(0.25, &[(2, 7.0, 1.0)]), CLASSES[2], 1000.0, 2.0).unwrap());
    let omega = std::f64::consts::PI;
    for (tick, flow) in flows.iter().enumerate() {
        assert!((flow - 0.25 * omega * (omega * (tick as f64 + 0.5) / 1e3).sin()).abs() < 0.003);
    }
}

#[test]
fn an_impossible_setting_is_named() {
    use WaveformError as E;
    for (waveform, error) in [
        (optimal(FORMS[0], f32::INFINITY), E::TimeLimit),
        (optimal(FORMS[0], f32::NAN), E::TimeLimit),
        (optimal(FORMS[0], 1.0), E::TimeLimit),
        (custom(f32::NAN, &[(1, 1.0, 0.0)]), E::Fundamental),
        (custom(0.1, &[]), E::Harmonics),
        (custom(0.1, &[(1, 1.0, 0.0); 10]), E::Harmonics),
        (custom(0.1, &[(3, 1.0, 0.0), (3, 1.0, 0.0)]), E::Harmonics),
        (custom(0.1, &[(3, 0.0, 0.0)]), E::AmplitudeOrPhase),
        (custom(0.1, &[(3, 1.0, f32::NAN)]), E::AmplitudeOrPhase),
        (custom(0.1, &[(300, 1.0, 0.0)]), E::ToneTooFast),
        (custom(0.01, &[(2000, 1.0, 0.0), (2001, 1.0, 0.0)]), E::TooManyCycles),
    ] {
        assert_eq!(plan(waveform, PatientClass::Adult, 100.0, NO_LIMIT), Err(error));
    }
}
