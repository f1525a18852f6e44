// One batch of a mesh, as src/passes/mesh.rs binds it. Nothing here reads outside a buffer.
#ifndef COMMON_MESH_GLSL
#define COMMON_MESH_GLSL

layout(constant_id = 100) const uint INDEX_SIZE = 4u; // In bytes; 0 without indices.
layout(constant_id = 101) const bool UNALIGNED = false;

layout(set = 0, binding = 0, std140) uniform Mesh {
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
} mesh;

layout(set = 0, binding = 1, std430) readonly restrict buffer Positions { uint positionWords[]; };
layout(set = 0, binding = 2, std430) readonly restrict buffer Indices { uint indexWords[]; };

// The `size` bytes at byte `at` of an array of words, in the low bits.
#define BYTES_AT(words, at, size) (UNALIGNED \
    ? words[(at) >> 2] >> ((at) % 4u * 8u) \
        | words[((at) + (size) - 1u) >> 2] << 1 << (31u - (at) % 4u * 8u) \
    : words[(at) >> 2] >> ((size) == 4u ? 0u : (at) % 4u * 8u))

// The vertex at a corner of the batch: corner 3t is the first of triangle t.
uint loadIndex(uint corner) {
    if (INDEX_SIZE == 0u) return corner;
    uint at = mesh.indexOffset + corner * INDEX_SIZE;
    uint index = BYTES_AT(indexWords, at, INDEX_SIZE);
    return INDEX_SIZE == 2u ? index & 0xffffu : index;
}

// A position in model space. An index out of range gives the last.
vec3 loadPosition(uint vertex) {
    uint at = mesh.positionOffset + min(vertex, mesh.vertexCount - 1u) * mesh.stride;
    return uintBitsToFloat(uvec3(BYTES_AT(positionWords, at, 4u),
                                 BYTES_AT(positionWords, at + 4u, 4u),
                                 BYTES_AT(positionWords, at + 8u, 4u)));
}

// From model space to the whole grid's space, in the contract's order of operations.
vec3 toGrid(vec3 p) {
    precise vec3 world = ((mesh.model[0].xyz * p.x + mesh.model[1].xyz * p.y)
                          + mesh.model[2].xyz * p.z) + mesh.model[3].xyz;
    precise vec3 grid = (world - mesh.origin) * mesh.scale;
    return grid;
}

// By the bits, since a compiler may assume that floats are finite.
bool isFinite(vec3 p) {
    return all(lessThan(floatBitsToUint(p) & 0x7fffffffu, uvec3(0x7f800000u)));
}

// A triangle of the batch, in grid space. False if it is to be left out.
bool loadTriangle(uint triangle, out uvec3 vertices, out vec3 p[3]) {
    vertices = uvec3(loadIndex(3u * triangle), loadIndex(3u * triangle + 1u),
                     loadIndex(3u * triangle + 2u));
    p = vec3[](toGrid(loadPosition(vertices.x)), toGrid(loadPosition(vertices.y)),
               toGrid(loadPosition(vertices.z)));
    return all(bvec4(all(lessThan(vertices, uvec3(mesh.vertexCount))),
                     isFinite(p[0]), isFinite(p[1]), isFinite(p[2])));
}

#endif
