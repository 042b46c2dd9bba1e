//! Pauses go on beside the tone, in any mode, and give the lung's elastance.

use crate::bedside::{Bedside, asks_for_hold};
use oscivent_core::advise::manoeuvre::{Manoeuvre, ManoeuvreError, ManoeuvreKind, ManoeuvreState};
use oscivent_core::breath::MechanicsBasis;
use oscivent_core::monitor::{Error, Monitor};
use oscivent_core::waveform::Waveform;
use oscivent_core::{Pressure, Reason, Seconds, Volume};
use oscivent_sim::{Mode, Phase, Preset};

fn reasons(bed: &Bedside) -> Vec<Reason> {
    bed.endings.iter().map(|ending| ending.reason).collect()
}

/// Covers H-34.
#[test]
fn one_breath_in_so_many_has_a_pause_of_its_length_beside_the_tone_in_every_mode() {
    let modes = [
        Mode::VolumeSquare,
        Mode::VolumeDecelerating,
        Mode::PressureControl,
        Mode::PressureSupport,
    ];
    for (mode, every) in modes.into_iter().zip([2, 3, 5, 4]) {
        let mut bed = Bedside::supported();
        bed.patient.ventilator.mode = mode;
        bed.monitor.set_tone(Pressure(1.0)).unwrap();
        // A superloop repeats its settings, which must not restart the count.
        for _ in 0..900 {
            bed.monitor.set_pauses(every, Seconds(0.6)).unwrap();
            for command in bed.run(0.1) {
                assert!(command.oscillation.is_some() && command.peep.is_none());
                assert_eq!(command.manoeuvre, ManoeuvreState::Idle);
            }
        }
        let (pauses, breaths) =
            (bed.stretches(Phase::InspiratoryHold), bed.stretches(Phase::Inspiration));
        assert!(pauses.len() >= 5 && bed.endings.is_empty(), "{mode:?}: {pauses:?}");
        for pair in pauses.windows(2) {
            let between =
                breaths.iter().filter(|(start, _)| (pair[0].0..pair[1].0).contains(start));
            assert_eq!((between.count() as u32, pair[0].1), (every, 0.6), "{mode:?}");
        }
    }
}

#[test]
fn pauses_give_the_elastance_of_a_patient_who_never_rests() {
    let mut bed = Bedside::supported();
    let mut passive = bed.fork();
    passive.patient.ventilator.mode = Mode::PressureControl;
    passive.breathe(0.0, 18.0, 0.9);
    passive.run(30.0);
    let at_rest = passive.breaths.last().unwrap().elastance.value;

    bed.monitor.set_tone(Pressure(1.0)).unwrap();
    bed.monitor.set_pauses(4, Seconds(0.8)).unwrap();
    bed.run(60.0);
    bed.breaths.clear();
    bed.run(30.0);
    for breath in &bed.breaths {
        assert!(breath.effort && breath.elastance_basis == MechanicsBasis::Pauses, "{breath:?}");
        assert!((breath.elastance.value / at_rest - 1.0).abs() < 0.15, "{breath:?}, not {at_rest}");
    }
}

/// Covers H-35.
#[test]
fn pauses_end_when_their_own_time_adds_up_to_the_total() {
    let mut bed = Bedside::supported();
    bed.limit(|envelope| envelope.total_time = Seconds(2.2));
    for round in 1..=2 {
        bed.monitor.set_pauses(2, Seconds(0.5)).unwrap();
        bed.run(60.0);
        let held: f64 =
            bed.stretches(Phase::InspiratoryHold).iter().map(|(_, length)| length).sum();
        assert!((held - 2.2 * f64::from(round)).abs() < 0.001, "{held}");
        assert_eq!(
            (bed.endings.pop().map(|it| (it.reason, it.count))),
            Some((Reason::TimeLimit, 4))
        );
    }
}

/// Covers H-35.
#[test]
fn holds_take_a_fifth_of_the_time_at_most_however_often_they_are_asked_for() {
    let mut bed = Bedside::new(Preset::Ards, 100.0);
    bed.monitor.set_pauses(2, Seconds(2.0)).unwrap();
    for _ in 0..120 {
        _ = bed.monitor.occlude_effort(Seconds(3.0));
        bed.run(1.0);
    }
    let mut holds =
        [Phase::InspiratoryHold, Phase::ExpiratoryHold].map(|it| bed.stretches(it)).concat();
    holds.sort_by_key(|(start, _)| *start);
    assert!(holds.len() >= 6, "{holds:?}");
    assert!(holds.windows(2).all(|it| (it[1].0 - it[0].0) as f64 >= 500.0 * it[0].1), "{holds:?}");
}

/// Covers H-34, H-37.
#[test]
fn three_pauses_in_a_row_that_fail_end_them() {
    type Spoil = fn(&mut Bedside);
    let cases: [(Reason, Spoil); 4] = [
        (Reason::HoldNotFollowed, |bed| bed.applies_holds = false),
        (Reason::HoldNotFollowed, |bed| bed.announces_phase = false),
        (Reason::PlateauLimit, |bed| {
            bed.limit(|envelope| envelope.plateau_pressure = Pressure(15.0))
        }),
        (Reason::PressureLimit, |bed| {
            bed.limit(|envelope| envelope.peak_pressure = Pressure(15.0))
        }),
    ];
    for (reason, spoil) in cases {
        let mut bed = Bedside::supported();
        spoil(&mut bed);
        bed.monitor.set_pauses(2, Seconds(0.6)).unwrap();
        bed.run(50.0);
        assert_eq!(reasons(&bed), [reason]);
        let pauses = bed.stretches(Phase::InspiratoryHold);
        assert!(
            pauses.len() <= 3 && pauses.iter().all(|(_, length)| *length < 0.115),
            "{pauses:?}"
        );
        assert!(!bed.run(15.0).iter().any(asks_for_hold));
    }
}

#[test]
fn pauses_wait_for_a_manoeuvre_and_for_the_enhanced_waveform() {
    let mut bed = Bedside::new(Preset::Ards, 100.0);
    bed.monitor.set_pauses(2, Seconds(0.5)).unwrap();
    bed.run_until(|_, command| command.inspiratory_hold);
    let peep = Pressure(bed.patient.ventilator.peep as f32);
    bed.monitor
        .start_manoeuvre(&Manoeuvre::new(ManoeuvreKind::Titration, bed.config.class, peep, peep))
        .unwrap();
    assert_eq!(bed.monitor.occlude_effort(Seconds(3.0)), Err(ManoeuvreError::UnderWay.into()));
    while bed.monitor.acknowledge_manoeuvre().is_err() {
        assert!(!asks_for_hold(&bed.step()));
    }
    bed.run_until(|bed, _| bed.phase() == Phase::InspiratoryHold);

    let set = bed.patient.ventilator;
    let (volume, inspiratory_time) =
        (Volume(set.tidal_volume as f32), Seconds(set.inspiratory_time as f32));
    bed.monitor.set_waveform(&Waveform::Enhanced { volume, inspiratory_time }).unwrap();
    bed.run(8.0);
    assert!(!bed.run(20.0).iter().any(asks_for_hold));
    bed.monitor.set_waveform(&Waveform::Off).unwrap();
    bed.run_until(|bed, _| bed.phase() == Phase::InspiratoryHold);
    assert!(bed.endings.is_empty());
}

/// Covers H-19.
#[test]
fn neither_hold_starts_without_the_opt_in_the_stage_or_room_in_the_envelope() {
    let mut bed = Bedside::supported();
    bed.limit(|envelope| envelope.hold = Seconds(1.5));
    for (breaths, length) in [(1, 0.5), (4, 0.39), (4, 1.6), (4, f32::NAN), (4, -1.0)] {
        assert_eq!(bed.monitor.set_pauses(breaths, Seconds(length)), Err(Error::BriefHold));
    }
    for longest in [0.9, 1.6, f32::NAN] {
        assert_eq!(bed.monitor.occlude_effort(Seconds(longest)), Err(Error::BriefHold));
    }
    let mut standard = Box::new(Monitor::new(&bed.config).unwrap());
    assert_eq!(standard.set_pauses(4, Seconds(0.5)), Err(Error::StageAbsent));
    assert_eq!(standard.occlude_effort(Seconds(1.5)), Err(Error::StageAbsent));
    bed.limit(|envelope| envelope.allows_manoeuvres = false);
    assert_eq!(bed.monitor.set_pauses(4, Seconds(0.5)), Err(ManoeuvreError::NotAllowed.into()));
    assert_eq!(bed.monitor.occlude_effort(Seconds(1.5)), Err(ManoeuvreError::NotAllowed.into()));
    assert!(!bed.run(20.0).iter().any(asks_for_hold) && bed.efforts.is_empty());
}
