// What the geometry shaders share: their input, and Rauwendaal's choice of an axis.
#ifndef VOXELIZE_GEOMETRY_GLSL
#define VOXELIZE_GEOMETRY_GLSL

#include "snap.glsl"

layout(triangles) in;
layout(location = 0) in vec3 position[];
layout(location = 1) flat in uvec2 vertexAndInstance[];

// The triangle in grid space. False if it is to be left out.
bool inputTriangle(out uvec3 vertices, out vec3 p[3]) {
    vertices = uvec3(vertexAndInstance[0].x, vertexAndInstance[1].x, vertexAndInstance[2].x);
    p = vec3[](toGrid(position[0]), toGrid(position[1]), toGrid(position[2]));
    return isValid(vertices, p);
}

// The axis along which the triangle's projection is largest, and that area in voxels. A triangle
// of no area takes the axis along which it is shortest.
uint dominantAxis(ivec3 v[3], out float area) {
    Long n[3];
    normalOf(v, n);
    vec3 size = abs(vec3(toFloat(n[0]), toFloat(n[1]), toFloat(n[2])));
    area = max(max(size.x, size.y), size.z) / 131072.0;
    if (area == 0.0) size = -vec3(max(max(v[0], v[1]), v[2]) - min(min(v[0], v[1]), v[2]));
    return size.z >= max(size.x, size.y) ? 2u : size.y >= size.x ? 1u : 0u;
}

#endif
