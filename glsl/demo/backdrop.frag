#version 450
// A tiled floor, for glass to bend and blur.

#include "surface.glsl"

layout(set = 0, binding = 4) uniform sampler2DArray shadowMap;

void main() {
    Surface it = ground();
    vec2 at = mat2(0.8, 0.6, -0.6, 0.8) * it.point.xz * 2.6;
    vec2 inset = abs(fract(at) - 0.5);
    float line = smoothstep(0.44, 0.46, max(inset.x, inset.y));
    bool odd = ((int(floor(at.x)) + int(floor(at.y))) & 1) != 0;
    it.albedo = mix(odd ? setting.background : vec3(0.6, 0.66, 0.74), vec3(0.1, 0.14, 0.22), line);
    pixel = vec4(matt(it, vec3(mix(0.55, 1.0, opaqueShadow(shadowMap, it)))), 1.0);
}
