// The surface in a pixel, as prop.frag left it, or else the ground at y = 0.
#ifndef DEMO_SURFACE_GLSL
#define DEMO_SURFACE_GLSL

#include "setting.glsl"

layout(set = 0, binding = 1) uniform sampler2D points;
layout(set = 0, binding = 2) uniform sampler2D normals;
layout(set = 0, binding = 3) uniform sampler2D albedos;

layout(location = 0) out vec4 pixel;

const int GROUND = -1;
const vec3 UP = vec3(0.0, 1.0, 0.0);

struct Surface {
    vec3 point;
    vec3 normal;
    vec3 albedo;
    int material;
    vec3 ray;
    float rayLength; // From the near plane to the far plane.
};

Surface ground() {
    vec3 device = toDevice(gl_FragCoord.xy, vec2(textureSize(points, 0)));
    vec3 from = setting.eye.near * device, along = setting.eye.along * device, ray = normalize(along);
    vec3 point = from - ray * from.y / min(ray.y, -1e-3);
    return Surface(point, UP, setting.background, GROUND, ray, length(along));
}

Surface surface() {
    ivec2 at = ivec2(gl_FragCoord.xy);
    vec4 point = texelFetch(points, at, 0);
    Surface it = ground();
    if (point.w == 0.0) return it;
    return Surface(point.xyz, texelFetch(normals, at, 0).xyz, texelFetch(albedos, at, 0).rgb,
                   int(point.w) - 1, it.ray, it.rayLength);
}

// A matt surface that `sunlight` reaches. The ground in full light is just the background.
vec3 matt(Surface it, vec3 sunlight) {
    if (it.material == GROUND) return it.albedo * mix(vec3(0.17, 0.19, 0.24), vec3(1.0), sunlight);
    vec3 sun = SUN * sunlight * max(dot(it.normal, setting.sun), 0.0);
    return it.albedo * (0.8 * SKY * skyShare(it.normal, UP, it.ray) + sun)
         + 0.2 * sun * highlight(it.normal, setting.sun, it.ray, 40.0);
}

float opaqueShadow(sampler2DArray depths, Surface it) {
    return voxashShadow(depths, setting.shadowLight, it.point + 0.01 * it.normal, 0.003);
}

#endif
