//! The mechanics of a patient who breathes, the pressure of the muscles, and asynchrony.
//!
//! One breath cannot tell a pull from a softer lung. So a running estimate of the lung is kept, from
//! whatever the muscles cannot imitate: passive breaths, a tone, a pause that outlasts the effort,
//! the ventilator's steps in pressure, and relaxed exhalation. Muscle pressure is then what that lung
//! would have needed, less the pressure that it got. docs/methods/muscles.md has the method.

mod airway;
mod asynchrony;
mod evidence;
mod lung;
mod pause;
mod pressure;
mod relaxed;
mod report;

pub use report::{Asynchrony, AsynchronyKind, MAX_MUSCLE_POINTS, MuscleActivity};

use crate::breath::{Breath, Breaths, Frame, LEAST_EFFORT, MechanicsBasis};
use crate::numerics::bounds::Bounds;
use crate::numerics::statistics::{NORMAL_95, combine};
use crate::signal::Timebase;
use crate::{Equipment, Estimate, Hertz, Phase, Pressure, Reason};
use airway::{AirwayMeter, AirwayReadings};
use asynchrony::AsynchronyDetector;
use evidence::{Evidence, LungFit, Setting, typical};
use lung::{Instants, Lung, Signals, Tissue};
use pause::read_pause;
use pressure::{MusclePressure, Source, Totals};
use relaxed::{HEARTBEAT, Relaxation, RestSearch};

/// A value is refused if its margin is more than this share of it.
const WIDEST_MARGIN: f32 = 0.5;
/// cmH2O: one standard deviation of the pull that may be left in a pause that looks flat, and in one
/// after which exhalation does not begin at rest.
const LINGERING_PULL: (f32, f32) = (0.6, 4.0);
/// Efforts move gas from one breath to the next, so a single breath's imbalance counts as an error in
/// flow only up to this share.
const MOST_FLOW_ERROR: f32 = 0.15;
/// A passive lung's resistance is never far below that of its airways. Real ventilators on test lungs
/// have given 0.8 of it, and a hidden pull gives 0.45 to 0.6.
const LEAST_PASSIVE_RESISTANCE: f32 = 0.7;
/// One standard deviation of the mechanics that oesophageal pressure gives, as a share. The chest
/// wall's own resistance is not known.
const OESOPHAGEAL_ERROR: f32 = 0.06;

/// The slices of the work on one breath, in their order.
#[derive(Clone, Copy, PartialEq)]
#[repr(u8)] // So that the first is all zero bits.
enum Slice {
    Summarise,
    FindRest,
    Fit,
    Measure,
}

/// What the estimator is told of the host's settings.
pub(crate) struct Conditions<'a> {
    pub timebase: Timebase,
    pub equipment: &'a Equipment,
    pub tone: Option<Hertz>,
}

pub(crate) struct MuscleEstimator {
    /// The last breath, with what has been added to it.
    pub breath: Breath,
    pub asynchronies: AsynchronyDetector,
    slice: Slice,
    /// The lung as it was last fitted, however roughly.
    lung: Lung,
    /// Of the last breath that was let out. One that was cut short says little of a whole breath.
    whole_breath: [Signals; 2],
    /// The signals when the muscles were last at rest, with volume counted from this breath's start.
    rest: Signals,
    knows_rest: bool,
    is_rest_stale: bool,
    was_pause_announced: bool,
    /// The share of the last few breaths in which the breath stage found effort.
    activeness: f32,
    rest_search: RestSearch,
    relaxation: Option<Relaxation>,
    fit: LungFit,
    evidence: Evidence,
    airway: AirwayMeter,
    tissue: Tissue,
    pub activity: MuscleActivity,
}

impl MuscleEstimator {
    pub const EMPTY: Self = Self {
        breath: Breath::EMPTY,
        asynchronies: AsynchronyDetector::EMPTY,
        slice: Slice::Summarise,
        lung: Lung::ZERO,
        whole_breath: [Signals::ZERO; 2],
        rest: Signals::ZERO,
        knows_rest: false,
        is_rest_stale: false,
        was_pause_announced: false,
        activeness: 0.0,
        rest_search: RestSearch::EMPTY,
        relaxation: None,
        fit: LungFit::EMPTY,
        evidence: Evidence::EMPTY,
        airway: AirwayMeter::EMPTY,
        tissue: Tissue::EMPTY,
        activity: MuscleActivity::EMPTY,
    };

    /// Forgets the patient.
    pub fn reset(&mut self, timebase: Timebase) {
        (self.asynchronies, self.evidence) = (AsynchronyDetector::EMPTY, Evidence::EMPTY);
        (self.slice, self.lung, self.knows_rest) =
            (Slice::Summarise, typical(timebase.class), false);
        (self.activeness, self.fit, self.rest_search) = (0.0, LungFit::EMPTY, RestSearch::EMPTY);
        self.whole_breath = [Signals::ZERO; 2];
        self.airway.reset(timebase);
        self.tissue.settle();
    }

    pub fn push(&mut self, frame: &Frame, timebase: Timebase) {
        self.airway.push(frame, timebase);
        if frame.phase == Phase::InspiratoryHold {
            self.was_pause_announced = frame.point.announced == Phase::InspiratoryHold;
        }
    }

    /// Does one slice of the work on the breath that has ended, and says whether that was the last.
    pub fn advance(&mut self, breaths: &Breaths, conditions: &Conditions<'_>) -> bool {
        let timebase = conditions.timebase;
        self.slice = match self.slice {
            Slice::Summarise => match self.summarise(breaths, timebase) {
                true => Slice::FindRest,
                false => Slice::Summarise,
            },
            Slice::FindRest => {
                let breath = Instants { trace: breaths.trace(), tissue: &self.tissue };
                self.relaxation = self.relaxation.filter(|_| was_let_out(&self.breath));
                let is_over = !was_let_out(&self.breath)
                    || self.rest_search.advance(breath, &self.lung, timebase, &mut self.relaxation);
                if is_over { Slice::Fit } else { Slice::FindRest }
            }
            Slice::Fit => {
                self.fit_lung(breaths, conditions);
                Slice::Measure
            }
            Slice::Measure => {
                self.measure(breaths, timebase);
                Slice::Summarise
            }
        };
        self.slice == Slice::Summarise
    }

    /// False if the breath is of no use, and so is finished with.
    #[inline(never)]
    fn summarise(&mut self, breaths: &Breaths, timebase: Timebase) -> bool {
        (self.breath, self.activity.start) = (*breaths.breath(), breaths.breath().start);
        self.evidence.age(&self.lung);
        self.tissue.follow(breaths.trace(), timebase);
        let sums = Instants { trace: breaths.trace(), tissue: &self.tissue }.whole_breath();
        let unfitted = if sums.is_some() { Reason::None } else { Reason::Incomplete };
        let fault = breaths.quality().spoiled.or(unfitted);
        self.airway.finish_breath(!fault.is_fault());
        if let Some(sums) = sums.filter(|_| !fault.is_fault()) {
            let [resistance, _] = &self.whole_breath;
            if was_let_out(&self.breath) || resistance.flow == 0.0 {
                self.whole_breath = sums;
            }
            return true;
        }
        self.tissue.settle();
        self.asynchronies.interrupt();
        self.knows_rest = false;
        self.report_effort(Estimate::refused(fault), None);
        false
    }

    /// Adds this breath's evidence, and gives the breath the lung's mechanics if it was not passive.
    #[inline(never)]
    fn fit_lung(&mut self, breaths: &Breaths, conditions: &Conditions<'_>) {
        let elastance = self.lung.elastance + self.lung.tissue;
        let airway = &self.airway.readings(conditions.tone, elastance, conditions.timebase);
        self.breath.effort |= self.has_hidden_pull(airway);
        self.activeness += (f32::from(breaths.breath().effort) - self.activeness) * 0.25;
        self.add_evidence(breaths, conditions.timebase);
        let setting = Setting {
            class: conditions.timebase.class,
            has_declared_tube: conditions.equipment.tube.is_some(),
            airway,
            whole_breath: &self.whole_breath,
        };
        // Some errors are shares of the lung itself, so the fit is made again at the size that it finds.
        for _ in 0..2 {
            self.fit = self.evidence.fit(&setting, &self.lung);
            self.lung = self.fit.lung();
        }
        if !self.breath.effort {
            return;
        }
        let flow = self.breath.volume_in / self.breath.inspiratory_time;
        let flow_error = (breaths.quality().flow_doubt / flow).at_most(MOST_FLOW_ERROR);
        let judge = |sum: &Signals, basis| {
            let Estimate { value, margin, .. } = self.fit.estimate(sum);
            let margin = combine(margin, value * flow_error);
            if margin < value * WIDEST_MARGIN {
                (Estimate::new(value, margin), basis)
            } else {
                (Estimate::refused(Reason::NeedsToneOrPause), MechanicsBasis::None)
            }
        };
        let ([resistance, elastance], bases) = (&self.whole_breath, self.evidence.bases(airway));
        let (resistance, elastance) = (judge(resistance, bases[0]), judge(elastance, bases[1]));
        (self.breath.resistance, self.breath.resistance_basis) = resistance;
        (self.breath.elastance, self.breath.elastance_basis) = elastance;
        self.breath.inspiration_only = false;
        self.breath.allow_for(conditions.equipment);
    }

    /// Whether a breath that passed as passive shows less resistance than its airways alone have, or
    /// comes among efforts and shows a softer lung than they did.
    fn has_hidden_pull(&self, airway: &AirwayReadings) -> bool {
        let [resistance, _] = &self.whole_breath;
        let is_below_airways = airway.each.iter().flatten().any(|airway| {
            resistance.pressure
                < (airway.signals.pressure - airway.error) * LEAST_PASSIVE_RESISTANCE
        });
        let is_softer = |sum: &Signals| self.lung.shortfall(sum) > self.fit.error(sum);
        is_below_airways || (self.activeness > 0.5 && self.whole_breath.iter().any(is_softer))
    }

    fn add_evidence(&mut self, breaths: &Breaths, timebase: Timebase) {
        let Self { evidence, lung, breath, .. } = self;
        let instants = Instants { trace: breaths.trace(), tissue: &self.tissue };
        if let Some(relaxation) = &self.relaxation {
            evidence.add_exhalation(relaxation, lung);
            // The volume since an earlier rest drifts, so that is used for one more breath at most.
            self.is_rest_stale = !relaxation.is_clear() && self.knows_rest && !self.is_rest_stale;
            if !self.is_rest_stale {
                (self.rest, self.knows_rest) = (relaxation.mean, true);
            }
        }

        let pause = read_pause(instants, lung, self.was_pause_announced, timebase);
        if let Some((plateau, moving)) = pause.filter(|_| self.knows_rest) {
            let is_over = self.relaxation.is_none_or(|it| it.began_at_rest(timebase));
            let lingering = if is_over { LINGERING_PULL.0 } else { LINGERING_PULL.1 };
            let in_rest = self.relaxation.map_or(LEAST_EFFORT.0, |it| 3.0 * it.lingering_pull());
            let error = combine(combine(lingering, moving), in_rest);
            evidence.add_pause(&plateau.less(&self.rest), error, lung);
        }

        if !was_let_out(breath) {
            return;
        }
        let mut sums = self.whole_breath;
        let wall = evidence.chest_wall().filter(|_| breaths.trace().has_oesophageal());
        let measured = [breath.resistance, breath.elastance];
        if !breath.effort && !breath.inspiration_only && measured.iter().all(|it| it.valid) {
            let errors = measured.map(|estimate| estimate.margin / NORMAL_95);
            evidence.add_whole_breath(&sums, errors, MechanicsBasis::PassiveBreaths, lung);
        } else if let Some(wall) = wall {
            sums.iter_mut().for_each(|sum| sum.pressure += wall * sum.volume - sum.oesophageal);
            let errors = sums.map(|sum| sum.pressure * OESOPHAGEAL_ERROR);
            evidence.add_whole_breath(&sums, errors, MechanicsBasis::OesophagealPressure, lung);
        }
    }

    /// Works out the muscles' pressure, and looks for asynchrony in it.
    #[inline(never)]
    fn measure(&mut self, breaths: &Breaths, timebase: Timebase) {
        let (trace, breath) = (breaths.trace(), &self.breath);
        let instants = Instants { trace, tissue: &self.tissue };
        let refusal = breath.elastance.reason.or(breath.resistance.reason);
        let source = match self.evidence.chest_wall().filter(|_| trace.has_oesophageal()) {
            _ if !breath.effort || !self.knows_rest => Source::Exhalation,
            Some(wall) => Source::ChestWall(wall),
            None if refusal.is_fault() => Source::Exhalation,
            None => Source::Lung(self.lung),
        };
        let is_measured = !matches!(source, Source::Exhalation);
        let muscles =
            MusclePressure { source, rest: self.rest, relaxation: self.relaxation.as_ref() };
        let inflation = instants.duration_of(Phase::Inspiration);
        let triggering = self.asynchronies.begin_breath(breath, inflation, timebase);
        let mut totals =
            muscles.follow(instants, timebase, &mut self.asynchronies, &mut self.activity);
        totals.pressure_time_product += triggering;
        self.asynchronies.end_breath(breath);
        self.rest.volume -= trace.bins().iter().map(|bin| (bin.flow * bin.duration).0).sum::<f32>();

        let error = match source {
            Source::ChestWall(wall) => 3.0 * OESOPHAGEAL_ERROR * wall * totals.at_peak.volume,
            _ => self.fit.error(&totals.at_peak),
        };
        if is_measured {
            let margin = NORMAL_95 * combine(error, HEARTBEAT);
            self.report_effort(Estimate::new(totals.peak, margin), Some(&totals));
        } else if breath.effort || refusal.is_fault() {
            self.report_effort(Estimate::refused(refusal.or(Reason::TooFewBreaths)), None);
        } else {
            // No pull was found, and any that was missed is too slight to be told from the heartbeat.
            self.activity.pressure.iter_mut().for_each(|pull| {
                *pull = if *pull > LEAST_EFFORT * 0.5 { *pull } else { Pressure::ZERO };
            });
            let hidden = breath.elastance.margin * breath.volume_in.0;
            self.report_effort(Estimate::new(0.0, LEAST_EFFORT.0.at_least(hidden)), None);
        }
    }

    /// The other totals are as uncertain as the `peak`, through the whole of inspiration.
    #[inline(never)]
    fn report_effort(&mut self, peak: Estimate, totals: Option<&Totals>) {
        let Self { breath, activity, .. } = self;
        let (product, work) = totals.map_or((0.0, 0.0), |it| (it.pressure_time_product, it.work));
        let total = |value, span: f32| Estimate::new(value, peak.margin * span).unless(peak.reason);
        breath.muscle_pressure = peak;
        breath.pressure_time_product = total(product, breath.inspiratory_time.0);
        breath.work = total(work, breath.volume_in.0 * pressure::JOULES);
        (activity.reason, activity.asynchrony_index) = (peak.reason, self.asynchronies.index());
        if !peak.valid {
            activity.count = 0;
        }
    }
}

fn was_let_out(breath: &Breath) -> bool {
    breath.volume_out > breath.volume_in * 0.5
}
