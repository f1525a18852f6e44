#version 450
// Draws a list of deferred triangles, with the outputs of voxash/vertex.glsl.

#define LISTS_ACCESS readonly
#include "deferred.glsl"

layout(location = 0) out vec3 position;
layout(location = 1) flat out uvec2 vertexAndInstance;

void main() {
    uvec4 corner = listed[pass.starts[pass.list] + uint(gl_VertexIndex)];
    position = uintBitsToFloat(corner.xyz);
    vertexAndInstance = uvec2(corner.w, gl_InstanceIndex);
}
