// Reads a voxel list: `buffer List { uvec2 count; uvec2 entries[]; }`.
#ifndef VOXASH_LIST_GLSL
#define VOXASH_LIST_GLSL

// The entries that a list holds. Its count has 64 bits, and goes on beyond the capacity.
uint voxashListLength(uvec2 count, uint capacity) {
    return count.y != 0u ? capacity : min(count.x, capacity);
}

// An entry is x, y, z and 0, in 16 bits each.
ivec3 voxashListVoxel(uvec2 entry) {
    return ivec3(entry.x & 0xffffu, entry.x >> 16, entry.y & 0xffffu);
}

uvec2 voxashListEntry(ivec3 voxel) {
    return uvec2(voxel.x | voxel.y << 16, voxel.z);
}

#endif
