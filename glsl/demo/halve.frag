#version 450
// Halves a picture: by a box with a spread of 0, and by a 4x4 binomial filter with one of 0.75.

layout(set = 0, binding = 0) uniform sampler2D finer;
layout(push_constant) uniform Push {
    vec2 size;
    float spread;
};
layout(location = 0) out vec4 pixel;

void main() {
    pixel = vec4(0.0);
    for (int i = 0; i < 4; i++) {
        vec2 offset = (vec2(i & 1, i >> 1) - 0.5) * spread;
        pixel += 0.25 * textureLod(finer, (gl_FragCoord.xy + offset) / size, 0.0);
    }
}
