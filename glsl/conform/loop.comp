#version 450
// Further workgroups only take time, for the timestamp cases.

#include "loop.glsl"

layout(local_size_x = 64) in;

layout(binding = 0, std430) writeonly buffer Results { uvec2 results[64]; };

void main() {
    uvec2 result = run(gl_GlobalInvocationID.x);
    if (gl_WorkGroupID.x == 0u || result.x == 0u) results[gl_LocalInvocationID.x] = result;
}
