//! Writes STEP, one instance a line.

use super::strings::encode;
use crate::model::number::{print_integer, print_real, restyle_for_step};
use crate::model::store::flag;
use crate::model::tape::{self, Entry, Item, Kept, Stored, Target};
use crate::schema::tables::MAX_ATTRIBUTES;
use crate::text::Quoted;
use crate::warning::{Place, Warnings};
use crate::{Model, Result, WarningKind, parallel};
use std::io::Write;
use std::ops::Range;

struct Writer<'m> {
    model: &'m Model,
    out: Vec<u8>,
    warnings: Warnings,
    /// The instance and attribute being written, for warnings.
    current: (u32, &'static str),
}

pub(crate) fn write(model: &Model, out: &mut dyn Write) -> Result<Warnings> {
    let mut warnings = Warnings::default();
    out.write_all(&super::header::write(model.header(), model.release()))?;
    let write_batch = |(): &mut (), batch: &Range<u32>| {
        let mut writer = Writer { model, out: Vec::new(), warnings: Warnings::default(), current: (0, "") };
        let mut values = [Stored::UNSET; MAX_ATTRIBUTES];
        model.store.live(batch.clone()).for_each(|index| writer.instance(index, &mut values));
        writer
    };
    parallel::in_order(
        &model.store.batches(),
        || (),
        write_batch,
        |done| {
            warnings.append(done.warnings);
            out.write_all(&done.out)
        },
    )?;
    for fragment in &model.document.kept {
        match fragment.kind {
            Kept::Step => writeln!(out, "{};", fragment.text)?,
            _ => warnings.add(WarningKind::LeftOut, || {
                Place::new(fragment.line, 0, None, format!("the XML {}", Quoted(&fragment.text)))
            }),
        }
    }
    out.write_all(b"ENDSEC;\nEND-ISO-10303-21;\n")?;
    Ok(warnings)
}

impl<'m> Writer<'m> {
    fn instance(&mut self, index: u32, values: &mut [Stored<'m>]) {
        let (tables, slot, record) =
            (self.model.tables, self.model.store.slot(index), self.model.store.record(index));
        let row = tables.entity(slot.entity);
        let has_extras = record.spread(&mut values[..row.attributes.len()]);
        if slot.has(flag::NAMED) {
            let detail = || format!("{} is #{}", Quoted(&self.model.store.id(index)), slot.number);
            self.warnings.add(WarningKind::IdsRenumbered, || Place::new(slot.line, 0, Some(index), detail()));
        }
        self.reference(slot.number.into());
        self.out.push(b'=');
        self.keyword(row.name.as_bytes());
        self.out.push(b'(');
        for (position, attribute) in tables.attributes_of(slot.entity).enumerate() {
            self.current = (index, attribute.name);
            if row.derives(position) {
                self.out.push(b'*')
            } else {
                self.value(values[position].into())
            }
            self.out.push(b',');
        }
        self.current = (index, "");
        for (_, value) in record.extras().take_while(|_| has_extras) {
            match value.item() {
                Item::Kept(Kept::Step, text) => self.out.extend([text, b","].concat()),
                Item::Kept(_, text) => {
                    self.leave_out(&format!("the XML {}", Quoted(tape::text(text).trim())))
                }
                _ => self.leave_out("a listing under an inverse attribute"),
            }
        }
        self.close_list();
        self.out.extend_from_slice(b";\n");
    }

    #[inline]
    fn close_list(&mut self) {
        self.out.pop_if(|last| *last == b',');
        self.out.push(b')');
    }

    #[inline]
    fn keyword(&mut self, name: &[u8]) {
        self.out.extend(name.iter().map(u8::to_ascii_uppercase));
    }

    #[inline]
    fn reference(&mut self, number: u64) {
        self.out.push(b'#');
        print_integer(number, &mut self.out);
    }

    fn literal(&mut self, name: &[u8]) {
        self.out.push(b'.');
        self.keyword(name);
        self.out.push(b'.');
    }

    fn value(&mut self, value: Entry<'m>) {
        if let Some(annotation) = value.annotation.filter(|annotation| !annotation.is_only_an_id()) {
            let text = [tape::text(annotation.attributes), tape::text(annotation.content)].concat();
            self.leave_out(&format!("the XML {}", Quoted(text.trim())));
        }
        let (tables, store, start) = (self.model.tables, &self.model.store, self.out.len());
        match value.item {
            Item::Unset | Item::Nil(_) => self.out.push(b'$'),
            Item::Boolean(value) => self.literal(if value { b"T" } else { b"F" }),
            Item::Unknown => self.literal(b"U"),
            Item::Integer(number) => print_integer(number, &mut self.out),
            Item::Decimal(decimal) => {
                decimal.print(&mut self.out);
                restyle_for_step(&mut self.out, start);
            }
            Item::Real(number) if number.is_finite() => {
                print_real(number, &mut self.out);
                restyle_for_step(&mut self.out, start);
            }
            Item::Real(_) => self.unset_for("an infinite number"),
            Item::Text(text) => encode(text, &mut self.out),
            Item::Binary(binary) => self.out.extend([b"\"", binary, b"\""].concat()),
            Item::Literal(enumeration, literal) => {
                self.literal(tables.literal(enumeration, literal).as_bytes())
            }
            Item::Reference(index) => self.reference(store.slot(index).number.into()),
            Item::Dangling(Target::Number(number), _) => self.reference(number.into()),
            Item::Dangling(target @ Target::Name(name), _) => {
                let number = u64::from(store.next_number) + u64::from(name);
                let detail = || format!("the missing {} is #{number}", Quoted(&store.target_id(target)));
                self.warnings.add(WarningKind::IdsRenumbered, || {
                    Place::new(store.slot(self.current.0).line, 0, None, detail())
                });
                self.reference(number);
            }
            Item::Typed(id, inner) => {
                self.keyword(tables.type_row(id).name.as_bytes());
                self.out.push(b'(');
                self.value(inner.into());
                self.out.push(b')');
            }
            Item::List(items) => {
                self.out.push(b'(');
                for entry in items.entries() {
                    if let Item::Kept(Kept::Xml, text) = entry.item {
                        self.leave_out(&format!("the XML {}", Quoted(tape::text(text))));
                        continue;
                    }
                    self.value(entry);
                    self.out.push(b',');
                }
                self.close_list();
            }
            Item::Kept(Kept::Literal, word) => self.literal(word),
            Item::Kept(Kept::Step, text) => self.out.extend_from_slice(text),
            Item::Kept(Kept::Text, text) => {
                self.unset_for(&format!("the bad value {}", Quoted(tape::text(text))))
            }
            Item::Kept(Kept::Xml, text) => self.unset_for(&format!("the XML {}", Quoted(tape::text(text)))),
        }
    }

    fn unset_for(&mut self, what: &str) {
        self.leave_out(what);
        self.out.push(b'$');
    }

    #[cold]
    fn leave_out(&mut self, what: &str) {
        self.warnings.add(WarningKind::LeftOut, || {
            Place::in_attribute(self.model.at(self.current.0), self.current.1, what)
        });
    }
}
