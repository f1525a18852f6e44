#version 450
// Half of a viewport that is twice the target's size: every pixel once, with nothing to clip.

layout(location = 0) flat out uint instance;

void main() {
    int corner = gl_VertexIndex % 3;
    gl_Position = vec4(vec2(corner & 1, corner >> 1) * 2.0 - 1.0, 0.0, 1.0);
    instance = uint(gl_InstanceIndex);
}
