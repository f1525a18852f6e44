#version 450
// Rauwendaal's fragment-parallel voxelization (section 3.2): at most three voxels of each column.
// variants: bits attributes

#include "fragment.glsl"
#include "sink.glsl"

void main() {
    ivec2 column, span;
    if (!testFragment(column, span)) return;
#ifdef VARIANT_ATTRIBUTES
    uvec4 a = proposal.whole[0], b = proposal.whole[1], c = proposal.whole[2];
    beginSurface(uvec3(a.w, b.w, c.w),
                 vec3[](uintBitsToFloat(a.xyz), uintBitsToFloat(b.xyz), uintBitsToFloat(c.xyz)));
#endif
    for (ivec3 at = ivec3(column, span.x); at.z <= span.y; ++at.z) {
        writeVoxel(UNSWIZZLE(at, uint(proposal.a.w)));
    }
}
