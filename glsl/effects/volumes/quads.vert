#version 450
// Draws each silhouette edge out to infinity, if this strip needs it.

#include "effects/camera.glsl"

layout(set = 0, binding = 0, std140) uniform Eye { Camera eye; };
layout(set = 0, binding = 1, std140) uniform Light { Camera light; };
layout(set = 0, binding = 2, std430) readonly buffer Edges {
    uvec4 draw;
    uvec4 ends[];
};
layout(push_constant) uniform Push { uint strip; };

void main() {
    int corner = gl_VertexIndex % 6;
    uvec4 end = ends[gl_VertexIndex / 6 * 2 + (0x32 >> corner & 1)];
    vec3 point = uintBitsToFloat(end.xyz);
    vec4 away = vec4(normalize(point * light.source.w - light.source.xyz), 0.0);
    // As long as the view is deep, so that the clipper sees numbers of one size.
    away *= length(eye.along[2]);
    vec4 clip = toClip(eye, (0x2c >> corner & 1) != 0 ? away : vec4(point, 1.0));
    gl_Position = (end.w >> strip & 1u) != 0u ? clip : vec4(2.0, 2.0, 2.0, 1.0);
}
