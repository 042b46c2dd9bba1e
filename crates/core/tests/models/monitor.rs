//! From a virtual patient, through the monitor, to a model.

use crate::rig::Rig;
use oscivent_core::Reason;
use oscivent_core::estimate::impedance::Spectrum;
use oscivent_core::model::{Model, best_model};
use oscivent_sim::{Lung, Preset, Simulation};

fn spectrum_of(lung: Lung, seconds: f64) -> Spectrum {
    let mut rig = Rig::preset(Preset::Healthy, 200.0);
    rig.patient = Simulation::new(lung, Preset::Healthy.ventilator(), 200.0).unwrap();
    rig.patient.disturbances = Preset::Healthy.bedside();
    rig.play_enhanced();
    rig.run(seconds);
    *rig.log.spectra.last().unwrap()
}

#[test]
fn a_measured_spectrum_supports_the_lung_that_made_it() {
    for (lung, name, truth) in [
        (Lung::constant_phase(5.0, 0.01, 5.0, 25.0), "constant-phase", [("raw", 5.0), ("h", 25.0)]),
        (
            Lung::airway_shunt(4.4, 723.0, 28.4, 31.8),
            "viscoelastic",
            [("e1", 30.46), ("r2", 26.06)],
        ),
    ] {
        let best = best_model(&spectrum_of(lung, 60.0));
        assert_eq!(Model::numbered(best.fit.model), Model::named(name), "{best}");
        for (name, truth) in truth {
            let found = best.fit.value(name).unwrap().estimate;
            assert!((found.value - truth).abs() <= found.margin, "{name}: {best}");
        }
        let same_curve =
            best.to_string().contains("cannot tell it from airway-shunt (the same curve)");
        assert_eq!(same_curve, name == "viscoelastic", "{best}");
    }
}

#[test]
fn a_spectrum_with_one_valid_point_supports_no_model() {
    let mut spectrum = spectrum_of(Preset::Healthy.lung(), 20.0);
    spectrum.points.iter_mut().skip(1).for_each(|point| point.valid = false);
    assert_eq!(best_model(&spectrum).fit.reason, Reason::TooFewFrequencies);
}
