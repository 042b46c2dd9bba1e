//! Whatever the host does, the library neither crashes, leaves its envelope, nor vouches for a
//! number that is not finite, and what it has promised happens in time. SCRIPTS=10000 tries more
//! seeds, and FIRST_SEED others.

mod driver;
mod liveness;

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

/// How many different promises `liveness` holds the library to.
const PROMISES: usize = 29;

fn seeds() -> std::ops::Range<u64> {
    let number = |name, default| std::env::var(name).map_or(default, |text| text.parse().unwrap());
    let first = number("FIRST_SEED", 0);
    first..first + number("SCRIPTS", SCRIPTS)
}

/// Covers H-01, H-02, H-04, H-05, H-06, H-07, H-10, H-11, H-12, H-13, H-14, H-24, H-25, H-26, H-35, H-37.
#[test]
fn every_order_acts_and_every_hazard_shows_in_time_under_any_interleaving() {
    let (mut kept, mut broken) = (BTreeMap::new(), Vec::new());
    for seed in seeds() {
        match catch_unwind(|| liveness::run(seed)) {
            Ok(run) => run.0.into_iter().for_each(|promise| *kept.entry(promise).or_insert(0) += 1),
            Err(_) => broken.push(seed),
        }
    }
    assert!(broken.is_empty(), "seeds {broken:?}");
    println!("runs in which each promise fell due: {kept:#?}");
    assert_eq!(kept.len(), PROMISES, "every promise must fall due in some run");
}

/// Covers H-30.
#[test]
fn arbitrary_calls_and_samples_break_no_promise_in_any_state() {
    let (mut reached, mut broken) = (BTreeMap::new(), Vec::new());
    for seed in seeds() {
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
