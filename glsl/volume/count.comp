#version 450
// Adds the number of set voxels to a 64-bit counter.
#include "counter.glsl"
#include "texels.glsl"

layout(set = 0, binding = 0, r32ui) uniform readonly restrict uimage3D volume;

void main() {
    ivec3 size = imageSize(volume);
    uint count = 0u;
    FOR_EACH_TEXEL(at, size) count += uint(bitCount(imageLoad(volume, at).x));
    addToCount(count);
}
