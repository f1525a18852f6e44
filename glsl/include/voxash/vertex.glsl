// For a renderer's own vertex stage, which feeds the graphics methods. It is drawn without indices,
// once for each corner of each triangle, and ends with one call of voxashEmit:
//
//     uint vertex = voxashVertex();
//     voxashEmit(skin(vertex, voxashPosition(vertex)));
//
// Set 0, the push constants, the specialization constants and the outputs belong to voxash. The
// renderer's own descriptors go in set 1.
#ifndef VOXASH_VERTEX_GLSL
#define VOXASH_VERTEX_GLSL

#include "voxash/fetch.glsl"

layout(location = 0) out vec3 voxashOutPosition;
layout(location = 1) flat out uvec2 voxashOutVertexAndInstance;

// The index of this corner's vertex in the mesh. It is never out of range.
uint voxashVertex() {
    uint vertex = voxashLoadIndex(uint(gl_VertexIndex));
    return voxashMesh.firstVertex + min(vertex, voxashMesh.vertexCount - 1u);
}

// A vertex's position in the mesh's buffer.
vec3 voxashPosition(uint vertex) {
    return voxashLoadPosition(vertex - voxashMesh.firstVertex);
}

// Hands on this corner's position in model space. The mesh's transform is applied after it.
void voxashEmit(vec3 position) {
    voxashOutPosition = position;
    voxashOutVertexAndInstance = uvec2(voxashLoadIndex(uint(gl_VertexIndex)), gl_InstanceIndex);
}

#endif
