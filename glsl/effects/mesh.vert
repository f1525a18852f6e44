#version 450
// A mesh as a camera sees it.

#include "common/mesh.glsl"
#include "effects/camera.glsl"

layout(set = 0, binding = 3, std140) uniform View { Camera camera; };

layout(location = 0) out vec4 pointAndDepth;
invariant gl_Position;

void main() {
    uvec3 vertices;
    vec3 p[3];
    bool valid = loadTriangle(uint(gl_VertexIndex) / 3u, vertices, p);
    // A mirror, in the camera or in the model matrix, would turn front faces into back faces.
    bool mirrored = camera.mirrored != determinant(mat3(mesh.model)) < 0.0;
    int corner = gl_VertexIndex % 3;
    vec4 point = vec4(corner == 0 ? p[0] : (corner == 1) != mirrored ? p[1] : p[2], 1.0);
    pointAndDepth = vec4(point.xyz, (camera.toSlices * point).z);
    gl_Position = valid ? toClip(camera, point) : vec4(2.0, 2.0, 2.0, 1.0);
}
