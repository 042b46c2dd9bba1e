//! A patient whose ventilator allows manoeuvres.

use crate::rig::{Log, Rig};
use oscivent_core::Pressure;
use oscivent_core::advise::Envelope;
use oscivent_core::advise::manoeuvre::{Decision, Manoeuvre, ManoeuvreKind, ManoeuvreReport};
use oscivent_core::monitor::Command;
use oscivent_sim::Preset;

/// No step of any test's trial lies here.
pub const FALLBACK: Pressure = Pressure(7.5);

/// Ventilated for a few breaths, with room in the envelope for a stiff lung to be recruited.
pub fn admit(preset: Preset) -> Rig {
    let mut rig = Rig::preset(preset, if preset == Preset::Neonate { 200.0 } else { 100.0 });
    rig.patient.set_solver_step(0.005).unwrap();
    limit(&mut rig, |envelope| {
        envelope.allows_manoeuvres = true;
        (envelope.plateau_pressure, envelope.peak_pressure) = (Pressure(52.0), Pressure(60.0));
    });
    rig.run(10.0);
    rig
}

pub fn limit(rig: &mut Rig, change: impl FnOnce(&mut Envelope)) {
    change(&mut rig.config.envelope);
    rig.monitor.configure(&rig.config).unwrap();
}

pub fn request(rig: &Rig, kind: ManoeuvreKind) -> Manoeuvre {
    Manoeuvre::new(kind, rig.config.class, Pressure(rig.patient.ventilator.peep as f32), FALLBACK)
}

/// Runs a manoeuvre until its end is reported. `watch` sees each tick.
pub fn conduct_watching(
    rig: &mut Rig,
    request: &Manoeuvre,
    mut watch: impl FnMut(&Rig, &Command),
) -> ManoeuvreReport {
    rig.log = Log::default();
    rig.monitor.start_manoeuvre(request).unwrap();
    let deadline = rig.patient.time() + f64::from(rig.config.envelope.total_time.0) + 1.0;
    while rig.patient.time() < deadline {
        let command = step(rig);
        watch(rig, &command);
        if let Some(report) = ending(rig) {
            return report;
        }
    }
    panic!("the manoeuvre outlasted the envelope's total time");
}

pub fn conduct(rig: &mut Rig, request: &Manoeuvre) -> ManoeuvreReport {
    conduct_watching(rig, request, |_, _| {})
}

/// One tick, and all the background work that it leads to.
pub fn step(rig: &mut Rig) -> Command {
    let command = rig.tick(|_| {});
    rig.process();
    command
}

pub fn ending(rig: &Rig) -> Option<ManoeuvreReport> {
    let last = rig.log.decisions.last().copied();
    last.filter(|report| matches!(report.decision, Decision::Completed | Decision::Aborted))
}

pub fn decided(rig: &Rig, decision: Decision) -> Vec<ManoeuvreReport> {
    rig.log.decisions.iter().filter(|report| report.decision == decision).copied().collect()
}

/// The same patient and monitor, to go on from here another way.
pub fn fork(rig: &Rig) -> Rig {
    // SAFETY: a monitor is plain data, with no pointer and nothing to drop, and is not in use.
    let monitor = Box::new(unsafe { std::ptr::read(&*rig.monitor) });
    Rig { patient: rig.patient.clone(), monitor, log: Log::default(), ..*rig }
}

/// All that a manoeuvre's ending promises of the command.
#[track_caller]
pub fn assert_fallback(command: &Command) {
    assert_eq!(command.peep, Some(FALLBACK), "{command:?}");
    assert!(!command.expiratory_hold && !command.inspiratory_hold, "{command:?}");
    assert_eq!((command.oscillation, command.periodic_flow), (None, None));
}
