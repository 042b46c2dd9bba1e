//! Generates the C header into `OUT_DIR`. A test compares it with the committed one.

use heck::ToSnakeCase;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

/// Results are declared in core, and cross to C as they are.
const SOURCES: [&str; 2] = ["src", "crates/core/src"];

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut config = cbindgen::Config::from_file("cbindgen.toml")?;
    println!("cargo::rerun-if-changed=cbindgen.toml");
    for folder in SOURCES {
        println!("cargo::rerun-if-changed={folder}");
        name_for_c(Path::new(folder), &mut config)?;
    }
    let version = ["MAJOR", "MINOR", "PATCH"].map(|part| {
        let number = env::var(format!("CARGO_PKG_VERSION_{part}")).unwrap_or_default();
        format!("#define OSV_VERSION_{part} {number}")
    });
    config.after_includes = Some(format!("\n{}", version.join("\n")));

    let builder = SOURCES.iter().fold(cbindgen::Builder::new().with_config(config), |to, from| {
        to.with_src(Path::new(from).join("lib.rs"))
    });
    let mut header = Vec::new();
    builder.generate()?.write(&mut header);
    // cbindgen begins each value with the whole name of its enumeration.
    let header = String::from_utf8(header)?;
    let header = header.replace("OSV_STATUS_", "OSV_").replace("OSV_EVENT_KIND_", "OSV_EVENT_");
    fs::write(PathBuf::from(env::var("OUT_DIR")?).join("oscivent.h"), header)?;
    Ok(())
}

/// Gives each public item the C name that cbindgen has no rule for: `PeepAdvice` becomes
/// `osv_peep_advice`, unless cbindgen.toml names it.
fn name_for_c(folder: &Path, config: &mut cbindgen::Config) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if path.is_dir() {
            name_for_c(&path, config)?;
            continue;
        }
        for line in fs::read_to_string(path)?.lines() {
            let mut words = line.split([' ', '(', '<', ';', ':']);
            let (Some("pub"), Some(kind), Some(name)) = (words.next(), words.next(), words.next())
            else {
                continue;
            };
            let c_name = match kind {
                _ if name.to_lowercase().starts_with("osv_") => continue,
                "struct" | "enum" | "union" => format!("osv_{}", name.to_snake_case()),
                "const" => format!("OSV_{name}"),
                _ => continue,
            };
            config.export.rename.entry(name.to_owned()).or_insert(c_name);
        }
    }
    Ok(())
}
