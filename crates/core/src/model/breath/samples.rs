//! A trace from a host's own samples of one breath.

use super::{BreathTrace, MAX_TRACE_BINS, TraceBin};
use crate::{Flow, Hertz, Pressure, Reason, Volume};

/// The most samples in one breath: 20 seconds at 1,000 a second.
pub const MAX_TRACE_SAMPLES: usize = 20_000;

/// This many bins divide the breath evenly. The rest are kept for where flow changes fast.
const EVEN_BINS: f32 = 56.0;
/// A bin ends early once flow has moved by this share of its peak.
const FAST_CHANGE: f32 = 0.2;
/// Exhalation begins when outward flow reaches this share of its peak, which noise in a hold
/// does not.
const EXHALATION_BEGINS: f32 = 0.3;

/// The signals at one instant.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(C)]
pub struct BreathSample {
    /// cmH2O.
    pub pressure: Pressure,
    /// L/s, positive into the patient.
    pub flow: Flow,
    /// cmH2O, or NaN if it is not measured.
    pub oesophageal: Pressure,
}

impl BreathTrace {
    /// Takes one breath, from the start of its inspiration to the start of the next. The samples
    /// are taken at their word: leak, effort and flow limitation are for the caller to know of.
    /// The work is in proportion to their number, and is not sliced.
    ///
    /// # Errors
    /// If the rate is not positive, a pressure or flow is not finite, or the samples are none or
    /// too many. The trace is then left as it was.
    pub fn fill(&mut self, samples: &[BreathSample], rate: Hertz) -> Result<(), Reason> {
        self.fill_with(samples.iter().copied(), rate)
    }

    /// As [`Self::fill`], for a caller who keeps the samples in another form.
    ///
    /// # Errors
    /// As [`Self::fill`].
    pub fn fill_with(
        &mut self,
        samples: impl ExactSizeIterator<Item = BreathSample> + DoubleEndedIterator + Clone,
        rate: Hertz,
    ) -> Result<(), Reason> {
        let (count, interval) = (samples.len(), rate.period());
        let samples = || samples.clone();
        if count > MAX_TRACE_SAMPLES || !(interval.0 > 0.0 && interval.0.is_finite()) {
            return Err(Reason::OutOfRange);
        } else if !samples().all(|sample| (sample.pressure.0 + sample.flow.0).is_finite()) {
            return Err(Reason::NotFinite);
        }
        let (Some(first), Some(last)) = (samples().next(), samples().next_back()) else {
            return Err(Reason::Incomplete);
        };
        let flows = || samples().map(|sample| sample.flow);
        let (inward, outward) =
            (flows().fold(Flow::ZERO, Flow::max), flows().fold(Flow::ZERO, Flow::min));
        (self.count, self.flow_doubt, self.effort, self.flow_limited) =
            (0, Flow::ZERO, false, false);
        self.spoiled = 0;
        self.has_oesophageal = samples().all(|sample| sample.oesophageal.0.is_finite());

        let width = (count as f32 / EVEN_BINS) as usize + 1;
        let (mut volume, mut exhaling) = (Volume::ZERO, false);
        let (mut length, mut opening) = (width, first.flow);
        let before = [first.flow].into_iter().chain(flows());
        let after = flows().skip(1).chain([last.flow]);
        for (index, (sample, (before, after))) in samples().zip(before.zip(after)).enumerate() {
            let turning = !exhaling && volume.0 > 0.0 && sample.flow < outward * EXHALATION_BEGINS;
            exhaling |= turning;
            let fast = (sample.flow - opening).abs() > inward.max(-outward) * FAST_CHANGE;
            let spare = MAX_TRACE_BINS.saturating_sub(self.count as usize + 1);
            let affordable = spare.saturating_mul(width) >= count - index;
            if length >= width || (affordable && (fast || turning)) {
                (self.count, length, opening) = (self.count + 1, 0, sample.flow);
            }
            length += 1;
            let here = TraceBin {
                duration: interval,
                pressure: sample.pressure,
                flow: sample.flow,
                acceleration: 0.5 * (after - before).0 * rate.0,
                volume: volume + sample.flow * interval * 0.5,
                oesophageal: if self.has_oesophageal { sample.oesophageal } else { Pressure::ZERO },
                exhaling,
            };
            volume += sample.flow * interval;
            match self.bins.get_mut((self.count as usize).wrapping_sub(1)) {
                Some(bin) if length > 1 => bin.take_in(&here, length as f32),
                Some(bin) => *bin = here,
                None => break,
            }
        }
        Ok(())
    }
}

impl TraceBin {
    /// Makes this the mean of `count` samples, of which `last` is the newest.
    fn take_in(&mut self, last: &Self, count: f32) {
        self.duration += last.duration;
        self.pressure += (last.pressure - self.pressure) / count;
        self.flow += (last.flow - self.flow) / count;
        self.acceleration += (last.acceleration - self.acceleration) / count;
        self.volume += (last.volume - self.volume) / count;
        self.oesophageal += (last.oesophageal - self.oesophageal) / count;
    }
}
