//! `new` and the `with_…` methods of each struct, for the feature `builders`.

use super::items::{Field, RustType, Struct, Target};
use super::names::unraw;
use super::types::rust_type;
use crate::express::ast::TypeBody;
use crate::tables::{Declared, Tables};
use anyhow::{Result, bail};

/// `Model::add` gives these a value, so `new` does not ask for them.
const FILLED_IN: [&str; 2] = ["GlobalId", "OwnerHistory"];

pub fn source(tables: &Tables<'_>, structs: &[Struct<'_>]) -> Result<String> {
    let mut text = String::new();
    for found in structs {
        let (mut arguments, mut methods) = (String::new(), String::new());
        for field in &found.fields {
            let parameter = parameter(tables, field)?;
            if !field.is_optional && !FILLED_IN.contains(&field.attribute) {
                arguments += &format!("        {parameter},\n");
            }
            methods += &format!("    with_{} {parameter},\n", unraw(&field.rust_name));
        }
        let arguments = match arguments.as_str() {
            "" => "{}".into(),
            lines => format!("{{\n{lines}    }}"),
        };
        let name = found.name;
        text += &format!("\nbuilder! {{\n    {name};\n    new {arguments}\n{methods}}}\n");
    }
    Ok(text)
}

/// The field's name, the type that a caller gives, and the function that makes the field's value of it.
fn parameter(tables: &Tables<'_>, field: &Field<'_>) -> Result<String> {
    let (ty, depth) = argument_type(tables, &field.ty)?;
    let Some(function) = ["one", "list", "rows"].get(depth) else {
        bail!("{} nests lists too deeply", field.attribute);
    };
    Ok(format!("{}: {ty} => {function}", field.rust_name))
}

/// The type as text, and how deeply it nests lists. It is generic only where something converts into
/// the field's type, since a plain type lets the compiler infer more and explain a mistake better.
fn argument_type(tables: &Tables<'_>, ty: &RustType<'_>) -> Result<(String, usize)> {
    let (plain, converted) = ((ty.to_string(), 0), (format!("impl Into<{ty}>"), 0));
    Ok(match ty {
        RustType::List(item) => {
            let (item, depth) = argument_type(tables, item)?;
            (format!("impl IntoIterator<Item = {item}>"), depth + 1)
        }
        RustType::String | RustType::Logical | RustType::Reference(Target::Group(_)) => converted,
        RustType::Named(name) if let Declared::Type(at) = tables.find(name)? => {
            match &tables.types[at].body {
                TypeBody::Enumeration(_) => plain,
                TypeBody::Select(_) => converted,
                TypeBody::Alias(underlying) => {
                    match argument_type(tables, &rust_type(tables, underlying)?)? {
                        (text, 0) if text.starts_with("impl") => converted,
                        (_, 0) => plain,
                        list => list,
                    }
                }
            }
        }
        _ => plain,
    })
}
