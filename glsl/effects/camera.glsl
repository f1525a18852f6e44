// A camera, as src/passes/effects/view.rs describes it.
#ifndef EFFECTS_CAMERA_GLSL
#define EFFECTS_CAMERA_GLSL

struct Camera {
    mat4 toSlices; // To clip x, clip y, linear depth and clip w.
    mat3 near;     // From (x, y, 1) in normalized device coordinates to the near plane,
    mat3 along;    // and to the way from there to the far plane.
    vec4 source;   // The eye, or with w = 0 the direction toward it.
    float farW;
    bool mirrored;
};

vec4 toClip(Camera camera, vec4 point) {
    return camera.toSlices * point * vec4(1.0, 1.0, camera.farW, 1.0);
}

// What the matrices `near` and `along` take, for a place in a picture of `size` pixels.
vec3 toDevice(vec2 pixel, vec2 size) {
    return vec3(pixel / size * 2.0 - 1.0, 1.0);
}

#endif
