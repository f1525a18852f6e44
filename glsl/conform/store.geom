#version 450
// Emits nothing, as the triangle-parallel voxelizer does.

#include "store.glsl"

layout(triangles) in;
layout(triangle_strip, max_vertices = 3) out;

void main() {
    store(uint(gl_PrimitiveIDIn));
}
