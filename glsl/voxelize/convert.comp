#version 450
// Copies or adds voxels from one layout to another. A variant names the source, then the target.
// variants: bits_bits bits_slices slices_bits slices_slices

#include "voxash/bits.glsl"

layout(local_size_x = 64) in;

layout(constant_id = 0) const bool ACCUMULATE = false;
// The source has one texel for each voxel.
layout(constant_id = 1) const bool BYTES = false;

layout(push_constant) uniform Pass { ivec3 dims; } pass;

#if defined(VARIANT_BITS_BITS) || defined(VARIANT_BITS_SLICES)
layout(set = 0, binding = 0) uniform usampler3D source;

uint loadWord(ivec3 at) {
    if (!BYTES) return voxashWord(source, at);
    uint word = 0u;
    for (int z = 32 * at.z; z < min(32 * at.z + 32, pass.dims.z); ++z) {
        word |= texelFetch(source, ivec3(at.xy, z), 0).x << (z & 31);
    }
    return word;
}

uvec4 load(ivec3 layer) {
    uvec4 words;
    for (int i = 0; i < 4; ++i) words[i] = loadWord(ivec3(layer.xy, 4 * layer.z + i));
    return words;
}
#else
layout(set = 0, binding = 0) uniform usampler2DArray source;

uvec4 load(ivec3 layer) {
    return texelFetch(source, layer, 0);
}
#endif

#if defined(VARIANT_BITS_BITS) || defined(VARIANT_SLICES_BITS)
layout(set = 0, binding = 1, r32ui) uniform uimage3D target;

void store(ivec3 layer, uvec4 words) {
    for (int i = 0; i < 4; ++i) {
        ivec3 at = ivec3(layer.xy, 4 * layer.z + i);
        if (32 * at.z >= pass.dims.z) continue;
        imageStore(target, at, uvec4(words[i] | (ACCUMULATE ? imageLoad(target, at).x : 0u)));
    }
}
#else
layout(set = 0, binding = 1, rgba32ui) uniform uimage2DArray target;

void store(ivec3 layer, uvec4 words) {
    imageStore(target, layer, words | (ACCUMULATE ? imageLoad(target, layer) : uvec4(0)));
}
#endif

// One invocation for 128 voxels of a column.
void main() {
    ivec3 layer = ivec3(gl_GlobalInvocationID);
    if (layer.x < pass.dims.x) store(layer, load(layer));
}
