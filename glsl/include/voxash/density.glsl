// Reads a DensityVolume, and derives normals from it on the fly (Eisemann and Décoret 2008,
// section 6.3). `level` is the volume's: voxel v of the bit volume lies in cell v >> level.
#ifndef VOXASH_DENSITY_GLSL
#define VOXASH_DENSITY_GLSL

#include "bits.glsl"

// The number of set voxels in a cell, from 0 to 8^level. Outside the volume, 0.
uint voxashDensity(usampler3D density, int level, ivec3 cell) {
    uint word = voxashWord(density, ivec3(cell.xy, level == 1 ? cell.z >> 3 : cell.z));
    return level == 1 ? word >> (4 * (cell.z & 7)) & 15u : word;
}

// The central differences around a cell. They point inward.
vec3 voxashDensityGradient(usampler3D density, int level, ivec3 cell) {
    const ivec2 e = ivec2(1, 0);
    uvec3 above = uvec3(voxashDensity(density, level, cell + e.xyy),
                        voxashDensity(density, level, cell + e.yxy),
                        voxashDensity(density, level, cell + e.yyx));
    uvec3 below = uvec3(voxashDensity(density, level, cell - e.xyy),
                        voxashDensity(density, level, cell - e.yxy),
                        voxashDensity(density, level, cell - e.yyx));
    return vec3(ivec3(above) - ivec3(below));
}

// The outward unit normal at a cell, or zero where the density is level. Only the proportions of
// `voxelSize` matter.
vec3 voxashNormal(usampler3D density, int level, ivec3 cell, vec3 voxelSize) {
    float shortest = min(voxelSize.x, min(voxelSize.y, voxelSize.z));
    vec3 gradient = voxashDensityGradient(density, level, cell) * (shortest / voxelSize);
    return gradient == vec3(0.0) ? gradient : -normalize(gradient);
}

// The same for cubic voxels, or in grid space.
vec3 voxashNormal(usampler3D density, int level, ivec3 cell) {
    return voxashNormal(density, level, cell, vec3(1.0));
}

#endif
