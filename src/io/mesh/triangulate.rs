//! Polygons into triangles that cover them and keep their edges.

use std::collections::BTreeMap;

use glam::DVec3;

/// Cuts the polygon whose corners are these indices into `positions`, and gives `emit` each
/// triangle as three places in `polygon`. Convex polygons become fans from their first corner.
#[inline]
pub(super) fn triangulate(
    polygon: &[u32],
    positions: &[[f64; 3]],
    mut emit: impl FnMut([usize; 3]),
) {
    let n = polygon.len();
    if n <= 3 {
        if n == 3 {
            emit([0, 1, 2]);
        }
        return;
    }
    let first = DVec3::from(positions[polygon[0] as usize]);
    let point = |i: usize| DVec3::from(positions[polygon[i % n] as usize]) - first;
    let normal: DVec3 = (1..n - 1).map(|i| point(i).cross(point(i + 1))).sum();
    let is_reflex =
        |i: usize| (point(i) - point(i + n - 1)).cross(point(i + 1) - point(i)).dot(normal) < 0.0;
    let fan = |hub: usize| (1..n - 1).map(move |i| [hub, (hub + i) % n, (hub + i + 1) % n]);
    match (0..n).find(|&i| is_reflex(i)) {
        Some(reflex) if n == 4 => fan(reflex % 2).for_each(emit),
        Some(_) if normal.is_finite() => clip_ears(n, point, normal).into_iter().for_each(emit),
        _ => fan(0).for_each(emit),
    }
}

fn clip_ears(n: usize, point: impl Fn(usize) -> DVec3, normal: DVec3) -> Vec<[usize; 3]> {
    let axis = normal.abs().max_position();
    let flat = (0..n).map(&point).flat_map(|p| [p[(axis + 1) % 3], p[(axis + 2) % 3]]);
    let ears = earcutr::earcut(&flat.collect::<Vec<_>>(), &[], 2).unwrap_or_default();
    let mut triangles = ears.as_chunks::<3>().0.to_vec();
    let area =
        |&[a, b, c]: &[usize; 3]| (point(b) - point(a)).cross(point(c) - point(a)).dot(normal);
    if triangles.iter().map(area).sum::<f64>() < 0.0 {
        triangles.iter_mut().for_each(|triangle| triangle.reverse());
    }
    if triangles.len() != n - 2 {
        close_gaps(n, &mut triangles);
    }
    triangles
}

/// Ear clipping drops corners that lie on a straight side. The neighbouring face still has them,
/// and snapping would open a crack there, so each gap gets triangles, though they have no area.
fn close_gaps(n: usize, triangles: &mut Vec<[usize; 3]>) {
    let outline = (0..n).map(|i| (i, (i + 1) % n));
    let covered = triangles.iter().flat_map(|&[a, b, c]| [(b, a), (c, b), (a, c)]);
    // What the outline has and the triangles lack: directed edges, which form loops.
    let mut gaps: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    for (from, to) in outline.chain(covered) {
        let back = gaps.entry(to).or_default();
        match back.iter().rposition(|&end| end == from) {
            Some(opposite) => _ = back.swap_remove(opposite),
            None => gaps.entry(from).or_default().push(to),
        }
    }
    for hub in 0..n {
        let mut at = hub;
        while let Some(next) = gaps.get_mut(&at).and_then(Vec::pop) {
            if at != hub && next != hub {
                triangles.push([hub, at, next]);
            }
            at = next;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Twice the signed area of each triangle, from each starting corner and in both directions.
    fn check(outline: &[[f64; 2]], area: f64) {
        let positions: Vec<[f64; 3]> = outline.iter().map(|&[x, y]| [x, y, 7.0]).collect();
        let n = outline.len() as u32;
        for (start, step, sign) in (0..n).flat_map(|start| [(start, 1, 1.0), (start, n - 1, -1.0)])
        {
            let polygon: Vec<u32> = (0..n).map(|i| (start + i * step) % n).collect();
            let mut areas = Vec::new();
            triangulate(&polygon, &positions, |triangle| {
                let [a, b, c] = triangle.map(|i| DVec3::from(positions[polygon[i] as usize]));
                areas.push(sign * (b - a).cross(c - a).z / 2.0);
            });
            assert_eq!(areas.len(), outline.len() - 2, "{polygon:?}");
            assert!(areas.iter().all(|&part| part >= 0.0), "{polygon:?}: {areas:?}");
            assert_eq!(areas.iter().sum::<f64>(), area);
        }
    }

    #[test]
    fn a_dart_is_cut_along_its_inner_diagonal() {
        check(&[[0., 0.], [4., 0.], [1., 1.], [0., 4.]], 4.0);
    }

    #[test]
    fn a_concave_outline_keeps_the_corners_on_its_straight_sides() {
        let sides =
            [[0., 0.], [1., 0.], [2., 0.], [3., 0.], [3., 3.], [2., 3.], [2., 2.], [2., 1.]];
        check(&[&sides[..], &[[1., 1.], [1., 3.], [0., 3.], [0., 1.]]].concat(), 7.0);
    }
}
