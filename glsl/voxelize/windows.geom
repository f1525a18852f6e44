#version 450
// Voxelizes one window of a listed triangle for each instance.
// variants: bits attributes

#include "triangle.glsl"

void voxelizeWindow(ivec3 v[3]) {
    float area;
    uint axis = dominantAxis(v, area);
    ivec3 first, last;
    swizzle(v, axis);
    if (!boxInTile(v, axis, first, last)) return;
    int across = (last.x - first.x) / WINDOW + 1, window = int(vertexAndInstance[0].y);
    first.xy += WINDOW * ivec2(window % across, window / across);
    voxelizeBox(v, axis, first, ivec3(min(last.xy, first.xy + WINDOW - 1), last.z));
}

void main() {
    uvec3 vertices;
    vec3 p[3];
    ivec3 v[3];
    if (!inputTriangle(vertices, p)) return;
    beginSurface(vertices, p);
    if (WIDE) {
        beginPieces();
        while (nextPiece(p, 2u, v)) voxelizeWindow(v);
    } else {
        snap(p, v);
        voxelizeWindow(v);
    }
}
