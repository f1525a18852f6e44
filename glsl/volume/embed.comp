#version 450
// The max union of a filtered mesh and a scan, with a tag on each voxel that the mesh wins.
#include "texels.glsl"

layout(set = 0, binding = 0, r32f) uniform readonly image3D filtered;
layout(set = 0, binding = 1, r32f) uniform readonly image3D scan;
layout(set = 0, binding = 2, r32f) uniform writeonly image3D target;
layout(set = 0, binding = 3, r32ui) uniform writeonly restrict uimage3D tags;
layout(push_constant) uniform Push {
    float empty;
    float full;
};

void main() {
    ivec3 size = imageSize(scan);
    int slices = min(32, size.z - 32 * runStart().z);
    FOR_EACH_TEXEL(at, size) {
        uint word = 0u;
        for (int bit = 0; bit < slices; bit++) {
            ivec3 voxel = ivec3(at.xy, 32 * at.z + bit);
            float density = imageLoad(filtered, voxel).x, scanned = imageLoad(scan, voxel).x;
            precise float value = empty * (1.0 - density) + full * density;
            bool missing = (floatBitsToUint(scanned) & 0x7fffffffu) > 0x7f800000u;
            bool wins = density > 0.0 && (missing || value >= scanned);
            imageStore(target, voxel, vec4(wins ? value : scanned));
            word |= uint(wins) << bit;
        }
        imageStore(tags, at, uvec4(word));
    }
}
