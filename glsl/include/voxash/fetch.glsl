// How a batch of a mesh is bound and read. Include voxash/vertex.glsl, not this. Renderers' compiled
// vertex stages hold a copy, so bindings and constants stay, and the block grows only at its end.
#ifndef VOXASH_FETCH_GLSL
#define VOXASH_FETCH_GLSL

layout(constant_id = 100) const uint VOXASH_INDEX_SIZE = 4u; // In bytes; 0 without indices.
#ifdef VOXASH_TEXELS
const bool VOXASH_UNALIGNED = false;
#else
layout(constant_id = 101) const bool VOXASH_UNALIGNED = false;
#endif

layout(set = 0, binding = 0, std140) uniform VoxashMesh {
    mat4 model;
    vec3 origin;
    uint positionOffset; // Offsets and the stride are in bytes.
    vec3 scale;
    uint stride;
    ivec3 gridDims;
    uint vertexCount;
    ivec3 tileOffset;
    uint indexOffset;
    ivec3 tileDims;
    uint triangleCount;
    uint firstVertex; // The mesh's number for the batch's vertex 0.
} voxashMesh;

#ifdef VOXASH_TEXELS
layout(set = 0, binding = 1) uniform usamplerBuffer voxashPositions;
layout(set = 0, binding = 2) uniform usamplerBuffer voxashIndices;
#define VOXASH_WORD(words, at) texelFetch(words, int((at) >> 2)).x
#else
layout(set = 0, binding = 1, std430) readonly restrict buffer VoxashPositions {
    uint voxashPositions[];
};
layout(set = 0, binding = 2, std430) readonly restrict buffer VoxashIndices {
    uint voxashIndices[];
};
#define VOXASH_WORD(words, at) words[(at) >> 2]
#endif

// The `size` bytes at byte `at` of an array of words, in the low bits.
#define VOXASH_BYTES(words, at, size) (VOXASH_UNALIGNED \
    ? VOXASH_WORD(words, at) >> ((at) % 4u * 8u) \
        | VOXASH_WORD(words, (at) + (size) - 1u) << 1 << (31u - (at) % 4u * 8u) \
    : VOXASH_WORD(words, at) >> ((size) == 4u ? 0u : (at) % 4u * 8u))

// The vertex at a corner of the batch: corner 3t is the first of triangle t.
uint voxashLoadIndex(uint corner) {
    if (VOXASH_INDEX_SIZE == 0u) return corner;
    uint at = voxashMesh.indexOffset + corner * VOXASH_INDEX_SIZE;
    uint index = VOXASH_BYTES(voxashIndices, at, VOXASH_INDEX_SIZE);
    return VOXASH_INDEX_SIZE == 2u ? index & 0xffffu : index;
}

// A position in model space. An index out of range gives the last.
vec3 voxashLoadPosition(uint vertex) {
    uint at = min(vertex, voxashMesh.vertexCount - 1u) * voxashMesh.stride;
    at += voxashMesh.positionOffset;
    return uintBitsToFloat(uvec3(VOXASH_BYTES(voxashPositions, at, 4u),
                                 VOXASH_BYTES(voxashPositions, at + 4u, 4u),
                                 VOXASH_BYTES(voxashPositions, at + 8u, 4u)));
}

#endif
