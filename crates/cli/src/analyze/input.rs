//! Opens the recording that the command line names, behind a progress bar.

use super::arguments::Arguments;
use anyhow::Result;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use oscivent_formats::Recording;
use oscivent_replay::Replay;
use std::fs::File;
use std::io::{self, Read};

pub fn open(arguments: &Arguments) -> Result<Replay<'static>> {
    let (input, length): (Box<dyn Read>, _) = if arguments.is_standard_input() {
        (Box::new(io::stdin()), None)
    } else {
        let file = File::open(&arguments.file)?;
        let length = file.metadata()?.len();
        (Box::new(file), Some(length).filter(|bytes| *bytes > 0))
    };
    let recording = Recording::open(progress(length)?.wrap_read(input), &arguments.reading())?;
    Ok(Replay::new(recording, &arguments.settings())?)
}

/// The bar draws only on a terminal, and clears itself.
fn progress(length: Option<u64>) -> Result<ProgressBar> {
    let (bar, template) = match length {
        Some(bytes) => (ProgressBar::new(bytes), "{wide_bar} {percent:>3} %  {eta} left"),
        None => (ProgressBar::no_length(), "{spinner} {bytes} read"),
    };
    Ok(bar
        .with_style(ProgressStyle::with_template(template)?)
        .with_finish(ProgressFinish::AndClear))
}
