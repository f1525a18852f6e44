// Transmittance shadow maps: Eisemann and Décoret, "Fast Scene Voxelization and Applications",
// section 3.1. The slicemap is SliceScene's, from the light, with faces not kept apart.
#ifndef VOXASH_TRANSMITTANCE_GLSL
#define VOXASH_TRANSMITTANCE_GLSL

#include "bits.glsl"
#include "camera.glsl"

// 144 bytes in a uniform block.
struct VoxashFoliage {
    mat4 light;          // Camera::slice_matrix()
    vec4 absorption[4];  // The red, green and blue that one layer of each class takes away.
    int slices;
    int classes;
    float bias;          // A linear depth, which keeps a surface from shadowing itself.
};

// The light that is left at a depth in one column: (1 - absorption)^n over n layers.
vec3 voxashColumnTransmittance(usampler2DArray slicemap, VoxashFoliage foliage, ivec2 column,
                               float depth, vec2 range) {
    int own = int(voxashSlicesBefore(depth - foliage.bias, range, foliage.slices));
    int words = (foliage.slices + 31) / 32;
    vec3 exponent = vec3(0.0);
    for (int map = 0; map < foliage.classes; map++) {
        int layers = 0;
        for (int word = 0; word < words; word++) {
            uint bits = voxashWord(slicemap, ivec3(column, map * words + word));
            layers += bitCount(bits & ~voxashMaskFrom(own, word));
        }
        exponent += float(layers) * log2(max(1.0 - foliage.absorption[map].rgb, 1e-20));
    }
    return exp2(exponent);
}

// The light that reaches a point under uniform slicing, filtered over four columns.
vec3 voxashTransmittance(usampler2DArray slicemap, VoxashFoliage foliage, vec3 point) {
    vec3 at = voxashProject(foliage.light, point), light = vec3(0.0);
    for (int corner = 0; corner < 4; corner++) {
        ivec2 column;
        float weight = voxashCorner(at.xy, textureSize(slicemap, 0).xy, corner, column);
        light += weight * voxashColumnTransmittance(slicemap, foliage, column, at.z, vec2(0, 1));
    }
    return light;
}

// The same under local slicing.
vec3 voxashTransmittance(usampler2DArray slicemap, sampler2DArray depths, VoxashFoliage foliage,
                         vec3 point) {
    vec3 at = voxashProject(foliage.light, point), light = vec3(0.0);
    for (int corner = 0; corner < 4; corner++) {
        ivec2 column;
        float weight = voxashCorner(at.xy, textureSize(slicemap, 0).xy, corner, column);
        vec2 range = voxashDepthRange(depths, column);
        light += weight * voxashColumnTransmittance(slicemap, foliage, column, at.z, range);
    }
    return light;
}

#endif
