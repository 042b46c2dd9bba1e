//! Writes the C headers under `include/`. With `--check`, it fails instead if one is out of date.
//! Run it in the project's root.

mod render;
mod sources;
mod topics;

use anyhow::{Result, ensure};
use std::path::Path;
use std::{env, fs};

fn main() -> Result<()> {
    let is_check = env::args().any(|argument| argument == "--check");
    let core = sources::CoreItems::read()?;
    for topic in topics::TOPICS {
        let text = render::header(topic, &sources::declarations(topic.sources, &core)?)?;
        let path = Path::new("include").join(topic.path);
        if !fs::read_to_string(&path).is_ok_and(|committed| committed == text) {
            ensure!(!is_check, "{} is out of date: run `make header`", path.display());
            fs::write(path, text)?;
        }
    }
    Ok(())
}
