//! Puts samples on an even grid, whatever their time stamps are like.

mod even;
mod resample;
mod survey;

use std::collections::VecDeque;
use std::ops::RangeInclusive;

use crate::columns::Selection;
use crate::source::{Sample, Values};
use crate::warnings::{Kind, Warnings};
use crate::{Error, Options};
use even::Even;
use resample::Resampler;
use survey::Survey;

/// The samples a second that are accepted. Anything slower is a table of trends, and anything
/// faster a mistaken unit.
const RATES: RangeInclusive<f64> = 1.0..=1e6;

/// Stamps that stray from the grid by more than this share of an interval are announced to the
/// user.
const NOTABLE_JITTER: f64 = 0.05;

/// A sample and its place on the grid.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Placed {
    pub index: u64,
    pub values: Values,
}

pub(crate) enum Grid {
    /// The rate is known, and stamps are not read.
    Counted {
        next: u64,
    },
    Even(Even),
    Resampled(Resampler),
}

impl Grid {
    /// Takes the next sample, or `None` at the end, and appends those whose place is now known.
    pub(crate) fn push(
        &mut self,
        sample: Option<Sample>,
        out: &mut VecDeque<Placed>,
        warnings: &mut Warnings,
    ) -> Result<(), Error> {
        match (&mut *self, sample) {
            (Self::Counted { next }, Some(Sample { lost, values, .. })) => {
                let index = next.saturating_add(lost);
                *next = index.checked_add(1).ok_or_else(|| {
                    Error::File("the recording's gaps are impossibly long".into())
                })?;
                out.push_back(Placed { index, values });
            }
            (Self::Resampled(resampler), Some(sample)) => resampler.push(sample, out, warnings)?,
            (Self::Even(even), Some(sample)) => {
                even.push(sample, out, warnings)?;
                if let Some((mut resampler, waiting)) = even.switch_to_resampling() {
                    warnings.add(Kind::Uneven, || {
                        format!(
                            "sampling has become uneven by line {}, and is resampled from there",
                            sample.line
                        )
                    });
                    waiting
                        .into_iter()
                        .try_for_each(|sample| resampler.push(sample, out, warnings))?;
                    *self = Self::Resampled(resampler);
                }
            }
            (Self::Even(even), None) => even.finish(out, warnings)?,
            (_, None) => {}
        }
        Ok(())
    }
}

/// The grid and its rate: as asked for, as the stamps in `head` show, or as the file declares.
pub(crate) fn choose_grid(
    head: &[Sample],
    declared: Option<f64>,
    selection: &mut Selection,
    options: &Options,
) -> Result<(Grid, f64), Error> {
    if selection.time.is_none() {
        let unknown =
            || Error::unsettled("no column is named as time", "--time-column or --sample-rate");
        let rate = options.sample_rate.or(declared).ok_or_else(unknown)?;
        if let Some(declared) = declared.filter(|declared| *declared != rate) {
            selection.announcements.push(format!(
                "the given sample rate replaces the file's own {:?} a second",
                declared as f32
            ));
        }
        return Ok((Grid::Counted { next: 0 }, checked(rate, "--sample-rate")?));
    }

    let survey = Survey::of(head)?;
    let unit = selection.settle_time(survey.interval, options)?;
    let rate = checked(
        round_rate((survey.interval * unit).recip(), survey.precision),
        "--time-unit or --sample-rate",
    )?;
    let interval = (rate * unit).recip();
    if !survey.even {
        selection.announcements.push(format!(
            "sampling is uneven, so it is resampled to {} a second by linear interpolation",
            rate as f32
        ));
        let start = head
            .iter()
            .map(|sample| sample.time)
            .find(|time| time.is_finite())
            .unwrap_or(survey.origin);
        return Ok((Grid::Resampled(Resampler::new(start, interval, 0, None)), rate));
    }
    if survey.coarse {
        selection.announcements.push(
            "time stamps are coarser than the sampling, so rows are taken as evenly spaced".into(),
        );
    } else if survey.scatter > NOTABLE_JITTER * interval {
        let milliseconds = survey.scatter * unit * 1e3;
        selection.announcements.push(format!(
            "time stamps stray by up to {milliseconds:.2} ms, and rows are taken as evenly spaced"
        ));
    }
    Ok((Grid::Even(Even::new(&survey, interval)), rate))
}

/// Rounds the rate to a whole number of samples a second, if the stamps cannot tell it from one.
fn round_rate(rate: f64, precision: f64) -> f64 {
    if (rate - rate.round()).abs() <= precision * rate { rate.round() } else { rate }
}

fn checked(rate: f64, option: &'static str) -> Result<f64, Error> {
    let cause = || {
        format!(
            "{:?} samples a second is outside {} to {}",
            rate as f32,
            RATES.start(),
            RATES.end()
        )
    };
    RATES.contains(&rate).then_some(rate).ok_or_else(|| Error::unsettled(cause(), option))
}

fn runs_backwards(line: u64) -> Error {
    Error::at(
        line,
        "time runs backwards; sort or split the file, or give --sample-rate to ignore its time stamps",
    )
}

/// Moves an index across a gap, as far as a float still counts exactly.
fn skip_gap(index: u64, samples: f64, line: u64) -> Result<u64, Error> {
    const MAX_INDEX: f64 = (1_u64 << 52) as f64;
    let landing = index as f64 + samples;
    (landing < MAX_INDEX)
        .then_some(landing as u64)
        .ok_or_else(|| Error::at(line, "time leaps impossibly far ahead"))
}
