// Reads a BitVolume or a Slicemap through a sampler. Any nearest-filtering sampler will do.
#ifndef VOXASH_BITS_GLSL
#define VOXASH_BITS_GLSL

// The 32 voxels from (x, y, 32 * z) upward, the lowest in bit 0. Outside the volume, none is set.
uint voxashWord(usampler3D volume, ivec3 word) {
    ivec3 inside = clamp(word, ivec3(0), textureSize(volume, 0) - 1);
    uint bits = texelFetch(volume, inside, 0).x;
    return inside == word ? bits : 0u;
}

uint voxashWord(usampler2DArray slicemap, ivec3 word) {
    ivec3 texel = ivec3(word.xy, word.z >> 2);
    ivec3 inside = clamp(texel, ivec3(0), textureSize(slicemap, 0) - 1);
    uint bits = texelFetch(slicemap, inside, 0)[word.z & 3];
    return inside == texel ? bits : 0u;
}

// Whether a voxel is set. Outside the volume, none is.
bool voxashIsSet(usampler3D volume, ivec3 voxel) {
    return (voxashWord(volume, ivec3(voxel.xy, voxel.z >> 5)) >> (voxel.z & 31) & 1u) != 0u;
}

bool voxashIsSet(usampler2DArray slicemap, ivec3 voxel) {
    return (voxashWord(slicemap, ivec3(voxel.xy, voxel.z >> 5)) >> (voxel.z & 31) & 1u) != 0u;
}

// The bits of word `z` of a column that lie at or above voxel `first`.
uint voxashMaskFrom(int first, int z) {
    int shift = first - 32 * z;
    return shift > 31 ? 0u : ~0u << clamp(shift, 0, 31);
}

// The bits of word `z` of a column that lie from voxel `first` to voxel `last`, both included.
uint voxashMaskBetween(int first, int last, int z) {
    return voxashMaskFrom(first, z) & ~voxashMaskFrom(last + 1, z);
}

#endif
