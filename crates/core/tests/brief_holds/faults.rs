//! Every fault, in every state of either hold, releases it.

use crate::bedside::{Bedside, asks_for_hold};
use oscivent_core::monitor::Command;
use oscivent_core::{Flow, Pressure, Reason, Sample, Seconds};
use oscivent_sim::Phase;

/// The reason that a fault must be given, and how it is made.
type Fault<T> = (Reason, fn(&mut T));

/// Faults of one sample, which must act in its own tick.
const IN_A_SAMPLE: [Fault<Sample>; 9] = [
    (Reason::Veto, |sample| sample.veto = true),
    (Reason::MarkedUnusable, |sample| sample.unusable = true),
    (Reason::NotFinite, |sample| sample.pressure = Pressure(f32::NAN)),
    (Reason::NotFinite, |sample| sample.flow = Flow(f32::INFINITY)),
    (Reason::OutOfRange, |sample| sample.pressure = Pressure(-1e9)),
    (Reason::MalformedCall, |sample| sample.is_blank = true),
    (Reason::MissingSamples, |sample| sample.counter = sample.counter.wrapping_add(50)),
    (Reason::PressureLimit, |sample| sample.pressure = Pressure(45.1)),
    (Reason::HoldNotFollowed, |sample| sample.phase = oscivent_core::Phase::Unknown),
];

/// Calls in the background context, which must act in the next tick, and for good.
const IN_A_CALL: [Fault<Bedside>; 3] = [
    (Reason::Stopped, |bed| bed.monitor.stop_manoeuvre()),
    (Reason::SettingsChanged, |bed| bed.monitor.reset(&bed.config).unwrap()),
    (Reason::SettingsChanged, |bed| bed.limit(|envelope| envelope.allows_manoeuvres = false)),
];

/// Faults that only the analysis can see, and the seconds that it may take.
type SlowFault = (&'static str, u32, fn(&mut Bedside) -> Command);
const IN_THE_ANALYSIS: [SlowFault; 3] = [
    ("disconnection", 10, |bed| {
        bed.patient.disturbances.disconnected = true;
        bed.step()
    }),
    ("stuck pressure sensor", 10, |bed| {
        bed.step_tampering(|sample| sample.pressure = Pressure(15.0))
    }),
    ("stalled background task", 2, |bed| bed.tick(|_| {})),
];

/// The patient as a hold is first asked for, just before it, as it begins, and in the middle of it.
fn states(mut bed: Bedside, hold: Phase) -> Vec<(&'static str, Bedside)> {
    bed.run_until(|_, command| asks_for_hold(command));
    let mut states = vec![("first asking", bed.fork())];
    if hold == Phase::InspiratoryHold {
        bed.run_until(|bed, _| bed.phase() == Phase::Inspiration);
        states.push(("in the inspiration before it", bed.fork()));
    }
    bed.run_until(|bed, _| bed.phase() == hold);
    states.push(("as it begins", bed.fork()));
    assert!(bed.run(0.3).iter().all(asks_for_hold));
    states.push(("in the hold", bed));
    states
}

fn pause_states() -> Vec<(&'static str, Bedside)> {
    let mut bed = Bedside::supported();
    bed.monitor.set_pauses(3, Seconds(1.0)).unwrap();
    states(bed, Phase::InspiratoryHold)
}

fn occlusion_states() -> Vec<(&'static str, Bedside)> {
    let mut bed = Bedside::supported();
    bed.monitor.occlude_effort(Seconds(4.0)).unwrap();
    states(bed, Phase::ExpiratoryHold)
}

/// The command must ask for no hold and no PEEP, and the ventilator be out of any hold a tick later.
#[track_caller]
fn assert_released(bed: &mut Bedside, command: &Command, context: &str) {
    assert!(!asks_for_hold(command) && command.peep.is_none(), "{context}: {command:?}");
    assert!(!asks_for_hold(&bed.step()), "{context}");
    assert!(matches!(bed.phase(), Phase::Inspiration | Phase::Exhalation), "{context}");
}

/// Gives the bedside after each fault that the control loop must meet with no help, with its reason.
fn inject_quick_faults(state: &str, bed: &Bedside) -> Vec<(Reason, Bedside)> {
    let in_samples = IN_A_SAMPLE.map(|(reason, tamper)| {
        let mut bed = bed.fork();
        let command = bed.tick(tamper);
        (reason, bed, command)
    });
    let in_calls = IN_A_CALL.map(|(reason, call)| {
        let mut bed = bed.fork();
        call(&mut bed);
        let command = bed.tick(|_| {});
        (reason, bed, command)
    });
    let released = |(reason, mut bed, command)| {
        assert_released(&mut bed, &command, &format!("{reason:?} {state}"));
        (reason, bed)
    };
    in_samples.into_iter().chain(in_calls).map(released).collect()
}

/// Covers H-02, H-20, H-37.
#[test]
fn every_fault_in_every_state_releases_a_pause_and_only_the_host_ends_them() {
    for (state, bed) in pause_states() {
        for (reason, mut bed) in inject_quick_faults(state, &bed) {
            let goes_on = bed.run(25.0).iter().any(asks_for_hold);
            let is_hosts =
                [Reason::Veto, Reason::Stopped, Reason::SettingsChanged].contains(&reason);
            let endings: Vec<_> = bed.endings.iter().map(|ending| ending.reason).collect();
            assert_eq!(
                (goes_on, endings),
                (!is_hosts, Vec::from_iter(is_hosts.then_some(reason))),
                "{reason:?} {state}"
            );
        }
    }
}

/// Covers H-02, H-20, H-36, H-37.
#[test]
fn every_fault_in_every_state_releases_an_occlusion_and_is_its_one_answer() {
    for (state, bed) in occlusion_states() {
        for (reason, mut bed) in inject_quick_faults(state, &bed) {
            assert!(!bed.run(10.0).iter().any(asks_for_hold), "{reason:?} {state}");
            let answers: Vec<_> = bed
                .efforts
                .iter()
                .filter(|it| it.requested || it.valid)
                .map(|it| it.reason)
                .collect();
            assert_eq!(answers, [reason], "{state}");
            assert_eq!(
                bed.monitor.occlude_effort(Seconds(2.0)).is_ok(),
                bed.config.envelope.allows_manoeuvres
            );
        }
    }
}

/// Covers H-12, H-13, H-14, H-37.
#[test]
fn no_hold_is_asked_for_once_the_analysis_has_found_a_fault_or_has_stalled() {
    for (state, bed) in pause_states().into_iter().chain(occlusion_states()) {
        for (name, seconds, step) in IN_THE_ANALYSIS {
            let mut bed = bed.fork();
            let commands: Vec<_> = (0..3000).map(|_| step(&mut bed)).collect();
            assert!(
                !commands[100 * seconds as usize..].iter().any(asks_for_hold),
                "{name} {state}"
            );
            assert!(
                bed.efforts.iter().all(|effort| !effort.valid),
                "{name} {state}: {:?}",
                bed.efforts
            );
        }
    }
}

/// Covers H-04, H-10, H-34.
#[test]
fn a_hold_under_way_yields_to_a_high_plateau_a_shorter_limit_and_the_hosts_own_release() {
    for (_, bed) in [pause_states().pop(), occlusion_states().pop()].into_iter().flatten() {
        let mut pushing = bed.fork();
        let command = pushing.tick(|sample| sample.pressure = Pressure(40.1));
        assert_released(&mut pushing, &command, "plateau");

        let mut limited = bed.fork();
        limited.limit(|envelope| envelope.hold = Seconds(0.2));
        let command = limited.tick(|_| {});
        assert_released(&mut limited, &command, "limit");

        let mut overruled = bed.fork();
        let command = overruled.tick(|sample| sample.phase = oscivent_core::Phase::Exhalation);
        assert_released(&mut overruled, &command, "host");
    }
}
