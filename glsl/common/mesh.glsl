// One batch of a mesh, as src/passes/mesh.rs binds it. Nothing here reads outside a buffer.
#ifndef COMMON_MESH_GLSL
#define COMMON_MESH_GLSL

#ifdef VARIANT_TEXELS
#define VOXASH_TEXELS
#endif
#include "voxash/fetch.glsl"

#define mesh voxashMesh
#define loadIndex voxashLoadIndex
#define loadPosition voxashLoadPosition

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

bool isValid(uvec3 vertices, vec3 p[3]) {
    return all(bvec4(all(lessThan(vertices, uvec3(mesh.vertexCount))),
                     isFinite(p[0]), isFinite(p[1]), isFinite(p[2])));
}

// A triangle of the batch, in grid space. False if it is to be left out.
bool loadTriangle(uint triangle, out uvec3 vertices, out vec3 p[3]) {
    vertices = uvec3(loadIndex(3u * triangle), loadIndex(3u * triangle + 1u),
                     loadIndex(3u * triangle + 2u));
    p = vec3[](toGrid(loadPosition(vertices.x)), toGrid(loadPosition(vertices.y)),
               toGrid(loadPosition(vertices.z)));
    return isValid(vertices, p);
}

#endif
