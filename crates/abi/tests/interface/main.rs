//! Whatever the host does, the library neither crashes, leaves its envelope, nor vouches for a
//! number that is not finite. SCRIPTS=10000 runs more of them.

mod driver;

use std::collections::BTreeMap;
use std::panic::catch_unwind;

const SCRIPTS: u64 = 100;
const DEEP_STATES: [&str; 11] = [
    "advice",
    "alert",
    "breath",
    "completion",
    "fault",
    "fit",
    "hold",
    "occlusion",
    "spectrum",
    "tone change",
    "tracking",
];

#[test]
fn arbitrary_calls_and_samples_break_no_promise_in_any_state() {
    let scripts = std::env::var("SCRIPTS").map_or(SCRIPTS, |count| count.parse().unwrap());
    let (mut reached, mut broken) = (BTreeMap::new(), Vec::new());
    for seed in 0..scripts {
        let mut bytes = [0; 512];
        fastrand::Rng::with_seed(seed).fill(&mut bytes);
        match catch_unwind(|| driver::drive(&bytes)) {
            Ok(states) => {
                states.into_iter().for_each(|state| *reached.entry(state).or_insert(0) += 1)
            }
            Err(_) => broken.push(seed),
        }
    }
    assert!(broken.is_empty(), "seeds {broken:?}");
    println!("scripts that reached each state: {reached:?}");
    assert!(reached.into_keys().eq(DEEP_STATES), "the scripts must reach every deep state");
}

#[test]
fn the_check_finds_a_valid_number_that_is_not_finite_and_passes_a_refusal() {
    #[derive(Debug)]
    #[expect(dead_code, reason = "it is read as it prints")]
    struct Measured<T> {
        value: T,
        valid: bool,
    }
    let passes = |value: f32, valid| {
        let nested = Measured { value: [Measured { value, valid }], valid: true };
        catch_unwind(|| driver::results::check(&nested, false)).is_ok()
    };
    assert!(passes(1.0, true) && passes(f32::NAN, false));
    assert!(!passes(f32::NAN, true) && !passes(f32::NEG_INFINITY, true));
}
