#version 450
// Counts over 2×2×2 voxels, sixteen cells at once (Eisemann and Décoret 2008, section 6.2).
#include "texels.glsl"

layout(set = 0, binding = 0, r32ui) uniform readonly restrict uimage3D source;
layout(set = 0, binding = 1, r32ui) uniform writeonly restrict uimage3D target;

// Moves the four nibbles of each half word to the even places of a word (appendix A).
uvec2 spread(uint nibbles) {
    uvec2 halves = uvec2(nibbles & 0xffffu, nibbles >> 16);
    halves = (halves | halves << 8) & 0x00ff00ffu;
    return (halves | halves << 4) & 0x0f0f0f0fu;
}

void main() {
    ivec3 sourceSize = imageSize(source), size = imageSize(target);
    FOR_EACH_TEXEL(at, size) {
        ivec3 first = ivec3(2 * at.xy, at.z);
        uvec4 columns = uvec4(imageLoad(source, first).x,
                              WORD_OR_ZERO(source, first + ivec3(1, 0, 0), sourceSize),
                              WORD_OR_ZERO(source, first + ivec3(0, 1, 0), sourceSize),
                              WORD_OR_ZERO(source, first + ivec3(1, 1, 0), sourceSize));
        // Pairs along z fit in place. The sum of four needs 4 bits, so even and odd cells part.
        uvec4 pairs = (columns & 0x55555555u) + (columns >> 1 & 0x55555555u);
        uvec4 even = pairs & 0x33333333u, odd = pairs >> 2 & 0x33333333u;
        uvec2 cells = spread(even.x + even.y + even.z + even.w)
                    | spread(odd.x + odd.y + odd.z + odd.w) << 4;
        imageStore(target, ivec3(at.xy, 2 * at.z), uvec4(cells.x));
        if (2 * at.z + 1 < size.z) imageStore(target, ivec3(at.xy, 2 * at.z + 1), uvec4(cells.y));
    }
}
