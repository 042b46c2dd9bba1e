//! One pass over a recording.

use crate::error::Result;
use crate::feed::{feed, time_of};
use crate::source::Source;
use crate::step_spectra::StepRecorder;
use crate::survey::{self, Survey};
use crate::{Findings, Settings};
use oscivent_core::model::BreathTrace;
use oscivent_core::monitor::{Event, Progress};
use oscivent_formats::{Recording, Row};
use std::cell::RefCell;

/// Sees a replay as it goes, to keep more than the findings do. `()` keeps nothing.
pub trait Observer {
    /// Takes each row, before the monitor does.
    fn row(&mut self, _row: &Row) {}

    /// Takes each event, after the findings have.
    fn event(&mut self, _event: Event<'_>, _findings: &Findings) {}
}

impl Observer for () {}

/// A recording that has been surveyed. Only the rows of the survey are held in memory.
pub struct Replay<'a> {
    source: Source<'a>,
    head: Vec<Row>,
    survey: Survey,
}

impl<'a> Replay<'a> {
    /// Reads and surveys the first two minutes of a recording.
    pub fn new(recording: Recording<'a>, settings: &Settings) -> Result<Self> {
        let mut source = Source::new(recording)?;
        let head = source.head(survey::LENGTH)?;
        let survey = Survey::new(settings, &head, source.sample_rate())?;
        Ok(Self { source, head, survey })
    }

    /// What was found, and the monitor's settings that follow from it.
    pub fn survey(&self) -> &Survey {
        &self.survey
    }

    /// Replays the whole recording. The findings carry `name`, for a report's title.
    pub fn run(self, name: &str, observer: &mut impl Observer) -> Result<Findings> {
        let Self { mut source, head, survey } = self;
        let config = survey.config;
        let mut findings = Findings::new(name.into(), source.description(), survey);
        let observer = RefCell::new(observer);
        let steps = RefCell::new(StepRecorder::new(&config));
        let rows = head.into_iter().map(Ok).chain(&mut source);
        let rows = rows.inspect(|row| row.iter().for_each(|row| observer.borrow_mut().row(row)));
        let rows = rows.inspect(|row| row.iter().for_each(|row| steps.borrow_mut().row(row)));
        findings.samples = feed(&config, rows, |monitor, now| {
            monitor.drain(|event| {
                findings.note(event, now);
                steps.borrow_mut().note(event, now);
                observer.borrow_mut().event(event, &findings);
            })
        })?;
        if let Some(advice) = &findings.advice {
            findings.step_spectra = steps.into_inner().finish(advice);
        }
        findings.warnings = source.warnings();
        Ok(findings)
    }

    /// Replays the whole recording for its breaths alone, so that models can be fitted to them.
    /// `handle` gets each breath's start, in seconds, and its trace.
    pub fn each_breath(self, mut handle: impl FnMut(f64, &BreathTrace)) -> Result<()> {
        let Self { source, head, survey } = self;
        let mut trace = BreathTrace::EMPTY;
        feed(&survey.config, head.into_iter().map(Ok).chain(source), |monitor, now| {
            loop {
                let start = match monitor.process() {
                    Progress::Idle => return,
                    Progress::Event(Event::Breath(breath)) => breath.start,
                    _ => continue,
                };
                if monitor.background.trace(&mut trace) {
                    handle(time_of(start, now, survey.sample_rate), &trace);
                }
            }
        })?;
        Ok(())
    }
}
