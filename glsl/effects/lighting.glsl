// The sky and the sun that light every picture.
#ifndef EFFECTS_LIGHTING_GLSL
#define EFFECTS_LIGHTING_GLSL

const vec3 SKY = vec3(0.46, 0.52, 0.62);
const vec3 SUN = vec3(0.80, 0.73, 0.62);

// The share of the sky's light that a surface gets. Some comes from the eye, so that no face that
// can be seen is black.
float skyShare(vec3 normal, vec3 up, vec3 ray) {
    return 0.55 + 0.25 * dot(normal, up) + 0.25 * max(-dot(normal, ray), 0.0);
}

float highlight(vec3 normal, vec3 sun, vec3 ray, float sharpness) {
    return pow(max(dot(normal, normalize(sun - ray + 1e-6)), 1e-6), sharpness);
}

// What shadows leave of the brightness of the ground, which is otherwise the background.
float groundLight(float sky, float sun) {
    return (0.52 + 0.48 * sun) * mix(0.25, 1.0, sky);
}

vec3 toLinear(vec3 srgb) {
    return mix(srgb / 12.92, pow((srgb + 0.055) / 1.055, vec3(2.4)), greaterThan(srgb, vec3(0.04045)));
}

vec3 toSrgb(vec3 linear) {
    vec3 curve = 1.055 * pow(max(linear, 1e-6), vec3(1.0 / 2.4)) - 0.055;
    return mix(linear * 12.92, curve, greaterThan(linear, vec3(0.0031308)));
}

#endif
