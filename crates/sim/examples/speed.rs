//! How fast the simulator runs: `cargo run --release -p oscivent-sim --example speed`.

use std::time::Instant;

use oscivent_sim::{Invalid, Preset};

const SAMPLE_RATE: f64 = 200.0;
const SAMPLES: f64 = 10_000.0;
/// The best of many short runs is the one that other programs disturbed least.
const RUNS: usize = 20;

fn main() -> Result<(), Invalid> {
    println!("preset    solver step   samples a second   times real time");
    for preset in [Preset::Healthy, Preset::Ards] {
        for step in [0.25e-3, 1.25e-3, 5e-3] {
            let mut patient = preset.simulation(SAMPLE_RATE)?;
            patient.disturbances = preset.bedside();
            patient.set_solver_step(step)?;
            let timed = |_| {
                let start = Instant::now();
                patient.run(SAMPLES / SAMPLE_RATE);
                SAMPLES / start.elapsed().as_secs_f64()
            };
            let rate = (0..RUNS).map(timed).fold(0.0, f64::max);
            let name = format!("{preset:?}");
            println!("{name:<9} {:>8.2} ms {rate:>18.0} {:>17.0}", 1e3 * step, rate / SAMPLE_RATE);
        }
    }
    Ok(())
}
