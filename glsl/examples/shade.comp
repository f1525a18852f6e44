#version 450
// For examples/embed.rs: draws a solid from +z, darker where it is thicker, and counts its voxels.

#include "voxash/bits.glsl"
#include "voxash/translucency.glsl"

layout(local_size_x = 8, local_size_y = 8) in;

layout(set = 0, binding = 2) uniform usampler3D solid;
layout(set = 0, binding = 3, std430) buffer Picture {
    uint voxels;
    uint pixels[];
};

// The highest set voxel of a column, or -1.
float height(ivec2 column) {
    int top = -1;
    for (int z = 0; z < textureSize(solid, 0).z; z++) {
        uint word = voxashWord(solid, ivec3(column, z));
        top = word == 0u ? top : 32 * z + findMSB(word);
    }
    return float(top);
}

void main() {
    ivec2 column = ivec2(gl_GlobalInvocationID.xy), size = textureSize(solid, 0).xy;
    if (any(greaterThanEqual(column, size))) return;
    float thickness = voxashMatterBelow(solid, column, 1e6);
    vec2 slope = vec2(height(column + ivec2(2, 0)) - height(column - ivec2(2, 0)),
                      height(column + ivec2(0, 2)) - height(column - ivec2(0, 2)));
    float light = 0.7 + 0.4 * dot(normalize(vec3(-slope, 4.0)), vec3(-0.48, 0.6, 0.64));
    vec3 color = thickness > 0.0 ? light * exp(-thickness * vec3(0.002, 0.012, 0.03)) : vec3(0.94);
    pixels[column.x + size.x * (size.y - 1 - column.y)] = packUnorm4x8(vec4(color, 1.0));
    atomicAdd(voxels, uint(thickness));
}
