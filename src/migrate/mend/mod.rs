//! Mends the new errors that have one mending which invents no fact.
//!
//! An error that the source has too is left as it is, so that validation still finds it.

mod namesakes;

pub(super) use namesakes::join as join_namesakes;

use super::editor::Editor;
use super::new_errors::NewError;
use crate::check::express::errors_of;
use crate::edit::NewValue;
use crate::error::Result;
use crate::model::Instance;
use foldhash::HashMap;

type Mending = fn(&mut Editor<'_>, u32) -> Result<()>;

/// By the name of a rule or an inverse, without that of its entity.
fn mending_for(member: &str) -> Option<Mending> {
    Some(match member {
        "ApplicableOnlyToItems" => styled_layer_of_shapes,
        "AssociatedTo" => unused_material_usage,
        "CorrectChangeAction" => change_without_date,
        "CorrectItemsForType" => sweep_along_curve,
        "CorrectPredefinedType" | "HasObjectType" => user_defined_without_word,
        "MaxOneMaterialAssociation" => repeated_material,
        "NoRelatedTypeObject" => set_of_type,
        "NotContained" => contained_feature,
        "ProjectedIsGlobal" => projected_local_load,
        "UniqueQuantityNames" => repeated_quantity,
        _ => return None,
    })
}

pub(super) fn run(editor: &mut Editor<'_>, errors: &[NewError]) -> Result<()> {
    let mut with_namesakes = Vec::new();
    for error in errors {
        let member = error.rule.rsplit('.').next().unwrap_or_default();
        if member == "UniquePropertySetNames" {
            with_namesakes.push(error.index);
        } else if let Some(mend) = mending_for(member)
            && editor.model.is_live(error.index)
        {
            mend(editor, error.index)?;
        }
    }
    join_namesakes(editor, &with_namesakes, &|_| true)
}

/// It says how layers lie in an element, and no element has it. The layers stay.
fn unused_material_usage(editor: &mut Editor<'_>, usage: u32) -> Result<()> {
    let entity = editor.model.at(usage).entity();
    if editor.drop_if_unused(usage) {
        editor.say(
            usage,
            format!("{entity} was used by nothing, and was dropped"),
        );
    }
    Ok(())
}

/// Since IFC4 a layer with a style lists items, and not whole shapes. An item takes its shape's place
/// only if nothing else has it, since that would be on the layer too.
fn styled_layer_of_shapes(editor: &mut Editor<'_>, layer: u32) -> Result<()> {
    const LIST: &str = "AssignedItems";
    let items_of = |shape: Instance<'_>| {
        let is_own = |item: &Instance<'_>| {
            item.referrers()
                .all(|it| it == shape || it.is_a("IfcStyledItem"))
        };
        let items = shape.targets("Items");
        let is_movable =
            shape.is_a("IfcRepresentation") && !items.is_empty() && items.iter().all(is_own);
        is_movable.then(|| (shape.index, Vec::from_iter(items.iter().map(|it| it.index))))
    };
    let shapes = editor.model.at(layer).targets(LIST);
    for (shape, items) in Vec::from_iter(shapes.into_iter().filter_map(items_of)) {
        items
            .into_iter()
            .for_each(|item| editor.add(layer, LIST, item));
        editor.remove(layer, LIST, shape)?;
        let sentence = "a layer with a style listed a shape, and now lists the items of that shape";
        editor.say(layer, sentence.into());
    }
    Ok(())
}

/// Since IFC4, ChangeAction is what happened at LastModifiedDate.
fn change_without_date(editor: &mut Editor<'_>, history: u32) -> Result<()> {
    let action = editor.model.at(history).text("ChangeAction");
    let action = action.unwrap_or_default();
    let sentence = format!(
        "IfcOwnerHistory.ChangeAction {action} has no LastModifiedDate, and became NOTDEFINED"
    );
    editor.say(history, sentence);
    editor
        .model
        .put(history, "ChangeAction", &"NOTDEFINED".into())
}

/// IFC2X3 calls every swept area a `SweptSolid`. IFC4 has another word where it is swept along a curve.
fn sweep_along_curve(editor: &mut Editor<'_>, shape: u32) -> Result<()> {
    const LABEL: &str = "RepresentationType";
    if editor.model.at(shape).text(LABEL) != Some("SweptSolid") {
        return Ok(());
    }
    let before = errors_of(editor.model.at(shape)).len();
    editor
        .model
        .put(shape, LABEL, &"AdvancedSweptSolid".into())?;
    if errors_of(editor.model.at(shape)).len() == before {
        return editor.model.put(shape, LABEL, &"SweptSolid".into());
    }
    let sentence = "the RepresentationType SweptSolid became AdvancedSweptSolid";
    editor.say(shape, sentence.into());
    Ok(())
}

/// The word is taken from the object's type. With no word anywhere, USERDEFINED says nothing.
fn user_defined_without_word(editor: &mut Editor<'_>, index: u32) -> Result<()> {
    let object = editor.model.at(index);
    let (id, entity) = (object.id(), object.entity());
    if object.text("PredefinedType") != Some("USERDEFINED") {
        return Ok(());
    }
    let of_type = object.type_object();
    let of_type = of_type.filter(|it| it.text("PredefinedType") == Some("USERDEFINED"));
    let word = of_type.and_then(Instance::users_name).map(NewValue::from);
    let (attribute, value, how) = match object.users_name_attribute().zip(word) {
        Some((holder, word)) => (holder, word, "was given that of its type"),
        None => ("PredefinedType", "NOTDEFINED".into(), "became NOTDEFINED"),
    };
    if editor.model.set_attribute(id, attribute, value).is_ok() {
        editor.say(
            index,
            format!("{entity}'s USERDEFINED has no word, and {how}"),
        );
    }
    Ok(())
}

fn repeated_material(editor: &mut Editor<'_>, element: u32) -> Result<()> {
    let associations = editor.model.at(element).inverse("HasAssociations");
    let mut materials = Vec::new();
    let mut repeats = Vec::new();
    for association in associations.into_iter().flatten() {
        match association.target("RelatingMaterial") {
            Some(material) if materials.contains(&material) => repeats.push(association.index),
            material => materials.extend(material),
        }
    }
    for association in repeats {
        editor.remove(association, "RelatedObjects", element)?;
        let sentence = "an element had one material twice, and now has it once";
        editor.say(element, sentence.into());
    }
    Ok(())
}

/// The first edition of IFC4 let a relationship give a set to a type. Now a type lists its sets.
fn set_of_type(editor: &mut Editor<'_>, relation: u32) -> Result<()> {
    let indices = |all: Vec<Instance<'_>>| Vec::from_iter(all.iter().map(|it| it.index));
    let mut types = editor.model.at(relation).targets("RelatedObjects");
    types.retain(|it| it.is_a("IfcTypeObject"));
    let sets = editor
        .model
        .at(relation)
        .targets("RelatingPropertyDefinition");
    let (types, sets) = (indices(types), indices(sets));
    for of_type in types.into_iter().filter(|_| !sets.is_empty()) {
        for set in &sets {
            editor.add(of_type, "HasPropertySets", *set);
        }
        editor.remove(relation, "RelatedObjects", of_type)?;
        let sentence = "a set that a relationship gave to a type is now in its HasPropertySets";
        editor.say(of_type, sentence.into());
    }
    Ok(())
}

/// In IFC4X3 an opening is where its wall is, and is in no storey itself.
fn contained_feature(editor: &mut Editor<'_>, index: u32) -> Result<()> {
    let feature = editor.model.at(index);
    let hosts = ["VoidsElements", "ProjectsElements", "AdheresToElement"];
    let hosts = hosts.map(|inverse| feature.beyond(inverse)).concat();
    let is_said_by_host = |containment: &Instance<'_>| {
        let structure = containment.target("RelatingStructure");
        let mut around = hosts.iter().flat_map(|it| it.ancestors());
        around.any(|it| Some(it) == structure)
    };
    let containments = feature
        .inverse("ContainedInStructure")
        .into_iter()
        .flatten();
    let entity = feature.entity();
    for containment in Vec::from_iter(containments.filter(is_said_by_host).map(|it| it.index)) {
        editor.remove(containment, "RelatedElements", index)?;
        let sentence = format!(
            "{entity} was taken out of its storey or space, as the element that it cuts or adds to is there"
        );
        editor.say(index, sentence);
    }
    Ok(())
}

/// IFC2X3 ignores ProjectedOrTrue for a load in local coordinates, and IFC4 forbids the projection.
fn projected_local_load(editor: &mut Editor<'_>, action: u32) -> Result<()> {
    let sentence = "PROJECTED_LENGTH means nothing for a local load, and became TRUE_LENGTH";
    editor.say(action, sentence.into());
    editor
        .model
        .put(action, "ProjectedOrTrue", &"TRUE_LENGTH".into())
}

fn repeated_quantity(editor: &mut Editor<'_>, set: u32) -> Result<()> {
    let Some(position) = editor.model.at(set).members_position() else {
        return Ok(());
    };
    let mut firsts = HashMap::default();
    let mut repeats = editor.model.at(set).targets_at(position);
    repeats.retain(|it| {
        let first = *firsts.entry(it.name()).or_insert(*it);
        first != *it && namesakes::says_all_of(first, *it)
    });
    for repeat in Vec::from_iter(repeats.iter().map(|it| it.index)) {
        editor.model.remove_member(set, position, repeat);
        editor.drop_if_unused(repeat);
        let sentence = "a set had one quantity twice, and now has it once";
        editor.say(set, sentence.into());
    }
    Ok(())
}
