//! IFC2X3 has the times of a task in a control of their own. Since IFC4 the task has an `IfcTaskTime`.

use super::dates::duration;
use super::is_set;
use super::kept::keep;
use crate::migrate::plan::{New, Plan};
use foldhash::HashSet;

const DURATIONS: [&str; 5] = [
    "ScheduleDuration",
    "ActualDuration",
    "RemainingTime",
    "FreeFloat",
    "TotalFloat",
];
/// An `IfcTaskTime` has no place for these, so they become properties of the task.
const FOR_THE_TASK: [&str; 4] = ["Description", "ObjectType", "StartFloat", "FinishFloat"];

pub(super) fn run(plan: &mut Plan<'_>) {
    // A task may be in several schedules, but now has room for the times of only one.
    let mut timed = HashSet::default();
    for assignment in plan.all("IfcRelAssignsTasks") {
        let control = assignment.target("TimeForTask");
        let Some(control) = control.filter(|it| it.is_a("IfcScheduleTimeControl")) else {
            continue;
        };
        let [task] = assignment.targets("RelatedObjects")[..] else {
            continue;
        };
        if !task.is_a("IfcTask") || !timed.insert(task.index) {
            continue;
        }
        plan.take(assignment, "TimeForTask");
        plan.set(task, "TaskTime", New::Reference(control.index));
        plan.retype(control, "IfcTaskTime");
        // It is no longer an object, but a part of its task.
        plan.take(control, "GlobalId");
        plan.take(control, "OwnerHistory");
        for attribute in DURATIONS {
            if let Some(text) = duration(control, attribute) {
                plan.set(control, attribute, New::Text(text));
            }
        }
        for attribute in FOR_THE_TASK.into_iter().filter(|it| is_set(control, it)) {
            keep(plan, task, control, attribute);
        }
    }
}
