#version 450
// Lights each sample of a pixel, blends its layers by depth, and averages.

#include "effects/lighting.glsl"
#include "sample.glsl"

layout(constant_id = 0) const int LAYERS = 1;
layout(constant_id = 1) const int SIDE = 2;      // Of a pixel, in samples.
layout(constant_id = 2) const uint SHADOWED = 1; // A bit for each layer that has shadows.
layout(constant_id = 3) const bool ENCODE = false;

layout(set = 0, binding = 0) uniform usampler2DArray samples;

layout(push_constant) uniform Push {
    vec4 background; // Premultiplied.
    vec2 size;       // Of the picture, in pixels.
    int firstRow;
    float tolerance; // The difference in depth between neighbours on one surface.
};

layout(location = 0) out vec4 pixel;

Sample fetch(ivec2 at, int layer) {
    return unpack(texelFetch(samples, ivec3(clamp(at, ivec2(0), textureSize(samples, 0).xy - 1), layer), 0));
}

// How far the sky and the sun reach the nearest surface in a pixel, and the farthest: the means
// over a whole pattern of rays, from the samples that lie on each. `divide` is the depth between.
vec4 smoothed(ivec2 first, int layer, out float divide) {
    vec2 ends = vec2(2.0, 0.0);
    for (int i = 0; i < SIDE * SIDE; i++) {
        float depth = fetch(first + ivec2(i % SIDE, i / SIDE), layer).depth;
        ends = vec2(min(ends.x, depth), max(ends.y, depth));
    }
    divide = 0.5 * (ends.x + ends.y);
    vec4 sum = vec4(0.0), count = vec4(1e-6);
    for (int i = 0; i < PATTERN * PATTERN; i++) {
        Sample other = fetch(first + ivec2(i % PATTERN, i / PATTERN) - (PATTERN - SIDE) / 2, layer);
        // A face that is turned away from the sun sends it no ray.
        vec2 sent = vec2(1.0, other.ground || other.shares.y > 0.0);
        vec4 weights = sent.xyxy * step(abs(other.depth - ends), vec2(tolerance)).xxyy;
        sum += weights * other.reached.xyxy;
        count += weights;
    }
    return sum / count;
}

vec4 shade(Sample it, vec2 open) {
    // A shadow on the ground fades before the picture's edge can cut it.
    vec2 inset = min(gl_FragCoord.xy, size - gl_FragCoord.xy) / min(size.x, size.y);
    vec2 fade = smoothstep(0.0, 0.14, inset);
    if (it.ground) return vec4(0.0, 0.0, 0.0, fade.x * fade.y * (1.0 - groundLight(open.x, open.y)));
    vec3 light = SKY * it.shares.x * mix(0.15, 1.0, open.x) + SUN * it.shares.y * open.y;
    return it.alpha * vec4(min(it.albedo * light + SUN * it.gloss * open.y, 1.0), 1.0);
}

void main() {
    ivec2 first = ivec2(gl_FragCoord.xy) * SIDE - ivec2(0, firstRow);
    vec4 open[LAYERS], sum = vec4(0.0);
    float divides[LAYERS];
    for (int layer = 0; layer < LAYERS; layer++) {
        open[layer] = vec4(1.0);
        divides[layer] = 0.0;
        if ((SHADOWED >> layer & 1u) != 0u) open[layer] = smoothed(first, layer, divides[layer]);
    }
    for (int i = 0; i < SIDE * SIDE; i++) {
        vec4 colors[LAYERS];
        float depths[LAYERS];
        for (int layer = 0; layer < LAYERS; layer++) {
            Sample it = fetch(first + ivec2(i % SIDE, i / SIDE), layer);
            colors[layer] = shade(it, it.depth <= divides[layer] ? open[layer].xy : open[layer].zw);
            depths[layer] = it.depth;
        }
        for (int layer = 0; layer < LAYERS; layer++) {
            float seen = 1.0;
            for (int other = 0; other < LAYERS; other++) {
                bool before = other < layer ? depths[other] <= depths[layer] : depths[other] < depths[layer];
                seen *= before ? 1.0 - colors[other].a : 1.0;
            }
            sum += seen * colors[layer];
        }
    }
    sum /= float(SIDE * SIDE);
    pixel = sum + (1.0 - sum.a) * background;
    if (ENCODE) pixel.rgb = toSrgb(pixel.rgb / max(pixel.a, 1e-6)) * pixel.a;
}
