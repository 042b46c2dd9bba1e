//! Reads P0.1 and the occlusion pressure off the pressure of one effort that has ended.
//!
//! Ages count backwards from the end of the effort, so an earlier bin has a greater age.

use super::history::History;
use crate::numerics::bounds::Bounds;
use crate::numerics::least_squares::{LeastSquares, cells};
use crate::numerics::statistics::{combine, student_95};
use crate::signal::Timebase;
use crate::{Estimate, Reason, Seconds};

/// The time over which P0.1 is read, in every class of patient (Whitelaw, Derenne and Milic-Emili, 1975).
const P01_TIME: f32 = 0.1;
/// cmH2O: that time begins when pressure has fallen this far. The very start of a gradual effort
/// cannot be told from a heartbeat, and a fall at a steady rate gives the same P0.1 from either.
const ONSET_FALL: f32 = 0.5;
/// A parabola is fitted to this much of the fall, which averages the noise of half as many bins again.
const FITTED_TIME: Seconds = Seconds(0.15);
/// A ventilator that is triggered shuts its valves after the onset. P0.1 is refused if that lay more
/// than this many seconds before the fitted part.
const LONGEST_MISSED: f32 = 0.15;
/// The part that was missed is taken to be a parabola that began level. The margin is this many times
/// the change that a straight line would make, since an effort may also begin more gradually still.
const SHAPE_MARGIN: f32 = 1.5;
/// The margin is also at least this share of the fall that was missed, since gas still flowed then.
/// That decides it in a small patient, whose effort is well along by the time that the valves shut.
const MISSED_FALL_MARGIN: f32 = 0.5;
/// A rounded effort spends about a third of its time within a tenth of its nadir. Twice that is a
/// floor: a sensor's range, a valve that lets air in, or choked airways that pass on no more.
const FLATTEST: f32 = 0.6;
/// An effort is surely under way once it has made this share of its swing, and had not begun this
/// long before that, in an adult.
const UNDER_WAY: (f32, Seconds) = (0.15, Seconds(0.2));
/// An adult's effort, and its relaxation, last longer than these. A quicker swing is a jolt, a hiccup,
/// a cycle of a tone or a sensor's fault.
const BRIEFEST_EFFORT: [Seconds; 2] = [Seconds(0.25), Seconds(0.1)];
/// The least and the most of an adult's rest that is averaged. The most is about one heartbeat.
const REST: (Seconds, Seconds) = (Seconds(0.2), Seconds(0.7));
/// cmH2O: the amplitude of an ordinary heartbeat, which is assumed unless the rest shows a larger one.
const HEARTBEAT: f32 = 0.25;
/// The most that a heartbeat moves pressure in 100 ms, in amplitudes, at 100 beats a minute with its
/// harmonics.
const HEARTBEAT_IN_P01: f32 = 1.5;
/// P0.1 is refused if its margin is more than this many cmH2O, plus this share of it. The usual
/// limits of a low and a high drive are 1 and 3.5 cmH2O.
const WIDEST_P01_MARGIN: (f32, f32) = (0.75, 0.4);

/// What is known of an effort besides its pressure.
pub(super) struct Circumstances {
    /// The age of the first bin in which the valves were surely shut, and no earlier effort was seen.
    pub sealed: u32,
    /// cmH2O: the pressure just before the valves shut, or the highest since if that is more.
    pub start: f32,
    /// False if exhalation was too short to show PEEP.
    pub is_start_known: bool,
    /// The share of the swing that the gas which reached the lung may have taken away.
    pub relief: f32,
    /// The bins in one cycle of any tone, which a host may play on behind closed valves.
    pub tone_cycle: u32,
}

pub(super) struct Reading {
    /// The age of the effort's onset.
    pub onset: u32,
    pub baseline: f32,
    pub p01: Estimate,
    pub occlusion_pressure: Estimate,
}

#[inline(never)]
pub(super) fn read(history: &History, known: &Circumstances, timebase: Timebase) -> Reading {
    let sealed = known.sealed.at_most(History::OLDEST);
    let lower = |best: (u32, f32), age| {
        let pressure = history.smoothed(age);
        if pressure < best.1 { (age, pressure) } else { best }
    };
    let (nadir, lowest) = (0..sealed).fold((sealed, f32::INFINITY), lower);
    let last_above = |level: f32| (nadir..sealed).find(|age| history.smoothed(*age) >= level);

    let under_way = last_above(known.start - UNDER_WAY.0 * (known.start - lowest));
    let rest = under_way.and_then(|age| rest_before(history, age, sealed, timebase));
    let (baseline, heartbeat) = rest.unwrap_or((known.start, HEARTBEAT));
    let onset = last_above(baseline - ONSET_FALL).unwrap_or(sealed);

    let swing = baseline - lowest;
    // The heartbeat may have moved the baseline one way, and the nadir the other.
    let half_cycle = (known.tone_cycle / 2).at_most(nadir);
    let ripple = history.mean(nadir - half_cycle, nadir + half_cycle) - lowest;
    let margin = combine(combine(2.0 * heartbeat, ripple), known.relief * swing);
    // Pressure that was lowest as soon as the valves had shut may have missed the effort's peak.
    let is_peak_seen = sealed - nadir > history.bins(timebase.scaled(Seconds(P01_TIME)));
    let near_nadir = (0..onset).filter(|age| history.at(*age) < lowest + 0.1 * swing).count();
    let [briefest, relaxation] = BRIEFEST_EFFORT.map(|time| history.bins(timebase.scaled(time)));
    let missed = if nadir < relaxation || (onset < briefest && onset < sealed) {
        Reason::Cough
    } else if !is_peak_seen || (rest.is_none() && !known.is_start_known) {
        Reason::Incomplete
    } else if near_nadir as f32 > FLATTEST * onset as f32 {
        Reason::NonLinear
    } else {
        Reason::None
    };
    let p01 = p01(history, onset, baseline, heartbeat, known.relief).unless(missed);
    Reading {
        onset,
        baseline,
        p01,
        occlusion_pressure: Estimate::new(swing, margin).unless(missed),
    }
}

/// The mean pressure before an effort that was `under_way` at this age, and the heartbeat's amplitude.
/// `None` if the valves were not shut for long enough before it.
fn rest_before(
    history: &History,
    under_way: u32,
    sealed: u32,
    timebase: Timebase,
) -> Option<(f32, f32)> {
    let bins = |adult| history.bins(timebase.scaled(adult));
    let end = under_way + bins(UNDER_WAY.1);
    let start = (end + bins(REST.1)).at_most(sealed);
    if start < end + bins(REST.0) {
        return None;
    }
    let mean = history.mean(end, start);
    let square = |age| (history.smoothed(age) - mean) * (history.smoothed(age) - mean);
    let variance = (end..start).map(square).sum::<f32>() / (start - end) as f32;
    Some((mean, libm::sqrtf(2.0 * variance).at_least(HEARTBEAT)))
}

/// Fits the fall from the bin whose age is `first`, and reads 100 ms of it from the onset.
#[inline(never)]
fn p01(history: &History, first: u32, baseline: f32, heartbeat: f32, relief: f32) -> Estimate {
    let count = history.bins(FITTED_TIME).at_most(first) + 1;
    let mut fit = LeastSquares::<{ cells(4) }>::new(4);
    for bin in 0..count {
        let time = history.interval.0 * bin as f32;
        fit.add(&mut [1.0, time, time * time, baseline - history.at(first - bin)], 1.0);
    }
    let mut terms = [0.0; 3];
    let Some([fall, slope, bend]) = fit.solve(3, &mut terms).map(|()| terms) else {
        return Estimate::refused(Reason::Imprecise);
    };

    let abrupt_onset = (ONSET_FALL - fall) / slope;
    // With this factor, the parabola that began level has the fitted fall and slope at time zero.
    let gradual = 2.0 / (1.0 + libm::sqrtf(ONSET_FALL / fall.at_least(ONSET_FALL)));
    let onset = abrupt_onset * gradual;
    if !(slope > 0.0 && onset.abs() <= LONGEST_MISSED) {
        return Estimate::refused(if fall > 2.0 * ONSET_FALL {
            Reason::Incomplete
        } else {
            Reason::Imprecise
        });
    }
    let from = |onset: f32, missed_bend: f32| {
        let end = onset + P01_TIME;
        fall + end * (slope + end * if end < 0.0 { missed_bend } else { bend }) - ONSET_FALL
    };
    let value = from(onset, slope * slope / (4.0 * fall));
    let shape = (SHAPE_MARGIN * (from(abrupt_onset, 0.0) - value))
        .abs()
        .at_least(MISSED_FALL_MARGIN * (fall - ONSET_FALL));

    let mut gradient = [0.0, P01_TIME, P01_TIME * (2.0 * onset + P01_TIME)];
    let freedom = count as f32 - 3.0;
    let noise = student_95(freedom)
        * libm::sqrtf(fit.variance(&mut gradient) * fit.residual(3, 3) / freedom);
    // An error of the baseline moves the onset along the parabola.
    let timing = combine(2.0 * bend * P01_TIME * heartbeat / slope, shape);
    let margin =
        combine(combine(noise, timing), combine(HEARTBEAT_IN_P01 * heartbeat, relief * value));
    let is_precise = margin <= WIDEST_P01_MARGIN.0 + WIDEST_P01_MARGIN.1 * value;
    Estimate::new(value, margin).unless(if is_precise { Reason::None } else { Reason::Imprecise })
}
