//! The breaths of a recording, for models to be fitted to.

use super::survey::{self, Survey};
use super::{Arguments, Source, replay};
use anyhow::Result;
use oscivent_core::model::BreathTrace;
use oscivent_core::monitor::{Event, Progress};

/// Hands over each breath with its start, in seconds.
pub fn each_breath(arguments: &Arguments, mut handle: impl FnMut(f64, &BreathTrace)) -> Result<()> {
    let mut source = Source::open(arguments)?;
    let (head, rate) = (source.head(survey::LENGTH)?, source.sample_rate());
    let config = Survey::new(arguments, &head, rate)?.config;
    let mut trace = BreathTrace::EMPTY;
    replay::feed(&config, head.into_iter().map(Ok).chain(source), |monitor, now| {
        loop {
            let start = match monitor.process() {
                Progress::Idle => return,
                Progress::Event(Event::Breath(breath)) => breath.start,
                _ => continue,
            };
            if monitor.background.trace(&mut trace) {
                handle(replay::time_of(start, now, rate), &trace);
            }
        }
    })?;
    Ok(())
}
