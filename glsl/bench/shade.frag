#version 450
// The shading pass of a shadow map, or of a transmittance shadow map with one for what is opaque.
// It writes the point beside its light, so that the host can check the light.
// variants: plain uniform local

#include "voxash/transmittance.glsl"

layout(set = 0, binding = 4, std140) uniform Setting { VoxashFoliage foliage; };
layout(set = 0, binding = 5) uniform sampler2DArray shadowMap;
layout(set = 0, binding = 6) uniform usampler2DArray slicemap;
layout(set = 0, binding = 7) uniform sampler2DArray depths;

layout(location = 0) in vec4 pointAndDepth;
layout(location = 0) out vec4 pointAndLight;

void main() {
    vec3 point = pointAndDepth.xyz;
    float light = voxashShadow(shadowMap, foliage.light, point, foliage.bias);
#if defined(VARIANT_UNIFORM)
    light *= voxashTransmittance(slicemap, foliage, point).g;
#elif defined(VARIANT_LOCAL)
    light *= voxashTransmittance(slicemap, depths, foliage, point).g;
#endif
    pointAndLight = vec4(point, 1.0 + light);
}
