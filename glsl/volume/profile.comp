#version 450
// Turns squared distances into values. Every profile is a clamped ramp of the signed distance.
#include "texels.glsl"

layout(constant_id = 0) const bool SIGNED = false;
layout(constant_id = 1) const bool MOVING = false;

layout(set = 0, binding = 0, r32ui) uniform readonly uimage3D nearest;
layout(set = 0, binding = 1, r32ui) uniform readonly uimage3D inside;
layout(set = 0, binding = 2, r32f) uniform restrict image3D target;
layout(push_constant) uniform Push {
    float offset;
    float slope;
    float lowest;
    float highest;
    float reach;
    float moment; // How many earlier moments of a motion the target holds the mean of.
};

void main() {
    ivec3 size = imageSize(target);
    vec4 ramp = vec4(offset, slope, lowest, highest);
    // Twice the reach is past the ramp's end whatever the rounding.
    float beyond = 2.0 * reach, earlier = moment;
    FOR_EACH_TEXEL(at, size) {
        float apart = min(sqrt(uintBitsToFloat(imageLoad(nearest, at).x)), beyond);
        if (SIGNED) {
            uint word = imageLoad(inside, ivec3(at.xy, at.z >> 5)).x;
            apart = (word >> (at.z & 31) & 1u) != 0u ? -apart : apart;
        }
        float value = clamp(ramp.x + ramp.y * apart, ramp.z, ramp.w);
        if (MOVING && earlier > 0.0) {
            float mean = imageLoad(target, at).x;
            value = mean + (value - mean) / (earlier + 1.0);
        }
        imageStore(target, at, vec4(value));
    }
}
