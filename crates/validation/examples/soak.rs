//! `make soak`: one patient for 30 days, who must be measured as well on the last as on the first.
//!
//! The enhanced waveform and the tone play throughout, with four occlusions an hour. The host's
//! counter wraps halfway. An argument gives another number of days.

use oscivent_abi::watch::{osv_get_trend, osv_trend};
use oscivent_abi::waveform::OSV_WAVEFORM_OFF;
use oscivent_core::advise::watch::TREND_PERIODS;
use oscivent_sim::{Lung, Preset};
use oscivent_validation::bench::TestBench;
use oscivent_validation::monitor::{Log, accept, size};
use oscivent_validation::patient::{Class, Family, Patient};
use std::f64::consts::TAU;
use std::mem::{take, zeroed};
use std::process::ExitCode;

const SAMPLE_RATE: f64 = 50.0;
const SOLVER_STEP: f64 = 0.005;
const MEASURES: [&str; 4] = ["spectrum", "tone", "elastance", "occlusion"];
/// No day's error may be more than this many times the first's, plus the next.
const WORSE: f64 = 1.25;
/// A day has only 96 occlusions, whose mean error scatters by about this much.
const SCATTER: f64 = 0.002;

/// Of each measure: the valid values' errors as shares of the truth, and the count of all values.
#[derive(Default)]
struct Day {
    errors: [Vec<f64>; MEASURES.len()],
    values: [usize; MEASURES.len()],
    alerts_and_faults: usize,
}

impl Day {
    fn add(&mut self, measure: usize, valid: bool, got: [f32; 2], truth: [f64; 2]) {
        let error = (f64::from(got[0]) - truth[0]).hypot(f64::from(got[1]) - truth[1]);
        self.values[measure] += 1;
        self.errors[measure].extend(valid.then_some(error / truth[0].hypot(truth[1])));
    }

    /// The mean error, and the share that was valid.
    fn summary(&self, measure: usize) -> (f64, f64) {
        let (errors, count) = (&self.errors[measure], self.errors[measure].len() as f64);
        (errors.iter().sum::<f64>() / count, count / self.values[measure] as f64)
    }

    fn is_as_good_as(&self, first: &Self) -> bool {
        let keeps = |measure| {
            let ((error, valid), (was, was_valid)) =
                (self.summary(measure), first.summary(measure));
            error <= WORSE * was + SCATTER && valid >= 0.9 * was_valid
        };
        self.alerts_and_faults == 0 && (0..MEASURES.len()).all(keeps)
    }
}

fn main() -> ExitCode {
    let days: u32 = std::env::args().nth(1).map_or(30, |days| days.parse().expect("whole days"));
    let mut patient = Patient::clean(Class::Adult, Family::Viscoelastic, 1);
    (patient.lung, patient.ventilator) =
        (Lung::viscoelastic(10.0, 25.0, 6.0, 8.0), Preset::Healthy.ventilator());
    (patient.sample_rate, patient.config.sample_rate.0) = (SAMPLE_RATE, SAMPLE_RATE as f32);
    let mut bench = TestBench::new(&patient, "soak");
    bench.simulation.set_solver_step(SOLVER_STEP).expect("a possible step");
    bench.counter = ((f64::from(days) * 43_200.0 * SAMPLE_RATE) as u32).wrapping_neg();
    bench.monitor.set_tone(1.0);

    println!("Mean error and share valid, in per cent: {}", MEASURES.join(", "));
    let first = live(1, &mut bench);
    let mut is_sound = first.is_as_good_as(&first);
    for number in 2..=days {
        is_sound &= live(number, &mut bench).is_as_good_as(&first);
    }
    let full = (1..=TREND_PERIODS as u32).filter(|ago| has_trend(&mut bench, *ago)).count();
    println!("Every day as good as the first: {is_sound}. Half hours in the trend: {full}.");
    if is_sound && full == TREND_PERIODS { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

fn live(number: u32, bench: &mut TestBench) -> Day {
    let mut day = Day::default();
    for _ in 0..24 {
        // An occlusion needs a square flow, which the waveform's own is not.
        bench.monitor.set_waveform(OSV_WAVEFORM_OFF, 0.0, 0.0);
        bench.run(30.0);
        for _ in 0..4 {
            bench.simulation.hold_inspiration(3.0);
            bench.run(30.0);
        }
        bench.play_enhanced();
        bench.run(3450.0);
        let log = take(&mut bench.log);
        judge(&log, bench, &mut day);
    }
    let summaries = (0..MEASURES.len()).map(|measure| day.summary(measure));
    let cells = summaries.map(|(error, valid)| format!("{:7.3} {:5.1}", 1e2 * error, 1e2 * valid));
    let cells: String = cells.collect();
    println!("day {number:2} {cells}   alerts and faults {}", day.alerts_and_faults);
    day
}

/// The lung is linear and never changes, so its truths hold for the whole hour.
fn judge(log: &Log, bench: &TestBench, day: &mut Day) {
    let truth = |frequency: f64| {
        let total = bench.simulation.impedance(frequency).total;
        [total.re, total.im]
    };
    for point in log.spectra.iter().flat_map(|spectrum| spectrum.points()) {
        let got = [point.resistance.0, point.reactance.0];
        day.add(0, point.valid, got, truth(point.frequency.0.into()));
    }
    for tone in &log.tracking {
        let (resistance, reactance) =
            (tone.end_expiratory_resistance, tone.end_expiratory_reactance);
        let got = [resistance.value, reactance.value];
        day.add(1, reactance.valid, got, truth(tone.frequency.0.into()));
    }
    let breathing = bench.simulation.ventilator.rate / 60.0;
    let dynamic_elastance = -TAU * breathing * truth(breathing)[1];
    for elastance in log.breaths.iter().map(|breath| breath.elastance) {
        day.add(2, elastance.valid, [elastance.value, 0.0], [dynamic_elastance, 0.0]);
    }
    let static_elastance = bench.simulation.static_elastance();
    for elastance in log.occlusions.iter().map(|occlusion| occlusion.e_static) {
        day.add(3, elastance.valid, [elastance.value, 0.0], [static_elastance, 0.0]);
    }
    day.alerts_and_faults += log.alerts.len() + log.faults.len();
}

/// Whether this period has the breaths of half an hour, less the few that holds displace.
fn has_trend(bench: &mut TestBench, periods_ago: u32) -> bool {
    // SAFETY: zero is a value of every field, and the handle is live and not shared.
    let trend = unsafe {
        let mut trend = osv_trend { size: size::<osv_trend>(), ..zeroed() };
        accept(osv_get_trend(bench.monitor.handle(), periods_ago, &mut trend));
        trend
    };
    let expected = 30.0 * bench.simulation.ventilator.rate;
    (f64::from(trend.period.mechanics.breaths) - expected).abs() <= 6.0
}
