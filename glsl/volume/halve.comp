#version 450
// The next level of a density: each cell is the sum of 2×2×2 cells.
#include "texels.glsl"

// Whether the source has eight cells in a word. One word then feeds four cells of the target.
layout(constant_id = 0) const bool PACKED = false;

layout(set = 0, binding = 0, r32ui) uniform readonly restrict uimage3D source;
layout(set = 0, binding = 1, r32ui) uniform writeonly restrict uimage3D target;

// The sum of 2×2 words. Packed, each byte is the sum of a pair of nibbles: at most 64.
uint sumOfFour(ivec3 first, ivec3 size) {
    uvec4 words = uvec4(WORD_OR_ZERO(source, first, size),
                        WORD_OR_ZERO(source, first + ivec3(1, 0, 0), size),
                        WORD_OR_ZERO(source, first + ivec3(0, 1, 0), size),
                        WORD_OR_ZERO(source, first + ivec3(1, 1, 0), size));
    if (PACKED) words = (words & 0x0f0f0f0fu) + (words >> 4 & 0x0f0f0f0fu);
    return words.x + words.y + words.z + words.w;
}

void main() {
    ivec3 sourceSize = imageSize(source), size = imageSize(target);
    FOR_EACH_TEXEL(at, size) {
        if (PACKED) {
            uint sums = sumOfFour(ivec3(2 * at.xy, at.z), sourceSize);
            for (int z = 4 * at.z; z < min(4 * at.z + 4, size.z); z++, sums >>= 8) {
                imageStore(target, ivec3(at.xy, z), uvec4(sums & 255u));
            }
        } else {
            uint lower = sumOfFour(2 * at, sourceSize);
            imageStore(target, at, uvec4(lower + sumOfFour(2 * at + ivec3(0, 0, 1), sourceSize)));
        }
    }
}
