//! One release, resolved: EXPRESS declarations joined with their XML forms and numbered.
//!
//! The numbers serve only the generator: what it prints refers to everything by name.

use crate::express::ast::{self, TypeBody, TypeExpr};
use crate::release::Release;
use crate::xsd::read::{Element, Xsd};
use anyhow::{Context, Result, bail};
use std::collections::{BTreeSet, HashMap};

pub struct Tables<'a> {
    pub release: &'a Release,
    pub express: &'a ast::Schema,
    pub xsd: &'a Xsd,
    /// In preorder of the inheritance tree, so that an entity's subtypes are the range after it.
    pub entities: Vec<Entity<'a>>,
    /// Sorted by upper-case name.
    pub types: Vec<&'a ast::TypeDecl>,
    pub attributes: Vec<Attribute<'a>>,
    pub inverses: Vec<Inverse<'a>>,
    names: HashMap<String, Declared>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Declared {
    Entity(usize),
    Type(usize),
}

pub struct Entity<'a> {
    pub declaration: &'a ast::Entity,
    pub supertype: Option<usize>,
    pub last_subtype: usize,
    /// Indices into [`Tables::attributes`], inherited ones first.
    pub attributes: Vec<usize>,
    pub inverses: Vec<usize>,
    /// One bit for each position in `attributes` whose value this entity derives.
    pub derived: u32,
    /// The child elements that the XSD allows, in its order.
    pub content: Vec<Member>,
}

/// A position in an entity's attributes or inverses.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Member {
    Attribute(usize),
    Inverse(usize),
}

pub struct Attribute<'a> {
    pub declaration: &'a ast::Attribute,
    pub entity: usize,
    pub form: Form,
}

pub struct Inverse<'a> {
    pub declaration: &'a ast::Inverse,
    pub entity: usize,
    pub form: Form,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Form {
    Attribute,
    Element(Element),
    Omitted,
}

impl<'a> Tables<'a> {
    pub fn new(release: &'a Release, express: &'a ast::Schema, xsd: &'a Xsd) -> Result<Self> {
        let mut types: Vec<_> = express.types.iter().collect();
        types.sort_by_key(|declaration| declaration.name.to_ascii_uppercase());
        let names = types
            .iter()
            .enumerate()
            .map(|(at, ty)| (ty.name.to_ascii_uppercase(), Declared::Type(at)))
            .collect();
        let entities = Vec::new();
        let attributes = Vec::new();
        let inverses = Vec::new();
        let mut tables = Self {
            release,
            express,
            xsd,
            entities,
            types,
            attributes,
            inverses,
            names,
        };
        tables.add_subtypes_of(None)?;
        if tables.entities.len() != express.entities.len() {
            bail!("an entity names a supertype that does not exist");
        }
        Ok(tables)
    }

    fn add_subtypes_of(&mut self, supertype: Option<usize>) -> Result<()> {
        let wanted = supertype.map(|at| self.entity_name(at));
        let mut subtypes: Vec<_> = self
            .express
            .entities
            .iter()
            .filter(|e| e.supertype.as_deref() == wanted)
            .collect();
        subtypes.sort_by_key(|entity| entity.name.to_ascii_uppercase());
        for declaration in subtypes {
            let index = self.entities.len();
            self.add_entity(declaration, supertype)
                .with_context(|| format!("in {}", declaration.name))?;
            self.add_subtypes_of(Some(index))?;
            self.entities[index].last_subtype = self.entities.len() - 1;
        }
        Ok(())
    }

    fn add_entity(&mut self, declaration: &'a ast::Entity, supertype: Option<usize>) -> Result<()> {
        let entity = self.entities.len();
        let complex_type = self
            .xsd
            .complex_types
            .get(&declaration.name)
            .context("the XSD lacks the entity")?;
        let form_of = |name: &String| match complex_type
            .elements
            .iter()
            .find(|element| element.name == *name)
        {
            Some(element) => Form::Element(element.clone()),
            None if complex_type.attributes.contains(name) => Form::Attribute,
            None => Form::Omitted,
        };
        let inherited = supertype.map(|at| &self.entities[at]);
        let mut attributes = inherited.map_or(Vec::new(), |base| base.attributes.clone());
        let mut inverses = inherited.map_or(Vec::new(), |base| base.inverses.clone());
        let mut derived = inherited.map_or(0, |base| base.derived);
        for declaration in &declaration.attributes {
            attributes.push(self.attributes.len());
            self.attributes.push(Attribute {
                declaration,
                entity,
                form: form_of(&declaration.name),
            });
        }
        for declaration in &declaration.inverses {
            inverses.push(self.inverses.len());
            self.inverses.push(Inverse {
                declaration,
                entity,
                form: form_of(&declaration.name),
            });
        }
        if attributes.len() > u32::BITS as usize {
            bail!("the library keeps a set of attributes in 32 bits");
        }
        let position = |name: &str| {
            attributes
                .iter()
                .position(|at| self.attributes[*at].declaration.name == name)
        };
        for redeclared in declaration
            .derived
            .iter()
            .filter_map(|derived| position(&derived.name))
        {
            derived |= 1 << redeclared;
        }
        let member = |name: &str| {
            let inverse = || {
                inverses
                    .iter()
                    .position(|at| self.inverses[*at].declaration.name == name)
            };
            let found = position(name)
                .map(Member::Attribute)
                .or_else(|| inverse().map(Member::Inverse));
            found.with_context(|| format!("EXPRESS lacks the XSD's element {name}"))
        };
        let content = self
            .xsd
            .content_of(&declaration.name)
            .into_iter()
            .map(member)
            .collect::<Result<_>>()?;
        self.names.insert(
            declaration.name.to_ascii_uppercase(),
            Declared::Entity(entity),
        );
        self.entities.push(Entity {
            declaration,
            supertype,
            last_subtype: entity,
            attributes,
            inverses,
            derived,
            content,
        });
        Ok(())
    }

    pub fn find(&self, name: &str) -> Result<Declared> {
        let found = self.names.get(&name.to_ascii_uppercase());
        found
            .copied()
            .with_context(|| format!("{name} is not declared"))
    }

    pub fn entity(&self, name: &str) -> Result<usize> {
        match self.find(name)? {
            Declared::Entity(index) => Ok(index),
            Declared::Type(_) => bail!("{name} is not an entity"),
        }
    }

    pub fn entity_name(&self, index: usize) -> &'a str {
        &self.entities[index].declaration.name
    }

    /// The name of an entity or type as its declaration spells it.
    pub fn spell(&self, name: &str) -> Result<&'a str> {
        self.find(name).map(|declared| self.name_of(declared))
    }

    /// The name of one of the entity's explicit attributes as its declaration spells it.
    pub fn spell_attribute(&self, entity: usize, name: &str) -> Result<&'a str> {
        let Some(position) = self.attribute_position(entity, name) else {
            bail!("{} has no attribute {name}", self.entity_name(entity))
        };
        let index = self.entities[entity].attributes[position];
        Ok(&self.attributes[index].declaration.name)
    }

    pub fn name_of(&self, declared: Declared) -> &'a str {
        match declared {
            Declared::Entity(index) => self.entity_name(index),
            Declared::Type(index) => &self.types[index].name,
        }
    }

    /// The entity itself, then its supertypes up to the root.
    pub fn lineage(&self, index: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(index), |at| self.entities[*at].supertype)
    }

    pub fn attribute_position(&self, entity: usize, name: &str) -> Option<usize> {
        let named = |at: &usize| {
            self.attributes[*at]
                .declaration
                .name
                .eq_ignore_ascii_case(name)
        };
        self.entities[entity].attributes.iter().position(named)
    }

    /// The body of the type that this expression names, if it names one.
    pub fn body_of(&self, ty: &TypeExpr) -> Option<&'a TypeBody> {
        let TypeExpr::Named(name) = ty else {
            return None;
        };
        let Ok(Declared::Type(index)) = self.find(name) else {
            return None;
        };
        Some(&self.types[index].body)
    }

    /// The expression with defined types replaced by what they stand for.
    pub fn underlying<'t>(&self, ty: &'t TypeExpr) -> &'t TypeExpr
    where
        'a: 't,
    {
        match self.body_of(ty) {
            Some(TypeBody::Alias(inner)) => self.underlying(inner),
            _ => ty,
        }
    }

    /// A select's entities and value types, with nested selects opened.
    pub fn select_leaves(&self, members: &[String]) -> Result<BTreeSet<Declared>> {
        let mut leaves = BTreeSet::new();
        for member in members {
            match self.body_of(&TypeExpr::Named(member.clone())) {
                Some(TypeBody::Select(inner)) => leaves.extend(self.select_leaves(inner)?),
                _ => drop(leaves.insert(self.find(member)?)),
            }
        }
        Ok(leaves)
    }
}
