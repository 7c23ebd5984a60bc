//! Checks a value against its declared type.
//!
//! The model keeps invalid content as it stood, so any item may meet any type here. The pairs that
//! fit are matched first and cheaply; whatever is left is a misfit, and is worded on a cold path.

use super::evaluator::Verdict;
use super::instances::Checker;
use super::unique::{hash_item, same_item};
use crate::check::finding::FindingKind;
use crate::model::tape::{self, Item, Items, Kept, Stored};
use crate::model::{Format, GlobalId, Value, bit_len};
use crate::schema::tables::{AggregateRow, AttributeRow, Shape, Ty, TypeId};
use crate::schema::{Collection, Type};
use crate::text::allowed;

/// The attribute being checked.
#[derive(Clone, Copy)]
struct Site {
    index: u32,
    attribute: &'static AttributeRow,
    /// How many findings there were before it. One of each kind is enough, however long its list.
    first_finding: usize,
    is_item: bool,
}

impl<'m> Checker<'m> {
    #[inline]
    pub(super) fn attribute(
        &mut self,
        index: u32,
        attribute: &'static AttributeRow,
        value: Stored<'m>,
    ) {
        if attribute.is_optional && value.is_absent() {
            return;
        }
        let site = Site {
            index,
            attribute,
            first_finding: self.findings.len(),
            is_item: false,
        };
        let item = value.item();
        if !(attribute.is_optional && item.is_unset()) {
            self.value(site, attribute.ty, item);
        }
    }

    fn value(&mut self, site: Site, ty: Ty, item: Item<'m>) {
        match (item, ty.shape) {
            (Item::Reference(index), shape)
                if self.tables.accepts(shape, self.model.entity_at(index)) => {}
            (Item::Decimal(_) | Item::Real(_), Shape::Real | Shape::Number)
            | (Item::Integer(_), Shape::Integer) => {}
            (Item::Boolean(_), Shape::Boolean | Shape::Logical)
            | (Item::Unknown, Shape::Logical) => {}
            (Item::Literal(id, _), Shape::Enumeration(declared)) if id == declared => {}
            (Item::Text(text), Shape::Text(width) | Shape::FixedText(width)) => {
                self.text(site, ty, text, width.into())
            }
            (Item::Binary(binary), Shape::Binary(width)) => {
                if width > 0 && bit_len(binary) > width.into() {
                    self.fault(site, FindingKind::Width, || {
                        format!(
                            "must have at most {width} bits, but has {}",
                            bit_len(binary)
                        )
                    });
                }
            }
            (Item::List(items), Shape::Aggregate(at)) => {
                self.aggregate(site, &self.tables.aggregates[at.index()], items)
            }
            (Item::Typed(id, inner), Shape::Select(select))
                if self.tables.selects_type(select, id) =>
            {
                self.value(site, self.tables.ty(id), inner.item());
            }
            _ => return self.misfit(site, ty, item),
        }
        if ty.named != TypeId::NONE {
            for rule in self.plans.rules_of_type(ty.named) {
                match self.evaluator.check(rule, item) {
                    Verdict::Passed => {}
                    // One finding for each rule is enough, however many items break it.
                    _ if self.findings[site.first_finding..]
                        .iter()
                        .any(|finding| finding.rule.as_deref() == Some(rule.name)) => {}
                    verdict => self.report(
                        FindingKind::TypeRule,
                        rule,
                        site.index,
                        &format!("in {}, ", site.attribute.name),
                        verdict,
                    ),
                }
            }
        }
    }

    #[inline]
    fn text(&mut self, site: Site, ty: Ty, text: &[u8], width: usize) {
        let is_fixed = matches!(ty.shape, Shape::FixedText(_));
        if Some(ty.named) == self.global_id_type {
            if GlobalId::decode(text).is_none() {
                let found = Value::Text(tape::text(text));
                self.fault(site, FindingKind::GlobalId, || {
                    format!("must be 22 of 0-9, A-Z, a-z, _ and $, and start with 0 to 3, but is {found}")
                });
            }
        } else if width > 0 && (is_fixed || text.len() > width) {
            // A text has no more characters than bytes, so only a long one needs counting.
            let length = tape::text(text).chars().count();
            if length > width || is_fixed && length < width {
                let least = if is_fixed { width as u32 } else { 0 };
                self.fault(site, FindingKind::Width, || {
                    format!(
                        "must have {}, but has {length}",
                        allowed(least, Some(width as u32), "character")
                    )
                });
            }
        }
    }

    fn aggregate(&mut self, site: Site, declared: &AggregateRow, items: Items<'m>) {
        let count = items.len();
        if count < declared.min as usize || declared.max.is_some_and(|max| count > max as usize) {
            self.fault(site, FindingKind::AggregateSize, || {
                format!(
                    "must have {}, but has {count}",
                    allowed(declared.min, declared.max, "item")
                )
            });
        }
        if count > 1
            && (declared.is_unique || declared.collection == Collection::Set)
            && let Some(repeat) = first_repeat(items)
        {
            let repeat = Value::new(self.model, repeat);
            self.fault(site, FindingKind::RepeatedItem, || {
                format!("must not have an item twice, but has {repeat} twice")
            });
        }
        items.for_each(|item| {
            self.value(
                Site {
                    is_item: true,
                    ..site
                },
                declared.item,
                item,
            )
        });
    }

    #[cold]
    fn misfit(&mut self, site: Site, ty: Ty, item: Item<'m>) {
        let declared = Type {
            release: self.model.release(),
            ty,
        };
        let found = Value::new(self.model, item);
        match (item, ty.shape) {
            _ if item.is_unset() => self.fault(site, FindingKind::MissingValue, || {
                format!("is mandatory, so it must be set to a value of {declared}")
            }),
            // Its target is there, but was not understood, which reading has reported.
            (Item::Dangling(target, _), _) if self.model.is_kept_as_text(target) => {}
            (Item::Dangling(target, _), _) if self.model.source_format() == Some(Format::Step) => {
                let id = self.model.target_id(target).replacen('i', "#", 1);
                self.fault(site, FindingKind::DanglingReference, || {
                    format!("is a reference to the missing {id}")
                })
            }
            (Item::Dangling(..), _) => self.fault(site, FindingKind::DanglingReference, || {
                format!("is {found}")
            }),
            // Reading has reported it.
            (Item::Kept(Kept::Xml, _), _) if self.model.source_format().is_some() => {}
            (_, Shape::Enumeration(id)) => {
                let literals = self.tables.type_row(id).literals;
                self.fault(site, FindingKind::WrongType, || {
                    format!(
                        "must be one of {declared} ({}), but is {found}",
                        literals.join(", ")
                    )
                });
            }
            _ => self.fault(site, FindingKind::WrongType, || {
                format!("must be a value of {declared}, but is {found}")
            }),
        }
    }

    #[cold]
    fn fault(&mut self, site: Site, kind: FindingKind, predicate: impl FnOnce() -> String) {
        if self.findings[site.first_finding..]
            .iter()
            .all(|finding| finding.kind != kind)
        {
            let sentence = format!(
                "{}{} {}",
                if site.is_item { "an item of " } else { "" },
                site.attribute.name,
                predicate()
            );
            let rule = self.rule_name(site.attribute.entity, site.attribute.name);
            self.add(kind, rule, site.index, &sentence);
        }
    }
}

/// An item that the list has twice.
fn first_repeat(items: Items<'_>) -> Option<Item<'_>> {
    // Most sets are a few distinct references, which this settles without allocating.
    const FEW: usize = 16;
    if items.len() <= FEW {
        let mut seen = [u32::MAX; FEW];
        let references = items
            .enumerate()
            .map_while(|(at, item)| Some((at, item.as_reference()?)));
        let distinct = references.take_while(|(at, index)| {
            seen[*at] = *index;
            !seen[..*at].contains(index)
        });
        if distinct.count() == items.len() {
            return None;
        }
    }
    // A sort needs a third of the memory that a set would.
    let mut hashes: Vec<u64> = items
        .filter(|item| !item.is_unset())
        .map(hash_item)
        .collect();
    hashes.sort_unstable();
    hashes
        .chunk_by(|a, b| a == b)
        .filter(|run| run.len() > 1)
        .find_map(|run| {
            let mut suspects = items.filter(|item| hash_item(*item) == run[0]);
            suspects
                .next()
                .filter(|first| suspects.any(|other| same_item(*first, other)))
        })
}
