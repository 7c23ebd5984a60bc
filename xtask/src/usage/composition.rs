//! The material constituents and the parts that the standard gives each entity.

use super::general_usage::Item;

/// The columns are the entity, and the name of a constituent.
pub fn constituents(general_usage: &[Item<'_>]) -> String {
    let items = general_usage.iter();
    let items = items.filter(|item| item.is_of("Material_Constituent_Set"));
    let rows = items.map(|item| format!("{}\t{}\n", item.entity, item.get("Name")));
    rows.collect()
}

/// The columns are the whole's entity and predefined type, and then the same for the part.
pub fn parts(general_usage: &[Item<'_>]) -> String {
    let row = |item: &Item<'_>| {
        // Each template has its own names for the parameters.
        let [whole_type, part, part_type] = match () {
            () if item.is_of("Aggregation") => ["PredefinedType", "RelatedObjects", "InnerType"],
            () if item.is_of("Element_Decomposition") => ["", "RelatedObjects", ""],
            () if item.is_of("Element_Nesting") => ["", "Type", "PredefinedType"],
            () => return None,
        }
        .map(|parameter| item.get(parameter));
        let whole_type = whole_type.replace("INDUCEDDDRAFT", "INDUCEDDRAFT");
        let row = [item.entity, &whole_type, part, part_type].join("\t");
        Some(format!("{}\n", row.trim_end()))
    };
    general_usage.iter().filter_map(row).collect()
}
