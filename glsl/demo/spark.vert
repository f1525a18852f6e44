#version 450
// A particle as a point, hidden behind the stage's surfaces, and cooler with each bounce.

#include "setting.glsl"

layout(set = 0, binding = 1) uniform sampler2D points;
layout(set = 0, binding = 4, std430) readonly buffer Particles { vec4 particles[][2]; };
layout(push_constant) uniform Push { float opacity; };

layout(location = 0) out vec4 color;

void main() {
    vec4 particle = particles[gl_VertexIndex][0];
    float bounces = float(floatBitsToUint(particles[gl_VertexIndex][1].w));
    vec3 at = voxashProject(setting.eye.toSlices, particle.xyz);
    ivec2 size = textureSize(points, 0);
    vec4 surface = texelFetch(points, clamp(ivec2(at.xy * vec2(size)), ivec2(0), size - 1), 0);
    bool hidden = surface.w > 0.0 && voxashProject(setting.eye.toSlices, surface.xyz).z < at.z - 0.003;
    vec3 heat = pow(vec3(0.93, 0.52, 0.2), vec3(min(bounces, 5.0))) * vec3(1.0, 0.9, 0.6);
    color = vec4(heat, 0.5) * opacity;
    gl_Position = vec4(at.xy * 2.0 - 1.0, hidden || particle.w <= 0.0 ? -1.0 : 0.5, 1.0);
    gl_PointSize = 1.0;
}
