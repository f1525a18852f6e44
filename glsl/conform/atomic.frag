#version 450

#include "atomic.glsl"

void main() {
    contend(uvec2(gl_FragCoord.xy));
}
