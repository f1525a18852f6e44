#version 450
// Puts out 128 slices of a column, for the logic op to combine with the slicemap below.

layout(set = 0, binding = 0) uniform usampler2DArray source;
layout(push_constant) uniform Push { int layer; };
layout(location = 0) out uvec4 slices;

void main() {
    slices = texelFetch(source, ivec3(gl_FragCoord.xy, layer), 0);
}
