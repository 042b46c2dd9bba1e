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

pub use settings::MAX_FREQUENCIES;
pub use spectrum::{ImpedanceMethod, Part, Spectrum, SpectrumPoint};

use crate::breath::{Breath, BreathQuality, Frame};
use crate::signal::{Excitation, Timebase};
use crate::{Equipment, Hertz, Reason};
use catheter::Catheter;
use core::task::{Poll, ready};
use inspiratory::Inspiratory;
use series::Series;
use settings::Settings;
use whole_cycle::WholeCycle;

/// A point of the dearest method takes about 6,000 instructions on a Cortex-M4F.
const POINTS_PER_SLICE: usize = 4;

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
    /// Of the spectrum that is being read.
    points_read: usize,
    catheter: Catheter,
    engine: Engine,
}

impl ImpedanceEstimator {
    pub const EMPTY: Self = Self {
        settings: Settings::EMPTY,
        chosen: ImpedanceMethod::Inspiratory,
        points_read: 0,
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
        (self.chosen, self.catheter, self.points_read) = (method, Catheter::EMPTY, 0);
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

    /// Does one slice of the work on a finished breath. At the end, says whether a spectrum is due.
    #[inline(never)]
    pub fn finish_breath(&mut self, breath: &Breath, quality: &BreathQuality) -> Poll<bool> {
        match &mut self.engine {
            _ if self.settings.frequencies().is_empty() => Poll::Ready(false),
            Engine::Inspiratory(engine) => engine.finish_breath(breath, quality, &self.settings),
            Engine::Series(engine) => Poll::Ready(engine.finish_breath(quality, &self.settings)),
            Engine::WholeCycle(_) => Poll::Ready(false),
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

    /// Does one slice of the reading of one part's spectrum, which gives a reason at each frequency
    /// that it cannot measure. Every slice of a reading must be given the same `out`. At the end it
    /// gives false, with nothing written, if the part needs an oesophageal pressure that is not there.
    #[inline(never)]
    pub fn spectrum(&mut self, part: Part, out: &mut Spectrum) -> Poll<bool> {
        if self.is_off() || (part != Part::Total && !self.catheter.is_whole) {
            return Poll::Ready(false);
        }
        let mut outcome = ready!(self.prepare(part));
        if part != Part::Total && self.catheter.is_flat() {
            outcome = outcome.and(Err(Reason::NoOesophagealPressure));
        }
        let (settings, first) = (&self.settings, self.points_read);
        let frequencies = settings.frequencies();
        self.points_read = first + POINTS_PER_SLICE;
        let is_last = self.points_read >= frequencies.len();
        let end = if is_last { MAX_FREQUENCIES } else { self.points_read };
        for (index, point) in out.points.iter_mut().enumerate().take(end).skip(first) {
            *point = match (frequencies.get(index), outcome, &self.engine) {
                (None, ..) => SpectrumPoint::refused(
                    Hertz::ZERO,
                    outcome.err().unwrap_or(Reason::NotMeasured),
                ),
                (Some(&frequency), Err(reason), _) => SpectrumPoint::refused(frequency, reason),
                (Some(&frequency), _, Engine::Inspiratory(engine)) => {
                    engine.at(part, frequency, settings)
                }
                (Some(&frequency), _, Engine::Series(engine)) => {
                    engine.at(part, index, frequency, settings)
                }
                (Some(&frequency), _, Engine::WholeCycle(engine)) => {
                    engine.at(part, index, frequency, settings)
                }
            };
        }
        if !is_last {
            return Poll::Pending;
        }
        (out.part, out.method, out.count) = (part, self.method(), frequencies.len() as u32);
        out.breaths = match &self.engine {
            Engine::Inspiratory(engine) => engine.breaths(),
            Engine::Series(engine) => engine.breaths(),
            Engine::WholeCycle(engine) => engine.windows(),
        };
        self.points_read = 0;
        Poll::Ready(true)
    }

    /// Does one slice of the reading of the respiratory system's impedance at any frequency, which
    /// only the default method can give.
    #[inline(never)]
    pub fn at(&mut self, frequency: Hertz) -> Poll<SpectrumPoint> {
        let is_sampled =
            frequency.0 > 0.0 && frequency.period() > self.settings.timebase.interval * 2.0;
        let can_read = is_sampled && !self.is_off();
        Poll::Ready(match &mut self.engine {
            Engine::Inspiratory(engine) if can_read => {
                match ready!(engine.prepare(Part::Total, &self.settings)) {
                    Ok(()) => engine.at(Part::Total, frequency, &self.settings),
                    Err(reason) => SpectrumPoint::refused(frequency, reason),
                }
            }
            _ => SpectrumPoint::refused(frequency, Reason::NotMeasured),
        })
    }

    /// Does one slice of the work that all of a part's points share. It is ready at once if none is left.
    fn prepare(&mut self, part: Part) -> Poll<Result<(), Reason>> {
        match &mut self.engine {
            Engine::Inspiratory(engine) => engine.prepare(part, &self.settings),
            Engine::Series(engine) => engine.prepare(&self.settings),
            Engine::WholeCycle(engine) => Poll::Ready(engine.prepare(part, &self.settings)),
        }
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
