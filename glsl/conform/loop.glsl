// A loop in a loop, and then a third. Their state has no closed form, so each iteration must run.

layout(push_constant) uniform Counts { uint outer; uint inner; uint after; } counts;

uvec2 iterate(uvec2 stateAndCount) {
    uint state = stateAndCount.x * 1664525u + 1013904223u;
    return uvec2(state ^ state >> 15, stateAndCount.y + 1u);
}

// The final state, and the number of iterations.
uvec2 run(uint seed) {
    uvec2 result = uvec2(seed, 0u);
    for (uint i = 0u; i < counts.outer; ++i) {
        for (uint j = 0u; j < counts.inner; ++j) result = iterate(result);
    }
    for (uint i = 0u; i < counts.after; ++i) result = iterate(result);
    return result;
}
