//! Whatever is done to a file, the reader gives rows in order or a tidy error.

use std::io::Read;

use fastrand::Rng;

use super::*;

const SPLICES: [&[u8]; 12] = [
    b"\n",
    b"\t",
    b",",
    b"\"",
    b"-",
    b":",
    b"\0",
    b"\xff",
    b"\x1b",
    b"e300",
    b"99999999999999",
    b"NaN",
];

fn samples() -> [Vec<u8>; 6] {
    let servo_u =
        ventilators::servo_u("Time\tPhase\tPaw (cmH2O)\tFlow (l/min)\tV (ml)\tTrigger", ",");
    let labchart = ventilators::labchart(0.0, "mmHg", ventilators::seconds).repeat(2);
    let [a, b, c, d, e] = [
        plain(),
        plain().replace("flow_L_s", "V (L)"),
        servo_u,
        labchart,
        ventilators::pb840(&[1, 2], |_, line| line),
    ]
    .map(String::into_bytes);
    [a, b, c, d, e, edf::edf("EDF+D", 25, &edf::ONSETS)]
}

fn damage(file: &mut Vec<u8>, random: &mut Rng) {
    // Headers are short, and deserve half of the damage.
    let reach = if random.bool() { file.len() } else { file.len().min(300) };
    let start = random.usize(..=reach);
    let end = file.len().min(start + random.usize(..40));
    let replacement = match random.u8(..4) {
        0 => Vec::new(),
        1 => file[start..end].repeat(2),
        2 => (start..end.min(start + 2))
            .map(|_| random.u8(..))
            .chain(file[end.min(start + 2)..end].iter().copied())
            .collect(),
        _ => [SPLICES[random.usize(..SPLICES.len())], &file[start..end]].concat(),
    };
    file.splice(start..end, replacement);
}

#[test]
fn damaged_files_give_ordered_rows_or_a_tidy_error() {
    let mut random = Rng::with_seed(7);
    let (mut read, mut refused) = (0, 0);
    for mut file in samples().into_iter().cycle().take(900) {
        (0..random.u8(1..5)).for_each(|_| damage(&mut file, &mut random));
        let message = match try_read(&file, &Options::default()) {
            Ok(reading) => {
                read += 1;
                assert!(reading.rows.windows(2).all(|pair| pair[0].index < pair[1].index));
                assert!(
                    reading
                        .rows
                        .iter()
                        .all(|row| !row.pressure.is_infinite() && !row.flow.is_infinite())
                );
                reading.warnings.replace('\n', " ")
            }
            Err(error) => {
                refused += 1;
                error.to_string()
            }
        };
        assert!(message.len() < 4000 && !message.contains(char::is_control), "{message:?}");
    }
    assert!(read > 100 && refused > 100, "{read} read, {refused} refused");
}

/// Gives one byte at a time, as a slow pipe may.
struct Trickle<'a>(&'a [u8]);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        self.0.by_ref().take(1).read(buffer)
    }
}

#[test]
fn a_slow_pipe_gives_the_same_rows() {
    for file in samples() {
        let rows: Result<Vec<_>, _> =
            Recording::open(Trickle(&file), &Options::default()).unwrap().collect();
        assert_eq!(rows.unwrap(), read(&file).rows);
    }
}

#[test]
fn an_input_that_fails_late_yields_its_error_and_ends() {
    struct Unplugged;
    impl Read for Unplugged {
        fn read(&mut self, _: &mut [u8]) -> std::io::Result<usize> {
            Err(std::io::Error::other("unplugged"))
        }
    }
    let file = table_at(HEADER, times(100.0, 60_000), plain_row);
    let mut recording =
        Recording::open(file.as_bytes().chain(Unplugged), &Options::default()).unwrap();
    assert!(recording.by_ref().take(60_000).all(|row| row.is_ok()));
    assert!(matches!((recording.next(), recording.next()), (Some(Err(Error::Io(_))), None)));
}
