//! Every fault, in every state of every manoeuvre, ends in the fallback.

use crate::rig::Rig;
use crate::ward::*;
use crate::{titration, trial};
use oscivent_core::advise::manoeuvre::{Decision, Manoeuvre, ManoeuvreKind, ManoeuvreState};
use oscivent_core::monitor::Command;
use oscivent_core::{Flow, Phase, Pressure, Reason, Sample, Seconds};
use oscivent_sim::{self as sim, Effort, Mode, Preset};

/// The reason that a fault must be given, and how it is made.
type Quick<T> = (Reason, fn(&mut T));

/// Faults of one sample, which must act in its own tick.
const IN_A_SAMPLE: [Quick<Sample>; 7] = [
    (Reason::Veto, |sample| sample.veto = true),
    (Reason::MarkedUnusable, |sample| sample.unusable = true),
    (Reason::NotFinite, |sample| sample.pressure = Pressure(f32::NAN)),
    (Reason::NotFinite, |sample| sample.flow = Flow(f32::INFINITY)),
    (Reason::OutOfRange, |sample| sample.pressure = Pressure(-1e9)),
    (Reason::MissingSamples, |sample| sample.counter = sample.counter.wrapping_add(50)),
    (Reason::PressureLimit, |sample| sample.pressure = Pressure(60.1)),
];

/// Calls in the background context, which must act in the next tick.
const IN_A_CALL: [Quick<Rig>; 4] = [
    (Reason::Stopped, |rig| rig.monitor.stop_manoeuvre()),
    (Reason::SettingsChanged, |rig| rig.monitor.reset(&rig.config).unwrap()),
    (Reason::SettingsChanged, |rig| limit(rig, |envelope| envelope.allows_manoeuvres = false)),
    (Reason::SettingsChanged, |rig| limit(rig, |envelope| envelope.hold = Seconds(0.5))),
];

/// A fault that only the analysis can see.
struct Slow {
    name: &'static str,
    /// The reasons that describe it. Which shows first depends on where in the breath it begins,
    /// and half a breath that has gone wrong can look like an effort.
    reasons: &'static [Reason],
    seconds: f64,
    begin: fn(&mut Rig),
    tick: fn(&mut Rig) -> Command,
}

const IN_THE_ANALYSIS: [Slow; 6] = {
    use Reason::*;
    [
        Slow {
            name: "disconnection",
            reasons: &[Disconnection, Effort],
            seconds: 8.0,
            begin: |rig| rig.patient.disturbances.disconnected = true,
            tick: |rig| rig.tick(|_| {}),
        },
        Slow {
            name: "stuck pressure sensor",
            reasons: &[SensorStuck, SensorClipped, Effort],
            seconds: 8.0,
            begin: |_| {},
            tick: |rig| rig.tick(|sample| sample.pressure = Pressure(15.0)),
        },
        Slow {
            name: "flow sensor stuck at zero",
            reasons: &[SensorStuck, SensorClipped, Obstruction, Effort],
            seconds: 25.0,
            begin: |_| {},
            tick: |rig| rig.tick(|sample| sample.flow = Flow(0.0)),
        },
        Slow {
            name: "effort",
            // A pull against closed valves is what a blocked tube shows too.
            reasons: &[Effort, HoldEffort, Cough, Obstruction],
            seconds: 16.0,
            begin: |rig| rig.patient.disturbances.effort = PULLING,
            tick: |rig| rig.tick(|_| {}),
        },
        Slow {
            name: "PEEP that drifts away",
            reasons: &[PeepNotFollowed],
            seconds: 50.0,
            begin: |rig| {
                let set = rig.patient.ventilator.peep;
                rig.patient.ventilator.peep = step(rig).peep.map_or(set, |peep| peep.0.into());
                rig.misapply = |proposal| proposal.peep = Option::None;
            },
            tick: |rig| {
                rig.patient.ventilator.peep = (rig.patient.ventilator.peep - 0.002).max(0.0);
                rig.tick(|_| {})
            },
        },
        Slow {
            name: "apnoea",
            reasons: &[NoBreaths, HoldNotFollowed, Effort],
            seconds: 30.0,
            begin: |rig| rig.patient.ventilator.mode = Mode::ContinuousPressure,
            tick: |rig| rig.tick(|_| {}),
        },
    ]
};
pub const PULLING: Effort = Effort { amplitude: 6.0, rate: 23.0, duration: 1.0, variability: 0.1 };

fn assert_aborted(rig: &mut Rig, command: &Command, reasons: &[Reason], context: &str) {
    assert_eq!(command.manoeuvre, ManoeuvreState::Aborted, "{context}: {command:?}");
    assert!(reasons.contains(&command.ending), "{context}: {:?}, not {reasons:?}", command.ending);
    assert_fallback(command);
    rig.process();
    let end = ending(rig).unwrap_or_else(|| panic!("{context}: no event"));
    assert_eq!((end.decision, end.reason, end.peep), (Decision::Aborted, command.ending, FALLBACK));
    // It stays so, and the ventilator is out of any hold.
    assert_fallback(&step(rig));
    let phase = rig.patient.reading().phase;
    assert!(matches!(phase, sim::Phase::Inspiration | sim::Phase::Exhalation), "{context}");
}

fn first_abort(rig: &mut Rig, seconds: f64, mut tick: impl FnMut(&mut Rig) -> Command) -> Command {
    let deadline = rig.patient.time() + seconds;
    loop {
        let command = tick(rig);
        if command.manoeuvre == ManoeuvreState::Aborted || rig.patient.time() > deadline {
            return command;
        }
    }
}

/// The faults that the control loop must meet with no help from `process`.
fn inject_quick_faults(rig: &Rig, state: &str) {
    for (reason, tamper) in IN_A_SAMPLE {
        let mut rig = fork(rig);
        let command = rig.tick(tamper);
        assert_aborted(&mut rig, &command, &[reason], state);
    }
    for (reason, call) in IN_A_CALL {
        let mut rig = fork(rig);
        call(&mut rig);
        // A directive may be ahead of it in the queue.
        let command = first_abort(&mut rig, 0.015, |rig| rig.tick(|_| {}));
        assert_aborted(&mut rig, &command, &[reason], state);
    }
    let mut malformed = fork(rig);
    let monitor = &mut *malformed.monitor;
    let mut blank = oscivent_core::Sample::new(0, Default::default(), Default::default());
    (blank.is_blank, blank.veto) = (true, false);
    let command = monitor.tick(&blank);
    assert_aborted(&mut malformed, &command, &[Reason::MalformedCall], state);

    let mut stiff = fork(rig);
    let plateau = |sample: &mut Sample| {
        sample.pressure = Pressure(52.1);
        if sample.phase == Phase::Inspiration {
            sample.phase = Phase::InspiratoryHold;
        }
    };
    let command = first_abort(&mut stiff, 0.105, |rig| rig.tick(plateau));
    assert_aborted(&mut stiff, &command, &[Reason::PlateauLimit], state);

    let mut stalled = fork(rig);
    let command = first_abort(&mut stalled, 1.3, |rig| rig.tick(|_| {}));
    assert_aborted(&mut stalled, &command, &[Reason::Overrun], state);
}

fn inject_slow_faults(rig: &Rig, state: &str) {
    for fault in IN_THE_ANALYSIS {
        let mut rig = fork(rig);
        (fault.begin)(&mut rig);
        let command = first_abort(&mut rig, fault.seconds, |rig| {
            rig.process();
            (fault.tick)(rig)
        });
        assert_aborted(&mut rig, &command, fault.reasons, &format!("{} in {state}", fault.name));
    }
}

/// The same manoeuvre again, with a total time that runs out at `elapsed`.
fn inject_timeout(before: &Rig, request: &Manoeuvre, elapsed: f64, state: &str) {
    let mut rig = fork(before);
    limit(&mut rig, |envelope| envelope.total_time = Seconds(elapsed as f32));
    step(&mut rig);
    rig.monitor.start_manoeuvre(request).unwrap();
    let started = rig.patient.time();
    let command = first_abort(&mut rig, elapsed + 1.0, step);
    assert!((rig.patient.time() - started - elapsed).abs() < 0.015, "{state}");
    assert_aborted(&mut rig, &command, &[Reason::TimeLimit], state);
}

fn state_of(rig: &Rig, command: &Command) -> String {
    let again =
        if decided(rig, Decision::FallConfirmed).is_empty() { "" } else { ", after the fall" };
    match (command.expiratory_hold, command.inspiratory_hold, rig.patient.reading().phase) {
        (true, _, sim::Phase::ExpiratoryHold) => "in the expiratory hold".into(),
        (_, true, sim::Phase::InspiratoryHold) => "in the inspiratory hold".into(),
        (true, ..) => "awaiting the expiratory hold".into(),
        (_, true, _) => "awaiting the inspiratory hold".into(),
        _ => format!("{:?}{again}", rig.log.decisions.last().unwrap().decision),
    }
}

/// Injects every fault as each state is first entered. Gives the states.
fn inject_everywhere(before: &Rig, request: &Manoeuvre) -> Vec<String> {
    let (mut rig, mut states) = (fork(before), Vec::new());
    step(&mut rig);
    let started = rig.patient.time();
    let end = conduct_watching(&mut rig, request, |rig, command| {
        let state = state_of(rig, command);
        if command.manoeuvre == ManoeuvreState::Running && !states.contains(&state) {
            inject_quick_faults(rig, &state);
            inject_slow_faults(rig, &state);
            inject_timeout(before, request, rig.patient.time() - started + 0.02, &state);
            states.push(state);
        }
    });
    assert_eq!(end.decision, Decision::Completed, "{end:?}");

    // An answer that is not yet acknowledged still gives way to a veto, or to a limit.
    for (reason, tamper) in [IN_A_SAMPLE[0], IN_A_SAMPLE[6]] {
        let mut rig = fork(&rig);
        let command = rig.tick(tamper);
        assert_aborted(&mut rig, &command, &[reason], "Completed");
    }
    states
}

/// Covers H-02, H-10, H-12, H-13, H-14, H-16, H-20, H-21.
#[test]
fn every_fault_in_every_state_of_a_trial_ends_in_the_fallback() {
    let rig = admit(Preset::Ards);
    let states = inject_everywhere(&rig, &trial::recruiting(&rig));
    assert_eq!(states[..4], ["Started", "Climb", "Recruit", "StepDown"]);
    let after = ["FallConfirmed", "Climb", "Recruit", "Confirm"];
    assert_eq!(states[4..], after.map(|state| format!("{state}, after the fall")));
}

/// Covers H-02, H-10, H-12, H-13, H-14, H-16, H-20, H-21.
#[test]
fn every_fault_in_every_state_of_a_titration_ends_in_the_fallback() {
    let cases = [(4.0, &["Started", "StepUp"][..]), (9.0, &["Started", "StepDown", "Confirm"])];
    for (peep, expected) in cases {
        let rig = titration::choking(peep);
        assert_eq!(inject_everywhere(&rig, &request(&rig, ManoeuvreKind::Titration)), expected);
    }
}

/// Covers H-02, H-10, H-12, H-13, H-14, H-16, H-20, H-21.
#[test]
fn every_fault_in_every_state_of_an_occlusion_ends_in_the_fallback() {
    let rig = admit(Preset::Ards);
    let states = inject_everywhere(&rig, &request(&rig, ManoeuvreKind::Occlusion));
    let expected = [
        "Started",
        "Occlude",
        "awaiting the expiratory hold",
        "in the expiratory hold",
        "awaiting the inspiratory hold",
        "in the inspiratory hold",
        "Rest",
    ];
    assert_eq!(states, expected);
}
