//! Generates the C header into `OUT_DIR`. A test compares it with the committed one.

use heck::ToSnakeCase;
use std::error::Error;
use std::path::{Path, PathBuf};
use std::{env, fs};
use syn::{ImplItem, Item, Type};

/// Results are declared where they are computed, and cross to C as they are.
const SOURCES: [&str; 3] = ["src", "crates/core/src", "crates/hosted/src"];

fn main() -> Result<(), Box<dyn Error>> {
    let mut config = cbindgen::Config::from_file("cbindgen.toml")?;
    println!("cargo::rerun-if-changed=cbindgen.toml");
    for folder in SOURCES {
        println!("cargo::rerun-if-changed={folder}");
        name_for_c(Path::new(folder), &mut config.export)?;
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
    let header = String::from_utf8(header)?
        .replace("OSV_STATUS_", "OSV_")
        .replace("OSV_EVENT_KIND_", "OSV_EVENT_")
        .replace("# Safety\n * ", "Requires: ");
    Ok(fs::write(PathBuf::from(env::var("OUT_DIR")?).join("oscivent.h"), header)?)
}

/// Gives each item the C name that cbindgen has no rule for: `PeepAdvice` is `osv_peep_advice`.
fn name_for_c(path: &Path, export: &mut cbindgen::ExportConfig) -> Result<(), Box<dyn Error>> {
    if path.is_dir() {
        return fs::read_dir(path)?.try_for_each(|entry| name_for_c(&entry?.path(), export));
    }
    if path.extension().is_none_or(|extension| extension != "rs") {
        return Ok(());
    }
    for item in syn::parse_file(&fs::read_to_string(path)?)?.items {
        let (name, c_name) = match item {
            Item::Struct(syn::ItemStruct { ident, .. })
            | Item::Enum(syn::ItemEnum { ident, .. }) => {
                (ident.to_string(), format!("osv_{}", ident.to_string().to_snake_case()))
            }
            Item::Const(item) => (item.ident.to_string(), format!("OSV_{}", item.ident)),
            Item::Impl(block) => {
                export.exclude.extend(associated_constants(&block));
                continue;
            }
            _ => continue,
        };
        if !name.to_lowercase().starts_with("osv_") {
            export.rename.entry(name).or_insert(c_name);
        }
    }
    Ok(())
}

/// By cbindgen's names for them. Each would bring its type into the header, private or not.
fn associated_constants(block: &syn::ItemImpl) -> impl Iterator<Item = String> {
    block.items.iter().filter_map(|item| match (item, &*block.self_ty) {
        (ImplItem::Const(constant), Type::Path(owner)) => {
            Some(format!("{}{}", constant.ident, owner.path.segments.last()?.ident))
        }
        _ => None,
    })
}
