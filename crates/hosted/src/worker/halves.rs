//! A monitor in two halves, one for each thread.

use super::{Label, PatientReader, Work};
use oscivent_core::Sample;
use oscivent_core::monitor::{Background, Command, Control, Event, Link, Monitor, Progress};
use std::sync::Arc;
use std::task::Poll;

/// The half for the control thread.
pub struct ControlLoop {
    control: Control,
    link: Arc<Link>,
}

/// The half for a [`Worker`](super::Worker).
pub struct BackgroundTask<T> {
    background: Box<Background>,
    link: Arc<Link>,
    keep: fn(Event<'_>) -> Option<T>,
    label: Label<T>,
}

/// Splits a monitor. `keep` copies what is wanted from each event.
pub fn split<T>(
    monitor: Monitor,
    keep: fn(Event<'_>) -> Option<T>,
) -> (ControlLoop, BackgroundTask<T>) {
    let Monitor { link, control, background, .. } = monitor;
    let (link, background) = (Arc::new(link), Box::new(background));
    let task =
        BackgroundTask { background, link: Arc::clone(&link), keep, label: Label::default() };
    (ControlLoop { control, link }, task)
}

impl ControlLoop {
    /// See [`Control::tick`]. It neither blocks nor allocates.
    pub fn tick(&mut self, sample: &Sample) -> Command {
        self.control.tick(&self.link, sample)
    }
}

impl<T> BackgroundTask<T> {
    /// What a change of settings needs.
    pub fn parts(&mut self) -> (&mut Background, &Link) {
        (&mut self.background, &self.link)
    }
}

impl<T: Send + 'static> Work for BackgroundTask<T> {
    type Event = T;

    fn slice(&mut self) -> Poll<Option<T>> {
        match self.background.process(&self.link) {
            Progress::Idle => Poll::Pending,
            Progress::Busy => Poll::Ready(None),
            Progress::Event(event) => {
                self.label = Label::of(event, &self.link, self.keep);
                Poll::Ready((self.keep)(event))
            }
        }
    }

    fn label(&mut self) -> Label<T> {
        std::mem::take(&mut self.label)
    }

    fn patient_reader(&self) -> PatientReader {
        let link = Arc::clone(&self.link);
        Box::new(move || link.patient())
    }
}
