#version 450
// Each voxel of a list steps down one level of the octree, and marks what it needs there: an
// octant of a node, or its bit of a brick. A voxel that is listed twice marks the same bit.
#include "voxash/list.glsl"
#include "voxash/octree.glsl"

layout(local_size_x = 64) in;
#include "common/dispatch.glsl"

layout(set = 0, binding = 0, std430) restrict buffer Octree { uint words[]; };
layout(set = 0, binding = 1, std430) readonly restrict buffer List { uvec2 count; uvec2 entries[]; };
// The node that each voxel has reached, or 0 if it is left out.
layout(set = 0, binding = 2, std430) restrict buffer Cursors { uint cursors[]; };
layout(push_constant) uniform Push {
    ivec3 dims;
    uint capacity;
    uint height; // Above the bricks.
    uint depth;
};

void main() {
    uint entry = linearIndex();
    if (entry >= voxashListLength(count, capacity)) return;
    ivec3 voxel = voxashListVoxel(entries[entry]);
    uint node = uint(all(lessThan(voxel, dims)));
    if (height < depth) {
        uint parent = cursors[entry];
        if (parent == 0u) return;
        uvec2 links = uvec2(words[2u * parent], words[2u * parent + 1u]);
        node = voxashOctreeChild(links, voxashOctant(voxel, height + 1u));
    }
    cursors[entry] = node;
    uint bit = height == 0u ? voxashBrickBit(voxel) : voxashOctant(voxel, height);
    if (node != 0u) atomicOr(words[2u * node + bit / 32u], 1u << bit % 32u);
}
