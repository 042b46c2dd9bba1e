//! A Maxwell element: a spring and a dashpot in series, which is how tissue relaxes.

use crate::{Flow, Seconds, Volume};

/// Carries the `stretch` of an element's spring through `duration` of steady flow, and gives its
/// mean over that time. The element's pressure is its elastance times its stretch.
#[inline(never)]
pub(crate) fn relax(
    stretch: &mut Volume,
    flow: Flow,
    duration: Seconds,
    time_constant: Seconds,
) -> Volume {
    // exp(x) − 1 = x·series, to the third power. That is good to 2 % of the step, and cheaper than expf.
    let x = duration / time_constant;
    let series = 1.0 + x * (0.5 + x * (1.0 / 6.0));
    let (kept, settled) = (1.0 / (1.0 + x * series), flow * time_constant);
    let excess = *stretch - settled;
    *stretch = settled + excess * kept;
    settled + excess * (series * kept)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_step_of_flow_follows_the_exponential() {
        for x in [0.05f32, 0.5, 2.0, 8.0] {
            let mut stretch = Volume::ZERO;
            let mean = relax(&mut stretch, Flow(1.0), Seconds(x), Seconds(1.0));
            let end = 1.0 - (-x).exp();
            assert!((stretch.0 - end).abs() < 0.025 && (mean.0 - (1.0 - end / x)).abs() < 0.025);
        }
    }
}
