//! Feeds rows to a monitor, as a ventilator's control loop would.

use crate::error::Result;
use oscivent_core::monitor::stages::EveryStage;
use oscivent_core::monitor::{Config, Monitor};
use oscivent_core::{Flow, Pressure, Sample};
use oscivent_formats::Row;

/// Rows between turns of the background task. It is well inside what the monitor can queue.
const BATCH: usize = 32;

/// Seconds from the first row to a counter of the monitor's. `now` is the index of the latest row,
/// which undoes the counter's wrapping.
pub fn time_of(counter: u32, now: u64, sample_rate: f64) -> f64 {
    now.saturating_sub((now as u32).wrapping_sub(counter).into()) as f64 / sample_rate
}

/// Calls `drain` with the index of the latest row whenever background work is due, and returns the
/// length of the recording in samples.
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
