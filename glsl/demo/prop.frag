#version 450
// Keeps the nearest surface of each pixel, so that it is shaded once.

layout(push_constant) uniform Push {
    vec3 color;
    uint material;
};

layout(location = 0) in vec3 point;
layout(location = 1) in vec3 normal;

layout(location = 0) out vec4 pointAndMaterial; // Counted from 1.
layout(location = 1) out vec4 facingNormal;
layout(location = 2) out vec4 albedo;

void main() {
    pointAndMaterial = vec4(point, float(material + 1u));
    facingNormal = vec4(normalize(normal + 1e-9) * (gl_FrontFacing ? 1.0 : -1.0), 0.0);
    albedo = vec4(color, 1.0);
}
