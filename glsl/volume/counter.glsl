// A 64-bit counter, from 32-bit atomics.
#ifndef VOLUME_COUNTER_GLSL
#define VOLUME_COUNTER_GLSL

layout(set = 0, binding = 1, std430) restrict buffer Counter {
    uint countLow;
    uint countHigh;
    uvec2 entries[]; // Of a voxel list, which starts with its count.
};

// Returns the low word as it was. Exactly one addition sees each wrap, and carries it.
uint addToCount(uint amount) {
    if (amount == 0u) return 0u;
    uint before = atomicAdd(countLow, amount);
    if (before > ~amount) atomicAdd(countHigh, 1u);
    return before;
}

#endif
