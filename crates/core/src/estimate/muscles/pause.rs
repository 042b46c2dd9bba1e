//! Reads the end of an inspiratory pause, if the pause outlasted the effort.

use super::lung::{Instants, Lung, Signals};
use super::relaxed::HEARTBEAT;
use crate::numerics::bounds::Bounds;
use crate::signal::Timebase;
use crate::{Phase, Seconds};

/// An adult's pause is read over this last part of it, and must last twice as long. It is about one
/// period of the usual tone.
const READING: Seconds = Seconds(0.19);

/// The signals at the end of the pause, and how far the pull moved just before that, in cmH2O.
/// `was_announced` says that the host closed its valves.
#[inline(never)]
pub(super) fn read_pause(
    breath: Instants<'_>,
    lung: &Lung,
    was_announced: bool,
    timebase: Timebase,
) -> Option<(Signals, f32)> {
    let (pause, reading) = (breath.duration_of(Phase::InspiratoryHold), timebase.scaled(READING));
    if pause < reading * 2.0 {
        return None;
    }
    let final_bin = breath.trace.bins().iter().rfind(|bin| bin.phase == Phase::InspiratoryHold)?;
    let pause = pause - final_bin.duration * f32::from(final_bin.has_release());
    let reading = reading.at_most(pause / 2.0);
    let last = breath.mean(Phase::InspiratoryHold, pause - reading, pause);
    let before = breath.mean(Phase::InspiratoryHold, pause - reading * 2.0, pause - reading);
    // The lung's tissue may relax as much as it is thought to, or not at all.
    let change = last.less(&before);
    let moving = lung.shortfall(&change).abs().at_most(change.pressure.abs());

    // Where flow only died away under a steady pressure, the muscles may be what stopped it.
    let inflation = breath.duration_of(Phase::Inspiration);
    let ending = breath.mean(Phase::Inspiration, inflation - reading, inflation);
    let was_cut_off = ending.flow * inflation.0 > 0.75 * last.volume;
    let has_moved = (last.pressure - ending.pressure).abs() > 4.0 * HEARTBEAT;
    let is_sealed = was_announced || was_cut_off || has_moved;
    (is_sealed && moving < 3.0 * HEARTBEAT).then_some((last, moving))
}
