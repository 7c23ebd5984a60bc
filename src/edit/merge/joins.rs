//! Which objects of the source the target has already.

use super::fingerprint::Fingerprints;
use crate::edit::import::twins::Twins;
use crate::edit::roles::Kind;
use crate::edit::shift::{Anchor, ROUNDING};
use crate::model::warning::{WarningKind, Warnings};
use crate::model::{Instance, Model};
use crate::query::placement::Frame;
use crate::query::units::Units;
use crate::text::{Quoted, counted};
use foldhash::{HashMap, HashSet};

/// Two storeys whose heights differ by less than this many metres are at one elevation.
const SAME_ELEVATION: f64 = 0.001;

/// The attributes that a joined object keeps as the first model has them, without a warning.
const ITS_OWN: [&str; 6] = [
    "GlobalId",
    "OwnerHistory",
    "ObjectPlacement",
    "Elevation",
    "UnitsInContext",
    "RepresentationContexts",
];

#[derive(Default)]
pub(super) struct Joins {
    /// The twin of each object, and of the placements, maps and axes that are theirs.
    pub twins: HashMap<u32, u32>,
    /// The objects whose twins are the same place or project, but may say other things about it.
    pub loose: HashSet<u32>,
    /// The attributes of those that only the source has: the object, and the position.
    pub additions: Vec<(u32, usize)>,
    /// The units of the source that the target's project is to have too.
    pub new_units: Vec<u32>,
    /// The target's project, or else its library.
    pub context: Option<u32>,
}

struct Matcher<'m, 'w> {
    source: &'m Model,
    target: &'m Model,
    theirs: Fingerprints<'m>,
    ours: Fingerprints<'m>,
    found: Joins,
    /// The objects of the target that are twins already.
    claimed: HashSet<u32>,
    warnings: &'w mut Warnings,
}

impl Joins {
    pub fn find(source: &Model, target: &Model, warnings: &mut Warnings) -> Self {
        let mut matcher = Matcher {
            source,
            target,
            theirs: Fingerprints::new(source),
            ours: Fingerprints::new(target),
            found: Self::default(),
            claimed: HashSet::default(),
            warnings,
        };
        let is_one_project = matcher.join_projects();
        matcher.join_by_global_id();
        matcher.join_storeys(is_one_project);
        // Within one project, two equal types were told apart on purpose.
        if !is_one_project {
            matcher.share_types();
        }
        matcher.found
    }

    /// How the placements that will be relative to a twin must move, so as to stay where they are.
    pub fn moves(&self, source: &Model, target: &Model) -> Vec<(u32, Frame)> {
        let mut by_anchor = HashMap::default();
        let mut movement = |placement: Instance<'_>| {
            let Anchor::Placement(above) = Anchor::of(placement)? else {
                return None;
            };
            let twin = target.at(*self.twins.get(&above.index)?);
            let between = || {
                Some(
                    Frame::in_world(twin)
                        .ok()?
                        .inverse()
                        .carry(Frame::in_world(above).ok()?),
                )
            };
            let frame = (*by_anchor.entry(above.index).or_insert_with(between))?;
            let is_new = !self.twins.contains_key(&placement.index);
            (is_new && !frame.is_near(Frame::IDENTITY, ROUNDING))
                .then_some((placement.index, frame))
        };
        source
            .population_of("IfcObjectPlacement")
            .filter_map(&mut movement)
            .collect()
    }
}

fn is_structure(object: Instance<'_>) -> bool {
    object.is_a("IfcSpatialStructureElement") && !object.is_a("IfcSpace")
}

/// `None` if it has no placement, or one that needs geometry.
fn frame_of(object: Instance<'_>) -> Option<Frame> {
    Frame::in_world(object.target("ObjectPlacement")?).ok()
}

fn stand_alike(new: Instance<'_>, old: Instance<'_>) -> bool {
    match (frame_of(new), frame_of(old)) {
        (Some(new), Some(old)) => {
            let size = new
                .origin
                .iter()
                .fold(1.0, |most: f64, part| most.max(part.abs()));
            new.is_near(old, ROUNDING.max(size * 1e-11))
        }
        (new, old) => new.is_none() && old.is_none(),
    }
}

impl<'m> Matcher<'m, '_> {
    /// Says whether the two are parts of one project.
    fn join_projects(&mut self) -> bool {
        self.found.context = Twins::new(self.target).context;
        let Some(first) = self.found.context.map(|index| self.target.at(index)) else {
            return false;
        };
        let units = Units::new(self.source);
        let mut is_one_project = false;
        for project in units.contexts_in(&units.default_scope()) {
            let same = project
                .global_id()
                .and_then(|id| self.target.by_global_id(id));
            let same = same.filter(|it| it.entity() == project.entity());
            is_one_project |= same.is_some();
            // A library that stands alone becomes one of the project's.
            if same.is_some() || project.is_a("IfcProject") {
                self.join_loosely(project, same.unwrap_or(first));
            }
        }
        is_one_project
    }

    fn join_by_global_id(&mut self) {
        let mut candidates = HashMap::<_, Vec<_>>::default();
        for old in self.target.population_of("IfcObjectDefinition") {
            candidates
                .entry((old.entity_id(), old.global_id()))
                .or_default()
                .push(old);
        }
        let mut same = 0;
        for new in self.source.population_of("IfcObjectDefinition") {
            let Some(candidates) = candidates.get_mut(&(new.entity_id(), new.global_id())) else {
                continue;
            };
            if self.found.twins.contains_key(&new.index) {
                continue;
            }
            let print = self.theirs.of_object(new);
            let is_same =
                |old: &Instance<'m>| self.ours.of_object(*old) == print && stand_alike(new, *old);
            if let Some(at) = candidates.iter().position(is_same) {
                self.join(new, candidates.swap_remove(at));
                same += usize::from(!is_structure(new));
            } else if is_structure(new)
                && new.global_id().is_some()
                && let Some(old) = candidates.pop_if(|old| self.shapes_agree(new, *old))
            {
                self.join_loosely(new, old);
                if let Some(rise) = self
                    .rise(new, old)
                    .filter(|_| new.is_a("IfcBuildingStorey"))
                {
                    let detail =
                        format!("{old} keeps its elevation, though the later model has it {rise}");
                    self.warnings.note(WarningKind::NotMerged, detail);
                }
            } else {
                continue;
            }
            if is_structure(new) {
                self.warnings
                    .note(WarningKind::Joined, format!("{new}, by its GlobalId"));
            }
        }
        if same > 0 {
            self.warnings.note(
                WarningKind::Joined,
                format!(
                    "{} with the same GlobalId and content",
                    counted(same, "other object")
                ),
            );
        }
    }

    /// Joining must not lose the source's shape, such as a site's terrain, nor move it.
    fn shapes_agree(&mut self, new: Instance<'m>, old: Instance<'m>) -> bool {
        let Some(theirs) = new.target("Representation") else {
            return true;
        };
        let is_equal =
            |ours: Instance<'_>| self.ours.of(ours.index) == self.theirs.of(theirs.index);
        stand_alike(new, old) && old.target("Representation").is_none_or(is_equal)
    }

    /// How far one storey is above or below another; `None` if they are level.
    fn rise(&self, new: Instance<'_>, old: Instance<'_>) -> Option<String> {
        let unit = self.target.metres_per_unit().unwrap_or(1.0);
        let rise = rise(new, old, SAME_ELEVATION / unit)? * unit;
        let way = if rise > 0.0 { "higher" } else { "lower" };
        Some(format!("{:.3} m {way}", rise.abs()))
    }

    fn join_storeys(&mut self, is_one_project: bool) {
        let mut by_name = HashMap::<_, Vec<_>>::default();
        for old in self.target.population_of("IfcBuildingStorey") {
            by_name
                .entry(old.name().map(str::trim))
                .or_default()
                .push(old);
        }
        for new in self.source.population_of("IfcBuildingStorey") {
            let name = new.name().map(str::trim).filter(|it| !it.is_empty());
            let building = new
                .whole()
                .and_then(|it| self.found.twins.get(&it.index))
                .copied();
            let may_be_it = |old: &Instance<'m>| {
                // Where the buildings can be told apart, a storey stays in its own.
                let is_in_its_building = old.whole().map(|it| it.index) == building;
                (is_in_its_building || building.is_none() && !is_one_project)
                    && !self.claimed.contains(&old.index)
            };
            let is_open = name.is_some() && !self.found.twins.contains_key(&new.index);
            let namesakes = by_name.get(&name).filter(|_| is_open).into_iter().flatten();
            let namesakes = Vec::from_iter(namesakes.copied().filter(may_be_it));
            let level = Vec::from_iter(
                namesakes
                    .iter()
                    .copied()
                    .filter(|old| self.rise(new, *old).is_none()),
            );
            let reason = match (&level[..], namesakes.first()) {
                (_, None) => continue,
                ([], Some(old)) => {
                    format!("is {} than {old}", self.rise(new, *old).unwrap_or_default())
                }
                ([old], _) if differences(new, *old).iter().all(Option::is_none) => {
                    format!("and {old} state no elevation to compare")
                }
                ([old], _) if self.shapes_agree(new, *old) => {
                    self.join_by_name(new, *old);
                    continue;
                }
                ([old], _) => format!("has another shape than {old}"),
                (several, _) => format!(
                    "is level with {} of its name",
                    counted(several.len(), "storey")
                ),
            };
            self.warnings
                .note(WarningKind::NotJoined, format!("{new} {reason}"));
        }
    }

    /// Says so if that takes the storey out of a building of its own, which may be another building indeed.
    fn join_by_name(&mut self, new: Instance<'m>, old: Instance<'m>) {
        self.join_loosely(new, old);
        let mut detail = format!("{new}, by its name and elevation");
        if let Some((theirs, ours)) = new.whole().zip(old.whole())
            && !self.found.twins.contains_key(&theirs.index)
        {
            detail += &format!("; it leaves the later model's {theirs} for the first's {ours}");
            let unit = self.target.metres_per_unit().unwrap_or(1.0);
            let apart = |(a, b): (Frame, Frame)| {
                (a.origin[0] - b.origin[0]).hypot(a.origin[1] - b.origin[1]) * unit
            };
            if let Some(metres) = frame_of(theirs)
                .zip(frame_of(ours))
                .map(apart)
                .filter(|it| *it >= 1.0)
            {
                detail += &format!(", whose origin is {metres:.0} m away");
            }
        }
        self.warnings.note(WarningKind::Joined, detail);
    }

    fn share_types(&mut self) {
        let mut by_name = HashMap::<_, Vec<_>>::default();
        for old in self.target.population_of("IfcTypeObject") {
            by_name
                .entry((old.entity_id(), old.name()))
                .or_default()
                .push(old);
        }
        let mut by_print = HashMap::default();
        let mut shared = 0;
        for new in self.source.population_of("IfcTypeObject") {
            // Parts and ports are objects of their own, which a fingerprint does not cover.
            if self.found.twins.contains_key(&new.index) || !new.components().is_empty() {
                continue;
            }
            for old in by_name
                .get_mut(&(new.entity_id(), new.name()))
                .map(std::mem::take)
                .unwrap_or_default()
            {
                by_print.extend(
                    old.components()
                        .is_empty()
                        .then(|| (self.ours.of_object(old), old)),
                );
            }
            if by_name.contains_key(&(new.entity_id(), new.name()))
                && let Some(old) = by_print.get(&self.theirs.of_object(new))
            {
                self.join(new, *old);
                shared += 1;
            }
        }
        if shared > 0 {
            self.warnings.note(
                WarningKind::Joined,
                format!("{} with the same content", counted(shared, "type")),
            );
        }
    }

    fn join(&mut self, new: Instance<'m>, old: Instance<'m>) {
        /// What other objects refer to, and must then find in the twin.
        const OWNED: [&str; 5] = [
            "ObjectPlacement",
            "RepresentationMaps",
            "UAxes",
            "VAxes",
            "WAxes",
        ];
        self.found.twins.insert(new.index, old.index);
        self.claimed.insert(old.index);
        for attribute in OWNED {
            for (theirs, ours) in new
                .targets(attribute)
                .into_iter()
                .zip(old.targets(attribute))
            {
                // If several share a placement, one of the others may be new.
                let is_shared = || {
                    let mut owners = self.source.describers(theirs.index);
                    owners.any(|it| it != new && self.source.role(it.index).kind == Kind::Object)
                };
                let is_movable = || frame_of(new).is_some() == frame_of(old).is_some();
                if attribute != "ObjectPlacement"
                    || stand_alike(new, old)
                    || is_movable() && !is_shared()
                {
                    self.found.twins.insert(theirs.index, ours.index);
                }
            }
        }
    }

    fn join_loosely(&mut self, new: Instance<'m>, old: Instance<'m>) {
        self.join(new, old);
        self.found.loose.insert(new.index);
        for (attribute, theirs) in new.attributes() {
            let (name, position) = (attribute.name(), attribute.position);
            let says_nothing = theirs.is_unset() || theirs.as_str() == Some("");
            let Some(ours) = old
                .get(name)
                .filter(|_| !says_nothing && !ITS_OWN.contains(&name))
            else {
                continue;
            };
            if ours.is_unset() {
                self.found.additions.push((new.index, position));
            } else if self.theirs.of_attribute(new.index, position)
                != self.ours.of_attribute(old.index, position)
            {
                let (ours, theirs) = (ours.meaning(), theirs.meaning());
                let detail = format!(
                    "{old} keeps the {name} {}, in place of {}",
                    Quoted(&ours),
                    Quoted(&theirs)
                );
                self.warnings.note(WarningKind::NotMerged, detail);
            }
        }
    }
}

/// How much higher one storey is than another: by their placements, by their `Elevation`, and by that
/// above their buildings, which may not be level themselves.
fn differences(new: Instance<'_>, old: Instance<'_>) -> [Option<f64>; 3] {
    let measures = |storey: Instance<'_>| {
        let height = |it: Instance<'_>| Some(frame_of(it)?.origin[2]);
        let (elevation, base) = (storey.number("Elevation"), storey.whole().and_then(height));
        [
            height(storey),
            elevation,
            elevation.map(|it| it + base.unwrap_or(0.0)),
        ]
    };
    let (new, old) = (measures(new), measures(old));
    [0, 1, 2].map(|at| Some(new[at]? - old[at]?))
}

/// `None` if nothing says that they differ by more than the tolerance.
fn rise(new: Instance<'_>, old: Instance<'_>, tolerance: f64) -> Option<f64> {
    let [placed, stated, above_building] =
        differences(new, old).map(|it| it.filter(|it| it.abs() > tolerance));
    placed.or(stated.and(above_building))
}
