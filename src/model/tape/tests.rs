//! The encoder and the views are held against each other, and against the table of the layout.

use super::layout::tag;
use super::{Annotation, Item, Kept, Record, Stored, Target, key, text};
use crate::model::encoder::{Encoder, link_in_place};
use crate::model::number::Decimal;
use crate::schema::tables::{EntityId, TypeId};
use std::collections::BTreeSet;

const NOTE: Annotation<'_> = Annotation {
    attributes: b" a=\"1\"",
    content: b"<b/>",
};

fn encoded(write: impl FnOnce(&mut Encoder)) -> Vec<u8> {
    let mut out = Encoder::default();
    write(&mut out);
    out.since(0).to_vec()
}

fn list(out: &mut Encoder, count: u32, item: impl Fn(&mut Encoder, u32)) {
    let open = out.open_list();
    (0..count).for_each(|at| item(out, at));
    out.close_list(open, count);
}

fn shown(item: Item<'_>) -> String {
    match item {
        Item::Unset => "unset".into(),
        Item::Nil(entity) => format!("nil {}", entity.to_bits()),
        Item::Boolean(value) => value.to_string(),
        Item::Unknown => "unknown".into(),
        Item::Integer(number) => number.to_string(),
        Item::Decimal(decimal) => format!("{decimal:?}"),
        Item::Real(number) => format!("real {number}"),
        Item::Text(bytes) => format!("'{}'", text(bytes)),
        Item::Binary(bytes) => format!("binary {}", text(bytes)),
        Item::Literal(id, literal) => format!("literal {} {literal}", id.to_bits()),
        Item::Reference(index) => format!("#{index}"),
        Item::Dangling(target, entity) => format!("{target:?} {}", entity.to_bits()),
        Item::Typed(id, inner) => format!("type {} {}", id.to_bits(), shown(inner.item())),
        Item::List(items) => format!("({})", items.map(shown).collect::<Vec<_>>().join(",")),
        Item::Kept(kind, bytes) => format!("{kind:?} {}", text(bytes)),
    }
}

/// Checks values, and remembers their tags.
#[derive(Default)]
struct Checked {
    tags: BTreeSet<u8>,
}

impl Checked {
    #[track_caller]
    fn value(&mut self, expected: &str, size: usize, write: impl FnOnce(&mut Encoder)) {
        let last = encoded(write);
        assert_eq!(last.len(), size, "{expected}");
        // A number is read one way at the end of the tape, and another where more follows.
        let followed = [&last[..], &[0xFF; 9]].concat();
        for bytes in [&last, &followed] {
            assert_eq!(shown(Stored(bytes).item()), expected);
            assert_eq!(Stored(bytes).size(), size, "{expected}");
        }
        self.tags.insert(last[0]);
    }

    fn fixed_sizes(&mut self) {
        let entity = EntityId::from_bits(700);
        self.value("unset", 1, Encoder::unset);
        self.value("false", 1, |out| out.logical(Some(false)));
        self.value("true", 1, |out| out.logical(Some(true)));
        self.value("unknown", 1, |out| out.logical(None));
        self.value("nil 700", 3, |out| out.nil(entity));
        self.value("real -0.1", 9, |out| out.real(-0.1));
        self.value("literal 300 9", 4, |out| {
            out.literal(TypeId::from_bits(300), 9)
        });
        self.value("#4000000000", 5, |out| out.reference(4_000_000_000));
        self.value("Number(70000) 700", 7, |out| {
            out.unlinked(Target::Number(70_000), entity)
        });
        self.value("Name(2) 700", 7, |out| {
            out.unlinked(Target::Name(2), entity)
        });
        self.value("#70000", 7, |out| {
            out.unlinked(Target::Name(2), entity);
            link_in_place(out.bytes_mut(), 70_000);
        });
    }

    fn numbers(&mut self) {
        for length in 0..=8 {
            let largest = ((1u128 << (8 * length)) - 1).min(i64::MAX as u128) as i64;
            for number in [largest, !largest] {
                self.value(&number.to_string(), 1 + length, |out| out.integer(number));
            }
        }
        for scale in 0..=Decimal::MAX_SCALE {
            for length in 0..=7 {
                let digits = ((1u64 << (8 * length)) - 1) / 2;
                let decimal = Decimal {
                    is_negative: length % 2 == 1,
                    digits,
                    scale,
                };
                self.value(&format!("{decimal:?}"), 1 + length, |out| {
                    out.decimal(decimal)
                });
            }
        }
    }

    fn strings(&mut self) {
        for (length, size) in [(0, 2), (254, 256), (255, 261), (70_000, 70_006)] {
            let string = "x".repeat(length);
            self.value(&format!("'{string}'"), size, |out| out.text(&string));
        }
        self.value("binary 21F", 5, |out| assert!(out.binary(2, "1f")));
        for kind in [Kept::Literal, Kept::Text, Kept::Xml, Kept::Step] {
            self.value(&format!("{kind:?} é"), 4, |out| out.kept(kind, "é"));
        }
    }

    fn containers(&mut self) {
        let repeated = |item: &str, count| format!("({})", vec![item; count].join(","));
        for (count, size) in [(0, 3), (255, 258), (256, 265)] {
            let write = |out: &mut Encoder| list(out, count, |out, _| out.integer(0));
            self.value(&repeated("0", count as usize), size, write);
        }
        for (count, size) in [(51, 258), (52, 269)] {
            let write = |out: &mut Encoder| list(out, count, |out, _| out.reference(1));
            self.value(&repeated("#1", count as usize), size, write);
        }
        self.value("((0,1),(2,3),(4))", 17, |out| {
            list(out, 5, |out, at| out.integer(at.into()));
            out.cut_into_rows(0, 2);
        });
        self.value("type 300 true", 4, |out| {
            out.typed(TypeId::from_bits(300));
            out.logical(Some(true));
        });
        self.value("true", 16, |out| {
            out.logical(Some(true));
            out.annotate(0, NOTE);
        });
    }
}

#[test]
fn every_tag_reads_back_as_it_was_written_and_has_its_size() {
    let mut checked = Checked::default();
    checked.fixed_sizes();
    checked.numbers();
    checked.strings();
    checked.containers();
    let known: BTreeSet<_> = (0..=u8::MAX).filter(|tag| tag::is_known(*tag)).collect();
    assert_eq!(checked.tags, known);
}

#[test]
fn the_example_in_the_description_is_what_the_encoder_writes() {
    let bytes = encoded(|out| {
        out.key(0);
        list(out, 2, |out, at| {
            let written = ["0.", "-1.5"][at as usize];
            out.decimal(Decimal::parse(written.as_bytes()).unwrap().0);
        });
        out.key(key::END);
    });
    assert_eq!(bytes, [0, 21, 3, 2, 64, 73, 31, 255]);
}

#[test]
fn references_are_found_inside_every_container() {
    let bytes = encoded(|out| {
        out.typed(TypeId::from_bits(1));
        let rows = out.len();
        list(out, 60, |out, at| {
            let start = out.len();
            list(out, 1, |out, _| out.reference(at));
            out.annotate(start, NOTE);
        });
        out.cut_into_rows(rows, 7);
        // This is the next value on the tape, and no part of the first.
        out.reference(99);
    });
    let mut found = Vec::new();
    Stored(&bytes).each_reference(|item| found.extend(item.as_reference()));
    assert_eq!(found, Vec::from_iter(0..60));
}

#[test]
fn a_record_has_attributes_in_any_order_and_stops_at_its_end() {
    let bytes = encoded(|out| {
        for key in [2, key::NAME, key::XML_CHILD, 0, key::END, 1] {
            out.key(key);
            out.integer(key.into());
        }
    });
    let mut values = [Stored::UNSET; 3];
    assert!(Record(&bytes).spread(&mut values));
    assert_eq!(values.map(|value| shown(value.item())), ["0", "unset", "2"]);
    let extras: Vec<_> = Record(&bytes).extras().map(|(key, _)| key).collect();
    assert_eq!(extras, [key::XML_CHILD]);
}

#[cfg(debug_assertions)]
mod corruption {
    use super::*;

    #[test]
    #[should_panic(expected = "42 is no tag")]
    fn a_bad_tag_is_not_decoded() {
        Stored(&[42; 16]).item();
    }

    #[test]
    #[should_panic(expected = "216 is no tag")]
    fn a_bad_tag_is_not_stepped_over() {
        Record(&[0, 216, key::END]).get(1);
    }

    #[test]
    #[should_panic(expected = "cut short")]
    fn a_short_reference_is_not_zero() {
        Stored(&[tag::REFERENCE, 1, 0]).item();
    }

    #[test]
    #[should_panic(expected = "cut short")]
    fn a_short_integer_is_named_as_corruption() {
        Stored(&[tag::POSITIVE + 2, 1]).item();
    }

    #[test]
    #[should_panic(expected = "not UTF-8")]
    fn bad_text_is_not_empty() {
        text(b"\xFF");
    }

    #[test]
    #[should_panic(expected = "two annotations")]
    fn a_value_that_is_annotated_twice_is_not_unset() {
        let annotation = [tag::ANNOTATED, tag::KEPT_XML, 0, tag::KEPT_XML, 0];
        Stored(&[&annotation[..], &annotation, &[tag::TRUE]].concat()).item();
    }

    #[test]
    #[should_panic(expected = "no list")]
    fn rows_are_cut_only_from_a_list() {
        Stored(&encoded(|out| {
            out.real(1.0);
            out.cut_into_rows(0, 2);
        }))
        .item();
    }
}
