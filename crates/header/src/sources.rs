//! Reads the declarations of the C boundary, and spells out its mirrors of the core's types.

use anyhow::{Context, Result, bail, ensure};
use std::collections::HashMap;
use std::fs;
use std::path::Path;
use syn::{Attribute, Ident, Item, ItemEnum, ItemStruct, Visibility, parse_quote};

/// The public structs and enumerations that the boundary may mirror, by name.
pub struct CoreItems(HashMap<Ident, Item>);

impl CoreItems {
    pub fn read() -> Result<Self> {
        let mut items = Self(HashMap::new());
        for folder in ["crates/core/src", "crates/hosted/src"] {
            items.add(Path::new(folder))?;
        }
        Ok(items)
    }

    fn add(&mut self, path: &Path) -> Result<()> {
        if path.is_dir() {
            return fs::read_dir(path)?.try_for_each(|entry| self.add(&entry?.path()));
        }
        if path.extension().is_some_and(|extension| extension == "rs") {
            let named = |item: Item| Some((type_name(&item)?.clone(), item));
            self.0.extend(parse(path)?.into_iter().filter(is_public).filter_map(named));
        }
        Ok(())
    }

    /// Makes a plain C type of a mirror, with the comments of the type that it mirrors.
    fn spell_out(&self, mut mirror: Item) -> Result<Item> {
        let (Item::Struct(ItemStruct { attrs, .. }) | Item::Enum(ItemEnum { attrs, .. })) =
            &mut mirror
        else {
            bail!("a mirror must be a struct or an enum");
        };
        let name: Ident = attrs.remove(0).parse_args()?;
        match (&mut mirror, self.0.get(&name)) {
            (Item::Struct(ours), Some(Item::Struct(theirs))) => {
                (ours.vis, ours.attrs) = (parse_quote!(pub), comments(&theirs.attrs));
                ours.attrs.push(parse_quote!(#[repr(C)]));
                for field in &mut ours.fields {
                    let same = theirs.fields.iter().find(|theirs| theirs.ident == field.ident);
                    let same = same.with_context(|| format!("{name} lacks a mirrored field"))?;
                    field.attrs = comments(&same.attrs);
                }
            }
            (Item::Enum(ours), Some(Item::Enum(theirs))) => {
                ours.vis = parse_quote!(pub);
                ours.attrs.extend(comments(&theirs.attrs));
                // Any value that the core can give must have a name in C.
                for theirs in &theirs.variants {
                    let same = ours.variants.iter_mut().find(|ours| ours.ident == theirs.ident);
                    let missing = || format!("add {} to the mirror of {name}", theirs.ident);
                    same.with_context(missing)?.attrs = comments(&theirs.attrs);
                }
            }
            _ => bail!("the core has no public {name} of the same kind as its mirror"),
        }
        Ok(mirror)
    }
}

/// The public constants, types and C functions of these files.
pub fn declarations(files: &[&str], core: &CoreItems) -> Result<Vec<Item>> {
    let mut declared = Vec::new();
    for file in files {
        let before = declared.len();
        for item in parse(Path::new(file))? {
            match item {
                Item::Macro(call) if call.mac.path.is_ident("mirror") => {
                    for mirror in call.mac.parse_body::<syn::File>()?.items {
                        declared.push(core.spell_out(mirror).context(file.to_string())?);
                    }
                }
                Item::Struct(item) if is_opaque(&item) => {
                    declared.push(ItemStruct { attrs: comments(&item.attrs), ..item }.into());
                }
                item if is_public(&item) => declared.push(item),
                _ => {}
            }
        }
        ensure!(declared.len() > before, "{file} declares nothing");
    }
    Ok(declared)
}

pub fn type_name(item: &Item) -> Option<&Ident> {
    match item {
        Item::Struct(item) => Some(&item.ident),
        Item::Enum(item) => Some(&item.ident),
        Item::Union(item) => Some(&item.ident),
        _ => None,
    }
}

fn parse(path: &Path) -> Result<Vec<Item>> {
    let name = || path.display().to_string();
    Ok(syn::parse_file(&fs::read_to_string(path).with_context(name)?).with_context(name)?.items)
}

fn is_public(item: &Item) -> bool {
    let visibility = match item {
        Item::Struct(item) => &item.vis,
        Item::Enum(item) => &item.vis,
        Item::Union(item) => &item.vis,
        Item::Const(item) => &item.vis,
        Item::Fn(item) => &item.vis,
        _ => return false,
    };
    matches!(visibility, Visibility::Public(_))
}

/// C sees only the name of a public struct that has private fields.
fn is_opaque(item: &ItemStruct) -> bool {
    let is_private = |visibility: &Visibility| !matches!(visibility, Visibility::Public(_));
    !is_private(&item.vis) && item.fields.iter().any(|field| is_private(&field.vis))
}

fn comments(attributes: &[Attribute]) -> Vec<Attribute> {
    let is_comment =
        |it: &&Attribute| it.path().is_ident("doc") && it.meta.require_name_value().is_ok();
    attributes.iter().filter(is_comment).cloned().collect()
}
