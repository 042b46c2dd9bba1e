//! The findings as JSON. Keys are only ever added.

use super::peep_trial;
use crate::fitted_model::best_model_json;
use crate::output::{judged, key, number};
use oscivent_core::Channel;
use oscivent_core::Estimate;
use oscivent_core::breath::Breath;
use oscivent_core::estimate::impedance::{Part, SpectrumPoint};
use oscivent_core::estimate::muscles::AsynchronyKind;
use oscivent_core::estimate::occluded_effort::OccludedEffort;
use oscivent_core::estimate::occlusion::{ExpiratoryHold, Occlusion};
use oscivent_core::estimate::tracking::{Tracking, TrackingPoint};
use oscivent_core::model::Indices;
use oscivent_replay::{Findings, Stretch, Timed, class_name, refusal};
use serde::ser::{Serialize, SerializeMap, Serializer};
use serde_json::{Value, json};
use std::io::{self, Write};

pub fn write(findings: &Findings, out: &mut impl Write) -> io::Result<()> {
    serde_json::to_writer_pretty(&mut *out, &Document(findings))?;
    writeln!(out)
}

struct Document<'a>(&'a Findings);

impl Serialize for Document<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self(findings) = *self;
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("recording", &recording(findings))?;
        map.serialize_entry("breaths", &Each(&findings.breaths, breath))?;
        for (of, part) in
            [("", Part::Total), ("lung_", Part::Lung), ("chest_wall_", Part::ChestWall)]
        {
            let model = findings.model(part).as_ref().map(best_model_json);
            map.serialize_entry(
                &format!("{of}impedance"),
                &Each(&findings.impedance(part), impedance),
            )?;
            map.serialize_entry(&format!("{of}model"), &model)?;
        }
        map.serialize_entry("indices", &indices(&findings.indices()))?;
        map.serialize_entry("asynchronies", &Each(&findings.asynchronies, asynchrony))?;
        map.serialize_entry("asynchrony_index", &findings.asynchrony_index().map(number))?;
        map.serialize_entry("occlusions", &Each(&findings.occlusions, occlusion))?;
        map.serialize_entry(
            "expiratory_holds",
            &Each(&findings.expiratory_holds, expiratory_hold),
        )?;
        map.serialize_entry(
            "occluded_efforts",
            &Each(&findings.occluded_efforts, occluded_effort),
        )?;
        map.serialize_entry("tracking", &Each(&findings.tracking, tracking))?;
        map.serialize_entry("flow_limited", &findings.flow_limited())?;
        map.serialize_entry("peep", &peep_trial::json(findings))?;
        map.serialize_entry("faults", &Each(&findings.episodes(), fault))?;
        map.end()
    }
}

/// A list whose items become JSON one at a time, so that a day's breaths are never held twice.
struct Each<'a, T>(&'a [T], fn(&T) -> Value);

impl<T> Serialize for Each<'_, T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.iter().map(self.1))
    }
}

/// Adds each estimate as `name`, with `name_margin` and `name_reason`.
pub fn with(mut object: Value, estimates: &[(&str, Estimate)]) -> Value {
    for (name, estimate) in estimates {
        object[name] = number(estimate.value);
        object[format!("{name}_margin")] = number(estimate.margin);
        object[format!("{name}_reason")] = json!((!estimate.valid).then(|| key(estimate.reason)));
    }
    object
}

fn indices(indices: &Indices) -> Value {
    let estimates = [
        ("r5", indices.r5),
        ("x5", indices.x5),
        ("r5_r19", indices.r5_r19),
        ("resonance", indices.resonance),
        ("ax", indices.ax),
    ];
    with(judged(indices.r5.reason, json!({})), &estimates)
}

pub fn fault(stretch: &Stretch) -> Value {
    let channel = (stretch.channel != Channel::None).then(|| key(stretch.channel));
    judged(
        stretch.reason,
        json!({ "start": stretch.start, "end": stretch.end, "channel": channel }),
    )
}

fn recording(findings: &Findings) -> Value {
    let (description, survey) = (&findings.description, &findings.survey);
    let columns = description.columns.iter().map(|column| {
        let (number, name, unit) = (column.number, &column.name, column.unit);
        json!({ "quantity": key(column.quantity), "number": number, "name": name, "unit": unit })
    });
    let config = &survey.config;
    json!({
        "file": findings.file_name,
        "format": key(description.format),
        "sample_rate": description.sample_rate,
        "duration": findings.duration(),
        "start_time": description.start_time,
        "columns": columns.collect::<Vec<_>>(),
        "patient": class_name(config.class),
        "impedance_method": key(config.impedance_method),
        "tracking_frequency": config.host_plays_tone.then(|| number(config.tracking_frequency)),
        "announcements": ([&description.announcements[..], &survey.announcements[..]].concat()),
        "warnings": findings.warnings,
    })
}

pub fn breath(Timed { time, result: breath }: &Timed<Breath>) -> Value {
    let measured = json!({
        "time": time,
        "inspiratory_time": number(breath.inspiratory_time),
        "expiratory_time": number(breath.expiratory_time),
        "volume": number(breath.volume_in),
        "exhaled_volume": number(breath.volume_out),
        "peep": number(breath.peep),
        "peak_pressure": number(breath.peak_pressure),
        "mean_pressure": number(breath.mean_pressure),
        "inspiration_only": breath.inspiration_only,
        "effort": breath.effort,
        "triggered": breath.triggered,
        "misfit": number(breath.misfit),
        "resistance_basis": key(breath.resistance_basis),
        "elastance_basis": key(breath.elastance_basis),
    });
    let estimates = [
        ("resistance", breath.resistance),
        ("elastance", breath.elastance),
        ("leak", breath.leak),
        ("muscle_pressure", breath.muscle_pressure),
        ("pressure_time_product", breath.pressure_time_product),
        ("work", breath.work),
    ];
    judged(refusal(breath), with(measured, &estimates))
}

pub fn asynchrony(Timed { time, result: kind }: &Timed<AsynchronyKind>) -> Value {
    json!({ "time": time, "kind": key(kind) })
}

pub fn impedance(point: &SpectrumPoint) -> Value {
    let object = json!({
        "frequency": number(point.frequency),
        "resistance": number(point.resistance),
        "reactance": number(point.reactance),
        "elastance": number(point.elastance),
        "margin": number(point.margin),
    });
    judged(point.reason, object)
}

pub fn occlusion(Timed { time, result: hold }: &Timed<Occlusion>) -> Value {
    let measured = json!({
        "time": time,
        "duration": number(hold.duration),
        "plateau_time": number(hold.plateau_time),
        "effort": hold.effort,
        "flow": number(hold.flow),
        "volume": number(hold.volume),
    });
    let estimates = [
        ("p1", hold.p1),
        ("p2", hold.p2),
        ("plateau", hold.plateau),
        ("r_min", hold.r_min),
        ("r_max", hold.r_max),
        ("e_static", hold.e_static),
        ("delta_e", hold.delta_e),
        ("tau", hold.tau),
        ("driving_pressure", hold.driving_pressure),
        ("total_peep", hold.total_peep),
        ("intrinsic_peep", hold.intrinsic_peep),
    ];
    judged(hold.reason, with(measured, &estimates))
}

pub fn expiratory_hold(Timed { time, result: hold }: &Timed<ExpiratoryHold>) -> Value {
    let estimates = [
        ("set_peep", hold.set_peep),
        ("total_peep", hold.total_peep),
        ("intrinsic_peep", hold.intrinsic_peep),
    ];
    let measured = json!({ "time": time, "duration": number(hold.duration) });
    judged(hold.reason, with(measured, &estimates))
}

pub fn occluded_effort(Timed { time, result: effort }: &Timed<OccludedEffort>) -> Value {
    let estimates = [("p01", effort.p01), ("occlusion_pressure", effort.occlusion_pressure)];
    let measured = json!({ "time": time, "baseline": number(effort.baseline) });
    judged(effort.reason, with(measured, &estimates))
}

pub fn tracking(Timed { time, result: tracking }: &Timed<Tracking>) -> Value {
    let point = |point: &TrackingPoint| {
        let object = json!({
            "time": number(point.time),
            "exhaling": point.exhaling,
            "resistance": number(point.resistance),
            "reactance": number(point.reactance),
            "margin": number(point.margin),
        });
        judged(point.reason, object)
    };
    let estimates = [
        ("amplitude", tracking.amplitude),
        ("inspiratory_resistance", tracking.inspiratory_resistance),
        ("inspiratory_reactance", tracking.inspiratory_reactance),
        ("expiratory_resistance", tracking.expiratory_resistance),
        ("expiratory_reactance", tracking.expiratory_reactance),
        ("end_expiratory_resistance", tracking.end_expiratory_resistance),
        ("end_expiratory_reactance", tracking.end_expiratory_reactance),
        ("end_expiratory_compliance", tracking.end_expiratory_compliance),
        ("delta_reactance", tracking.delta_reactance),
    ];
    let mut object = with(json!({ "time": time }), &estimates);
    object["flow_limitation"] = json!(key(tracking.flow_limitation));
    object["points"] = tracking.points().iter().map(point).collect();
    judged(tracking.end_expiratory_reactance.reason, object)
}
