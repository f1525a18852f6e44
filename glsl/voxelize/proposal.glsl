// What raster.geom hands to a fragment shader. It is flat, since a conservative rasterizer
// extrapolates whatever is interpolated.
#ifndef VOXELIZE_PROPOSAL_GLSL
#define VOXELIZE_PROPOSAL_GLSL

layout(location = 0) PROPOSAL_STORAGE Proposal {
    // The snapped, swizzled vertices. Their fourth components are the axis, the instance, and
    // whether the rasterizer's coverage is final.
    flat ivec4 a;
    flat ivec4 b;
    flat ivec4 c;
#ifdef VARIANT_ATTRIBUTES
    // The whole triangle in grid space, each corner with its vertex.
    flat uvec4 whole[3];
#endif
} proposal;

#endif
