#version 450
// Turns each voxel's sums into its value, for a list or for an image that a renderer samples.
// variants: list unorm uint

#include "sums.glsl"

layout(local_size_x = 64) in;
#include "common/dispatch.glsl"

layout(set = 0, binding = 12, std430) readonly buffer Sums { uint sums[]; };

layout(push_constant) uniform Pass { ivec3 words; uint capacity; } pass;

uvec4 meanColor(uint slot) {
    uint at = slot * SUM_WORDS, count = max(sums[at + 4u], 1u);
    return (uvec4(sums[at], sums[at + 1u], sums[at + 2u], sums[at + 3u]) + count / 2u) / count;
}

// Zero where opposite normals have cancelled.
vec3 meanNormal(uint slot) {
    uint at = slot * SUM_WORDS;
    vec3 sum = vec3(ivec3(sums[at], sums[at + 1u], sums[at + 2u]));
    return sum == vec3(0.0) ? sum : normalize(sum);
}

#ifdef VARIANT_LIST
layout(set = 0, binding = 1, std430) writeonly buffer Values { uint values[]; };

void main() {
    uint slot = linearIndex();
    if (slot >= pass.capacity) return;
    if (ATTRIBUTE == COLOR) {
        uvec4 c = meanColor(slot) << uvec4(0, 8, 16, 24);
        values[slot] = c.r | c.g | c.b | c.a;
    } else if (ATTRIBUTE == NORMAL) {
        uvec3 n = (uvec3(ivec3(roundEven(meanNormal(slot) * 511.0))) & 1023u) << uvec3(0, 10, 20);
        values[slot] = n.x | n.y | n.z;
    } else {
        values[slot] = sums[slot];
    }
}
#else
layout(set = 0, binding = 3, r32ui) uniform readonly uimage3D volume;
layout(set = 0, binding = 11, r32ui) uniform readonly uimage3D ranks;

#ifdef VARIANT_UINT
layout(set = 0, binding = 1, r32ui) uniform writeonly uimage3D target;
#define TEXEL(slot) uvec4(sums[slot])
#else
layout(set = 0, binding = 1, rgba8) uniform writeonly image3D target;
#define TEXEL(slot) premultiplied(slot)

vec4 premultiplied(uint slot) {
    if (ATTRIBUTE == NORMAL) return vec4(meanNormal(slot) * 0.5 + 0.5, 1.0);
    vec4 color = vec4(meanColor(slot)) / 255.0;
    return vec4(color.rgb * color.a, color.a);
}
#endif

void main() {
    ivec3 at = ivec3(gl_GlobalInvocationID);
    if (at.x >= pass.words.x) return;
    uint slot = imageLoad(ranks, at).x;
    for (uint rest = imageLoad(volume, at).x; rest != 0u && slot < pass.capacity; rest &= rest - 1u) {
        imageStore(target, ivec3(at.xy, 32 * at.z + findLSB(rest)), TEXEL(slot));
        ++slot;
    }
}
#endif
