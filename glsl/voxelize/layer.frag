#version 450
// One layer of a slicemap, for a logic op to combine with another.

layout(set = 0, binding = 0) uniform usampler2DArray slicemap;
layout(push_constant) uniform Pass { int layer; } pass;
layout(location = 0) out uvec4 bits;

void main() {
    bits = texelFetch(slicemap, ivec3(gl_FragCoord.xy, pass.layer), 0);
}
