//! The faces of a shell or a mesh as loops of vertices. Points with the same coordinates are one vertex.

use super::run::Lookups;
use super::shapes::{Points, listed, member, members, picked, point_list, stored};
use crate::model::Instance;
use crate::model::tape::Item;
use crate::query::placement::Vector;
use foldhash::HashMap;

#[derive(Default)]
pub(super) struct Shell {
    pub vertices: Vec<Vector>,
    /// From one vertex to the next, in the direction of its face.
    pub edges: Vec<(u32, u32)>,
    /// From a face's first loop to each of its others.
    pub bridges: Vec<(u32, u32)>,
    pub has_curved_edges: bool,
    /// The vertices by the bits of their coordinates, while the shell is being built.
    numbers: HashMap<(u64, u64, u64), u32>,
}

impl Shell {
    /// That of an `IfcConnectedFaceSet`. `None` if a part is faulty, which validation reports.
    pub fn of_faces(set: Instance<'_>, points: &Points) -> Option<Self> {
        let mut shell = Self::default();
        shell.numbers.reserve(listed(stored(set, "CfsFaces")).len());
        let mut corners = Vec::new();
        for face in members(set, "CfsFaces") {
            let mut first = None;
            for bound in members(face, "Bounds") {
                corners.clear();
                shell.add_corners(member(bound, "Bound")?, points, &mut corners)?;
                if matches!(stored(bound, "Orientation"), Item::Boolean(false)) {
                    corners.reverse();
                }
                shell.add_loop(&corners);
                if let Some(corner) = corners.first() {
                    shell.bridges.extend(first.map(|first| (first, *corner)));
                    first.get_or_insert(*corner);
                }
            }
        }
        shell.numbers = HashMap::default();
        Some(shell)
    }

    fn add_corners(
        &mut self,
        of_loop: Instance<'_>,
        points: &Points,
        corners: &mut Vec<u32>,
    ) -> Option<()> {
        if of_loop.is_exactly("IfcPolyLoop") {
            for corner in members(of_loop, "Polygon") {
                corners.push(self.vertex(points.get(corner)?));
            }
            return Some(());
        }
        self.has_curved_edges = true;
        let edges = members(of_loop, "EdgeList").filter_map(|it| it.target("EdgeElement"));
        let ends = edges.flat_map(|edge| ["EdgeStart", "EdgeEnd"].map(|end| edge.target(end)));
        for end in ends.chain([of_loop.target("LoopVertex")]).flatten() {
            corners.push(self.vertex(points.get(end.target("VertexGeometry")?)?));
        }
        Some(())
    }

    /// That of a triangulated or polygonal face set.
    pub fn of_mesh(mesh: Instance<'_>) -> Option<Self> {
        let mut shell = Self::default();
        let mut vertices = Vec::from_iter(
            point_list(mesh, "Coordinates")?
                .into_iter()
                .map(|it| shell.vertex(it)),
        );
        if mesh.has("PnIndex") {
            vertices = picked(stored(mesh, "PnIndex"), &vertices)?;
        }
        let of_face =
            |face| listed(stored(face, "InnerCoordIndices")).chain([stored(face, "CoordIndex")]);
        for indices in
            listed(stored(mesh, "CoordIndex")).chain(members(mesh, "Faces").flat_map(of_face))
        {
            shell.add_loop(&picked(indices, &vertices)?);
        }
        shell.numbers = HashMap::default();
        Some(shell)
    }

    fn vertex(&mut self, point: Vector) -> u32 {
        // Adding zero makes -0 into 0.
        *self
            .numbers
            .entry(point.map(|it| (it + 0.0).to_bits()).into())
            .or_insert_with(|| {
                self.vertices.push(point);
                self.vertices.len() as u32 - 1
            })
    }

    fn add_loop(&mut self, corners: &[u32]) {
        let next = corners.iter().cycle().skip(1);
        self.edges
            .extend(corners.iter().zip(next).map(|(a, b)| (*a, *b)));
    }

    /// How many pieces it has that no edge or face joins.
    pub fn pieces(&self) -> usize {
        let mut parents = Vec::from_iter(0..self.vertices.len());
        let mut pieces = parents.len();
        for (a, b) in self.edges.iter().chain(&self.bridges) {
            let [a, b] = [a, b].map(|vertex| {
                let mut root = *vertex as usize;
                while parents[root] != root {
                    // Halving the path keeps the trees flat.
                    parents[root] = parents[parents[root]];
                    root = parents[root];
                }
                root
            });
            pieces -= usize::from(a != b);
            parents[a.max(b)] = a.min(b);
        }
        pieces
    }
}
