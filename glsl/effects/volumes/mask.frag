#version 450
// Runs where the stencil counts a shadow. A pixel that shows nothing has none.

layout(set = 0, binding = 0) uniform sampler2D points;
layout(location = 0) out vec4 shadow;

void main() {
    shadow = vec4(texelFetch(points, ivec2(gl_FragCoord.xy), 0).w > 0.0);
}
