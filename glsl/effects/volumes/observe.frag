#version 450
// The point that a pixel shows, and its object's number from 1.

layout(push_constant) uniform Push { uint object; };
layout(location = 0) in vec4 pointAndDepth;
layout(location = 0) out vec4 pointAndObject;

void main() {
    pointAndObject = vec4(pointAndDepth.xyz, float(object + 1u));
}
