//! The options of `oscivent analyze`.

use crate::output::printable;
use crate::patient::Patient;
use oscivent_core::estimate::impedance::ImpedanceMethod;
use oscivent_core::{Circuit, Equipment, Hertz, Resistance, Seconds, Tube, TubeLaw};
use oscivent_formats::{FlowUnit, Options, PressureUnit, TimeUnit, VolumeUnit};
use oscivent_replay::Settings;
use std::path::{Path, PathBuf};

const ANALYSIS: &str = "Analysis";
const EQUIPMENT: &str = "Equipment to take out of the signals";
const READING: &str = "For a file that does not say";

/// Measure breaths, impedance, holds and the best PEEP in a recording
///
/// It reads delimited text, Puritan Bennett 840 streams, Servo-U recordings, LabChart text and EDF,
/// and finds the patient's size and any oscillation by itself.
#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("any_tube").args(["tube", "tube_power_law"]))]
pub struct Arguments {
    /// The recording, or - for standard input
    pub file: PathBuf,
    /// Print JSON in place of tables
    #[arg(long)]
    pub json: bool,
    /// Also write a report: one page that works offline and prints well
    #[arg(long, value_name = "FILE.html")]
    pub report: Option<PathBuf>,
    /// Also write each table as a CSV file in this folder
    #[arg(long, value_name = "DIR")]
    pub csv: Option<PathBuf>,

    /// Report impedance at up to 16 frequencies [default: the tones found]
    #[arg(long, value_name = "A,B,…", value_delimiter = ',', help_heading = ANALYSIS)]
    pub frequencies: Vec<f32>,
    /// Follow a single oscillation within each breath [default: the tone found]
    #[arg(long, value_name = "HZ", help_heading = ANALYSIS)]
    pub tracking: Option<f32>,
    /// How to find impedance [default: whole-cycle if flow is periodic, else inspiratory]
    #[arg(long, value_enum, help_heading = ANALYSIS)]
    pub method: Option<Method>,
    /// The size of the patient [default: from the size of the breaths]
    #[arg(long, value_enum, help_heading = ANALYSIS)]
    pub patient: Option<Patient>,

    /// A tube that loses K1·q + K2·q·|q| + I·dq/dt
    #[arg(long, value_name = "K1,K2,I", value_parser = numbers::<3>, help_heading = EQUIPMENT)]
    tube: Option<[f32; 3]>,
    /// A tube that loses K·|q|^N + I·dq/dt
    #[arg(long, value_name = "K,N,I", value_parser = numbers::<3>, help_heading = EQUIPMENT)]
    #[arg(conflicts_with = "tube")]
    tube_power_law: Option<[f32; 3]>,
    /// Hoses between the sensors and the patient: L/cmH2O, then cmH2O·s/L
    #[arg(long, value_name = "C,R", value_parser = numbers::<2>, help_heading = EQUIPMENT)]
    circuit: Option<[f32; 2]>,
    /// Flow is recorded this much later than pressure
    #[arg(long, value_name = "S", allow_negative_numbers = true, help_heading = EQUIPMENT)]
    flow_delay: Option<f32>,
    /// The time constants of the pressure sensor and the flow sensor
    #[arg(long, value_name = "S,S", value_parser = numbers::<2>, help_heading = EQUIPMENT)]
    sensor_response: Option<[f32; 2]>,
    /// The share by which the tube's pressure drop may be wrong, such as 0.15. It widens margins
    #[arg(long, value_name = "SHARE", requires = "any_tube", help_heading = EQUIPMENT)]
    tube_tolerance: Option<f32>,
    /// The share by which the circuit's compliance and resistance may be wrong
    #[arg(long, value_name = "SHARE", requires = "circuit", help_heading = EQUIPMENT)]
    circuit_tolerance: Option<f32>,
    /// How far the delay of flow may be wrong
    #[arg(long, value_name = "S", help_heading = EQUIPMENT)]
    flow_delay_tolerance: Option<f32>,

    /// L/s, L/min or mL/s
    #[arg(long, value_name = "UNIT", help_heading = READING)]
    flow_unit: Option<FlowUnit>,
    /// cmH2O, hPa, mbar, kPa or mmHg
    #[arg(long, value_name = "UNIT", help_heading = READING)]
    pressure_unit: Option<PressureUnit>,
    /// L or mL
    #[arg(long, value_name = "UNIT", help_heading = READING)]
    volume_unit: Option<VolumeUnit>,
    /// s or ms
    #[arg(long, value_name = "UNIT", help_heading = READING)]
    time_unit: Option<TimeUnit>,
    /// Rows a second. Any time column is then ignored
    #[arg(long, value_name = "HZ", help_heading = READING)]
    sample_rate: Option<f64>,
    /// The column of time, by its heading or its number from 1
    #[arg(long, value_name = "COLUMN", help_heading = READING)]
    time_column: Option<String>,
    /// The column of airway pressure
    #[arg(long, value_name = "COLUMN", help_heading = READING)]
    pressure_column: Option<String>,
    /// The column of flow
    #[arg(long, value_name = "COLUMN", help_heading = READING)]
    flow_column: Option<String>,
    /// The column of volume, to derive flow from
    #[arg(long, value_name = "COLUMN", help_heading = READING)]
    volume_column: Option<String>,
    /// The column of oesophageal pressure
    #[arg(long, value_name = "COLUMN", help_heading = READING)]
    oesophageal_column: Option<String>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Method {
    /// From inspirations alone, for breaths with passive exhalation
    Inspiratory,
    /// From inspirations alone, by the published sinusoid series
    SinusoidSeries,
    /// From every sample, for a periodic excitation
    WholeCycle,
}

impl Arguments {
    pub fn is_standard_input(&self) -> bool {
        self.file == Path::new("-")
    }

    pub fn file_name(&self) -> String {
        match self.is_standard_input() {
            true => "standard input".into(),
            false => printable(&self.file.to_string_lossy()),
        }
    }

    pub fn settings(&self) -> Settings {
        let method = self.method.map(|method| match method {
            Method::Inspiratory => ImpedanceMethod::Inspiratory,
            Method::SinusoidSeries => ImpedanceMethod::SinusoidSeries,
            Method::WholeCycle => ImpedanceMethod::WholeCycle,
        });
        Settings {
            frequencies: self.frequencies.iter().copied().map(Hertz).collect(),
            tracking: self.tracking.map(Hertz),
            method,
            patient: self.patient.map(Patient::class),
            equipment: self.equipment(),
        }
    }

    pub fn equipment(&self) -> Equipment {
        let mut equipment = Equipment::NONE;
        let rohrer =
            |[k1, k2, inertance]: [f32; 3]| Tube { law: TubeLaw::Rohrer { k1, k2 }, inertance };
        let power = |[coefficient, exponent, inertance]: [f32; 3]| Tube {
            law: TubeLaw::Power { coefficient, exponent },
            inertance,
        };
        equipment.tube = self.tube.map(rohrer).or(self.tube_power_law.map(power));
        equipment.circuit = self.circuit.map(|[compliance, resistance]| Circuit {
            compliance,
            resistance: Resistance(resistance),
        });
        let sensors = &mut equipment.sensors;
        sensors.flow_delay = Seconds(self.flow_delay.unwrap_or_default());
        [sensors.pressure_response, sensors.flow_response] =
            self.sensor_response.unwrap_or_default().map(Seconds);
        let tolerances = &mut equipment.tolerances;
        tolerances.tube = self.tube_tolerance.unwrap_or_default();
        tolerances.circuit = self.circuit_tolerance.unwrap_or_default();
        tolerances.flow_delay = Seconds(self.flow_delay_tolerance.unwrap_or_default());
        equipment
    }

    pub fn reading(&self) -> Options {
        Options {
            flow_unit: self.flow_unit,
            pressure_unit: self.pressure_unit,
            time_unit: self.time_unit,
            volume_unit: self.volume_unit,
            sample_rate: self.sample_rate,
            time_column: self.time_column.clone(),
            pressure_column: self.pressure_column.clone(),
            flow_column: self.flow_column.clone(),
            volume_column: self.volume_column.clone(),
            oesophageal_column: self.oesophageal_column.clone(),
        }
    }
}

fn numbers<const COUNT: usize>(text: &str) -> Result<[f32; COUNT], String> {
    let numbers: Option<Vec<f32>> = text.split(',').map(|part| part.trim().parse().ok()).collect();
    let exact = numbers.and_then(|numbers| numbers.try_into().ok());
    exact.ok_or_else(|| format!("expected {COUNT} numbers with commas between them"))
}
