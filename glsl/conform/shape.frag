#version 450
// Additive blending sums these weights, so that coverage is counted with no optional feature.

layout(constant_id = 1) const bool DISCARD_ODD_COLUMNS = false;

layout(location = 0) flat in uvec4 paint;
layout(location = 0) out vec4 color;

void main() {
    if (DISCARD_ODD_COLUMNS && (uint(gl_FragCoord.x) & 1u) != 0u) discard;
    color = vec4(float(paint.z) * (16.0 / 255.0));
}
