//! Projections, which must give the same whether or not Serde buffers their values.

use ifcxml::Model;
use pretty_assertions::assert_eq;
use serde::Deserialize;
use serde::de::DeserializeOwned;
use std::fmt::Debug;

#[derive(Debug, PartialEq, Deserialize)]
pub struct Flat<T> {
    #[serde(flatten)]
    pub inner: T,
}

pub fn all<T: DeserializeOwned>(model: &Model, entity: &str) -> Vec<T> {
    let found = model.project(entity).unwrap();
    found.map(|found| found.unwrap().1).collect()
}

/// The instances as `T`, which must be the same with one or two `flatten`s around it.
#[track_caller]
pub fn alike<T: DeserializeOwned + PartialEq + Debug>(model: &Model, entity: &str) -> Vec<T> {
    let plain = all::<T>(model, entity);
    let once = all::<Flat<T>>(model, entity).into_iter();
    assert_eq!(Vec::from_iter(once.map(|flat| flat.inner)), plain);
    let twice = all::<Flat<Flat<T>>>(model, entity).into_iter();
    assert_eq!(Vec::from_iter(twice.map(|flat| flat.inner.inner)), plain);
    plain
}

/// The error for the first instance as `T`, which must be of the same kind within a `flatten`.
#[track_caller]
pub fn refusal<T: DeserializeOwned + Debug>(model: &Model, entity: &str) -> ifcxml::Error {
    let instance = super::first(model, entity);
    let error = instance.deserialize::<T>().unwrap_err();
    let within = instance.deserialize::<Flat<T>>().unwrap_err();
    assert_eq!(within.kind(), error.kind(), "{within}");
    error
}
