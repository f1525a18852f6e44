#version 450
// One step of a separable dilation or erosion: each voxel with the two at `offset` along one axis.
#include "texels.glsl"
#include "voxash/bits.glsl"

layout(constant_id = 0) const bool ERODE = false;
// Along z, an offset below 32 shifts bits between words. Any other offset is in whole words.
layout(constant_id = 1) const bool SHIFT = false;

layout(set = 0, binding = 0, r32ui) uniform readonly restrict uimage3D source;
layout(set = 0, binding = 1, r32ui) uniform writeonly restrict uimage3D target;
layout(push_constant) uniform Push {
    ivec3 words;
    int bits;
    int slices;
};

void main() {
    ivec3 size = imageSize(source), offset = words;
    int shift = bits;
    uint inGrid = ~voxashMaskFrom(slices, runStart().z);
    FOR_EACH_TEXEL(at, size) {
        uint word = imageLoad(source, at).x;
        uint below = WORD_OR_ZERO(source, at - offset, size);
        uint above = WORD_OR_ZERO(source, at + offset, size);
        if (SHIFT) {
            below = word << shift | below >> (32 - shift);
            above = word >> shift | above << (32 - shift);
        }
        imageStore(target, at, uvec4(ERODE ? below & word & above : (below | word | above) & inGrid));
    }
}
