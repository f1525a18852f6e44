#version 450
// The next mip level of an attribute volume: a box filter, three texels wide where a side is odd.

layout(local_size_x = 64) in;

layout(set = 0, binding = 0, rgba8) uniform readonly image3D fine;
layout(set = 0, binding = 1, rgba8) uniform writeonly image3D coarse;

void main() {
    ivec3 at = ivec3(gl_GlobalInvocationID), size = imageSize(fine), halved = imageSize(coarse);
    if (at.x >= halved.x) return;
    // In units of which a fine texel has `halved`, and a coarse one `size`.
    ivec3 from = at * size, to = from + size, first = from / halved, last = (to - 1) / halved, p;
    vec4 sum = vec4(0.0);
    for (p.z = first.z; p.z <= last.z; ++p.z) {
        for (p.y = first.y; p.y <= last.y; ++p.y) {
            for (p.x = first.x; p.x <= last.x; ++p.x) {
                vec3 share = vec3(min((p + 1) * halved, to) - max(p * halved, from)) / vec3(size);
                sum += share.x * share.y * share.z * imageLoad(fine, p);
            }
        }
    }
    imageStore(coarse, at, sum);
}
