// From grid space to 1/256 voxel within the tile, cutting down triangles that reach too far
// (Sutherland and Hodgman). docs/contract.md fixes every operation.
#ifndef VOXELIZE_SNAP_GLSL
#define VOXELIZE_SNAP_GLSL

#include "common/mesh.glsl"
#include "overlap.glsl"

const float GUARD = 131072.0;
const float HUGE = 1.2676506e30; // 2^100: no difference of two coordinates overflows.

bool isFar(vec3 p[3]) {
    vec3 reach = max(max(abs(p[0]), abs(p[1])), abs(p[2]));
    return max(max(reach.x, reach.y), reach.z) > GUARD;
}

// Whether a triangle is for the pipelines that are compiled as WIDE.
bool isWide(vec3 p[3]) {
    vec3 extent = max(max(p[0], p[1]), p[2]) - min(min(p[0], p[1]), p[2]);
    return any(bvec2(max(max(extent.x, extent.y), extent.z) > float(NARROW_EXTENT - 1), isFar(p)));
}

ivec3 snapPoint(vec3 p) {
    ivec3 v = ivec3(roundEven(clamp(p, -GUARD, GUARD) * 256.0));
    if (TEST == THIN || TEST == SLICE) v -= ivec3(equal(v, mesh.gridDims * 256));
    return v - mesh.tileOffset * 256;
}

// A far triangle's vertices are clamped, which keeps its box but not its shape.
void snap(vec3 p[3], out ivec3 v[3]) {
    v = ivec3[](snapPoint(p[0]), snapPoint(p[1]), snapPoint(p[2]));
}

void swizzle(inout ivec3 v[3], uint axis) {
    v = ivec3[](SWIZZLE(v[0], axis), SWIZZLE(v[1], axis), SWIZZLE(v[2], axis));
}

// The voxels of the tile in a swizzled triangle's box. False if there are none.
bool boxInTile(ivec3 v[3], uint axis, out ivec3 first, out ivec3 last) {
    ivec3 end = SWIZZLE(mesh.tileDims, axis) - 1;
    voxelBox(v, first, last);
    first = max(first, 0);
    last = min(last, end);
    if (TEST == CROSSING) last.z = end.z;
    return all(lessThanEqual(first, last));
}

// Six planes add at most six corners; the rest is room for rounding.
const int MOST_CORNERS = 12;
vec3 corners[MOST_CORNERS];
int cornerCount;

// Newton's iteration, because devices round products alike but not quotients.
float reciprocal(float x) {
    precise float r = uintBitsToFloat(0x7ef311c7u - floatBitsToUint(x));
    for (int i = 0; i < 4; ++i) r = r + r * (1.0 - x * r);
    return r;
}

// Where an edge meets a plane, measured from its nearer end whichever way the edge runs.
vec3 meet(vec3 a, vec3 b, uint axis, float plane) {
    bool aFirst = abs(a[axis]) < abs(b[axis]) || abs(a[axis]) == abs(b[axis]) && a[axis] < b[axis];
    vec3 from = aFirst ? a : b, to = aFirst ? b : a;
    precise float t = abs(plane - from[axis]) * reciprocal(abs(to[axis] - from[axis]));
    precise vec3 point = from + (to - from) * t;
    return mix(point, vec3(plane), equal(uvec3(axis), uvec3(0, 1, 2)));
}

// Keeps the part of the polygon on the side of a plane that `sense` points to.
void keepSide(uint axis, float plane, float sense) {
    vec3 old[MOST_CORNERS] = corners;
    int count = cornerCount;
    cornerCount = 0;
    for (int i = 0; i < count && cornerCount + 2 <= MOST_CORNERS; ++i) {
        vec3 a = old[i], b = old[i + 1 < count ? i + 1 : 0];
        vec2 ends = sense * vec2(a[axis], b[axis]);
        float limit = sense * plane;
        if (ends.x >= limit) corners[cornerCount++] = a;
        if (min(ends.x, ends.y) < limit && max(ends.x, ends.y) > limit) {
            corners[cornerCount++] = meet(a, b, axis, plane);
        }
    }
}

bool precedes(vec3 a, vec3 b) {
    return a.x != b.x ? a.x < b.x : a.y != b.y ? a.y < b.y : a.z < b.z;
}

int fanStart, fanNext, slabNext;

void beginPieces() {
    cornerCount = fanStart = fanNext = slabNext = 0;
}

// Cuts the triangle to one slab along `last`: 0 is within the guard, 1 below it and 2 above it.
// The outer two are pressed onto the guard, since they still cross columns.
void cutSlab(vec3 p[3], uint last, int slab) {
    for (int i = 0; i < 3; ++i) corners[i] = clamp(p[i], -HUGE, HUGE);
    cornerCount = 3;
    vec2 bounds = slab == 0 ? vec2(-GUARD, GUARD)
                : slab == 1 ? vec2(-2.0 * HUGE, -GUARD) : vec2(GUARD, 2.0 * HUGE);
    // The count is unknown to the compiler, which would otherwise unroll the loop.
    for (uint plane = 0u; plane < 6u && cornerCount > 0; ++plane) {
        vec2 pair = plane < 4u ? vec2(-GUARD, GUARD) : bounds;
        bool low = plane % 2u == 0u;
        keepSide((last + 1u + plane / 2u) % 3u, low ? pair.x : pair.y, low ? 1.0 : -1.0);
    }
    bool inGuardPlane = true;
    fanStart = 0;
    for (int i = 0; i < cornerCount; ++i) {
        inGuardPlane = inGuardPlane && abs(corners[i][last]) == GUARD;
        corners[i] = clamp(corners[i], -GUARD, GUARD);
        // Fanning from the least corner makes the pieces independent of the vertices' order.
        if (precedes(corners[i], corners[fanStart])) fanStart = i;
    }
    if (slab > 0 && inGuardPlane) cornerCount = 0;
}

// After beginPieces, gives each snapped piece of a triangle in turn. One that is not far is its own
// only piece. Crossings run along `axis`.
bool nextPiece(vec3 p[3], uint axis, out ivec3 v[3]) {
    int slabs = TEST == CROSSING && isFar(p) ? 3 : 1;
    while (fanNext >= cornerCount && slabNext < slabs) {
        cutSlab(p, TEST == CROSSING ? axis : 2u, slabNext++);
        fanNext = 2;
    }
    ivec3 at = (fanStart + ivec3(0, fanNext - 1, fanNext)) % max(cornerCount, 1);
    bool found = fanNext++ < cornerCount;
    at = found ? at : ivec3(0);
    snap(vec3[](corners[at.x], corners[at.y], corners[at.z]), v);
    return found;
}

#endif
