//! Keeps what recent breaths have shown of the lung, and finds the lung that explains it all.
//!
//! Each kind of evidence is one linear equation in the lung's four parameters, in which the muscles
//! have cancelled. Equations of one kind are averaged, not stacked. So an error that recurs in every
//! breath counts once, and the heartbeat, which moves flow as well as pressure, biases nothing.

use super::airway::AirwayReadings;
use super::lung::{Lung, Signals};
use super::relaxed::{HEARTBEAT, Relaxation};
use crate::breath::MechanicsBasis;
use crate::numerics::bounds::Bounds;
use crate::numerics::least_squares::{LeastSquares, cells};
use crate::numerics::statistics::{NORMAL_95, combine};
use crate::{Estimate, PatientClass};

// Standard deviations, as shares of what each describes.
/// How far a lung may change in one breath. Evidence that is not renewed fades at this rate.
const DRIFT: f32 = 0.015;
/// The error that recurs in passive breaths and in pauses, chiefly that of the volume.
const DIRECT_ERROR: f32 = 0.03;
/// The same in exhalation, where airways are narrower and a trace of the effort may be left.
const EXHALATION_ERROR: f32 = 0.08;
/// The same in the bend of exhalation, as a share of the recoil. No lung's volume curve is straight.
const BEND_ERROR: f32 = 0.01;
/// Tissue's elastance against the static one: a mean and a deviation. A test lung has none, and the
/// stiffest tissue in the cohort has about 0.4.
const TISSUE_SHARE: (f32, f32) = (0.18, 0.12);
/// The turbulent share of resistance beyond a declared tube, and where a tube may be undeclared. A
/// tube can make it half.
const TURBULENT_SHARE: [(f32, f32); 2] = [(0.1, 0.1), (0.2, 0.15)];

/// Exhalations that are averaged, and the fewest whose scatter can be judged.
const EXHALATIONS: (f32, f32) = (8.0, 3.0);
/// cmH2O: what a typical breath takes to hold in, and a typical flow to drive. They only set a scale.
const TYPICAL_PRESSURES: (f32, f32) = (10.0, 5.0);

/// The running mean of one kind of equation.
#[derive(Clone, Copy)]
struct Equation {
    signals: Signals,
    /// Of its pressure. Zero until there has been one.
    variance: f32,
    /// How far the waveform alone missed it when it was last renewed. `None` until that is worked out.
    first_miss: Option<f32>,
    /// One standard deviation of a pull that may be in every one of them.
    lingering: f32,
}

impl Equation {
    const EMPTY: Self =
        Self { signals: Signals::ZERO, variance: 0.0, first_miss: None, lingering: 0.0 };

    /// One step of a Kalman filter, which follows a jump at once. Gives the new equation's share.
    #[inline(never)]
    fn renew(&mut self, signals: &Signals, error: f32, lung: &Lung) -> f32 {
        let (noise, step) = (error * error, signals.less(&self.signals));
        let surprise = lung.shortfall(&step);
        let jump = (surprise * surprise - 4.0 * (self.variance + noise)).at_least(0.0);
        let known = self.variance + jump;
        let gain = if self.variance > 0.0 { known / (known + noise) } else { 1.0 };
        self.signals.add(&step, gain);
        (self.variance, self.first_miss) = (gain * noise, None);
        gain
    }

    fn is_known(&self) -> bool {
        self.variance > 0.0
    }

    /// Whether it still fixes its pressure to about a third.
    fn is_recent(&self) -> bool {
        self.is_known() && self.variance < 0.025 * self.signals.pressure * self.signals.pressure
    }
}

/// A least-squares problem in the lung's parameters.
#[derive(Clone)]
pub(super) struct LungFit(LeastSquares<{ cells(5) }>);

impl LungFit {
    pub const EMPTY: Self = Self(LeastSquares::EMPTY);

    #[inline(never)]
    fn observe(&mut self, signals: &Signals, error: f32) {
        let [flow, turbulent, volume, stretch] = signals.terms();
        self.0
            .add(&mut [flow, turbulent, volume, stretch, signals.pressure], 1.0 / (error * error));
    }

    /// Takes evidence that is less trusted than what has gone before. It gives way if it shows a
    /// far softer lung, because that is what a pull does to it.
    fn observe_cautiously(&mut self, signals: &Signals, error: f32) {
        let miss = self.lung().shortfall(signals);
        let is_conflict = miss > 2.0 * combine(self.error(signals), error);
        self.observe(signals, if is_conflict { miss } else { error });
    }

    #[inline(never)]
    pub fn lung(&self) -> Lung {
        let mut terms = [0.0; 4];
        let [resistance, turbulence, elastance, tissue] =
            self.0.solve(4, &mut terms).map_or([0.0; 4], |()| terms);
        Lung { resistance, turbulence, elastance, tissue }
    }

    /// One standard deviation of the lung's load of these signals.
    #[inline(never)]
    pub fn error(&self, signals: &Signals) -> f32 {
        // Evidence that disagrees is less sure than it claimed. About two equations are spare.
        let disagreement = (0.5 * self.0.residual(4, 4)).at_least(1.0);
        libm::sqrtf(self.0.variance(&mut signals.terms()) * disagreement)
    }

    pub fn estimate(&self, signals: &Signals) -> Estimate {
        Estimate::new(self.lung().load(signals), NORMAL_95 * self.error(signals))
    }
}

/// What the fit for one breath needs besides the evidence that is kept.
pub(super) struct Setting<'a> {
    pub class: PatientClass,
    pub has_declared_tube: bool,
    pub airway: &'a AirwayReadings,
    /// This breath's resistance and elastance, as sums.
    pub whole_breath: &'a [Signals; 2],
}

pub(super) struct Evidence {
    /// The resistance and the elastance of whole breaths that were passive, or whose muscle pressure
    /// the oesophagus showed. Then a pause, less the relaxed exhalation after it.
    direct: [Equation; 3],
    whole_breath_basis: MechanicsBasis,
    /// For each litre exhaled.
    exhalation: Equation,
    exhalations: f32,
    /// Running means of each exhalation's bend, the litres over which it was seen, and its squared
    /// surprise.
    bend: Signals,
    emptied: f32,
    scatter: f32,
}

impl Evidence {
    pub const EMPTY: Self = Self {
        direct: [Equation::EMPTY; 3],
        whole_breath_basis: MechanicsBasis::None,
        exhalation: Equation::EMPTY,
        exhalations: 0.0,
        bend: Signals::ZERO,
        emptied: 0.0,
        scatter: 0.0,
    };

    /// Lets a breath go by.
    pub fn age(&mut self, lung: &Lung) {
        for equation in self.direct.iter_mut().chain([&mut self.exhalation]) {
            let Signals { pressure, volume, .. } = equation.signals;
            let drift = DRIFT * pressure.abs().at_least(lung.elastance * volume);
            equation.variance += drift * drift;
        }
    }

    /// `sums` are a breath's resistance and elastance, with `pressure` what each is at rest.
    pub fn add_whole_breath(
        &mut self,
        sums: &[Signals; 2],
        errors: [f32; 2],
        basis: MechanicsBasis,
        lung: &Lung,
    ) {
        for ((equation, signals), error) in self.direct.iter_mut().zip(sums).zip(errors) {
            equation.renew(signals, error, lung);
        }
        self.whole_breath_basis = basis;
    }

    /// `error` is that of the pull left in the pause. Half of it is taken to recur in every one.
    pub fn add_pause(&mut self, signals: &Signals, error: f32, lung: &Lung) {
        let [.., pause] = &mut self.direct;
        let gain = pause.renew(signals, error, lung);
        pause.lingering += (0.5 * error - pause.lingering) * gain;
    }

    pub fn add_exhalation(&mut self, relaxation: &Relaxation, lung: &Lung) {
        let emptied = relaxation.emptying.volume;
        let slopes = relaxation.emptying.times(1.0 / emptied);
        let surprise = match self.exhalation.is_known() {
            true => lung.shortfall(&slopes.less(&self.exhalation.signals)) * emptied,
            false => HEARTBEAT,
        };
        self.exhalations = (self.exhalations + 1.0).at_most(EXHALATIONS.0);
        self.bend.add(&relaxation.bend.less(&self.bend), 1.0 / self.exhalations);
        self.emptied += (emptied - self.emptied) / self.exhalations;
        self.scatter += (surprise * surprise - self.scatter) / self.exhalations;
        let error = libm::sqrtf(self.scatter).at_least(HEARTBEAT / 5.0);
        let gain = self.exhalation.renew(&slopes, error / emptied, lung);
        let lingering = &mut self.exhalation.lingering;
        *lingering += (relaxation.lingering_pull() / emptied - *lingering) * gain;
    }

    /// The chest wall's elastance: the slope of oesophageal pressure in relaxed exhalations.
    pub fn chest_wall(&self) -> Option<f32> {
        let Signals { oesophageal, volume, .. } = self.exhalation.signals;
        (self.exhalations >= EXHALATIONS.1 && oesophageal > 0.0).then(|| oesophageal / volume)
    }

    /// What the resistance and the elastance chiefly rest on.
    pub fn bases(&self, airway: &AirwayReadings) -> [MechanicsBasis; 2] {
        let [_, whole_breath, pause] = &self.direct;
        let elastance =
            if pause.is_recent() { MechanicsBasis::Pauses } else { MechanicsBasis::Waveform };
        let resistance =
            if airway.is_from_tone { MechanicsBasis::Tone } else { MechanicsBasis::Waveform };
        if whole_breath.is_recent() {
            [self.whole_breath_basis; 2]
        } else {
            [resistance, elastance]
        }
    }

    /// Fits the lung to all the evidence. `rough` only sets the scale of some errors.
    #[inline(never)]
    pub fn fit(&mut self, setting: &Setting<'_>, rough: &Lung) -> LungFit {
        let mut fit = prior(setting, rough);
        let mut waveform = fit.clone();
        self.observe_waveform(&mut waveform, setting, rough);
        let waveform_lung = waveform.lung();
        for equation in self.direct.iter_mut().filter(|equation| equation.is_known()) {
            // The waveform's own errors recur. So if it misses by more than it did, the lung has changed.
            let miss = waveform_lung.shortfall(&equation.signals);
            let moved = (miss - *equation.first_miss.get_or_insert(miss)).abs();
            let change = (moved - 0.5 * waveform.error(&equation.signals)).at_least(0.0);
            let recurring = combine(DIRECT_ERROR * equation.signals.pressure, equation.lingering);
            let error = combine(libm::sqrtf(equation.variance), combine(recurring, change));
            fit.observe(&equation.signals, error);
        }
        self.observe_waveform(&mut fit, setting, rough);
        fit
    }

    fn observe_waveform(&self, fit: &mut LungFit, setting: &Setting<'_>, rough: &Lung) {
        for airway in setting.airway.each.iter().flatten() {
            fit.observe_cautiously(&airway.signals, airway.error);
        }
        if self.exhalations >= EXHALATIONS.1 {
            let Equation { signals, variance, lingering, .. } = &self.exhalation;
            let [_, elastance] = scales(setting, rough);
            let recurring = combine(
                EXHALATION_ERROR * elastance,
                2.0 * rough.shortfall(&self.bend) / self.emptied,
            );
            fit.observe_cautiously(
                signals,
                combine(libm::sqrtf(variance + lingering * lingering), recurring),
            );
            // Tissue bends the line one way. What bends it the other may be the end of the effort.
            if fit.lung().shortfall(&self.bend) < 0.0 {
                let noise = libm::sqrtf(self.scatter / self.exhalations);
                fit.observe(&self.bend, combine(noise, BEND_ERROR * elastance * self.emptied));
            }
        }
    }
}

/// Rough sizes of the resistance and the elastance, which are never under a fifth of a typical one.
fn scales(setting: &Setting<'_>, rough: &Lung) -> [f32; 2] {
    let ([resistance, elastance], typical) = (setting.whole_breath, typical(setting.class));
    [
        rough.load(resistance).at_least(0.2 * typical.resistance),
        rough.load(elastance).at_least(0.2 * typical.elastance),
    ]
}

pub(super) fn typical(class: PatientClass) -> Lung {
    Lung {
        resistance: TYPICAL_PRESSURES.1 / class.typical_flow().0,
        elastance: TYPICAL_PRESSURES.0 / class.typical_volume().0,
        ..Lung::ZERO
    }
}

/// What is known before any evidence: the usual shares of turbulence and tissue, and no more.
#[inline(never)]
fn prior(setting: &Setting<'_>, rough: &Lung) -> LungFit {
    let [resistance, elastance] = scales(setting, rough);
    let [declared, undeclared] = TURBULENT_SHARE;
    let (share, spread) = if setting.has_declared_tube { declared } else { undeclared };
    let ([sum, _], none, typical) = (setting.whole_breath, Signals::ZERO, typical(setting.class));
    let mut fit = LungFit(LeastSquares::new(5));
    let turbulent = sum.turbulent * (1.0 - share);
    fit.observe(&Signals { flow: -share, turbulent, ..none }, spread * resistance);
    let (share, spread) = TISSUE_SHARE;
    fit.observe(&Signals { volume: -share, stretch: 1.0, ..none }, spread * elastance);
    // These two are too weak to give an answer. They bound a part that no evidence has shown.
    for (sum, size) in setting.whole_breath.iter().zip([typical.resistance, typical.elastance]) {
        let pressure = sum.pressure.at_least(size);
        fit.observe(&Signals { pressure, ..*sum }, 4.0 * pressure);
    }
    fit
}
