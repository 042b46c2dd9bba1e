//! Feeds rows to a monitor, as a ventilator's control loop would.

use anyhow::Result;
use oscivent_core::monitor::stages::EveryStage;
use oscivent_core::monitor::{Config, Event, Monitor};
use oscivent_core::{Flow, Pressure, Sample};
use oscivent_formats::Row;

/// Well inside what the monitor can queue.
const BATCH: usize = 32;

/// Seconds from the first row to a counter of the monitor's. `now` is the index of the latest row,
/// which undoes the counter's wrapping.
pub fn time_of(counter: u32, now: u64, sample_rate: f64) -> f64 {
    now.saturating_sub((now as u32).wrapping_sub(counter).into()) as f64 / sample_rate
}

/// Hands over each event with the index of the latest row, and returns the length in samples.
pub fn replay(
    config: &Config,
    rows: impl Iterator<Item = Result<Row>>,
    mut handle: impl FnMut(Event<'_>, u64),
) -> Result<u64> {
    feed(config, rows, |monitor, now| monitor.drain(|event| handle(event, now)))
}

/// As `replay`, for a caller that does the background's work itself, whenever it is due.
pub fn feed(
    config: &Config,
    rows: impl Iterator<Item = Result<Row>>,
    mut drain: impl FnMut(&mut Monitor<EveryStage>, u64),
) -> Result<u64> {
    let mut monitor = Monitor::with_stages(EveryStage::EMPTY);
    monitor.start(config)?;
    let mut now = 0;
    for (count, row) in rows.enumerate() {
        let row = row?;
        now = row.index;
        let mut sample = Sample::new(now as u32, Pressure(row.pressure), Flow(row.flow));
        sample.oesophageal = row.oesophageal.map(Pressure);
        monitor.tick(&sample);
        if count % BATCH == 0 {
            drain(&mut monitor, now);
        }
    }
    monitor.finish();
    drain(&mut monitor, now);
    Ok(now + 1)
}
