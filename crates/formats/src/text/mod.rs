//! The formats that are text.

mod cells;
mod clock;
mod delimited;
mod labchart;
mod lines;
mod number;
mod pb840;
mod servo_u;
pub(crate) mod spectrum;
mod table;

use std::io::Read;

use crate::source::Opened;
use crate::{Error, Options};
use lines::Lines;

/// Opens `input`, whose first bytes are `start`.
pub(crate) fn open<'a>(
    input: Box<dyn Read + 'a>,
    start: &[u8],
    options: &Options,
) -> Result<Opened<'a>, Error> {
    let lines = Lines::new(input, start)?;
    if servo_u::recognises(lines.head()) {
        servo_u::open(lines, options)
    } else if let Some(separator) = labchart::recognise(lines.head()) {
        labchart::open(lines, separator, options)
    } else if let Some(separator) = pb840::recognise(lines.head()) {
        pb840::open(lines, separator, options)
    } else {
        delimited::open(lines, options)
    }
}
