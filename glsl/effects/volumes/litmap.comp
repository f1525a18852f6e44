#version 450
// Marks the objects that the camera sees. For per-pixel receiver culling it also makes the
// slicemap, by sending each pixel's strip to the light's texel, so that no pixel is missed.

#include "clamp.glsl"
#include "result.glsl"
#include "voxash/camera.glsl"

layout(local_size_x = 16, local_size_y = 8) in;
layout(set = 0, binding = 5, r32ui) uniform uimage2D slicemap;
layout(set = 0, binding = 6, std430) buffer Results { Result results[]; };
layout(set = 0, binding = 8) uniform sampler2D points;

void main() {
    ivec2 pixel = ivec2(gl_GlobalInvocationID.xy);
    if (any(greaterThanEqual(pixel, textureSize(points, 0)))) return;
    vec4 point = texelFetch(points, pixel, 0);
    if (point.w == 0.0) return;
    if (!PER_PIXEL_RECEIVERS) {
        atomicOr(results[int(point.w) - 1].seen, 1u);
        return;
    }
    vec2 at = voxashProject(light.toSlices, point.xyz).xy * float(resolution);
    if (all(greaterThanEqual(at, vec2(0.0))) && all(lessThan(at, vec2(resolution)))) {
        imageAtomicOr(slicemap, ivec2(at), 1u << pixel[axis] / stripPixels);
    }
}
