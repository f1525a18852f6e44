#version 450
// Packs four words of a bit volume into each texel of a slicemap.

#include "voxash/bits.glsl"

layout(local_size_x = 16, local_size_y = 8) in;
layout(set = 0, binding = 0) uniform usampler3D words;
layout(set = 0, binding = 1, rgba32ui) uniform writeonly uimage2DArray slicemap;

void main() {
    ivec3 texel = ivec3(gl_GlobalInvocationID);
    if (any(greaterThanEqual(texel, imageSize(slicemap)))) return;
    uvec4 bits;
    for (int i = 0; i < 4; i++) bits[i] = voxashWord(words, ivec3(texel.xy, 4 * texel.z + i));
    imageStore(slicemap, texel, bits);
}
