#version 450

#include "store.glsl"

void main() {
    store(uint(gl_VertexIndex));
    gl_Position = vec4(0.0, 0.0, 0.0, 1.0);
}
