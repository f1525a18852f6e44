#version 450
// For examples/embed.rs: shears a mesh by a travelling wave, which keeps its volume.

layout(local_size_x = 64) in;

layout(set = 0, binding = 0, std430) readonly buffer Rest { float rest[][3]; };
layout(set = 0, binding = 1, std430) writeonly buffer Posed { float posed[][3]; };
layout(push_constant) uniform Push { float time; };

void main() {
    uint vertex = gl_GlobalInvocationID.x;
    if (vertex >= uint(rest.length())) return;
    float p[3] = rest[vertex];
    posed[vertex] = float[](p[0] + 0.35 * sin(1.5 * p[1] + time), p[1], p[2]);
}
