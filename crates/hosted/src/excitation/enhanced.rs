//! Breaths whose inspiratory flow holds several tones.

use super::fit::{Fit, Pieces, Trend};
use super::signal::{Signal, mean, median, quantile};
use super::{FEWEST_TONES, published_sets};
use oscivent_core::waveform::{MAX_MULTISINE_TONES, OptimalForm};
use rustfft::num_complex::Complex64;
use std::f64::consts::{PI, TAU};
use std::ops::Range;

/// As shares of a high flow: an inspiration runs from the first flow above one level to the last,
/// and is over once flow is below the other. A multisine's dips stay above that.
const INSPIRING: f64 = 0.25;
const EXHALING: f64 = -0.1;

/// Shares of an inspiration that hold the valve's opening and closing.
const OPENING: f64 = 0.12;
const CLOSING: f64 = 0.08;

const FEWEST_BREATHS: usize = 3;
const FEWEST_POINTS: usize = 8;

/// With fewer, nine free tones could fit any ripple.
const FEWEST_TO_SEARCH: usize = 6;

/// Enough to place a tone to a thousandth of a hertz.
const MOST_BREATHS: usize = 30;

/// A tone's least amplitude, as a share of mean inspiratory flow. Less would measure nothing.
const FAINTEST: f64 = 0.015;

/// The share of the ripple's power that the tones may leave unexplained.
const MOST_UNEXPLAINED: f64 = 0.1;

/// A cubic follows any ordinary inspiration: square, ramp, sine or decay.
const SMOOTH: Trend = Trend::Each(3);

/// Cycles in an inspiration. A slower tone is hardly more than a cubic.
const VISIBLE_CYCLES: f64 = 1.5;

/// Cycles in an inspiration by which two tones must differ.
const CLOSEST: f64 = 0.4;

/// Breaths show a tone through a comb of images, a breath rate apart. This many lines are tried.
const IMAGES: usize = 6;

/// A new tone must explain this share of what was left.
const LEAST_GAIN: f64 = 0.1;

/// The length of the mean of unit phasors, above which they point the same way.
const SAME_PHASE: f64 = 0.8;

pub(super) fn find(flow: &Signal, tracking: Option<f64>) -> Option<Vec<f64>> {
    let breaths = Breaths::new(flow, tracking)?;
    let ripple = breaths.each_alone(&[]).map(|fit| fit.residual_power());
    let ripple = median(ripple);
    if ripple < (FAINTEST * breaths.level).powi(2) {
        return None;
    }
    let sets = published_sets(OptimalForm::TwoBreaths, flow);
    let published = |test: &dyn Fn(&[f64]) -> Option<usize>| {
        sets.iter().find_map(|set| Some(set[..test(set)?].to_vec()))
    };
    published(&|set| breaths.running(set, ripple))
        .or_else(|| breaths.search(ripple))
        .or_else(|| published(&|set| breaths.restarting(set, ripple)))
}

/// The middles of the inspirations.
struct Breaths<'a> {
    pieces: Pieces<'a>,
    tracking: Option<f64>,
    /// Their typical flow, and their length in seconds.
    level: f64,
    length: f64,
}

impl<'a> Breaths<'a> {
    fn new(flow: &'a Signal, tracking: Option<f64>) -> Option<Self> {
        let mut ranges = inspirations(&flow.smoothed(tracking.map_or(0.0, f64::recip)));
        let usual = median(ranges.iter().map(|range| range.len() as f64));
        // A cough or a disconnection is no breath.
        ranges.retain(|range| (0.7..1.3).contains(&(range.len() as f64 / usual)));
        let blur = tracking.map_or(0.0, |tone| flow.rate / tone / 4.0);
        let [opening, closing] =
            [OPENING, CLOSING].map(|share| (share * usual + blur).ceil() as usize);
        let middle =
            |range: &Range<usize>| range.start + opening..range.end.saturating_sub(closing);
        let usable = |range: &Range<usize>| range.len() >= FEWEST_POINTS && flow.is_whole(range);
        let mut ranges: Vec<_> = ranges.iter().map(middle).filter(usable).collect();
        let surplus = ranges.len().saturating_sub(MOST_BREATHS);
        ranges.drain(..surplus / 2);
        ranges.truncate(MOST_BREATHS);

        let level = median(ranges.iter().map(|range| mean(&flow.values[range.clone()])));
        let length = median(ranges.iter().map(|range| range.len() as f64)) / flow.rate;
        let pieces = Pieces { signal: flow, ranges, trend: Trend::Each(0) };
        (pieces.ranges.len() >= FEWEST_BREATHS).then_some(Self { pieces, tracking, level, length })
    }

    fn with_tracking(&self, tones: &[f64]) -> Vec<f64> {
        tones.iter().copied().chain(self.tracking).collect()
    }

    fn each_alone(&self, tones: &[f64]) -> impl Iterator<Item = Fit> {
        let tones = self.with_tracking(tones);
        self.pieces.ranges.iter().map(move |range| {
            Pieces { ranges: vec![range.clone()], trend: SMOOTH, ..self.pieces }.fit(&tones)
        })
    }

    /// How many of a set's tones were played, if they run on from breath to breath.
    fn running(&self, set: &[f64], ripple: f64) -> Option<usize> {
        let tones = self.with_tracking(set);
        // Where breaths are ramps or decays, the tones ride on them.
        let pieces = Pieces { trend: SMOOTH, ..self.pieces.clone() }.without_outliers(&tones);
        let fit = pieces.fit(&tones);
        let explained = median(pieces.powers(&fit)) < MOST_UNEXPLAINED * ripple;
        self.played(set, |tone| fit.amplitudes[tone].norm()).filter(|_| explained)
    }

    /// The same, if each breath starts them afresh or samples were lost unmarked.
    fn restarting(&self, set: &[f64], ripple: f64) -> Option<usize> {
        let hidden = set.iter().take_while(|&&tone| !self.is_visible(tone)).count();
        let fits: Vec<Fit> = self.each_alone(&set[hidden..]).collect();
        let spare_points =
            self.length * self.pieces.signal.rate > 6.0 * (set.len() - hidden + 2) as f64;
        let explained = median(fits.iter().map(Fit::residual_power)) < MOST_UNEXPLAINED * ripple;
        let size =
            |tone: usize| median(fits.iter().map(|fit| fit.amplitudes[tone - hidden].norm()));
        self.played(set, size).filter(|&count| explained && spare_points && count == set.len())
    }

    /// The tones up to the last that shows, if two or more show and none is missing among them.
    fn played(&self, set: &[f64], size: impl Fn(usize) -> f64) -> Option<usize> {
        let visible = (0..set.len()).filter(|&tone| self.is_visible(set[tone]));
        let sizes: Vec<(usize, f64)> = visible.map(|tone| (tone, size(tone))).collect();
        let largest = sizes.iter().map(|&(_, size)| size).fold(0.0, f64::max);
        let shows =
            |&&(_, size): &&(usize, f64)| size >= (FAINTEST * self.level).max(0.2 * largest);
        let shown: Vec<_> = sizes.iter().take_while(shows).collect();
        let complete = shown.len() >= 2 && shown.len() == sizes.iter().filter(shows).count();
        shown.last().filter(|_| complete).map(|(tone, _)| tone + 1)
    }

    fn is_visible(&self, tone: f64) -> bool {
        tone * self.length >= VISIBLE_CYCLES
    }

    /// Any tones that run on: adds the best one at a time, then lets each give way to a better.
    fn search(&self, ripple: f64) -> Option<Vec<f64>> {
        if self.pieces.ranges.len() < FEWEST_TO_SEARCH {
            return None;
        }
        let mut tones = Vec::new();
        let mut left = self.fit(&tones).residual_power();
        while tones.len() < MAX_MULTISINE_TONES + 2 {
            let Some((more, less)) = self.with_one_more(&tones) else { break };
            if less > (1.0 - LEAST_GAIN) * left {
                break;
            }
            (tones, left) = (more, less);
            if tones.len() > FEWEST_TONES && tones.iter().all(|&tone| self.is_tied_to_breaths(tone))
            {
                return None;
            }
        }
        if left > 4.0 * MOST_UNEXPLAINED * ripple {
            return None;
        }
        for _ in 0..2 * tones.len() {
            let oldest = tones.remove(0);
            let is_needed = self.fit(&tones).residual_power() * (1.0 - LEAST_GAIN) > left;
            match self.with_one_more(&tones) {
                _ if !is_needed && !tones.is_empty() => left = self.fit(&tones).residual_power(),
                Some((other, less)) if less < left => (tones, left) = (other, less),
                _ => tones.push(oldest),
            }
        }
        let sizes = self.fit(&tones).amplitudes;
        let shown =
            tones.iter().zip(sizes).filter(|(_, size)| size.norm() >= FAINTEST * self.level);
        let mut tones: Vec<f64> = shown.map(|(&tone, _)| tone).collect();
        tones.sort_by(f64::total_cmp);
        let free = tones.iter().filter(|&&tone| !self.is_tied_to_breaths(tone)).count();
        (free >= FEWEST_TONES && self.is_sparse(&tones) && left < MOST_UNEXPLAINED * ripple)
            .then_some(tones)
    }

    /// A crowd of tones is one ripple that changes from breath to breath, and no multisine.
    fn is_sparse(&self, tones: &[f64]) -> bool {
        let crowded =
            |pair: &[f64]| self.is_visible(pair[0]) && (pair[1] - pair[0]) * self.length < CLOSEST;
        tones.len() <= MAX_MULTISINE_TONES && !tones.windows(2).any(crowded)
    }

    fn fit(&self, tones: &[f64]) -> Fit {
        self.pieces.fit(&self.with_tracking(tones))
    }

    /// These tones and the one that helps them most, with the residual power.
    fn with_one_more(&self, tones: &[f64]) -> Option<(Vec<f64>, f64)> {
        // A slow tone loses most of itself to each breath's own offset.
        let kept =
            |tone: f64| 1.0 - ((PI * tone * self.length).sin() / (PI * tone * self.length)).powi(2);
        let mut lines = self.pieces.residual_signal(&self.fit(tones)).lines(0.1 / self.length);
        lines.iter_mut().for_each(|line| line.size /= kept(line.frequency).sqrt());
        lines.sort_by(|a, b| b.size.total_cmp(&a.size));
        let tried = lines.iter().take(IMAGES).map(|line| {
            let tones = [tones, &[line.frequency]].concat();
            (self.fit(&tones).residual_power(), tones)
        });
        let (_, best) = tried.min_by(|a, b| a.0.total_cmp(&b.0))?;
        let mut refined = self.with_tracking(&best);
        self.pieces.refine(&mut refined);
        refined.truncate(best.len());
        let left = self.fit(&refined).residual_power();
        Some((refined, left))
    }

    /// A tone with the same phase in every breath may be only the shape of the breath, or that
    /// shape's effect on the tracking tone and its second harmonic.
    fn is_tied_to_breaths(&self, tone: f64) -> bool {
        let (ranges, step) = (&self.pieces.ranges, TAU / self.pieces.signal.rate);
        [0.0, -1.0, 1.0, -2.0, 2.0].iter().any(|times| {
            let beat = tone + times * self.tracking.unwrap_or(0.0);
            let phase = |range: &Range<usize>| Complex64::cis(step * beat * range.start as f64);
            ranges.iter().map(phase).sum::<Complex64>().norm() > SAME_PHASE * ranges.len() as f64
        })
    }
}

/// Those that an exhalation follows.
fn inspirations(flow: &Signal) -> Vec<Range<usize>> {
    let high = quantile(flow.values.iter().copied(), 0.95);
    let (mut found, mut current) = (Vec::new(), None::<Range<usize>>);
    for (index, &value) in flow.values.iter().enumerate() {
        if value > INSPIRING * high {
            current.get_or_insert(index..index).end = index + 1;
        } else if value < EXHALING * high {
            found.extend(current.take());
        }
    }
    found
}
