#version 450

#include "store.glsl"

layout(local_size_x = 8) in;

void main() {
    uvec3 size = gl_NumWorkGroups * gl_WorkGroupSize, id = gl_GlobalInvocationID;
    store((id.z * size.y + id.y) * size.x + id.x);
}
