//! A monitor in two halves, one for each thread.

use super::Work;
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
}

/// Splits a monitor. `keep` copies what is wanted from each event.
pub fn split<T>(
    monitor: Monitor,
    keep: fn(Event<'_>) -> Option<T>,
) -> (ControlLoop, BackgroundTask<T>) {
    let Monitor { link, control, background, .. } = monitor;
    let (link, background) = (Arc::new(link), Box::new(background));
    (ControlLoop { control, link: Arc::clone(&link) }, BackgroundTask { background, link, keep })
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
            Progress::Event(event) => Poll::Ready((self.keep)(event)),
        }
    }
}
