//! The keys that a site is given, as the plan or a trial says.

use super::plan::{Place, Plan, Slot, Trial, hash_of};
use crate::error::{Error, Result};
use crate::model::Instance;
use crate::typed::projection::Session;
use crate::typed::projection::entries::{Taker, with_value};
use crate::typed::projection::giver::{Giver, Source};
use crate::typed::projection::member::{Field, Finder};
use serde::de::value::BorrowedStrDeserializer;
use serde::de::{DeserializeSeed, IntoDeserializer};
use std::borrow::Cow;
use std::cell::{Cell, RefCell};
use std::rc::Rc;

pub(in crate::typed::projection) struct Offer {
    pub site: usize,
    pub has_hidden_fields: bool,
    /// The keys on trial. They come before the fields, the last first.
    pub extras: Vec<Extra>,
    pub fields: Rc<[Field]>,
}

/// A key on trial.
pub(in crate::typed::projection) struct Extra(Cow<'static, str>, Filler);

/// The value under a key on trial.
#[derive(Clone, Copy)]
pub(super) enum Filler {
    Nothing,
    Text,
    Zero,
}

impl Extra {
    pub fn give_key<'m, K: DeserializeSeed<'m>>(&self, seed: K) -> Result<K::Value> {
        match &self.0 {
            Cow::Borrowed(key) => seed.deserialize(BorrowedStrDeserializer::new(key)),
            Cow::Owned(key) => seed.deserialize(key.as_str().into_deserializer()),
        }
    }

    pub fn give_value<'m, V: DeserializeSeed<'m>>(&self, seed: V) -> Result<V::Value> {
        match self.1 {
            Filler::Nothing => seed.deserialize(().into_deserializer()),
            Filler::Text => seed.deserialize(BorrowedStrDeserializer::new("")),
            Filler::Zero => seed.deserialize(0_i64.into_deserializer()),
        }
    }
}

impl Offer {
    pub fn plain(fields: Rc<[Field]>) -> Self {
        Self {
            site: 0,
            has_hidden_fields: false,
            extras: Vec::new(),
            fields,
        }
    }

    /// `fields` are for a taker that does not hide its own.
    pub fn planned<'m>(
        plan: &RefCell<Plan>,
        holder: Giver<'_, 'm>,
        finder: &mut Finder<'m>,
        taker: Taker,
        fields: Rc<[Field]>,
    ) -> Self {
        let mut offer = Self::plain(fields);
        offer.enter(
            &mut plan.borrow_mut(),
            holder.place(),
            finder.instance,
            taker,
        );
        let is_here = |site: &usize| *site == offer.site;
        match &plan.borrow().trial {
            Some(Trial::Keys(site, keys, filler)) if is_here(site) => {
                let twice = keys.iter().rev().flat_map(|key| [key, key]);
                offer.extras = twice.map(|key| Extra(key.clone(), *filler)).collect();
            }
            Some(Trial::Without(site, key)) if is_here(site) => offer.move_to_front(key, 0),
            Some(Trial::Twice(site, key)) if is_here(site) => offer.move_to_front(key, 2),
            Some(Trial::Form(slot, form))
                if let Some((site, key)) = slot.place
                    && is_here(&site)
                    && offer.has_value_of(holder, finder, key, *slot) =>
            {
                offer.move_to_front(key, if form.is_some() { 2 } else { 0 });
            }
            _ => {}
        }
        offer
    }

    fn enter(&mut self, plan: &mut Plan, place: Place, instance: Instance<'_>, taker: Taker) {
        let told = match taker {
            Taker::Struct(fields) => fields.as_ptr().addr(),
            Taker::Map | Taker::Buffer => 0,
        };
        self.site = plan.site(place, instance.entity(), told);
        let site = &mut plan.sites[self.site];
        site.hides_fields |= matches!(taker, Taker::Buffer);
        if !site.hides_fields {
            return;
        }
        (self.has_hidden_fields, self.fields) = (true, site.fields());
        let met = &mut plan.met;
        met.hides_outermost |= place.is_none();
        if !met.hiding.contains(&self.site) {
            met.hiding.push(self.site);
        }
        met.pass(self.site);
        // Any property's name may be a key, so each new one has to be tried.
        let properties = || instance.properties().into_iter();
        match plan.trial {
            None => {
                let names = properties().map(|it| hash_of((self.site, it.set_name(), it.name())));
                met.property_hashes.extend(names);
            }
            Some(Trial::Survey) => {
                let names = properties().map(|it| format!("{}.{}", it.set_name(), it.name()));
                met.properties.extend(names.map(|name| (self.site, name)));
            }
            Some(_) => {}
        }
    }

    fn move_to_front(&mut self, key: &str, times: usize) {
        let moved = self.fields.iter().filter(|field| field.key == key);
        let others = self.fields.iter().filter(|field| field.key != key);
        self.fields = moved.cycle().take(times).chain(others).copied().collect();
    }

    fn has_value_of<'m>(
        &self,
        holder: Giver<'_, 'm>,
        finder: &mut Finder<'m>,
        key: &str,
        slot: Slot,
    ) -> bool {
        let Some(field) = self.fields.iter().find(|field| field.key == key) else {
            return false;
        };
        let Ok(Some(found)) = finder.value_of(field.member, &Cell::default()) else {
            return false;
        };
        let source = self.source(holder, finder.instance, *field);
        with_value(holder.session, source, &found, |value| value.holds(slot))
    }

    /// Where the value of one of the fields comes from.
    pub fn source<'s, 'm>(
        &self,
        holder: Giver<'s, 'm>,
        instance: Instance<'m>,
        Field { key, member }: Field,
    ) -> Source<'s, 'm> {
        let is_spare = |plan: &RefCell<Plan>| {
            let plan = plan.borrow();
            plan.sites[self.site].known.iter().all(|it| it.key != key)
        };
        Source {
            instance,
            member,
            property: None,
            above: holder.source,
            site: self.site,
            key,
            is_spare: self.has_hidden_fields && holder.session.plan.is_some_and(is_spare),
        }
    }
}

impl<'s, 'm> Session<'s, 'm> {
    pub(in crate::typed::projection) fn is_trial(&self) -> bool {
        self.plan.is_some_and(|plan| plan.borrow().trial.is_some())
    }

    /// Stops the attempt, since what was given a map has turned out to be a struct with a `flatten`.
    pub(in crate::typed::projection) fn hides_fields(&self, site: usize) -> Error {
        if let Some(plan) = self.plan {
            plan.borrow_mut().sites[site].hides_fields = true;
        }
        self.ask_for_plan()
    }

    /// The items of a list, or only those on trial if there are any. The others would draw
    /// objections of their own.
    pub(in crate::typed::projection) fn under_trial(
        &self,
        mut items: Vec<Giver<'s, 'm>>,
    ) -> Vec<Giver<'s, 'm>> {
        if let Some(plan) = self.plan
            && let Some(Trial::Form(slot, _)) = plan.borrow().trial
            && items.iter().any(|item| item.holds(slot))
        {
            items.retain(|item| item.holds(slot));
        }
        items
    }
}
