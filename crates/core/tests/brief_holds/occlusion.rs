//! P0.1 and the occlusion pressure, against the true pressure of the muscles.

use crate::bedside::Bedside;
use fastrand::Rng;
use oscivent_core::estimate::occluded_effort::OccludedEffort;
use oscivent_core::{Estimate, Pressure, Reason, Seconds};
use oscivent_sim::{Phase, Preset};

/// What the muscles did in one effort.
struct Truth {
    /// The pull that they added once exhalation had stopped. That leaves out intrinsic PEEP.
    swing: f64,
    /// The pull that they added in 100 ms, from the first 0.5 cmH2O of that.
    p01: f64,
    /// The tick by which they had let go of nine tenths of their peak.
    relaxed: usize,
}

/// Of the effort that was under way in tick `during`, in a hold that began in tick `closing`.
fn truth(bed: &Bedside, closing: usize, during: usize) -> Truth {
    let pull = |tick: usize| bed.truth[tick].pull;
    let half_cycle = (0.5 * bed.rate() / f64::from(bed.config.tracking_frequency.0)) as usize;
    let flow = |tick: usize| {
        bed.truth[tick - half_cycle..tick + half_cycle].iter().map(|it| it.flow).sum::<f64>()
    };
    let had_not_begun =
        |tick: &usize| pull(*tick) <= 0.0 || (*tick <= closing && flow(*tick) <= 0.0);
    let stop = (0..=during).rev().find(had_not_begun).unwrap();
    let onset = (stop..).find(|tick| pull(*tick) > pull(stop) + 0.5).unwrap();
    let peak = (onset..).find(|tick| pull(tick + 1) < pull(*tick)).unwrap();
    let late = (pull(onset) - pull(stop) - 0.5) / (pull(onset) - pull(onset - 1));
    let end = onset as f64 - late + 0.1 * bed.rate();
    let (tick, share) = (end as usize, end.fract());
    Truth {
        swing: pull(peak) - pull(stop),
        p01: pull(tick) + share * (pull(tick + 1) - pull(tick)) - pull(stop) - 0.5,
        relaxed: (peak..).find(|tick| pull(*tick) < 0.1 * pull(peak)).unwrap(),
    }
}

fn occlude(bed: &mut Bedside) -> OccludedEffort {
    bed.efforts.clear();
    bed.monitor.occlude_effort(bed.config.envelope.hold).unwrap();
    bed.run_until(|bed, _| !bed.efforts.is_empty());
    bed.run(1.0);
    assert!(bed.efforts.len() == 1 && bed.efforts[0].requested, "{:?}", bed.efforts);
    bed.efforts[0]
}

fn covers(estimate: Estimate, truth: f64) -> bool {
    (f64::from(estimate.value) - truth).abs() <= estimate.margin.into()
}

/// Any class, rate and strength, in pressure support or assisted volume control, with or without the
/// tone, a hose, noise and a stronger heartbeat.
fn any_patient(preset: Preset, seed: u64) -> Bedside {
    let dice = &mut Rng::with_seed(seed);
    let mut between = |low: f64, high: f64| low + (high - low) * dice.f64();
    let rate = if preset == Preset::Neonate {
        200.0
    } else {
        [50.0, 100.0, 200.0, 500.0][between(0.0, 4.0) as usize]
    };
    let mut bed = Bedside::new(preset, rate);
    bed.patient = bed.patient.seeded(seed);
    let (pace, set) = (f64::from(bed.config.class.pace()), bed.patient.ventilator);
    let supported = set.pressure_support(between(0.0, 12.0));
    bed.patient.ventilator = supported;
    if between(0.0, 1.0) < 0.4 {
        bed.patient.ventilator.mode = set.mode;
    }
    bed.breathe(between(5.0, 20.0), between(14.0, 22.0) * pace, between(0.8, 1.3) / pace);
    let disturbances = &mut bed.patient.disturbances;
    disturbances.heartbeat.amplitude = between(0.05, 0.4);
    disturbances.pressure.noise = between(0.02, 0.2);
    disturbances.circuit.compliance = between(0.0, 0.002) * set.tidal_volume / 0.5;
    bed.monitor.set_tone(Pressure(between(0.0, 2.0).floor() as f32)).unwrap();
    bed.run(between(12.0, 16.0) / pace);
    bed
}

/// Counts of patients, for P0.1 and then for the occlusion pressure.
#[derive(Debug, Default)]
struct Tally {
    answered: [u64; 2],
    /// The margin covered the muscles' true pressure.
    covered: [u64; 2],
    /// The value was more than its margin above that.
    overstated: [u64; 2],
    /// Within 0.5 cmH2O or 25 %, and within 1 cmH2O or 10 %.
    close: [u64; 2],
    /// The hold of an answered effort ended within 0.15 s of the muscles' letting go.
    released: u64,
}

const PATIENTS: u64 = 100;

fn tally(presets: &[Preset]) -> Tally {
    let mut tally = Tally::default();
    for (seed, preset) in (1000..1000 + PATIENTS).zip(presets.iter().cycle()) {
        let mut bed = any_patient(*preset, seed);
        let effort = occlude(&mut bed);
        if !effort.valid {
            continue;
        }
        let [(closing, length)] = bed.stretches(Phase::ExpiratoryHold)[..] else {
            panic!("{seed}")
        };
        let truth = truth(&bed, closing, effort.counter as usize + (0.05 * bed.rate()) as usize);
        tally.released += u64::from(length < (truth.relaxed - closing) as f64 / bed.rate() + 0.15);
        let pairs = [(effort.p01, truth.p01), (effort.occlusion_pressure, truth.swing)];
        for (which, (estimate, truth)) in pairs.into_iter().enumerate() {
            let error = f64::from(estimate.value) - truth;
            let allowed = [(0.25 * truth).max(0.5), (0.1 * truth).max(1.0)][which];
            tally.answered[which] += u64::from(estimate.valid);
            tally.covered[which] += u64::from(covers(estimate, truth));
            tally.overstated[which] += u64::from(error > estimate.margin.into());
            tally.close[which] += u64::from(error.abs() <= allowed);
        }
    }
    println!("{tally:?}");
    tally
}

/// Covers H-29, H-36.
#[test]
fn one_effort_is_occluded_and_its_margins_cover_the_true_pull() {
    let tally = tally(&[Preset::Healthy, Preset::Ards, Preset::Child, Preset::Neonate]);
    assert!(tally.released >= tally.answered[1] * 95 / 100);
    for which in 0..2 {
        assert!(tally.answered[which] >= PATIENTS * [70, 90][which] / 100);
        assert!(tally.covered[which] >= tally.answered[which] * 90 / 100);
        assert!(tally.close[which] >= tally.answered[which] * 80 / 100);
    }
}

/// Airway pressure lags the alveoli's there, so it is a lower bound of the pull (Marazzini, 1978).
#[test]
fn behind_obstructed_airways_the_true_pull_is_seldom_overstated() {
    use Preset::*;
    let tally = tally(&[Asthma, Copd1, Copd2, Copd3, Copd4, Copd5, FlowLimited]);
    assert!(tally.answered[1] >= PATIENTS * 70 / 100);
    assert!((0..2).all(|which| tally.overstated[which] <= tally.answered[which] / 10));
}

/// The simulator's efforts begin gradually. This one rises in a straight line, so P0.1 is a tenth of
/// its slope, and the ventilator shuts its valves before it or some time into it.
#[test]
fn an_effort_that_begins_abruptly_has_its_slope_within_the_margin() {
    let mut bed = Bedside::new(Preset::Ards, 100.0);
    bed.run(10.0);
    bed.patient.hold_exhalation(3.0);
    bed.run_until(|bed, _| bed.phase() == Phase::ExpiratoryHold);
    let peep = bed.patient.ventilator.peep as f32;
    for (slope, onset) in [(10.0, 1.0), (40.0, 1.0), (10.0, -0.05), (25.0, 0.0), (40.0, -0.02)] {
        let mut bed = bed.fork();
        for tick in 0..290 {
            let time = tick as f32 / 100.0 - onset;
            let pull = slope * time.min(1.0 - time).max(0.0);
            bed.step_tampering(|sample| {
                sample.pressure = Pressure(peep - pull + 0.02 * (tick as f32).sin())
            });
        }
        let OccludedEffort { p01, occlusion_pressure, .. } = bed.efforts[0];
        let slope = f64::from(slope);
        assert!(
            covers(p01, slope / 10.0) && covers(occlusion_pressure, slope / 2.0),
            "{:?}",
            bed.efforts
        );
        assert!(
            onset < 1.0 || (f64::from(p01.value) / (slope / 10.0) - 1.0).abs() < 0.03,
            "{p01:?}"
        );
    }
}

/// Covers H-29, H-34.
#[test]
fn a_passive_patient_is_released_at_the_time_limit_and_given_no_effort() {
    for preset in Preset::ALL {
        let mut bed = Bedside::new(preset, 200.0);
        bed.patient.disturbances.heartbeat.amplitude = 0.8;
        bed.run(8.0);
        let effort = occlude(&mut bed);
        assert_eq!(
            (effort.valid, effort.p01.valid, effort.reason),
            (false, false, Reason::NoEffort)
        );
        let held = bed.stretches(Phase::ExpiratoryHold)[0].1;
        assert!((held - f64::from(bed.config.envelope.hold.0)).abs() < 0.006, "{preset:?}: {held}");
    }
}

#[test]
fn an_effort_that_outlasts_the_hold_is_refused() {
    let mut bed = Bedside::supported();
    bed.breathe(12.0, 12.0, 2.5);
    bed.run(10.0);
    bed.monitor.occlude_effort(Seconds(1.0)).unwrap();
    bed.run_until(|bed, _| !bed.efforts.is_empty());
    assert_eq!(bed.efforts[0].reason, Reason::HoldTooShort);
}

/// The clinician holds for 4 s, and the patient rests for 1 s of it before each of two efforts.
fn clinicians_hold(bed: &mut Bedside, tamper: fn(&mut oscivent_core::Sample)) -> [Truth; 2] {
    bed.run(10.0);
    bed.patient.hold_exhalation(4.5);
    bed.run_until(|bed, _| bed.phase() == Phase::ExpiratoryHold);
    let starts = [9.0, 14.0].map(|peak| {
        (0..100).for_each(|_| _ = bed.step_tampering(tamper));
        let start = bed.truth.len();
        bed.patient.gasp(peak, 1.0).unwrap();
        (0..100).for_each(|_| _ = bed.step_tampering(tamper));
        start
    });
    bed.run(2.0);
    starts.map(|start| truth(bed, 0, start))
}

#[test]
fn each_effort_in_the_clinicians_hold_is_read_whether_or_not_it_is_announced() {
    for (preset, announces_phase) in
        [(Preset::Ards, true), (Preset::Copd1, true), (Preset::Ards, false)]
    {
        let mut bed = Bedside::new(preset, 100.0);
        bed.limit(|envelope| envelope.allows_manoeuvres = false);
        bed.announces_phase = announces_phase;
        let truths = clinicians_hold(&mut bed, |_| {});
        assert_eq!(bed.efforts.len(), 2, "{preset:?}");
        for (effort, truth) in bed.efforts.iter().zip(truths) {
            let is_right =
                covers(effort.p01, truth.p01) && covers(effort.occlusion_pressure, truth.swing);
            assert!(
                is_right && !effort.requested,
                "{effort:?}, not {} and {}",
                truth.p01,
                truth.swing
            );
            assert!(effort.occlusion_pressure.margin < 0.15 * truth.swing as f32, "{effort:?}");
            assert!((0.3..1.5).contains(&bed.truth[effort.counter as usize].pull), "{effort:?}");
        }
    }
}

/// Covers H-29.
#[test]
fn a_tone_that_plays_on_behind_closed_valves_gives_no_value() {
    let mut bed = Bedside::new(Preset::Ards, 100.0);
    clinicians_hold(&mut bed, |sample| {
        sample.pressure.0 += 2.5 * (std::f32::consts::TAU * sample.counter as f32 / 20.0).sin();
    });
    assert!(!bed.efforts.is_empty() && bed.efforts.iter().all(|it| !it.valid && !it.p01.valid));
}

/// Covers H-29.
#[test]
fn breathing_with_open_valves_is_never_read_as_an_occluded_effort() {
    for seed in 0..21 {
        let mut bed = any_patient(Preset::ALL[seed as usize % Preset::ALL.len()], seed);
        bed.announces_phase = seed % 3 == 0;
        bed.run(30.0);
        assert!(bed.efforts.is_empty(), "{seed}: {:?}", bed.efforts);
    }
}
