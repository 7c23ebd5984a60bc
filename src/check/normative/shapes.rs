//! A product's representations, and the points of simple items.

use crate::model::populations::Populations;
use crate::model::tape::{Item, Items};
use crate::model::{Instance, Model};
use crate::query::placement::{Vector, cross};

pub(super) fn representations(product: Instance<'_>) -> Vec<Instance<'_>> {
    let shape = product.target("Representation");
    shape
        .map(|it| it.targets("Representations"))
        .unwrap_or_default()
}

pub(super) fn items(product: Instance<'_>) -> Vec<Instance<'_>> {
    representations(product)
        .into_iter()
        .flat_map(|it| it.targets("Items"))
        .collect()
}

/// The value of an attribute as it is stored. There are millions of faces, and this is the quick way:
/// in line, the name is a constant, and comparing with it takes no call.
#[inline(always)]
pub(super) fn stored<'m>(instance: Instance<'m>, attribute: &str) -> Item<'m> {
    let model = instance.model;
    for (position, row) in model.tables.attributes_of(instance.entity_id()).enumerate() {
        if row.name == attribute {
            return model.attribute_at(instance.index, position).item();
        }
    }
    Item::Unset
}

/// The items of a list, with or without a type around it.
#[inline(always)]
pub(super) fn listed(item: Item<'_>) -> Items<'_> {
    let item = if let Item::Typed(_, inner) = item {
        inner.item()
    } else {
        item
    };
    match item {
        Item::List(items) => items,
        _ => Items::EMPTY,
    }
}

/// The instance in an attribute, found the quick way.
#[inline(always)]
pub(super) fn member<'m>(instance: Instance<'m>, attribute: &str) -> Option<Instance<'m>> {
    let index = stored(instance, attribute).as_reference()?;
    Some(instance.model.at(index))
}

/// The instances in a list.
#[inline(always)]
pub(super) fn members<'m>(
    instance: Instance<'m>,
    attribute: &str,
) -> impl Iterator<Item = Instance<'m>> + use<'m> {
    let values = listed(stored(instance, attribute)).values();
    values.filter_map(move |it| Some(instance.model.at(it.item().as_reference()?)))
}

fn vector(numbers: Item<'_>) -> Option<Vector> {
    let mut vector = None;
    for (at, number) in listed(numbers).take(3).enumerate() {
        vector.get_or_insert([0.0; 3])[at] = number.as_real()?;
    }
    vector
}

/// The numbers of a point or direction, which are its first attribute.
pub(super) fn point(point: Instance<'_>) -> Option<Vector> {
    vector(point.model.attribute_at(point.index, 0).item())
}

/// A model's points, decoded once: each is a corner of several faces, and several rules go over those.
pub(super) struct Points {
    /// By instance, its place in `vectors`, or one beyond their end.
    places: Vec<u32>,
    vectors: Vec<Vector>,
}

impl Points {
    pub fn new(model: &Model, populations: &Populations<'_>) -> Self {
        let mut places = vec![u32::MAX; model.index_count()];
        let mut vectors = Vec::new();
        let entities = populations.entities("IfcCartesianPoint");
        for index in entities.flat_map(|it| populations.own(it)) {
            if let Some(vector) = point(model.at(*index)) {
                places[*index as usize] = vectors.len() as u32;
                vectors.push(vector);
            }
        }
        Self { places, vectors }
    }

    /// `None` if it is faulty or no Cartesian point, which validation reports.
    #[inline]
    pub fn get(&self, point: Instance<'_>) -> Option<Vector> {
        let place = self.places[point.index as usize];
        self.vectors.get(place as usize).copied()
    }

    /// Those of a list, if all are sound.
    #[inline(always)]
    pub fn of(&self, holder: Instance<'_>, attribute: &str) -> Option<Vec<Vector>> {
        let mut points = Vec::with_capacity(4);
        for member in members(holder, attribute) {
            points.push(self.get(member)?);
        }
        Some(points)
    }
}

/// The points of the `IfcCartesianPointList` in an attribute.
pub(super) fn point_list(holder: Instance<'_>, attribute: &str) -> Option<Vec<Vector>> {
    listed(stored(holder.target(attribute)?, "CoordList"))
        .map(vector)
        .collect()
}

/// What a list of indices, which start at 1, picks. `None` if one is out of range.
pub(super) fn picked<T: Copy>(indices: Item<'_>, from: &[T]) -> Option<Vec<T>> {
    let pick = |index| match index {
        Item::Integer(index @ 1..) => from.get(index as usize - 1).copied(),
        _ => None,
    };
    listed(indices).map(pick).collect()
}

pub(super) fn difference(a: Vector, b: Vector) -> Vector {
    [a[0] - b[0], a[1] - b[1], a[2] - b[2]]
}

pub(super) fn dot(a: Vector, b: Vector) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

pub(super) fn length(vector: Vector) -> f64 {
    dot(vector, vector).sqrt()
}

pub(super) fn distance(a: Vector, b: Vector) -> f64 {
    length(difference(a, b))
}

/// Twice the area of a polygon, along its normal. Going from a corner keeps it exact far from the origin.
pub(super) fn area_vector(polygon: &[Vector]) -> Vector {
    let mut sum = [0.0; 3];
    for pair in polygon.windows(2) {
        let part = cross(
            difference(pair[0], polygon[0]),
            difference(pair[1], polygon[0]),
        );
        sum = [sum[0] + part[0], sum[1] + part[1], sum[2] + part[2]];
    }
    sum
}

/// The places, from 1, of two points that are nearer than `precision`.
pub(super) fn repeated(points: &[Vector], precision: f64) -> Option<(usize, usize)> {
    /// Models are drawn along the axes, so few points lie level in this direction. Its length is below 1.
    const SKEW: Vector = [0.4137, 0.5821, 0.6997];
    // Most loops are triangles and quadrangles with nothing wrong, which need no sorting to tell.
    let is_apart = |at: usize| {
        let mut gaps = points[..at].iter().map(|it| difference(*it, points[at]));
        gaps.all(|gap| dot(gap, gap) > 2.0 * precision * precision)
    };
    if points.len() <= 4 && (1..points.len()).all(is_apart) {
        return None;
    }
    let mut order = Vec::from_iter(
        points
            .iter()
            .map(|it| dot(difference(*it, points[0]), SKEW))
            .zip(0..),
    );
    order.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    order.iter().enumerate().find_map(|(at, (level, a))| {
        let mut near = order[at + 1..]
            .iter()
            .take_while(|(other, _)| other - level < precision);
        let (_, b) = near.find(|(_, b)| distance(points[*a], points[*b]) < precision)?;
        Some((1 + *a.min(b), 1 + *a.max(b)))
    })
}

pub(super) fn shown(point: Vector) -> String {
    format!("({}, {}, {})", point[0], point[1], point[2])
}
