// Reads a ScalarVolume. Vulkan does not promise linear filtering of 32-bit floats, so these filter
// by themselves, and any nearest-filtering sampler will do.
#ifndef VOXASH_SCALARS_GLSL
#define VOXASH_SCALARS_GLSL

// A voxel's value. Outside the volume, that of the nearest voxel.
float voxashScalar(sampler3D volume, ivec3 voxel) {
    return texelFetch(volume, clamp(voxel, ivec3(0), textureSize(volume, 0) - 1), 0).x;
}

// The trilinear value at a point of grid space, where the centre of voxel i is at i + 0.5.
float voxashScalarAt(sampler3D volume, vec3 point) {
    ivec3 low = ivec3(floor(point - 0.5));
    vec3 t = point - 0.5 - vec3(low);
    vec4 rows;
    for (int row = 0; row < 4; row++) {
        ivec3 voxel = low + ivec3(0, row & 1, row >> 1);
        rows[row] =
            mix(voxashScalar(volume, voxel), voxashScalar(volume, voxel + ivec3(1, 0, 0)), t.x);
    }
    vec2 slices = mix(rows.xz, rows.yw, t.y);
    return mix(slices.x, slices.y, t.z);
}

// The change per voxel, by the central differences that the default filter width is made for.
vec3 voxashScalarGradient(sampler3D volume, vec3 point) {
    const vec2 e = vec2(1.0, 0.0);
    return 0.5 * vec3(voxashScalarAt(volume, point + e.xyy) - voxashScalarAt(volume, point - e.xyy),
                      voxashScalarAt(volume, point + e.yxy) - voxashScalarAt(volume, point - e.yxy),
                      voxashScalarAt(volume, point + e.yyx) - voxashScalarAt(volume, point - e.yyx));
}

#endif
