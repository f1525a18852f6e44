#version 450
// A triangle list with normals.

#include "setting.glsl"

layout(set = 0, binding = 1, std430) readonly buffer Vertices { float vertices[][6]; };

layout(location = 0) out vec3 point;
layout(location = 1) out vec3 normal;

void main() {
    float vertex[6] = vertices[gl_VertexIndex];
    point = vec3(vertex[0], vertex[1], vertex[2]);
    normal = vec3(vertex[3], vertex[4], vertex[5]);
    gl_Position = toClip(setting.eye, vec4(point, 1.0));
}
