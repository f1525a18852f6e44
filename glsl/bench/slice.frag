#version 450

layout(location = 0) out uint parity;

void main() {
    parity = 1u;
}
