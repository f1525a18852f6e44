#version 450
// One slice of a solid in each pass: the far plane cuts the mesh at the slice's centres, and XOR
// gives the parity of what is left.

#include "common/mesh.glsl"

layout(push_constant) uniform Pass { uint slice; } pass;

void main() {
    vec3 p = roundEven(256.0 * toGrid(loadPosition(loadIndex(uint(gl_VertexIndex))))) / 256.0;
    vec3 dims = vec3(mesh.tileDims);
    float below = float(pass.slice) + 0.5 - p.z;
    gl_Position = vec4(2.0 * p.xy / dims.xy - 1.0, 1.0 - below / dims.z, 1.0);
}
