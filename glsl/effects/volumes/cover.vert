#version 450
// A rectangle around each triangle in the light's view, in which cover.frag finds every texel that
// the triangle touches. Sampling at texel centres would miss slivers, and change the picture.

#include "clamp.glsl"
#include "common/mesh.glsl"

// From (x, y, 1) in the light's view to the corners' weights, times some positive number.
layout(location = 0) flat out mat3 weights;
layout(location = 3) flat out vec3 eyeAlong; // The corners' clip coordinate along the strips' axis,
layout(location = 4) flat out vec3 eyeW;     // and their clip w.
layout(location = 5) flat out float nearest;

void main() {
    uvec3 vertices;
    vec3 p[3];
    bool valid = loadTriangle(uint(gl_VertexIndex) / 6u, vertices, p);
    vec3 q[3];
    vec2 low = vec2(1.0), high = vec2(-1.0);
    nearest = 1.0;
    for (int i = 0; i < 3; i++) {
        vec4 lit = light.toSlices * vec4(p[i], 1.0), seen = eye.toSlices * vec4(p[i], 1.0);
        q[i] = lit.xyw;
        eyeAlong[i] = seen[axis];
        eyeW[i] = seen.w;
        nearest = min(nearest, lit.z);
        low = min(low, lit.w > 0.0 ? lit.xy / lit.w : vec2(-1.0));
        high = max(high, lit.w > 0.0 ? lit.xy / lit.w : vec2(1.0));
    }
    // Differences first: the corners of a small triangle nearly coincide.
    mat3 edges = mat3(cross(q[1], q[2] - q[1]), cross(q[2], q[0] - q[2]), cross(q[0], q[1] - q[0]));
    weights = transpose(edges) * (dot(cross(q[1] - q[0], q[2] - q[0]), q[0]) < 0.0 ? -1.0 : 1.0);
    int corner = gl_VertexIndex % 6;
    bvec2 upper = bvec2((0x32 >> corner & 1) != 0, (0x2c >> corner & 1) != 0);
    float texel = 2.0 / float(resolution);
    vec2 at = clamp(mix(low - texel, high + texel, upper), -1.0, 1.0);
    gl_Position = vec4(valid ? at : vec2(0.0), 0.0, 1.0);
}
