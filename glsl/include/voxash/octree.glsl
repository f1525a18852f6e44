// Looks voxels up in a sparse octree. Bind its buffer, and name the array before including this:
//
//     layout(binding = 0, std430) readonly buffer Octree { uvec2 nodes[]; };
//     #define VOXASH_OCTREE nodes
//
// Element 0 is (depth, elements in use), and element 1 is the root, which spans 4 << depth voxels.
// A node is (a bit for each octant that has a child, the index of the first child). `depth` steps
// below the root are bricks: 4×4×4 voxels in 64 bits.
#ifndef VOXASH_OCTREE_GLSL
#define VOXASH_OCTREE_GLSL

// The octant of a voxel in the node that is `height` steps above the bricks.
uint voxashOctant(ivec3 voxel, uint height) {
    uvec3 upper = uvec3(voxel) >> (height + 1u) & 1u;
    return upper.x | upper.y << 1 | upper.z << 2;
}

// The index of a node's child, or 0 if the octant is empty.
uint voxashOctreeChild(uvec2 node, uint octant) {
    uint child = node.y + uint(bitCount(node.x & (1u << octant) - 1u));
    return (node.x >> octant & 1u) != 0u ? child : 0u;
}

// A voxel's place among the 64 bits of its brick.
uint voxashBrickBit(ivec3 voxel) {
    uvec3 within = uvec3(voxel) & 3u;
    return within.x | within.y << 2 | within.z << 4;
}

bool voxashBrickHas(uvec2 brick, ivec3 voxel) {
    uint bit = voxashBrickBit(voxel);
    return ((bit < 32u ? brick.x : brick.y) >> (bit & 31u) & 1u) != 0u;
}

#ifdef VOXASH_OCTREE
// The brick around a voxel. Where there is none, or outside the tree, it is empty.
uvec2 voxashOctreeBrick(ivec3 voxel) {
    uint depth = VOXASH_OCTREE[0].x;
    uint index = all(lessThan(uvec3(voxel), uvec3(4u << depth))) ? 1u : 0u;
    for (uint height = depth; height > 0u && index != 0u; height--) {
        index = voxashOctreeChild(VOXASH_OCTREE[index], voxashOctant(voxel, height));
    }
    return index != 0u ? VOXASH_OCTREE[index] : uvec2(0u);
}

bool voxashOctreeIsSet(ivec3 voxel) {
    return voxashBrickHas(voxashOctreeBrick(voxel), voxel);
}
#endif

#endif
