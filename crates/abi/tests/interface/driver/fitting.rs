//! Fits models to whatever the monitor measured, and to arbitrary points.

use super::script::Script;
use super::{blank, results};
use oscivent_abi::impedance::osv_spectrum;
use oscivent_abi::model::fitter::*;
use oscivent_abi::model::result::{osv_fit_curve, osv_fit_report, osv_fit_result};
use oscivent_abi::model::trace::{osv_make_trace, osv_trace};
use oscivent_abi::model::types::{osv_breath_sample, osv_fit_point};
use oscivent_abi::status::osv_status;
use oscivent_core::{Flow, Hertz, Pressure, Resistance};

/// Far more than any fit takes.
const MOST_STEPS: usize = 1_000_000;

/// True if a fit was finished.
pub fn fit(script: &mut Script<'_>, spectrum: &osv_spectrum, trace: &mut osv_trace) -> bool {
    let fitter = &mut osv_fitter { opaque: [0; 1024] };
    let (source, choice) = (script.below(4), script.below(2));
    // SAFETY: zero is a value of every field, each pointer is to a live value of its type, and only
    // arrays of plain numbers are spoiled.
    unsafe {
        let request = &osv_fit_request {
            family: if source < 2 { choice } else { OSV_FAMILY_MOTION + choice },
            weighting: script.below(3),
            across: script.one_of(&[0, 0, 0, 1, 2, 3]),
            ..blank()
        };
        let begun = match source {
            0 => osv_fit_spectrum(fitter, request, spectrum),
            1 => {
                let mut points = points(script);
                script.spoil(&mut points[..]);
                osv_fit_points(fitter, request, points.as_ptr(), points.len())
            }
            2 => osv_fit_breath(fitter, request, trace),
            _ => {
                let mut samples = samples(script);
                script.spoil(&mut samples[..]);
                osv_make_trace(samples.as_ptr(), samples.len(), Hertz(script.mostly(25.0)), trace);
                osv_fit_breath(fitter, request, trace)
            }
        };
        let is_over = (0..MOST_STEPS).any(|_| osv_fit_step(fitter) != osv_status::Ok);
        assert!(is_over, "a fit that began with {begun:?} never ends");

        let report: &mut osv_fit_report = &mut blank();
        let point = &mut std::mem::zeroed();
        if osv_fit_curve(fitter, Hertz(script.mostly(1.0)), point) == osv_status::Ok {
            results::check(point, true);
        }
        let is_finished = osv_fit_result(fitter, report) == osv_status::Ok;
        results::check(report, false);
        is_finished
    }
}

fn points(script: &mut Script<'_>) -> Vec<osv_fit_point> {
    let (resistance, elastance) = (script.mostly(10.0), script.mostly(4.0));
    let point = |number| {
        let frequency = 0.15 * 1.8_f32.powi(number as i32);
        let reactance = Resistance(0.1 * frequency - elastance / frequency);
        let (frequency, resistance) = (Hertz(frequency), Resistance(resistance + 0.5 / frequency));
        osv_fit_point { frequency, resistance, reactance, margin: Resistance::ZERO }
    };
    (0..script.below(10)).map(point).collect()
}

fn samples(script: &mut Script<'_>) -> Vec<osv_breath_sample> {
    let (size, resistance, mut volume) = (script.mostly(0.5), script.mostly(10.0), 0.0);
    let sample = |number| {
        let flow = if number < 25 { size } else { -2.0 * volume };
        volume += flow / 25.0;
        let pressure = Pressure(5.0 + resistance * flow + 20.0 * volume);
        osv_breath_sample { pressure, flow: Flow(flow), oesophageal: pressure * 0.3 }
    };
    (0..script.below(100)).map(sample).collect()
}
