// Walks the texels of a volume, as `texel_groups` of src/passes/volume/mod.rs lays them out.
// Neighbouring invocations take neighbours in x. Each takes a run in y, since on a software driver
// starting an invocation costs more than a word's work.
#ifndef VOLUME_TEXELS_GLSL
#define VOLUME_TEXELS_GLSL

layout(local_size_x = 32, local_size_y = 2) in;
const int RUN = 32;

ivec3 runStart() {
    return ivec3(gl_GlobalInvocationID) * ivec3(1, RUN, 1);
}

int runEnd(ivec3 size) {
    return runStart().x < size.x ? min(runStart().y + RUN, size.y) : 0;
}

#define FOR_EACH_TEXEL(at, size) \
    for (ivec3 at = runStart(), end = ivec3(runEnd(size)); at.y < end.y; at.y++)

// The word at `at` of a storage image of `size` texels, and 0 outside it.
#define WORD_OR_ZERO(image, at, size) (imageLoad(image, clamp(at, ivec3(0), (size) - 1)).x \
    & (all(lessThan(uvec3(at), uvec3(size))) ? ~0u : 0u))

#endif
