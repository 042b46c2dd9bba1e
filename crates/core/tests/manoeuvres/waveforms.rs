//! The guard's hold over waveforms, with no manoeuvre under way.

use crate::rig::Rig;
use crate::ward::{admit, limit, step};
use oscivent_core::monitor::Command;
use oscivent_core::waveform::{OptimalForm, Waveform};
use oscivent_core::{Flow, Pressure, Reason, Sample, Seconds, Volume};
use oscivent_sim::Preset;

/// A fifth of a second into an enhanced breath of 0.42 L, under a tone.
fn oscillating() -> (Rig, Vec<Command>) {
    let mut rig = admit(Preset::Ards);
    rig.play_enhanced();
    rig.monitor.set_tone(Pressure(2.0)).unwrap();
    while step(&mut rig).inspiratory_flow.is_none() {}
    rig.run(2.9);
    let commands = run(&mut rig, 30);
    assert!(commands[29].inspiratory_flow.is_some() && commands[29].oscillation.is_some());
    (rig, commands)
}

fn run(rig: &mut Rig, ticks: usize) -> Vec<Command> {
    (0..ticks).map(|_| step(rig)).collect()
}

fn volume(commands: &[Command]) -> f32 {
    commands.iter().filter_map(|command| command.inspiratory_flow).map(|flow| flow.0 / 100.0).sum()
}

fn plays(commands: &[Command]) -> (bool, bool) {
    let any = |has: fn(&Command) -> bool| commands.iter().any(has);
    (any(|c| c.inspiratory_flow.or(c.periodic_flow).is_some()), any(|c| c.oscillation.is_some()))
}

fn play_optimal(rig: &mut Rig) {
    let (volume, time_limit) = (Volume(0.4), Seconds(60.0));
    let optimal = Waveform::Optimal { form: OptimalForm::FiveBreaths, volume, time_limit };
    rig.monitor.set_waveform(&optimal).unwrap();
    rig.run(5.0);
    assert!(step(rig).periodic_flow.is_some());
}

/// Covers H-02.
#[test]
fn a_veto_cuts_the_tone_at_once_costs_no_volume_and_lasts_until_waveforms_are_set_again() {
    let (mut rig, mut breath) = oscillating();
    breath.push(rig.tick(|sample| sample.veto = true));
    assert_eq!((breath[30].oscillation, breath[30].hazard), (None, Reason::Veto));
    breath.extend(run(&mut rig, 150));
    assert!((volume(&breath) - 0.42).abs() < 0.004, "{}", volume(&breath));

    // Sending the settings again must not bring them back.
    limit(&mut rig, |envelope| envelope.flow = Flow(1.5));
    rig.log.tracking.clear();
    assert_eq!(plays(&run(&mut rig, 900)), (false, false));
    assert!(rig.log.tracking.is_empty(), "a tone that is off is not tracked");
    rig.play_enhanced();
    assert_eq!(plays(&run(&mut rig, 400)), (true, false));
}

/// Covers H-02.
#[test]
fn a_veto_beats_waveforms_that_are_still_on_their_way() {
    let mut rig = admit(Preset::Ards);
    rig.play_enhanced();
    rig.monitor.set_tone(Pressure(1.0)).unwrap();
    rig.tick(|sample| sample.veto = true);
    assert_eq!(plays(&run(&mut rig, 900)), (false, false));
}

/// Covers H-02, H-20.
#[test]
fn a_veto_counts_in_a_tick_whose_sample_cannot_be_read() {
    let (mut rig, _) = oscillating();
    let monitor = &mut *rig.monitor;
    let mut blank = oscivent_core::Sample::new(0, Default::default(), Default::default());
    (blank.is_blank, blank.veto) = (true, true);
    assert_eq!(monitor.tick(&blank).oscillation, None);
    assert_eq!(plays(&run(&mut rig, 900)), (false, false));
}

/// Covers H-20.
#[test]
fn a_passing_fault_suspends_waveforms_for_a_second() {
    let faults: [(_, fn(&mut Sample)); 3] = [
        (Reason::NotFinite, |sample| sample.flow = Flow(f32::NAN)),
        (Reason::MarkedUnusable, |sample| sample.unusable = true),
        (Reason::PressureLimit, |sample| sample.pressure = Pressure(61.0)),
    ];
    for (reason, tamper) in faults {
        let (mut rig, _) = oscillating();
        let command = rig.tick(tamper);
        assert_eq!((command.hazard, command.oscillation), (reason, None));
        assert!(!plays(&run(&mut rig, 99)).1);
        assert_eq!(plays(&run(&mut rig, 400)), (true, true), "{reason:?}");
    }
}

/// Covers H-05.
#[test]
fn an_optimal_waveform_does_not_come_back_after_a_fault() {
    let mut rig = admit(Preset::Ards);
    play_optimal(&mut rig);
    assert_eq!(rig.tick(|sample| sample.unusable = true).periodic_flow, None);
    assert_eq!(plays(&run(&mut rig, 900)), (false, false));
}

#[test]
fn an_optimal_waveform_gives_way_to_the_next_that_is_set() {
    let mut rig = admit(Preset::Ards);
    play_optimal(&mut rig);
    rig.play_enhanced();
    rig.run(10.0);
    let commands = run(&mut rig, 300);
    assert!(commands.iter().all(|command| command.periodic_flow.is_none()));
    assert!((volume(&commands) - 0.42).abs() < 0.004);
}

/// Covers H-14.
#[test]
fn a_stalled_background_task_suspends_waveforms_and_its_loss_is_counted() {
    let (mut rig, _) = oscillating();
    let last = (0..200).map(|_| rig.tick(|_| {})).last().unwrap();
    assert_eq!((last.hazard, last.oscillation), (Reason::Overrun, None));
    rig.process();
    rig.run(2.0);
    let fault = rig.log.faults[0];
    assert_eq!((fault.reason, fault.lost_samples), (Reason::Overrun, 200 - 128));
    assert_eq!(plays(&run(&mut rig, 400)), (true, true));
}

/// Covers H-04.
#[test]
fn an_envelope_that_shrinks_in_mid_breath_holds_from_the_next_tick() {
    let (mut rig, mut breath) = oscillating();
    rig.monitor.set_waveform(&Waveform::Off).unwrap();
    rig.monitor.set_tone(Pressure(0.2)).unwrap();
    breath.extend(run(&mut rig, 2));
    limit(&mut rig, |envelope| {
        (envelope.flow, envelope.volume) = (Flow(0.3), Volume(0.25));
        envelope.oscillation = Pressure(0.2);
    });
    let rest = run(&mut rig, 100);
    assert!(rest.iter().all(|command| command.inspiratory_flow <= Some(Flow(0.3))));
    assert!(rest.iter().all(|command| command.oscillation.unwrap().abs() <= Pressure(0.2)));
    assert!((volume(&breath) + volume(&rest) - 0.25).abs() < 1e-4);
}

#[test]
fn a_fault_that_outlasts_a_change_of_equipment_is_still_reported_as_cleared() {
    let (mut rig, _) = oscillating();
    rig.run(15.0);
    rig.patient.disturbances.disconnected = true;
    rig.run(10.0);
    assert_eq!(rig.log.faults.last().unwrap().reason, Reason::Disconnection);
    rig.config.equipment.sensors.flow_delay = Seconds(0.001);
    rig.monitor.configure(&rig.config).unwrap();
    rig.patient.disturbances.disconnected = false;
    rig.run(10.0);
    assert_eq!(rig.log.faults.last().unwrap().reason, Reason::None);
}
