//! Prints entities, types and rules, each kind as one list for all releases.

use super::banner;
use super::code::{Code, ToCode, printed_as_debug, printed_as_record, record};
use crate::declared::rules::{
    Derived, Expr, Function, GlobalRule, Local, Operator, Rule, Statement, Unique,
};
use crate::declared::schema::{
    Attribute, ChildElement, Definition, Elements, Entity, Form, Inverse, NamedType, Type,
};
use crate::declared::{Collection, Declarations};
use crate::history::History;

const SCHEMA: &str = "src/schema/generated";
const RULES: &str = "src/schema/rules/generated";

const SCHEMA_IMPORTS: &str = "\
use super::Collection::*;
use super::declared::{Definition::*, Elements::*, Form::*, Type::*, *};
use super::release::{Dated, Release::*};
";

const RULE_IMPORTS: &str = "\
use super::declared::{Expr::*, Operator::*, Statement::*, *};
use crate::schema::release::{Dated, Release::*};
";

/// The path and text of each file.
pub fn sources(all: &Declarations) -> Vec<(String, String)> {
    let schema = [
        list("entities", "Entity", &all.entities),
        list("types", "NamedType", &all.types),
    ];
    let rules = [
        list("derived", "Derived", &all.derived),
        list("entity_rules", "Rule", &all.entity_rules),
        list("functions", "Function", &all.functions),
        list("global_rules", "GlobalRule", &all.global_rules),
        list("type_rules", "Rule", &all.type_rules),
        list("uniques", "Unique", &all.uniques),
    ];
    let mut files = directory(SCHEMA, SCHEMA_IMPORTS, &schema);
    files.extend(directory(RULES, RULE_IMPORTS, &rules));
    files
}

/// A module with one static, which has the module's name.
struct List {
    module: &'static str,
    source: String,
}

fn list<T: ToCode>(module: &'static str, item: &str, history: &History<T>) -> List {
    let name = module.to_uppercase();
    let mut source = format!("use super::*;\n\npub(crate) static {name}: &[Dated<{item}>] = &[\n");
    for version in history.versions() {
        let releases = format!("({}..={}, ", version.first, version.last);
        let code = version.declaration.to_code().between(&releases, ")");
        code.print(1, &mut source);
    }
    source.push_str("];\n");
    List { module, source }
}

fn directory(path: &str, imports: &str, lists: &[List]) -> Vec<(String, String)> {
    let banner = banner("the EXPRESS schemas and XSDs of every release");
    let mut modules = String::new();
    let mut exports = String::new();
    let mut files = Vec::new();
    for List { module, source } in lists {
        modules += &format!("mod {module};\n");
        exports += &format!("pub(super) use {module}::{};\n", module.to_uppercase());
        files.push((format!("{path}/{module}.rs"), format!("{banner}{source}")));
    }
    let root = format!("{banner}{modules}\n{exports}\n{imports}");
    files.push((format!("{path}/mod.rs"), root));
    files
}

printed_as_debug!(Collection, Form, Operator);
printed_as_record!(Entity {
    name,
    supertype,
    is_abstract,
    attributes,
    derives,
    inverses,
    elements
});
printed_as_record!(Attribute {
    name,
    is_optional,
    ty,
    form
});
printed_as_record!(Inverse {
    name,
    is_aggregate,
    min,
    max,
    source,
    attribute,
    form
});
printed_as_record!(ChildElement {
    name,
    is_required,
    is_nillable,
    is_unique_list
});
printed_as_record!(NamedType { name, is });
printed_as_record!(Rule {
    name,
    condition,
    sentence,
    shown
});
printed_as_record!(GlobalRule {
    name,
    ranges_over,
    locals,
    body,
    condition,
    sentence
});
printed_as_record!(Unique {
    entity,
    label,
    attributes
});
printed_as_record!(Derived {
    entity,
    name,
    is_array,
    value
});
printed_as_record!(Function {
    name,
    parameters,
    returns_array,
    locals,
    body
});
printed_as_record!(Local { name, initial });

/// Prints an enum. Its variants are listed as patterns, and the compiler sees that none is missing.
macro_rules! printed_as_variants {
    ($name:ident: $($variant:ident $(($($part:ident),*))? $({$($field:ident),*})?,)*) => {
        impl ToCode for $name {
            fn to_code(&self) -> Code {
                match self {$(
                    Self::$variant $(($($part),*))? $({$($field),*})? => {
                        variant!($variant $(($($part),*))? $({$($field),*})?)
                    }
                )*}
            }
        }
    };
}

macro_rules! variant {
    ($name:ident) => { Code::word(stringify!($name)) };
    ($name:ident($($part:ident),*)) => { Code::call(stringify!($name), &[$($part),*]) };
    ($name:ident{$($field:ident),*}) => { record!($name { $($field),* }) };
}

printed_as_variants! { Elements:
    Adds(elements),
    Only(elements),
}

printed_as_variants! { Type:
    Integer,
    Real,
    Number,
    Boolean,
    Logical,
    Text(width),
    FixedText(width),
    Binary(width),
    Named(name),
    Aggregate { collection, min, max, is_unique, item },
}

printed_as_variants! { Definition:
    Defined(ty),
    Enumeration { literals, not_in_xsd },
    Select(members),
}

printed_as_variants! { Expr:
    Indeterminate,
    Logical(value),
    Integer(number),
    Real(number),
    Text(text),
    Literal(name),
    This,
    Variable(name),
    Population(entity),
    Own(name),
    Attribute(base, name),
    AttributeAs(base, entity, name),
    Index(list, index),
    List(items),
    Repeated(item, count),
    AsArray(value, first),
    Construct(entity, values),
    Call(function, arguments),
    Query(variable, source, condition),
    Count(variable, source, condition),
    IsOf(value, name),
    CountTypes(value, names),
    SameType(left, right),
    UsedIn(value, entity, attribute),
    Not(value),
    And(left, right),
    Or(left, right),
    Negate(value),
    Binary(left, operator, right),
    Exists(value),
    Nvl(value, default),
    Abs(value),
    Sqrt(value),
    BitLength(value),
    SizeOf(list),
    LoIndex(list),
    HiIndex(list),
}

printed_as_variants! { Statement:
    Assign(target, value),
    AddTo { variable, added, is_set },
    Block(statements),
    If { condition, then, otherwise },
    Case { selector, arms, otherwise },
    Repeat { variable, first, last, condition, body },
    Escape,
    Return(value),
}
