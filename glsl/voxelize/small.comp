#version 450
// One invocation for each triangle: voxelizes it if it is small, and lists it otherwise.
// variants: bits attributes

#include "columns.glsl"

layout(local_size_x = 64) in;
#include "common/dispatch.glsl"

void main() {
    uint triangle = linearIndex();
    uvec3 vertices;
    vec3 p[3];
    bool valid = loadTriangle(min(triangle, mesh.triangleCount - 1u), vertices, p);
    ivec3 v[3], first, last;
    snap(p, v);
    swizzle(v, AXIS);
    bool live = all(bvec3(valid, triangle < mesh.triangleCount, boxInWindow(v, first, last)));
    bool wide = isWide(p);
    ivec3 most = ivec3(pass.smallSide, pass.smallSide, SURFACE ? 2 * pass.smallSide : 1 << 30);
    bool large = any(bvec2(wide, any(greaterThanEqual(last - first, most))));

    uvec3 units = unitsOfBox(first, last);
    uint list = classOf(units.x * units.y * units.z) + (wide ? pass.classes : 0u);
    if (all(bvec3(live, large, list < pass.lists))) {
        entries[list * pass.capacity + atomicAdd(headers[list].w, 1u)] = triangle;
    }

    Triangle t;
    live = all(bvec3(live, !large, prepare(v, AXIS, t)));
    if (live) beginSurface(vertices, p);
    int y = first.y;
    do {
        voxelizeRow(t, y, ivec2(first.x, last.x), ivec2(first.z, last.z), live);
    } while (all(bvec2(live, ++y <= last.y)));
}
