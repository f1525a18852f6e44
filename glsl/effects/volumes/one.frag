#version 450
// Counts fragments, under additive blending.

layout(location = 0) out vec4 one;

void main() {
    one = vec4(1.0);
}
