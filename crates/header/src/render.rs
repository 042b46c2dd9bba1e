//! Has cbindgen write one topic's declarations in C, and puts a header around them.

use crate::sources::type_name;
use crate::topics::{MAIN, TOPICS, Topic};
use anyhow::{Context, Result};
use cbindgen::{Builder, Config, DocumentationStyle, Language, RenameRule, SortKey};
use heck::{ToShoutySnakeCase, ToSnakeCase};
use quote::quote;
use std::fs;
use syn::Item;

/// The core's wrappers of a float, which the boundary uses as they are.
const UNITS: [&str; 7] =
    ["Pressure", "Flow", "Volume", "Seconds", "Hertz", "Resistance", "Elastance"];

/// What the first of the headers begins with.
const PRELUDE: &str = "\
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// Declares an enumeration that is stored in an integer of fixed width, whatever the compiler's options.
#if defined(__cplusplus)
#define OSV_ENUM(name, integer) enum name : integer
#elif __STDC_VERSION__ >= 202311L
#define OSV_ENUM(name, integer) enum name : integer; typedef enum name name; enum name : integer
#else
#define OSV_ENUM(name, integer) typedef integer name; enum name
#endif
";

pub fn header(topic: &Topic, items: &[Item]) -> Result<String> {
    let summary =
        topic.summary.lines().map(|line| format!("// {line}").trim_end().to_owned() + "\n");
    let (summary, guard) = (summary.collect::<String>(), topic.path.to_shouty_snake_case());
    let (opening, body) = (opening(topic)?, declare(items)?);
    Ok(format!(
        "{summary}//\n// SPDX-License-Identifier: MIT OR Apache-2.0\n\
         // Generated from the Rust sources by `make header`.\n\n\
         #ifndef {guard}\n#define {guard}\n\n{opening}\n{}\n\n#endif\n",
        body.trim()
    ))
}

fn opening(topic: &Topic) -> Result<String> {
    let include = |path: &str| format!("#include \"{path}\"\n");
    if topic.path == MAIN {
        let others = TOPICS.iter().filter(|other| other.path != MAIN);
        return Ok(others.map(|other| include(other.path)).collect::<String>() + &version()?);
    } else if topic.includes.is_empty() {
        return Ok(PRELUDE.into());
    }
    Ok(topic.includes.iter().map(|name| include(&format!("{name}.h"))).collect())
}

fn version() -> Result<String> {
    let manifest = fs::read_to_string("Cargo.toml")?;
    let number = manifest.lines().find_map(|line| line.strip_prefix("version = "));
    let parts = number.context("Cargo.toml has no version")?.trim_matches('"').split('.');
    let define = |(name, part)| format!("\n#define OSV_VERSION_{name} {part}");
    Ok(["MAJOR", "MINOR", "PATCH"].into_iter().zip(parts).map(define).collect::<String>() + "\n")
}

fn declare(items: &[Item]) -> Result<String> {
    let mut config = Config {
        language: Language::C,
        cpp_compat: true,
        no_includes: true,
        usize_is_size_t: true,
        documentation_style: DocumentationStyle::C99,
        sort_by: SortKey::None,
        ..Config::default()
    };
    config.enumeration.rename_variants = RenameRule::ScreamingSnakeCase;
    config.enumeration.prefix_with_name = true;
    config.export.include = items.iter().filter_map(type_name).map(ToString::to_string).collect();
    let units = UNITS.map(|unit| (unit.into(), format!("osv_{}", unit.to_snake_case())));
    config.export.rename.extend(units.into_iter().chain([("CBool".into(), "bool".into())]));

    let source = tempfile::Builder::new().suffix(".rs").tempfile()?;
    fs::write(&source, quote!(#(#items)*).to_string())?;
    let mut text = Vec::new();
    Builder::new().with_config(config).with_src(&source).generate()?.write(&mut text);
    // cbindgen begins each value with the whole name of its enumeration.
    let text = String::from_utf8(text)?
        .replace("OSV_STATUS_", "OSV_")
        .replace("OSV_EVENT_KIND_", "OSV_EVENT_")
        .replace("# Safety\n// ", "Requires: ");
    Ok(text.split("\n\n").map(shorten_enumeration).collect::<Vec<_>>().join("\n\n"))
}

/// Puts OSV_ENUM in place of the ten lines of conditions that cbindgen gives an enumeration.
fn shorten_enumeration(declaration: &str) -> String {
    let shortened = || {
        let (comment, rest) = declaration.split_once("\nenum ")?;
        let (name, rest) = rest.split_once('\n')?;
        let integer = rest.split_once(": ")?.1.lines().next()?;
        let values = rest.split_once('{')?.1.split_once("};")?.0;
        Some(format!("{comment}\nOSV_ENUM({name}, {integer}) {{{values}}};"))
    };
    shortened().unwrap_or_else(|| declaration.into())
}
