#version 450
// The normal at each voxel of a list.
#include "voxash/density.glsl"
#include "voxash/list.glsl"

layout(local_size_x = 64) in;
#include "common/dispatch.glsl"

layout(set = 0, binding = 0) uniform usampler3D density;
layout(set = 0, binding = 1, std430) readonly restrict buffer List { uvec2 count; uvec2 entries[]; };
layout(set = 0, binding = 2, std430) writeonly restrict buffer Normals { vec4 normals[]; };
layout(push_constant) uniform Push {
    vec3 voxelSize;
    int level;
    uint capacity;
};

void main() {
    uint index = linearIndex();
    if (index >= voxashListLength(count, capacity)) return;
    ivec3 cell = voxashListVoxel(entries[index]) >> level;
    normals[index] = vec4(voxashNormal(density, level, cell, voxelSize), 0.0);
}
