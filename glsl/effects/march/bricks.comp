#version 450
// variants: bits scalars spread
// The map that lets rays skip empty space: for each brick of voxels, the number of bricks to the
// nearest one that can be seen, by the largest difference along an axis, up to REACH.

#include "voxash/bits.glsl"
#include "voxash/scalars.glsl"

layout(local_size_x = 8, local_size_y = 8) in;

const int REACH = 8;

layout(constant_id = 0) const int SIDE = 4; // Of a brick, in voxels. It divides 32.

#ifdef VARIANT_SCALARS
layout(set = 0, binding = 0) uniform sampler3D source;
#else
layout(set = 0, binding = 0) uniform usampler3D source;
#endif
layout(set = 0, binding = 1, r32ui) uniform writeonly uimage3D bricks;

layout(push_constant) uniform Push {
    float scale;     // A scalar can be seen where scale * value >= threshold.
    float threshold;
    int axis;        // The one to spread along.
};

void main() {
    ivec3 brick = ivec3(gl_GlobalInvocationID), first = brick * SIDE;
    if (any(greaterThanEqual(brick, imageSize(bricks)))) return;
    int gap = REACH;
#if defined(VARIANT_BITS)
    uint bits = 0u;
    for (int i = 0; i < SIDE * SIDE; i++) {
        bits |= voxashWord(source, ivec3(first.xy + ivec2(i % SIDE, i / SIDE), first.z >> 5));
    }
    if ((bits & voxashMaskBetween(first.z, first.z + SIDE - 1, first.z >> 5)) != 0u) gap = 0;
#elif defined(VARIANT_SCALARS)
    // Filtering reaches one voxel into the neighbours.
    const int SPAN = SIDE + 2;
    for (int i = 0; i < SPAN * SPAN * SPAN; i++) {
        ivec3 voxel = first - 1 + ivec3(i % SPAN, i / SPAN % SPAN, i / (SPAN * SPAN));
        if (scale * voxashScalar(source, voxel) >= threshold) gap = 0;
    }
#else
    for (int offset = 1 - REACH; offset < REACH; offset++) {
        ivec3 other = brick + offset * ivec3(equal(ivec3(0, 1, 2), ivec3(axis)));
        other = clamp(other, ivec3(0), imageSize(bricks) - 1);
        gap = min(gap, max(int(texelFetch(source, other, 0).x), abs(offset)));
    }
#endif
    imageStore(bricks, brick, uvec4(gap));
}
