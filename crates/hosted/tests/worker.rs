//! The two contexts on real threads, racing as fast as they can.

use oscivent_core::breath::Breath;
use oscivent_core::monitor::{Config, Event, Monitor};
use oscivent_core::{Flow, Hertz, PatientClass, Phase, Pressure, Reason, Sample, Seconds};
use oscivent_hosted::{BackgroundTask, ControlLoop, Worker, WorkerError, split};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread;

const RESISTANCE: f32 = 10.0;
const ELASTANCE: f32 = 25.0;
const RATE: f32 = 100.0;
const BREATH: u32 = 400;
const INSPIRATION: u32 = 100;
/// Half of what the queue between the contexts holds.
const BATCH: u32 = 64;

/// A one-compartment lung in closed form: a half sine of flow in, and passive exhalation.
fn sample(counter: u32) -> Sample {
    use std::f32::consts::PI;
    let (tick, tidal, tau) = (counter % BREATH, 0.5, RESISTANCE / ELASTANCE);
    let (flow, volume, phase) = if tick < INSPIRATION {
        let angle = PI * tick as f32 / INSPIRATION as f32;
        let peak = tidal * PI / 2.0 * RATE / INSPIRATION as f32;
        (peak * angle.sin(), tidal * (1.0 - angle.cos()) / 2.0, Phase::Inspiration)
    } else {
        let left = tidal * (-((tick - INSPIRATION) as f32 + 0.5) / RATE / tau).exp();
        (-left / tau, left, Phase::Exhalation)
    };
    let pressure = Pressure(5.0 + RESISTANCE * flow + ELASTANCE * volume);
    let mut sample = Sample::new(counter, pressure, Flow(flow));
    sample.phase = phase;
    sample
}

fn monitor() -> Monitor {
    Monitor::new(&Config::new(PatientClass::Adult, Hertz(RATE))).unwrap()
}

fn start<T: Send + 'static>(
    keep: fn(Event<'_>) -> Option<T>,
) -> (ControlLoop, Worker<BackgroundTask<T>>) {
    let (control, task) = split(monitor(), keep);
    (control, Worker::start(task, Seconds(0.0001)).unwrap())
}

fn breath(event: Event<'_>) -> Option<Breath> {
    if let Event::Breath(breath) = event { Some(*breath) } else { None }
}

/// Never lets the queue overflow, however the threads are scheduled.
fn feed<T: Send + 'static>(
    control: &mut ControlLoop,
    worker: &Worker<BackgroundTask<T>>,
    counters: std::ops::Range<u32>,
) {
    for counter in counters {
        control.tick(&sample(counter));
        if counter % BATCH == 0 {
            worker.borrow().unwrap();
        }
    }
    worker.borrow().unwrap();
}

#[test]
fn two_threads_give_the_results_of_one() {
    let (mut alone, mut expected) = (monitor(), Vec::new());
    for counter in 0..30 * BREATH {
        alone.tick(&sample(counter));
        alone.drain(|event| expected.push(format!("{event:?}")));
    }
    let (mut control, worker) = start(|event| Some(format!("{event:?}")));
    feed(&mut control, &worker, 0..30 * BREATH);
    assert!(expected.len() >= 28);
    assert_eq!(worker.waiting_events().collect::<Vec<_>>(), expected);
}

#[test]
fn a_flood_of_samples_and_settings_tears_nothing_and_gives_no_wrong_number() {
    let (mut control, worker) = start(breath);
    let (is_over, flood) = (AtomicBool::new(false), 1000 * BREATH);
    let mut breaths = Vec::new();
    let mut has_overrun = false;
    thread::scope(|scope| {
        for amplitude in [0.0, 0.5] {
            let (worker, is_over) = (&worker, &is_over);
            scope.spawn(move || {
                while !is_over.load(Relaxed) {
                    let mut task = worker.borrow().unwrap();
                    let (background, link) = task.parts();
                    background.set_tone(link, Pressure(amplitude)).unwrap();
                }
            });
        }
        let mut random = fastrand::Rng::with_seed(1);
        let mut largest_tone = 0.0f32;
        for counter in 0..flood {
            let command = control.tick(&sample(counter));
            has_overrun |= command.hazard == Reason::Overrun;
            largest_tone = largest_tone.max(command.oscillation.map_or(0.0, |tone| tone.0.abs()));
            if random.u32(..2000) == 0 {
                breaths.extend(worker.waiting_events());
                thread::yield_now();
            }
        }
        is_over.store(true, Relaxed);
        assert!(largest_tone <= 0.501, "a tone of {largest_tone} was never set");
    });
    assert!(has_overrun, "the flood was too gentle to test anything");

    let mut task = worker.borrow().unwrap();
    let (background, link) = task.parts();
    background.set_tone(link, Pressure::ZERO).unwrap();
    drop(task);
    feed(&mut control, &worker, flood..flood + 10 * BREATH);
    breaths.extend(worker.waiting_events());
    assert!(breaths.last().unwrap().resistance.valid, "the monitor did not recover");
    assert!(breaths.is_sorted_by(|earlier, later| earlier.start < later.start));
    for breath in breaths {
        for (estimate, truth) in [(breath.resistance, RESISTANCE), (breath.elastance, ELASTANCE)] {
            assert!(!estimate.valid || (estimate.value / truth - 1.0).abs() < 0.05, "{breath:?}");
        }
    }
}

#[test]
fn a_reader_that_falls_behind_loses_the_oldest_events_and_is_told() {
    let (mut control, worker) = start(breath);
    feed(&mut control, &worker, 0..300 * BREATH + BREATH / 2);
    let waiting: Vec<Breath> = worker.waiting_events().collect();
    assert_eq!(waiting.len(), 256);
    assert!(waiting[255].start.abs_diff(299 * BREATH) < 10);
    // The first breath is reported only if its start was seen.
    assert!((299..=300).contains(&(256 + worker.lost_events())));
}

#[test]
fn an_interval_that_would_lose_samples_is_refused() {
    for interval in [0.0, -1.0, 0.2, f32::NAN] {
        let refusal = Worker::start(split(monitor(), breath).1, Seconds(interval)).err();
        assert!(matches!(refusal, Some(WorkerError::Interval)));
    }
}
