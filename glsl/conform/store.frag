#version 450

#include "store.glsl"

void main() {
    store(uint(gl_FragCoord.y) * 64u + uint(gl_FragCoord.x));
}
