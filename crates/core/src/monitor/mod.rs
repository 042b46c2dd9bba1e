//! The whole library as a host runs it: a control loop, a background task, and the link between.

mod analysis;
mod background;
mod command;
mod config;
mod control;
mod error;
mod event;
mod fault;
mod guard;
mod link;
mod mailbox;
mod orders;
mod queue;
mod settings;
pub mod stages;
mod words;

pub use background::Background;
pub use command::{Command, CommandWriter};
pub use config::{Config, Frequencies};
pub use control::Control;
pub use error::Error;
pub use event::{Event, Progress};
pub use fault::Fault;
pub use link::Link;

use crate::advise::manoeuvre::Manoeuvre;
use crate::waveform::Waveform;
use crate::{Pressure, Sample, Seconds};
use stages::{Stages, StandardStages};

/// One patient's monitor. Its methods suit a host with one thread. A host with two borrows
/// `control` in one and `background` in the other, and lets both share `link`.
#[non_exhaustive]
pub struct Monitor<S = StandardStages> {
    /// All that the two contexts share.
    pub link: Link,
    /// The control loop's state.
    pub control: Control,
    /// The background task's state.
    pub background: Background<S>,
}

impl Monitor {
    /// A monitor that has no settings until [`Self::start`]. Being a constant, it can be placed in
    /// static storage without passing through the stack.
    #[expect(clippy::declare_interior_mutable_const, reason = "it is only ever an initial value")]
    pub const EMPTY: Self = Self::with_stages(StandardStages::EMPTY);

    /// A monitor with these settings, and the stages of release 1.0.
    pub fn new(config: &Config) -> Result<Self, Error> {
        let mut monitor = Self::EMPTY;
        monitor.start(config)?;
        Ok(monitor)
    }
}

impl<S: Stages> Monitor<S> {
    /// A monitor with other stages than those of release 1.0, such as
    /// [`EveryStage::EMPTY`](stages::EveryStage::EMPTY). It has no settings until [`Self::start`].
    pub const fn with_stages(stages: S) -> Self {
        Self { link: Link::new(), control: Control::EMPTY, background: Background::new(stages) }
    }

    /// Gives an empty monitor its first settings.
    pub fn start(&mut self, config: &Config) -> Result<(), Error> {
        self.background.reset(&self.link, config)
    }

    /// See [`Control::tick`].
    pub fn tick(&mut self, sample: &Sample) -> Command {
        self.control.tick(&self.link, sample)
    }

    /// See [`Background::process`].
    pub fn process(&mut self) -> Progress<'_> {
        self.background.process(&self.link)
    }

    /// Processes until there is nothing left to do.
    pub fn drain(&mut self, mut handle: impl FnMut(Event<'_>)) {
        loop {
            match self.process() {
                Progress::Idle => return,
                Progress::Busy => {}
                Progress::Event(event) => handle(event),
            }
        }
    }

    /// See [`Background::configure`].
    pub fn configure(&mut self, config: &Config) -> Result<(), Error> {
        self.background.configure(&self.link, config)
    }

    /// See [`Background::reset`].
    pub fn reset(&mut self, config: &Config) -> Result<(), Error> {
        self.background.reset(&self.link, config)
    }

    /// See [`Background::set_waveform`].
    pub fn set_waveform(&mut self, waveform: &Waveform) -> Result<(), Error> {
        self.background.set_waveform(&self.link, waveform)
    }

    /// See [`Background::set_tone`].
    pub fn set_tone(&mut self, amplitude: Pressure) -> Result<(), Error> {
        self.background.set_tone(&self.link, amplitude)
    }

    /// See [`Background::adapt_tone`].
    pub fn adapt_tone(&mut self, precision: f32, most: Pressure) -> Result<(), Error> {
        self.background.adapt_tone(&self.link, precision, most)
    }

    /// See [`Background::start_manoeuvre`].
    pub fn start_manoeuvre(&mut self, request: &Manoeuvre) -> Result<(), Error> {
        self.background.start_manoeuvre(&self.link, request)
    }

    /// See [`Background::set_pauses`].
    pub fn set_pauses(&mut self, breaths: u32, length: Seconds) -> Result<(), Error> {
        self.background.set_pauses(&self.link, breaths, length)
    }

    /// See [`Background::occlude_effort`].
    pub fn occlude_effort(&mut self, longest: Seconds) -> Result<(), Error> {
        self.background.occlude_effort(&self.link, longest)
    }

    /// See [`Background::stop_manoeuvre`].
    pub fn stop_manoeuvre(&mut self) {
        self.background.stop_manoeuvre(&self.link);
    }

    /// See [`Background::acknowledge_manoeuvre`].
    pub fn acknowledge_manoeuvre(&mut self) -> Result<(), Error> {
        self.background.acknowledge_manoeuvre(&self.link)
    }

    /// See [`Background::finish`].
    pub fn finish(&mut self) {
        self.background.finish();
    }
}
