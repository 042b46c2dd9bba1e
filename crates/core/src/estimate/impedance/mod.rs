//! Impedance of the respiratory system, at the frequencies that the flow excites.

mod algebra;
mod catheter;
mod inspiratory;
mod rows;
mod series;
mod settings;
mod spectrum;
mod tones;
mod whole_cycle;

pub use spectrum::{ImpedanceMethod, MAX_FREQUENCIES, Part, Spectrum, SpectrumPoint};

use crate::breath::{Breath, BreathQuality, Frame};
use crate::signal::{Excitation, Timebase};
use crate::{Equipment, Hertz, Reason};
use catheter::Catheter;
use inspiratory::Inspiratory;
use series::Series;
use settings::Settings;
use whole_cycle::WholeCycle;

/// One method runs at a time, so they share their storage.
#[repr(u32)]
#[expect(clippy::large_enum_variant, reason = "there is no heap to put the largest in")]
enum Engine {
    Inspiratory(Inspiratory),
    Series(Series),
    WholeCycle(WholeCycle),
}

/// Turns frames into spectra.
///
/// Here and in the engines, `repr(C)` keeps the small fields first, in reach of short instructions.
#[repr(C)]
pub(crate) struct ImpedanceEstimator {
    settings: Settings,
    chosen: ImpedanceMethod,
    catheter: Catheter,
    engine: Engine,
}

impl ImpedanceEstimator {
    pub const EMPTY: Self = Self {
        settings: Settings::EMPTY,
        chosen: ImpedanceMethod::Inspiratory,
        catheter: Catheter::EMPTY,
        engine: Engine::Inspiratory(Inspiratory::EMPTY),
    };

    /// `frequencies` ascend, below the Nyquist frequency; with none, no spectrum is ever due.
    /// A breath's weight falls to 1/e over `memory` breaths, or periods for the whole cycle.
    pub fn reset(
        &mut self,
        timebase: Timebase,
        equipment: &Equipment,
        method: ImpedanceMethod,
        frequencies: &[Hertz],
        memory: f32,
    ) {
        self.settings.reset(timebase, equipment, frequencies, memory);
        (self.chosen, self.catheter) = (method, Catheter::EMPTY);
        self.start(method);
    }

    /// Whether a spectrum is due, which here only the whole-cycle method can say.
    #[inline(never)]
    pub fn push(&mut self, frame: &Frame) -> bool {
        if self.is_off() {
            return false;
        }
        let method = match (frame.point.excitation, self.chosen) {
            (Excitation::Optimal, _) => ImpedanceMethod::WholeCycle,
            // Passive exhalations are not periodic, and airways may choke in them unseen.
            (Excitation::Enhanced, ImpedanceMethod::WholeCycle) => ImpedanceMethod::Inspiratory,
            (_, chosen) => chosen,
        };
        let catheter_returned = self.catheter.push(frame, self.settings.timebase.interval);
        if method != self.method() || catheter_returned {
            self.start(method);
        }
        match &mut self.engine {
            Engine::Inspiratory(engine) => engine.push(frame, &self.settings),
            Engine::Series(engine) => engine.push(frame, &self.settings),
            Engine::WholeCycle(engine) => return engine.push(frame, &self.settings),
        }
        false
    }

    /// Whether a spectrum is due.
    #[inline(never)]
    pub fn finish_breath(&mut self, breath: &Breath, quality: &BreathQuality) -> bool {
        !self.is_off()
            && match &mut self.engine {
                Engine::Inspiratory(engine) => {
                    engine.finish_breath(breath, quality, &self.settings)
                }
                Engine::Series(engine) => engine.finish_breath(quality, &self.settings),
                Engine::WholeCycle(_) => false,
            }
    }

    /// Ends a recording. The spectrum that is then due is that of its last usable stretch,
    /// however it ended.
    #[inline(never)]
    pub fn flush(&mut self) -> bool {
        match &mut self.engine {
            Engine::Inspiratory(engine) => engine.flush(),
            Engine::Series(_) => {}
            Engine::WholeCycle(engine) => engine.flush(),
        }
        !self.is_off()
    }

    /// Writes the spectrum of one part, with a reason at each frequency that it cannot give.
    /// False, with nothing written, if the part needs an oesophageal pressure that is not there.
    #[inline(never)]
    pub fn spectrum(&self, part: Part, out: &mut Spectrum) -> bool {
        if self.is_off() || (part != Part::Total && !self.catheter.is_whole) {
            return false;
        }
        let frequencies = self.settings.frequencies();
        let Some(points) = out.points.get_mut(..frequencies.len()) else { return false };
        let (breaths, outcome) = match &self.engine {
            Engine::Inspiratory(engine) => {
                (engine.breaths(), engine.measure(part, &self.settings, frequencies, points))
            }
            Engine::Series(engine) => {
                (engine.breaths(), engine.measure(part, &self.settings, points))
            }
            Engine::WholeCycle(engine) => {
                (engine.windows(), engine.measure(part, &self.settings, points))
            }
        };
        let (filled, reason) = match outcome {
            Ok(()) if part != Part::Total && self.catheter.is_flat() => {
                (0, Reason::NoOesophagealPressure)
            }
            Ok(()) => (frequencies.len(), Reason::NotMeasured),
            Err(reason) => (0, reason),
        };
        for (index, point) in out.points.iter_mut().enumerate().skip(filled) {
            let frequency = frequencies.get(index).copied().unwrap_or_default();
            *point = SpectrumPoint::refused(frequency, reason);
        }
        (out.part, out.method) = (part, self.method());
        (out.count, out.breaths) = (frequencies.len() as u32, breaths);
        true
    }

    /// The respiratory system's impedance at any frequency, which only the default method can
    /// give. It costs nearly as much as a spectrum.
    #[inline(never)]
    pub fn at(&self, frequency: Hertz) -> SpectrumPoint {
        let mut point = SpectrumPoint::refused(frequency, Reason::NotMeasured);
        let sampled =
            frequency.0 > 0.0 && frequency.period() > self.settings.timebase.interval * 2.0;
        if let (Engine::Inspiratory(engine), true) = (&self.engine, sampled && !self.is_off()) {
            let points = core::slice::from_mut(&mut point);
            if let Err(reason) = engine.measure(Part::Total, &self.settings, &[frequency], points) {
                point.reason = reason;
            }
        }
        point
    }

    fn is_off(&self) -> bool {
        self.settings.frequencies().is_empty()
    }

    fn method(&self) -> ImpedanceMethod {
        match self.engine {
            Engine::Inspiratory(_) => ImpedanceMethod::Inspiratory,
            Engine::Series(_) => ImpedanceMethod::SinusoidSeries,
            Engine::WholeCycle(_) => ImpedanceMethod::WholeCycle,
        }
    }

    #[inline(never)]
    fn start(&mut self, method: ImpedanceMethod) {
        match method {
            ImpedanceMethod::Inspiratory => self.engine = Engine::Inspiratory(Inspiratory::EMPTY),
            ImpedanceMethod::SinusoidSeries => self.engine = Engine::Series(Series::EMPTY),
            ImpedanceMethod::WholeCycle => self.engine = Engine::WholeCycle(WholeCycle::EMPTY),
        }
        match &mut self.engine {
            Engine::Inspiratory(engine) => engine.start(&self.settings),
            Engine::Series(engine) => engine.start(&self.settings),
            Engine::WholeCycle(engine) => engine.start(&self.settings),
        }
    }
}
