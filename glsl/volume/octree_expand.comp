#version 450
// Looks every voxel of a volume up in an octree.
#include "texels.glsl"

layout(set = 0, binding = 0, std430) readonly restrict buffer Octree { uvec2 nodes[]; };
#define VOXASH_OCTREE nodes
#include "voxash/octree.glsl"

layout(set = 0, binding = 1, r32ui) uniform writeonly restrict uimage3D target;
layout(push_constant) uniform Push {
    ivec3 offset;
    int slices;
};

void main() {
    ivec3 size = imageSize(target);
    int bits = min(32, slices - 32 * runStart().z);
    FOR_EACH_TEXEL(at, size) {
        uint word = 0u;
        for (int bit = 0; bit < bits; bit++) {
            word |= uint(voxashOctreeIsSet(offset + ivec3(at.xy, 32 * at.z + bit))) << bit;
        }
        imageStore(target, at, uvec4(word));
    }
}
