//! Settles each column's unit: from an option, from the file, or where only one unit is plausible.

use std::fmt::Display;
use std::ops::RangeInclusive;
use std::str::FromStr;

use super::{Chosen, Selection, Stated};
use crate::error::excerpt;
use crate::source::Sample;
use crate::{Error, Options, PressureUnit, TimeUnit};

/// Peak airway pressures in cmH2O. In kPa they would lie below this range, and in Pa above it.
const PLAUSIBLE_PEAK_PRESSURE: RangeInclusive<f64> = 5.0..=120.0;

/// The fastest plausible flow, in L/s. Not even a forced exhalation sustains more.
const MAX_PLAUSIBLE_FLOW: f64 = 15.0;

/// The plausible samples a second. The range spans less than a factor of 1000, so at most one unit
/// of time fits it.
const PLAUSIBLE_RATE: RangeInclusive<f64> = 9.0..=2600.0;

/// The share of samples that a peak leaves out, so that a spike does not count as one.
const SPIKE_SHARE: f64 = 0.01;

/// The factors from the file's units to cmH2O and litres.
pub(crate) struct Scales {
    pub pressure: f64,
    /// The factor for flow, or for volume.
    pub flow: f64,
    pub oesophageal: Option<f64>,
}

impl Selection {
    pub(crate) fn settle_units(
        &mut self,
        head: &[Sample],
        options: &Options,
    ) -> Result<Scales, Error> {
        let (peak_pressure, peak_flow) =
            (peak(head, 0, &self.pressure)?, peak(head, 1, &self.flow)?);
        let notes = &mut self.announcements;
        let pressure = match unit(&self.pressure, options.pressure_unit, "--pressure-unit", notes)?
        {
            Some(unit) => unit,
            None if PLAUSIBLE_PEAK_PRESSURE.contains(&peak_pressure) => {
                notes.push(format!("pressure has no unit and peaks near {peak_pressure:.1}, so it is taken as cmH2O"));
                PressureUnit::CmH2O
            }
            None => {
                let cause = format!(
                    "{} has no unit, and its peak of {:?} is unusual for cmH2O",
                    self.pressure.label(),
                    peak_pressure as f32
                );
                return Err(Error::unsettled(cause, "--pressure-unit"));
            }
        };
        if peak_pressure * pressure.size() > *PLAUSIBLE_PEAK_PRESSURE.end() {
            notes.push(format!(
                "pressure is implausibly high for {pressure}: check it, and see --pressure-unit"
            ));
        }
        self.pressure.unit = pressure.symbol();
        let flow = self.settle_flow(peak_flow, options)?;
        Ok(Scales {
            pressure: pressure.size(),
            flow,
            oesophageal: self.settle_oesophageal(head, pressure, options),
        })
    }

    /// Flow is never judged by its size: an adult's in L/min is a neonate's in mL/s.
    fn settle_flow(&mut self, peak: f64, options: &Options) -> Result<f64, Error> {
        let lacks_unit =
            |option| Error::unsettled(format!("{} has no unit", self.flow.label()), option);
        if self.has_volume() {
            let stated =
                unit(&self.flow, options.volume_unit, "--volume-unit", &mut self.announcements)?;
            let unit = stated.ok_or_else(|| lacks_unit("--volume-unit"))?;
            self.announcements.push("flow is derived from volume".into());
            self.flow.unit = unit.symbol();
            return Ok(unit.size());
        }
        let stated = unit(&self.flow, options.flow_unit, "--flow-unit", &mut self.announcements)?;
        let unit = stated.ok_or_else(|| lacks_unit("--flow-unit"))?;
        if peak * unit.size() > MAX_PLAUSIBLE_FLOW {
            self.announcements.push(format!(
                "flow is implausibly high for {unit}: check it, and see --flow-unit"
            ));
        }
        self.flow.unit = unit.symbol();
        Ok(unit.size())
    }

    fn settle_oesophageal(
        &mut self,
        head: &[Sample],
        airway: PressureUnit,
        options: &Options,
    ) -> Option<f64> {
        let mut column = self.oesophageal.take()?;
        if options.oesophageal_column.is_none()
            && head.iter().all(|sample| sample.values[2].is_nan())
        {
            self.announcements.push(format!(
                "{} is left out, as its first {} rows are empty",
                column.label(),
                head.len()
            ));
            return None;
        }
        let unit = match column.heading.stated() {
            Stated::Known(unit) => unit,
            Stated::Unknown(text) if options.pressure_unit.is_none() => {
                self.announcements.push(format!(
                    "{} is left out, as its unit \"{}\" is not known",
                    column.label(),
                    excerpt(&text)
                ));
                return None;
            }
            _ => {
                self.announcements.push(format!(
                    "oesophageal pressure is taken to be in {airway}, like airway pressure"
                ));
                airway
            }
        };
        column.unit = unit.symbol();
        self.oesophageal = Some(column);
        Some(unit.size())
    }

    /// The seconds in one unit of the time column, whose rows are `step` apart.
    pub(crate) fn settle_time(&mut self, step: f64, options: &Options) -> Result<f64, Error> {
        // A clock needs no unit, and was converted as it was read.
        let Some(column) = self.time.as_mut().filter(|column| column.unit.is_empty()) else {
            return Ok(1.0);
        };
        let mut unit = unit(column, options.time_unit, "--time-unit", &mut self.announcements)?;
        // Steps of one may be a count of rows.
        if unit.is_none() && (step - 1.0).abs() > 1e-6 {
            let usual = [
                TimeUnit::Seconds,
                TimeUnit::Milliseconds,
                TimeUnit::Microseconds,
                TimeUnit::Nanoseconds,
            ];
            unit = usual
                .into_iter()
                .find(|unit| PLAUSIBLE_RATE.contains(&(step * unit.size()).recip()));
            let note = |unit| {
                format!(
                    "time has no unit and steps by {:?}, so it is taken to be in {unit}",
                    step as f32
                )
            };
            self.announcements.extend(unit.map(note));
        }
        let cause = || format!("{} has no unit, and steps by {:?}", column.label(), step as f32);
        let unit = unit.ok_or_else(|| Error::unsettled(cause(), "--time-unit or --sample-rate"))?;
        column.unit = unit.symbol();
        Ok(unit.size())
    }
}

/// The unit that was asked for, or else the one that the file states.
fn unit<U>(
    column: &Chosen,
    asked: Option<U>,
    option: &'static str,
    notes: &mut Vec<String>,
) -> Result<Option<U>, Error>
where
    U: FromStr + PartialEq + Display + Copy,
{
    match (column.heading.stated::<U>(), asked) {
        (Stated::Known(stated), Some(asked)) if stated != asked => {
            notes.push(format!(
                "{} is read in {asked} as {option} says, though the file says {stated}",
                column.quantity
            ));
            Ok(Some(asked))
        }
        (Stated::Known(stated), None) => Ok(Some(stated)),
        (Stated::Unknown(text), None) => Err(Error::unsettled(
            format!("the unit of {} is unclear from \"{}\"", column.label(), excerpt(&text)),
            option,
        )),
        _ => Ok(asked),
    }
}

fn peak(head: &[Sample], value: usize, column: &Chosen) -> Result<f64, Error> {
    let mut sizes: Vec<_> = head
        .iter()
        .map(|sample| sample.values[value].abs())
        .filter(|size| size.is_finite())
        .collect();
    if sizes.is_empty() {
        let cause = format!("{} has no numbers in its first {} rows", column.label(), head.len());
        return Err(Error::unsettled(cause, super::option(column.quantity)));
    }
    let spikes = (sizes.len() as f64 * SPIKE_SHARE) as usize;
    Ok(*sizes.select_nth_unstable_by(spikes, |a, b| b.total_cmp(a)).1)
}
