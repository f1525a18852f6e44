#version 450
// Linear depth, in place of the rasterizer's.

layout(location = 0) in vec4 pointAndDepth;

void main() {
    gl_FragDepth = clamp(pointAndDepth.w, 0.0, 1.0);
}
