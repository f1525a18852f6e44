#version 450
// A level set: the voxels of a block of scalars whose values lie in a range.
#include "texels.glsl"
#include "voxash/scalars.glsl"

layout(set = 0, binding = 0) uniform sampler3D scalars;
layout(set = 0, binding = 1, r32ui) uniform writeonly restrict uimage3D target;
layout(push_constant) uniform Push {
    ivec3 firstWord;
    int lowest;
    int highest;
};

// Floats in order, as integers, so that NaN and denormals fare alike on every device.
int rank(float value) {
    int bits = floatBitsToInt(value);
    return bits < 0 ? -(bits & 0x7fffffff) : bits;
}

void main() {
    ivec3 size = textureSize(scalars, 0);
    int slices = min(32, size.z - 32 * runStart().z);
    ivec2 range = ivec2(lowest, highest);
    FOR_EACH_TEXEL(at, size) {
        uint word = 0u;
        for (int bit = 0; bit < slices; bit++) {
            int value = rank(voxashScalar(scalars, ivec3(at.xy, 32 * at.z + bit)));
            word |= uint(value >= range.x && value <= range.y) << bit;
        }
        imageStore(target, firstWord + at, uvec4(word));
    }
}
