#version 450
// One step of a dilation: each voxel with those at an offset to either side, along up to three axes
// at once. An erosion is the dilation of the complement.
//
// The step is separable, but its axes meet in registers, since a load costs more than all the rest.
// An invocation takes 4 × 2 words in x and z, one offset apart, and slides them along y.
#include "voxash/bits.glsl"

layout(local_size_x = 128) in;
// As in src/passes/volume/morph.rs. A longer slide saves loads, but loses more to a CPU's cache.
const ivec3 BLOCK = ivec3(4, 6, 2);

layout(constant_id = 0) const bool ALONG_X = true;
layout(constant_id = 1) const bool ALONG_Y = true;
layout(constant_id = 2) const bool ALONG_Z = true;

layout(set = 0, binding = 0, r32ui) uniform readonly restrict uimage3D source;
layout(set = 0, binding = 1, r32ui) uniform writeonly restrict uimage3D target;
layout(push_constant) uniform Push {
    ivec3 words; // The offsets, and 1 along an axis that rests.
    int bits; // An offset along z that is part of a word, or 0.
    int slices;
    uint complement;
} push;

ivec3 size, stride;
uint complement;

// Four words along x, each with its neighbours.
uvec4 alongX(int x, int y, int z) {
    ivec2 yz = clamp(ivec2(y, z), ivec2(0), size.yz - 1);
    uint width = yz == ivec2(y, z) ? uint(size.x) : 0u;
#define WORD(i) (imageLoad(source, ivec3(clamp(x + i * stride.x, 0, size.x - 1), yz)).x \
    & (uint(x + i * stride.x) < width ? ~0u : 0u) ^ complement)
    uvec4 words = uvec4(WORD(0), WORD(1), WORD(2), WORD(3));
    if (ALONG_X) words |= uvec4(WORD(-1), words.xyz) | uvec4(words.yzw, WORD(4));
    return words;
}

uvec4 alongZ(uvec4 below, uvec4 words, uvec4 above, int shift) {
    int rest = (32 - shift) & 31;
    return words | words << shift | words >> shift | below >> rest | above << rest;
}

void storeFour(int x, int y, int z, uvec4 words, int slices) {
    if (z >= size.z) return;
    words = (words ^ complement) & ~voxashMaskFrom(slices, z);
    imageStore(target, ivec3(x, y, z), words.xxxx);
    if (x + stride.x < size.x) imageStore(target, ivec3(x + stride.x, y, z), words.yyyy);
    if (x + 2 * stride.x < size.x) imageStore(target, ivec3(x + 2 * stride.x, y, z), words.zzzz);
    if (x + 3 * stride.x < size.x) imageStore(target, ivec3(x + 3 * stride.x, y, z), words.wwww);
}

void main() {
    size = imageSize(source);
    stride = push.words;
    complement = push.complement;
    int shift = push.bits, slices = push.slices;
    ivec3 id = ivec3(gl_GlobalInvocationID), first = id % stride + id / stride * stride * BLOCK;
    if (any(greaterThanEqual(first, size))) return;
    int x = first.x, z = first.z, end = min(first.y + BLOCK.y * stride.y, size.y);
    int ahead = ALONG_Y ? stride.y : 0;
    // The last row, and the union of the last two, for the lower and the upper words.
    uvec4 last[2] = uvec4[](uvec4(0u), uvec4(0u)), lastTwo[2] = last;
    for (int y = first.y - 2 * ahead; y < end; y += stride.y) {
        uvec4 row[2] = uvec4[](alongX(x, y + ahead, z), alongX(x, y + ahead, z + stride.z));
        if (ALONG_Z) {
            uvec4 below = alongX(x, y + ahead, z - stride.z);
            uvec4 above = alongX(x, y + ahead, z + 2 * stride.z);
            row = uvec4[](alongZ(below, row[0], row[1], shift), alongZ(row[0], row[1], above, shift));
        }
        if (y >= first.y) {
            storeFour(x, y, z, row[0] | lastTwo[0], slices);
            storeFour(x, y, z + stride.z, row[1] | lastTwo[1], slices);
        }
        if (ALONG_Y) {
            lastTwo = uvec4[](row[0] | last[0], row[1] | last[1]);
            last = row;
        }
    }
}
