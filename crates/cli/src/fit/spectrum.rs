//! Fits a spectrum, and gathers what follows from the fit.

use super::arguments::Arguments;
use super::points::{self, Located};
use crate::fitted_model::{model_of, words};
use crate::output::printable;
use anyhow::{Context, Result, ensure};
use oscivent_core::model::{
    Candidates, FitPoint, Model, ModelFit, ModelRanking, SpectrumFitter, TissueMechanics,
    TransferSolutions,
};
use oscivent_core::{Reason, Resistance};

pub struct Findings {
    pub points: Vec<FitPoint>,
    pub fit: ModelFit,
    pub ranking: ModelRanking,
    /// The line of the point that had the fit refused.
    pub faulty_line: Option<u64>,
    /// The same curve, read as other circuits.
    pub equivalents: Vec<ModelFit>,
    pub transfer: Option<TransferSolutions>,
}

pub fn fit(arguments: &Arguments) -> Result<Findings> {
    let (points, lines): (Vec<_>, Vec<_>) = read(arguments)?.into_iter().unzip();
    let candidates = arguments.candidates();
    let mut fitter = Box::new(SpectrumFitter::EMPTY);
    fitter.begin(&points, candidates, arguments.weighting())?;
    let (&fit, &ranking) = fitter.finish();
    let transfer = arguments.gas_compliance()?.and_then(|gas| fitter.transfer(gas));

    let mut equivalents = Vec::new();
    let chosen = model_of(&fit).filter(|_| fit.valid);
    for other in
        Model::all().filter(|&other| chosen.is_some_and(|it| it != other && it.same_curve(other)))
    {
        fitter.begin(&points, Candidates::One(other), arguments.weighting())?;
        equivalents.push(*fitter.finish().0);
    }
    let faulty = points.iter().position(|point| point.fault(candidates.family()).is_fault());
    let faulty_line = faulty.and_then(|index| lines[index]);
    Ok(Findings { points, fit, ranking, faulty_line, equivalents, transfer })
}

fn read(arguments: &Arguments) -> Result<Vec<Located>> {
    let unit = arguments.recording.reading().pressure_unit;
    let total = points::read(&arguments.recording.file, arguments.across, unit)?;
    let Some(path) = &arguments.lung else { return Ok(total) };
    let lung = points::read(path, arguments.across, unit)
        .with_context(|| format!("--lung {}", printable(&path.to_string_lossy())))?;
    ensure!(
        total.len() == lung.len(),
        "it has {} points, and the lung {}",
        total.len(),
        lung.len()
    );
    let chest_wall = |(total, line): Located| {
        let wall = lung.iter().find_map(|(lung, _)| FitPoint::chest_wall(&total, lung));
        Ok((
            wall.with_context(|| format!("the lung has no point at {} Hz", total.frequency.0))?,
            line,
        ))
    };
    total.into_iter().map(chest_wall).collect()
}

impl Findings {
    /// The fit's reason in words, with the line at fault.
    pub fn refusal(&self) -> String {
        match self.faulty_line {
            Some(line) => format!("line {line}: {}", self.fit.reason),
            None => words(self.fit.reason),
        }
    }

    /// What is left of a point without the fitted airway, if the model puts one in series.
    pub fn tissue(&self, point: &FitPoint) -> Option<TissueMechanics> {
        let fitted = |name| self.fit.value(name).map_or(0.0, |value| value.fitted);
        let in_series =
            matches!(model_of(&self.fit)?.name().to_bytes(), b"constant-phase" | b"chest-wall");
        let fixed =
            self.fit.value("raw").is_none_or(|raw| raw.estimate.reason != Reason::NotIdentifiable);
        let tissue = point.tissue(Resistance(fitted("raw")), fitted("inertance")).ok();
        tissue.filter(|_| self.fit.valid && in_series && fixed)
    }
}
