// Finds a point in a camera slicemap, and reads DepthMaps. `camera` is Camera::slice_matrix().
#ifndef VOXASH_CAMERA_GLSL
#define VOXASH_CAMERA_GLSL

// A point's u, v and linear depth, each from 0 to 1 inside the frustum.
vec3 voxashProject(mat4 camera, vec3 point) {
    vec4 clip = camera * vec4(point, 1.0);
    return vec3(clip.xy / max(clip.w, 1e-20) * 0.5 + 0.5, clip.z);
}

// The near and the far depth of a column. An empty one, or one outside the maps, has 1 and 0.
vec2 voxashDepthRange(sampler2DArray depths, ivec2 column) {
    ivec2 inside = clamp(column, ivec2(0), textureSize(depths, 0).xy - 1);
    vec2 range = vec2(texelFetch(depths, ivec3(inside, 0), 0).x,
                      texelFetch(depths, ivec3(inside, 1), 0).x);
    return inside == column ? range : vec2(1.0, 0.0);
}

// How many slices lie before a depth, from 0 to `slices`. Uniform slicing has the range (0, 1).
float voxashSlicesBefore(float depth, vec2 range, int slices) {
    return clamp((depth - range.x) / max(range.y - range.x, 1e-20), 0.0, 1.0) * float(slices);
}

// Corner 0 to 3 of the columns around `uv` in a map of `size`, and its bilinear weight.
float voxashCorner(vec2 uv, ivec2 size, int corner, out ivec2 column) {
    vec2 at = clamp(uv, -1.0, 2.0) * vec2(size) - 0.5;
    ivec2 side = ivec2(corner & 1, corner >> 1);
    column = ivec2(floor(at)) + side;
    vec2 weights = mix(1.0 - fract(at), fract(at), vec2(side));
    return weights.x * weights.y;
}

// An ordinary shadow map: 1 in the light and 0 in shadow, filtered over four columns. `bias` is a
// linear depth.
float voxashShadow(sampler2DArray depths, mat4 light, vec3 point, float bias) {
    vec3 at = voxashProject(light, point);
    float lit = 0.0;
    for (int corner = 0; corner < 4; corner++) {
        ivec2 column;
        float weight = voxashCorner(at.xy, textureSize(depths, 0).xy, corner, column);
        lit += weight * step(min(at.z - bias, 1.0), voxashDepthRange(depths, column).x);
    }
    return lit;
}

#endif
