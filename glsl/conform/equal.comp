#version 450
// Compares texels with the host's values: the step at which Eisemann and Décoret lost the 32nd bit.

layout(local_size_x = 8, local_size_y = 8) in;

layout(binding = 0, std430) readonly buffer Values { uvec4 values[]; };
layout(binding = 1, std430) writeonly buffer Answers { uvec4 answers[]; };
layout(binding = 2) uniform usampler2D texels;

void main() {
    uint index = gl_GlobalInvocationID.y * 32u + gl_GlobalInvocationID.x;
    answers[index] = uvec4(equal(texelFetch(texels, ivec2(gl_GlobalInvocationID.xy), 0), values[index]));
}
