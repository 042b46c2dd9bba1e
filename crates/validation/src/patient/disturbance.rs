//! The disturbances of real ventilation, each from mild to severe.

use super::{Class, Incident, Patient, along, settings};
use crate::draw::Draw;
use oscivent_abi::config::{OSV_TUBE_POWER_LAW, OSV_TUBE_ROHRER};
use oscivent_sim::{Circuit, Effort, Mode, Overdistension, Tube, Ventilator};
use std::f64::consts::PI;

/// What disturbs a patient. Ranges run from mild to severe.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Disturbance {
    /// A tube, declared by its Rohrer coefficients and its inertance.
    TubeDeclared,
    /// A tube, declared by the nearest power law, its bore and its length.
    TubeByPowerLaw,
    /// A tube that is not declared, so that the truth includes it.
    TubeUndeclared,
    /// Sensors inside the machine, and the circuit declared.
    CircuitDeclared,
    /// The same circuit, behind sensors at the Y-piece.
    CircuitBehindSensors,
    /// Either channel 1 to 30 ms late, declared.
    Delay,
    /// Sensors with time constants up to 2 to 15 ms, declared.
    SlowSensors,
    /// A flow offset of 1 to 10 % of the inspiratory flow, which drifts.
    FlowOffset,
    /// A leak of 3 to 60 % of the breath.
    Leak,
    /// A heartbeat of 0.2 to 1 cmH2O.
    Heartbeat,
    /// Sensors 2 to 8 times noisier.
    Noise,
    /// Efforts of 1 to 10 cmH2O, in their own rhythm.
    Effort,
    /// Efforts of 2 to 10 cmH2O that trigger the breaths.
    Triggering,
    /// Single efforts of 1 to 10 cmH2O, one of them in each hold.
    Gasps,
    /// Coughs of 5 to 60 cmH2O.
    Coughs,
    /// Disconnections of half a breath to three.
    Disconnection,
    /// Kinks of 10 to 300 times the resistance, for one or two breaths.
    Obstruction,
    /// Either sensor clips, at 95 to 60 % of its peak.
    Clipping,
    /// Either sensor sticks, for a fifth of a breath to three.
    StuckSensor,
    /// The flow sensor is the wrong way round.
    ReversedSensor,
    /// Flow is in L/min or mL/s.
    WrongUnit,
    /// Gaps of one sample to a second.
    MissingSamples,
    /// NaN for one sample to a second.
    NotFinite,
    /// No enhanced waveform, and a tone of 0.3 to 0.03 cmH2O.
    LittleExcitation,
    /// Elastance that doubles over 20 to 6 cmH2O of stretch.
    Overdistension,
    /// Volume, rate and PEEP change by 10 to 40 %, halfway through.
    NewSettings,
    /// A declared tube and delay, an offset, a leak and a strong heartbeat, each in its milder half.
    Several,
    /// Two limbs and a bias flow of half to one and a half times the usual, with sensors inside the
    /// machine and the circuit declared.
    TwoLimbCircuit,
    /// Valves that are 8 to 27 ms late and ring at 12 to 5 Hz, in an adult. Sensors are at the Y-piece.
    RingingValves,
    /// Two limbs, with converters whose steps are 0.02 to 0.25 cmH2O, and 0.3 to 3.5 % of the flow.
    Converters,
    /// Two limbs, whose flow sensors differ by 1 to 4 %, undeclared.
    SensorMismatch,
    /// Two limbs, and efforts of 2 to 10 cmH2O that trigger breaths by drawing on the bias flow.
    FlowTrigger,
    /// Two limbs, ringing valves, converters and a mismatch together, with the flow trigger armed.
    IcuVentilator,
}

impl Disturbance {
    /// Every disturbance.
    pub const ALL: [Self; 33] = {
        use Disturbance::*;
        [
            TubeDeclared,
            TubeByPowerLaw,
            TubeUndeclared,
            CircuitDeclared,
            CircuitBehindSensors,
            Delay,
            SlowSensors,
            FlowOffset,
            Leak,
            Heartbeat,
            Noise,
            Effort,
            Triggering,
            Gasps,
            Coughs,
            Disconnection,
            Obstruction,
            Clipping,
            StuckSensor,
            ReversedSensor,
            WrongUnit,
            MissingSamples,
            NotFinite,
            LittleExcitation,
            Overdistension,
            NewSettings,
            Several,
            TwoLimbCircuit,
            RingingValves,
            Converters,
            SensorMismatch,
            FlowTrigger,
            IcuVentilator,
        ]
    };
}

impl Patient {
    /// Adds a disturbance, of a severity from 0 to 1.
    pub fn disturb(&mut self, disturbance: Disturbance, severity: f64) {
        use Disturbance as D;
        let draw = &mut self.draws("disturbance");
        let level = |mild, severe| along((mild, severe), severity);
        let (breath, tick, pace) = (self.breath_time(), 0.5 / self.sample_rate, self.class.pace());
        let set = self.ventilator;
        match disturbance {
            D::TubeDeclared | D::TubeByPowerLaw | D::TubeUndeclared => {
                self.intubate(disturbance, level(1.1, 0.85));
            }
            D::CircuitDeclared | D::CircuitBehindSensors => {
                self.add_circuit(disturbance == D::CircuitDeclared, level(0.5, 1.5));
            }
            D::Delay => {
                let (delay, flow_is_late) = (level(0.001, 0.03), draw.chance(0.7));
                let sensors = &mut self.disturbances;
                (if flow_is_late { &mut sensors.flow } else { &mut sensors.pressure }).delay =
                    delay;
                sensors.oesophageal.delay = sensors.pressure.delay;
                self.config.flow_delay.0 = (sensors.flow.delay - sensors.pressure.delay) as f32;
            }
            D::SlowSensors => {
                let slower = level(0.002, 0.015);
                let faster = slower * draw.between(0.0, 1.0);
                let (flow, pressure) = draw.one_of(&[(slower, faster), (faster, slower)]);
                self.disturbances.flow.response_time = flow;
                self.disturbances.pressure.response_time = pressure;
                self.disturbances.oesophageal.response_time = pressure;
                self.config.flow_response.0 = flow as f32;
                self.config.pressure_response.0 = pressure as f32;
            }
            D::FlowOffset => {
                let offset = set.mean_flow() * level(0.01, 0.1) * draw.one_of(&[-1.0, 1.0]);
                self.disturbances.flow.offset = offset;
                self.disturbances.flow.drift = offset * draw.between(-1.0, 1.0) / 300.0;
            }
            D::Leak => {
                let mean_pressure = set.peep + set.inspiratory_pressure / 4.0;
                let lost = level(0.03, 0.6) * set.tidal_volume / breath;
                self.disturbances.leak = lost / mean_pressure.sqrt();
            }
            D::Heartbeat => self.disturbances.heartbeat.amplitude = level(0.2, 1.0),
            D::Noise => {
                self.disturbances.pressure.noise *= level(2.0, 8.0);
                self.disturbances.oesophageal.noise *= level(2.0, 8.0);
                self.disturbances.flow.noise *= level(2.0, 8.0);
            }
            D::Effort => self.add_effort(level(1.0, 10.0), draw.between(0.6, 1.3), draw),
            D::Triggering => {
                self.add_effort(level(2.0, 10.0), draw.between(1.1, 1.3), draw);
                self.ventilator.trigger_flow = set.mean_flow() / 15.0;
            }
            D::Gasps => {
                let time = draw.between(0.6, 1.2) / pace;
                self.incident = Some(Incident::Gasp { pressure: level(1.0, 10.0), time });
            }
            D::Coughs => self.incident = Some(Incident::Cough { pressure: level(5.0, 60.0) }),
            D::Disconnection => {
                self.incident = Some(Incident::Disconnection { time: breath * level(0.5, 3.0) });
            }
            D::Obstruction => {
                let resistance = self.lung.resistance() * level(10.0, 300.0);
                let time = breath * draw.between(1.0, 2.0);
                self.incident = Some(Incident::Obstruction { resistance, time });
            }
            D::Clipping => self.clip(level(0.95, 0.6), draw.chance(0.5)),
            D::StuckSensor => {
                self.incident = Some(Incident::Stuck { time: breath * level(0.2, 3.0) })
            }
            D::ReversedSensor => self.disturbances.flow.reversed = true,
            D::WrongUnit => {
                let gain = draw.one_of(&[60.0, 1000.0]);
                self.disturbances.flow.gain_error = gain - 1.0;
                self.disturbances.flow.noise *= gain;
            }
            D::MissingSamples => self.incident = Some(Incident::Gap { time: level(tick, 1.0) }),
            D::NotFinite => self.incident = Some(Incident::NotFinite { time: level(tick, 1.0) }),
            D::LittleExcitation => {}
            D::Overdistension => {
                let doubling = level(20.0, 6.0);
                self.lung.overdistension = Some(Overdistension { onset: set.peep, doubling });
            }
            D::NewSettings => {
                let mut changed = || 1.0 + level(0.1, 0.4) * draw.one_of(&[-1.0, 1.0]);
                let (size, rate, peep) = (changed(), changed(), changed());
                self.later_settings = Some(Ventilator {
                    tidal_volume: size * set.tidal_volume,
                    inspiratory_pressure: size * set.inspiratory_pressure,
                    rate: rate * set.rate,
                    peep: (peep * set.peep).round(),
                    ..set
                });
            }
            D::TwoLimbCircuit
            | D::RingingValves
            | D::Converters
            | D::SensorMismatch
            | D::IcuVentilator => self.use_machine(disturbance, severity, draw),
            D::FlowTrigger => {
                self.disturb(D::Triggering, severity);
                self.use_machine(disturbance, severity, draw);
            }
            D::Several => {
                for part in [D::TubeDeclared, D::Delay, D::FlowOffset, D::Leak, D::Heartbeat] {
                    self.disturb(part, severity / 2.0);
                }
            }
        }
        (self.disturbance, self.severity) = (Some(disturbance), severity);
    }

    /// The amplitude of the tracking tone, in cmH2O.
    pub fn tone(&self) -> f64 {
        match self.disturbance {
            Some(Disturbance::LittleExcitation) => along((0.3, 0.03), self.severity),
            _ => 1.0,
        }
    }

    /// With a tube of the usual bore for this weight, times `fit`.
    fn intubate(&mut self, kind: Disturbance, fit: f64) {
        // In millimetres and kilograms: the preset's tube, and whom it suits.
        let (bore, length, weight) = match self.class {
            Class::Adult => (8.0, 300.0, 70.0),
            Class::Child => (5.0, 210.0, 18.0),
            Class::Neonate => (3.0, 130.0, 1.5),
        };
        let (usual, wider) = (self.class.preset().tube(), fit * (self.weight / weight).powf(0.2));
        let bore = bore * wider;
        // The gas in it: ρ·l/A at 1.2 kg/m³, in cmH2O·s²/L.
        let inertance = 1.2 * length / (PI / 4.0 * bore * bore) / 98.07;
        let tube = Tube { k1: usual.k1 / wider.powi(4), k2: usual.k2 / wider.powi(4), inertance };
        self.disturbances.tube = tube;

        let flow = self.ventilator.mean_flow();
        let drop = |flow: f64| flow * (tube.k1 + tube.k2 * flow);
        self.ventilator.inspiratory_pressure += drop(flow) / 2.0;
        settings::open_envelope(&mut self.config, &self.ventilator);
        let config = &mut self.config;
        if kind == Disturbance::TubeDeclared {
            (config.tube_law, config.tube_inertance) = (OSV_TUBE_ROHRER, inertance as f32);
            (config.tube_k1, config.tube_k2) = (tube.k1 as f32, tube.k2 as f32);
        } else if kind == Disturbance::TubeByPowerLaw {
            let exponent = (drop(1.5 * flow) / drop(0.75 * flow)).log2();
            let coefficient = drop(flow) / flow.powf(exponent);
            config.tube_law = OSV_TUBE_POWER_LAW;
            (config.tube_k1, config.tube_k2) = (coefficient as f32, exponent as f32);
            (config.tube_bore_mm, config.tube_length_mm) = (bore as f32, length as f32);
        }
    }

    /// With hoses `size` times the usual, and the set volume raised by what they hold.
    fn add_circuit(&mut self, sensors_inside: bool, size: f64) {
        let (compliance, resistance) = match self.class {
            Class::Adult => (0.002 * size, 1.0 * size),
            Class::Child => (0.001 * size, 3.0 * size),
            Class::Neonate => (0.0005 * size, 8.0 * size),
        };
        self.disturbances.circuit = Circuit { compliance, resistance, sensors_inside };
        self.fill_circuit(compliance);
        if sensors_inside {
            self.config.circuit_compliance = compliance as f32;
            self.config.circuit_resistance.0 = resistance as f32;
        }
    }

    /// `urgency` is the patient's own rate over the ventilator's.
    fn add_effort(&mut self, amplitude: f64, urgency: f64, draw: &mut Draw) {
        let rate = urgency * self.ventilator.rate;
        let duration = (draw.between(0.8, 1.4) / self.class.pace()).min(30.0 / rate);
        let variability = draw.between(0.05, 0.3);
        self.disturbances.effort = Effort { amplitude, rate, duration, variability };
    }

    /// At this share of the highest pressure, or the fastest inspiratory flow, of an ordinary breath.
    fn clip(&mut self, share: f64, flow: bool) {
        let mut twin = self.simulation();
        if flow {
            // The surge that begins a pressure-controlled breath would leave all else unclipped.
            twin.ventilator.mode = Mode::VolumeDecelerating;
        }
        let readings = twin.record(3.0 * self.breath_time());
        let signal = readings.iter().map(|now| if flow { now.flow } else { now.pressure });
        let sensors = &mut self.disturbances;
        (if flow { &mut sensors.flow } else { &mut sensors.pressure }).clip =
            share * signal.fold(0.0, f64::max);
    }
}
