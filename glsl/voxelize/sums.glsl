// How attributes are summed. Each set voxel has a slot: its rank among them, in storage order.
#ifndef VOXELIZE_SUMS_GLSL
#define VOXELIZE_SUMS_GLSL

const uint COLOR = 0u; // Red, green, blue and alpha from 0 to 255, and the number of samples.
const uint NORMAL = 1u; // x, y and z from -511 to 511.
const uint LABEL = 2u; // The least.
layout(constant_id = 20) const uint ATTRIBUTE = COLOR;

const uint SUM_WORDS = 5u - 2u * ATTRIBUTE;

#endif
