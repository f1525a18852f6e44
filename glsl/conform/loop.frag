#version 450

#include "loop.glsl"

layout(location = 0) out uvec2 result;

void main() {
    result = run(uint(gl_FragCoord.y) * 8u + uint(gl_FragCoord.x));
}
