//! Before IFC4 ADD2, each corner of a triangle could have a normal of its own. Now each point has one.

use super::is_set;
use crate::migrate::plan::Plan;

pub(super) fn run(plan: &mut Plan<'_>) {
    for mesh in plan
        .all("IfcTriangulatedFaceSet")
        .into_iter()
        .filter(|it| is_set(*it, "NormalIndex"))
    {
        plan.take(mesh, "NormalIndex");
        if is_set(mesh, "Normals") && mesh.get("NormalIndex") != mesh.get("CoordIndex") {
            // Without their index, they would be taken for the normals of the points.
            plan.take(mesh, "Normals");
            plan.notes.loss(
                mesh,
                &["the normals of an IfcTriangulatedFaceSet that has a NormalIndex"],
            );
        }
    }
}
