//! From the windows of one breath to what the host is told.

use super::course::{Course, Mean};
use super::history::{History, RecentFall, Scatter};
use super::report::{WIDEST_MARGIN, compliance_at};
use super::{FlowLimitation, Tracking, TrackingPoint, limitation};
use crate::breath::{Breath, BreathQuality};
use crate::numerics::phasor::magnitude;
use crate::numerics::statistics::combine;
use crate::{
    Equipment, Estimate, Flow, Hertz, PatientClass, Pressure, Reason, Resistance, Seconds,
};
use num_complex::Complex32;

/// The end of exhalation is at least this long in an adult. Much less is too noisy to rank PEEP steps by.
const END_OF_EXHALATION: Seconds = Seconds(1.0);
/// And so are fewer cycles than this.
const END_EXPIRATORY_CYCLES: f32 = 5.0;
/// The end of exhalation is at most this share of it. Units that close in each breath need the rest
/// to do so, and would be missed.
const LONGEST_ENDING: f32 = 2.0 / 3.0;
/// No mean is surer than this share of the impedance, which itself varies within the breath.
const NARROWEST_MARGIN: f32 = 0.004;
/// Breaths show how much leaks, but hardly by what law. This share of its slope stays unknown, and
/// all of it if the tone swings below the room's pressure, where a leak may or may not run inwards.
const LEAK_LAW_DOUBT: f32 = 0.4;
/// An orifice's slope has no bound at zero pressure, but over a tone's swing of 1 cmH2O either way
/// it averages a little less than its slope here.
const LOWEST_PRESSURE: Pressure = Pressure(0.15);

/// One breath's windows, and what the whole breath says against them.
pub(super) struct Summary<'a> {
    course: &'a Course,
    breath: &'a Breath,
    /// Resistance and reactance from the inspiratory spectrum, if it replaces the windows there.
    spectrum: Option<(Estimate, Estimate)>,
    amplitude: Estimate,
    /// L/s per cmH2O: the leak that may be left in the flow. It lies in parallel with the lung,
    /// and leaves no residual.
    leak_conductance: f32,
    /// See [`Course::beating`].
    beating: f32,
    equipment: &'a Equipment,
    tone: Hertz,
}

impl<'a> Summary<'a> {
    /// Nothing is valid unless `amplitude` is.
    pub fn new(
        course: &'a Course,
        breath: &'a Breath,
        quality: &BreathQuality,
        spectrum: Option<(Estimate, Estimate)>,
        amplitude: Estimate,
        (equipment, tone): (&'a Equipment, Hertz),
    ) -> Self {
        let leak_conductance = leak_conductance(breath, quality, amplitude);
        let amplitude = amplitude.unless(quality.spoiled);
        Self {
            course,
            breath,
            spectrum,
            amplitude,
            leak_conductance,
            beating: course.beating(),
            equipment,
            tone,
        }
    }

    /// `nearly_empty_for` is how long the lung was near its end-expiratory volume.
    pub fn write(
        &self,
        class: PatientClass,
        nearly_empty_for: Seconds,
        history: &mut History,
        out: &mut Tracking,
    ) {
        let tone = self.tone;
        out.start = self.breath.start;
        out.frequency = tone;
        out.amplitude = self.amplitude;
        self.with_scatter(self.course.ending(Seconds::ZERO), &mut history.window);
        self.write_points(&history.window, out);

        let late = (END_OF_EXHALATION / class.pace())
            .max(tone.period() * END_EXPIRATORY_CYCLES)
            .min(self.breath.expiratory_time * 0.5)
            .max(nearly_empty_for.min(self.breath.expiratory_time * LONGEST_ENDING));
        let ending = self.with_scatter(self.course.ending(late), &mut history.ending);
        (out.end_expiratory_resistance, out.end_expiratory_reactance) = self.estimates(&ending);
        out.end_expiratory_compliance = compliance_at(tone, out.end_expiratory_reactance);

        let full = self.widen_margin(self.course.end_of_inspiration(), &history.window);
        let hidden = if self.spectrum.is_some() { Reason::NotMeasured } else { Reason::None };
        out.end_inspiratory_reactance = self.estimates(&full).1.unless(hidden);
        out.comparable_reactances =
            (comparable_reactance(&full).unless(hidden), comparable_reactance(&ending));

        let inhaling = match self.spectrum {
            Some((resistance, reactance)) => from_spectrum(resistance, reactance),
            None => {
                self.with_scatter(self.course.mean(false, Seconds::ZERO), &mut history.inhaling)
            }
        };
        let exhaling =
            self.with_scatter(self.course.mean(true, Seconds::ZERO), &mut history.exhaling);
        (out.inspiratory_resistance, out.inspiratory_reactance) = self.estimates(&inhaling);
        (out.expiratory_resistance, out.expiratory_reactance) = self.estimates(&exhaling);
        write_limitation(class, &inhaling, &exhaling, &ending, &mut history.recent, out);
    }

    fn write_points(&self, scatter: &Scatter, out: &mut Tracking) {
        let mut spans =
            self.course.spans().iter().filter(|span| span.exhaling || self.spectrum.is_none());
        out.point_count = 0;
        for point in &mut out.points {
            *point = TrackingPoint::EMPTY;
            let Some(span) = spans.next() else { continue };
            let (resistance, reactance) = self.estimates(&self.widen_margin(span.mean, scatter));
            *point = TrackingPoint {
                time: span.middle(),
                resistance: Resistance(resistance.value),
                reactance: Resistance(reactance.value),
                margin: Resistance(reactance.margin),
                reason: reactance.reason,
                valid: reactance.valid,
                exhaling: span.exhaling,
            };
            out.point_count += 1;
        }
    }

    /// Resistance and reactance, with what the equipment's tolerances may do to them. That moves
    /// every mean of a breath alike, so it is left out of their differences.
    #[inline(never)]
    fn estimates(&self, mean: &Mean) -> (Estimate, Estimate) {
        // The tube is judged at the breath's mean inspiratory flow, which few of the means exceed.
        let flow: Flow = self.breath.volume_in / self.breath.inspiratory_time;
        let doubt = self.equipment.impedance_margin(self.tone, mean.impedance, flow);
        estimates_within(mean, doubt)
    }

    /// Learns how well this mean repeats, and widens its margin to match.
    #[inline(never)]
    fn with_scatter(&self, mean: Mean, scatter: &mut Scatter) -> Mean {
        if self.amplitude.valid {
            scatter.learn(&mean);
        }
        self.widen_margin(mean, scatter)
    }

    /// Adds what no window's residual could show.
    #[inline(never)]
    fn widen_margin(&self, mut mean: Mean, scatter: &Scatter) -> Mean {
        let size = magnitude(mean.impedance);
        let share = combine(NARROWEST_MARGIN, size * self.leak_conductance);
        let beating = self.beating * size / libm::sqrtf(mean.windows.max(1).into());
        mean.margin =
            combine(mean.margin.max(beating).max(scatter.margin(mean.impedance)), share * size);
        mean.reason = self.amplitude.reason.or(mean.reason);
        mean
    }
}

/// Resistance and reactance, whose margin also takes in the `doubt` about the equipment.
#[inline(never)]
fn estimates_within(mean: &Mean, doubt: f32) -> (Estimate, Estimate) {
    let cause = if doubt > mean.margin { Reason::EquipmentTolerance } else { Reason::Imprecise };
    let margin = combine(mean.margin, doubt);
    // Either part may be near zero, so precision is judged against both.
    let is_precise = margin <= WIDEST_MARGIN * magnitude(mean.impedance);
    let reason = mean.reason.or(if is_precise { Reason::None } else { cause });
    let estimate = |value: f32| Estimate::new(value, margin).unless(reason);
    (estimate(mean.impedance.re), estimate(mean.impedance.im))
}

fn comparable_reactance(mean: &Mean) -> Estimate {
    estimates_within(mean, 0.0).1
}

/// The slope, at PEEP, of an orifice that passes what is in doubt: L/s for each cmH2O.
fn leak_conductance(breath: &Breath, quality: &BreathQuality, amplitude: Estimate) -> f32 {
    let root = |pressure: Pressure| libm::sqrtf(pressure.0.max(0.0));
    let (inhaling, exhaling) = (breath.inspiratory_time.0, breath.expiratory_time.0);
    let at_peak = root(breath.peak_pressure.max(LOWEST_PRESSURE));
    let on_average = (inhaling * at_peak + exhaling * root(breath.peep)) / (inhaling + exhaling);
    let corrected = breath.leak.get().unwrap_or(0.0) / on_average;
    let unknown = if breath.peep.0 > amplitude.value { LEAK_LAW_DOUBT } else { 1.0 };
    let orifice = combine(quality.flow_doubt.0 / at_peak, unknown * corrected);
    0.5 * orifice / root(breath.peep.max(LOWEST_PRESSURE))
}

fn write_limitation(
    class: PatientClass,
    inhaling: &Mean,
    exhaling: &Mean,
    ending: &Mean,
    recent: &mut RecentFall,
    out: &mut Tracking,
) {
    let threshold = limitation::threshold(class, Resistance(magnitude(inhaling.impedance)));
    let fall = Resistance(inhaling.impedance.im - exhaling.impedance.im);
    let margin = Resistance(combine(inhaling.margin, exhaling.margin));
    let refusal = comparable_reactance(exhaling).reason.or(comparable_reactance(inhaling).reason);
    out.delta_reactance = Estimate::new(fall, margin).unless(refusal);
    out.limitation_threshold = threshold;
    out.flow_limitation = if exhaling.reason.or(inhaling.reason).is_fault() {
        FlowLimitation::Unknown
    } else {
        recent.add(fall, margin);
        let verdict = match FlowLimitation::judge(fall, margin, threshold) {
            FlowLimitation::Unknown => FlowLimitation::judge(recent.fall, recent.margin, threshold),
            decided => decided,
        };
        // Airways choke last at the end of exhalation, where the mean may barely show it.
        let is_suspect = [exhaling, ending].into_iter().any(|mean| {
            !mean.reason.is_fault()
                && limitation::hides_periphery(inhaling.impedance, mean.impedance)
        });
        if verdict == FlowLimitation::Absent && is_suspect {
            FlowLimitation::Unknown
        } else {
            verdict
        }
    };
}

fn from_spectrum(resistance: Estimate, reactance: Estimate) -> Mean {
    if !(resistance.valid && reactance.valid) {
        return Mean::refused(reactance.reason.or(resistance.reason).or(Reason::NotMeasured));
    }
    let impedance = Complex32::new(resistance.value, reactance.value);
    Mean::new(impedance, resistance.margin.max(reactance.margin), Seconds::ZERO)
}
