#version 450
// Many invocations for each triangle of one list. Neighbours take neighbouring rows.
// variants: bits attributes

#include "columns.glsl"

layout(local_size_x = 64) in;

void voxelizeUnits(ivec3 v[3], uint unit, uint step, bool live) {
    ivec3 first, last;
    Triangle t;
    swizzle(v, AXIS);
    live = all(bvec3(live, boxInWindow(v, first, last), prepare(v, AXIS, t)));
    uvec3 units = live ? unitsOfBox(first, last) : uvec3(1);
    uint count = live ? units.x * units.y * units.z : 0u;
    do {
        uint rest = unit / units.y;
        ivec3 from = first + UNIT * ivec3(rest % units.x, unit % units.y, rest / units.x);
        ivec3 to = min(from + UNIT - 1, last);
        voxelizeRow(t, from.y, ivec2(from.x, to.x), ivec2(from.z, SURFACE ? to.z : last.z),
                    unit < count);
        unit += step;
    } while (unit < count);
}

void main() {
    uint bits = laneBits(pass.list), lanes = 1u << bits;
    uint lane = gl_GlobalInvocationID.x;
    uint group = gl_WorkGroupID.z * gl_NumWorkGroups.y + gl_WorkGroupID.y;
    uint entry = group * max(GROUP_SIZE >> bits, 1u) + (lane >> bits);
    uint length = headers[pass.list].w;
    uvec3 vertices;
    vec3 p[3];
    loadTriangle(entries[pass.list * pass.capacity + min(entry, length - 1u)], vertices, p);
    beginSurface(vertices, p);
    ivec3 v[3];
    if (WIDE) {
        beginPieces();
        while (nextPiece(p, AXIS, v)) voxelizeUnits(v, lane & lanes - 1u, lanes, entry < length);
    } else {
        snap(p, v);
        voxelizeUnits(v, lane & lanes - 1u, lanes, entry < length);
    }
}
