#version 450
// The vertex stage of every graphics method, unless the caller brings one.

#include "voxash/vertex.glsl"

void main() {
    voxashEmit(voxashPosition(voxashVertex()));
}
