//! Which sources go in which header.

/// One header.
pub struct Topic {
    /// The header's path under `include/`.
    pub path: &'static str,
    /// What it is about, for its first lines.
    pub summary: &'static str,
    /// The Rust files whose public items it declares, in that order.
    pub sources: &'static [&'static str],
    /// The topics whose types it uses.
    pub includes: &'static [&'static str],
}

macro_rules! topics {
    ($($path:literal: $summary:expr, $sources:expr, $includes:expr;)*) => {
        pub const TOPICS: &[Topic] =
            &[$(Topic { path: $path, summary: $summary, sources: &$sources, includes: &$includes }),*];
    };
}

/// The header that a program includes. It holds the life cycle, and includes every other.
pub const MAIN: &str = "oscivent.h";

topics! {
    "oscivent.h": include_str!("overview.txt"),
        ["src/monitor.rs", "src/tick.rs", "src/process.rs", "src/version.rs"], [];
    "oscivent/types.h": "Units, statuses, and a number with its margin.",
        ["crates/core/src/numerics/units.rs", "src/state.rs", "src/stage.rs", "src/status.rs",
            "src/estimate.rs"], [];
    "oscivent/config.h": "The settings of a monitor: patient, equipment and envelope.",
        ["src/config.rs"], ["impedance"];
    "oscivent/command.h": "What goes into a tick, and what comes out of it.",
        ["src/command.rs"], ["manoeuvre"];
    "oscivent/event.h": "What the background task reports.",
        ["src/event.rs"], ["breath", "brief_holds", "circuit", "impedance", "manoeuvre", "muscles", "occlusion", "peep", "tone", "watch"];
    "oscivent/breath.h": "What every monitor reports: breaths and faults.",
        ["src/breath.rs"], ["types"];
    "oscivent/circuit.h": "The circuit test, which measures the hoses and the sensors before use.",
        ["src/circuit.rs"], ["config"];
    "oscivent/muscles.h": "A patient who breathes: mechanics under effort, muscle pressure and asynchrony.",
        ["src/muscles.rs"], ["types"];
    "oscivent/brief_holds.h": "Brief holds in a patient who breathes: pauses, P0.1 and the occlusion pressure.",
        ["src/brief_holds.rs"], ["types"];
    "oscivent/occlusion.h": "Holds at the end of inspiration and of exhalation.",
        ["src/occlusion.rs"], ["types"];
    "oscivent/waveform.h": "The enhanced and optimal flow waveforms.",
        ["src/waveform.rs"], ["types"];
    "oscivent/impedance.h": "Impedance at several frequencies.",
        ["src/impedance.rs"], ["types"];
    "oscivent/tone.h": "The tracking tone, and the impedance that it shows within each breath.",
        ["src/tone.rs"], ["types"];
    "oscivent/peep.h": "Advice from a trial of PEEP that the clinician runs.",
        ["src/peep.rs"], ["types"];
    "oscivent/manoeuvre.h": "Manoeuvres that the library runs: PEEP trial, titration and occlusion.",
        ["src/manoeuvre.rs"], ["peep", "tone"];
    "oscivent/watch.h": "The trend of the last day, and alerts when the lung changes.",
        ["src/watch.rs"], ["types"];
    "oscivent/model.h": "Fitting models to a spectrum or a breath, and converting between them.",
        ["src/model/types.rs", "src/model/trace.rs", "src/model/fitter.rs", "src/model/result.rs",
            "src/model/names.rs", "src/model/convert.rs", "src/model/indices.rs"], ["impedance"];
    "oscivent/hosted.h": "What needs an operating system: a worker thread, and work on whole signals.",
        ["src/worker.rs", "src/hosted.rs"], ["event", "model", "waveform"];
}
