//! The guard against a background task that has gone wrong, and orders what no request would allow.

use super::{Guard, Settings};
use crate::advise::manoeuvre::{Directive, ManoeuvreState};
use crate::monitor::words::Slot;
use crate::monitor::{Command, Config, Monitor};
use crate::{Flow, Hertz, PatientClass, Phase, Pressure, Reason, Sample, Seconds};
use core::sync::atomic::Ordering::Relaxed;

const FALLBACK: Pressure = Pressure(7.0);

/// A second of exhalation and nine of expiratory hold, under an adult's default envelope.
fn obey(is_allowed: bool, spoil: impl FnOnce(&mut Directive)) -> Vec<Command> {
    let mut config = Config::new(PatientClass::Adult, Hertz(100.0));
    config.envelope.allows_manoeuvres = is_allowed;
    let mut monitor = Box::new(Monitor::new(&config).unwrap());
    let mut directive = Directive {
        run: 1,
        revision: 1,
        state: ManoeuvreState::Running,
        first_peep: Pressure(5.0),
        fallback_peep: FALLBACK,
        peep: Pressure(5.0),
        ..Directive::EMPTY
    };
    spoil(&mut directive);
    monitor.link.tone.store(9f32.to_bits(), Relaxed);
    monitor.link.directive.post(|words| {
        let mut slot = Slot::new(words);
        slot.put(&0u32);
        slot.put(&directive);
    });
    let tick = |counter| {
        let mut sample = Sample::new(counter, Pressure(5.0), Flow::ZERO);
        sample.phase = if counter < 100 { Phase::Exhalation } else { Phase::ExpiratoryHold };
        monitor.link.readings.pop(|_| {});
        monitor.tick(&sample)
    };
    (0..1000).map(tick).collect()
}

/// Covers H-03.
#[test]
fn a_peep_outside_the_range_or_without_the_opt_in_is_never_proposed() {
    for (is_allowed, peep) in [(true, 24.1), (true, -1.0), (true, f32::NAN), (false, 6.0)] {
        for command in obey(is_allowed, |directive| directive.peep = Pressure(peep)) {
            assert_eq!((command.peep, command.ending), (Some(FALLBACK), Reason::PeepLimit));
        }
    }
}

/// Covers H-03, H-18.
#[test]
fn a_leap_of_peep_is_taken_in_steps_a_second_apart() {
    let commands = obey(true, |directive| directive.peep = Pressure(19.0));
    let stairs = commands.chunk_by(|a, b| a.peep == b.peep);
    let stairs: Vec<_> = stairs.map(|stair| (stair[0].peep.unwrap().0, stair.len())).collect();
    assert_eq!(stairs, [(9.0, 100), (13.0, 100), (17.0, 100), (19.0, 700)]);
}

/// Covers H-17.
#[test]
fn a_manoeuvre_cannot_be_completed_at_recruitment_pressure() {
    let commands = obey(true, |directive| {
        (directive.state, directive.peep) = (ManoeuvreState::Completed, Pressure(22.0));
    });
    assert!(commands.iter().all(|command| command.manoeuvre == ManoeuvreState::Running));
}

/// Covers H-03, H-15.
#[test]
fn a_hold_and_a_tone_are_cut_to_the_envelope() {
    let commands = obey(true, |directive| {
        (directive.occlusions, directive.expiratory_hold) = (1, Seconds(f32::INFINITY));
    });
    assert_eq!(commands.iter().rposition(|command| command.expiratory_hold), Some(100 + 598));
    let crests = commands.iter().filter_map(|command| command.oscillation).map(Pressure::abs);
    assert_eq!(crests.fold(Pressure::ZERO, Pressure::max), Pressure(2.5));
}

/// Covers H-03, H-34.
#[test]
fn a_brief_hold_is_cut_to_the_envelope_made_once_and_never_without_the_opt_in() {
    for (is_allowed, expected) in [(true, 598 + 100), (false, 0)] {
        let mut config = Config::new(PatientClass::Adult, Hertz(100.0));
        config.envelope.allows_manoeuvres = is_allowed;
        let mut monitor = Box::new(Monitor::new(&config).unwrap());
        monitor.link.brief_hold.store(u32::MAX, Relaxed);
        let asks = |counter: &u32| {
            let mut sample = Sample::new(*counter, Pressure(5.0), Flow::ZERO);
            let is_exhaling = counter % 1000 < 100;
            sample.phase = if is_exhaling { Phase::Exhalation } else { Phase::ExpiratoryHold };
            monitor.link.readings.pop(|_| {});
            monitor.tick(&sample).expiratory_hold
        };
        assert_eq!((0..6000).filter(asks).count(), expected);
    }
}

/// Covers H-03, H-06.
#[test]
fn a_flow_that_is_not_a_number_is_withdrawn_and_never_becomes_suction() {
    let settings = Settings::new();
    settings.write(&Config::new(PatientClass::Adult, Hertz(100.0)), 0, 0);
    for flow in [f32::NAN, -f32::NAN, f32::INFINITY, f32::NEG_INFINITY].map(Flow) {
        for is_periodic in [true, false] {
            let mut guard = Guard::EMPTY;
            assert_eq!(guard.limit_flow(flow, is_periodic, &settings), Err(Reason::NotFinite));
        }
    }
}
