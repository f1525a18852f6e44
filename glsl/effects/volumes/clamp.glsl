// What the steps that clamp shadow volumes are given.
#ifndef EFFECTS_VOLUMES_CLAMP_GLSL
#define EFFECTS_VOLUMES_CLAMP_GLSL

#include "effects/camera.glsl"

layout(constant_id = 0) const bool PER_PIXEL_CASTERS = true;
layout(constant_id = 1) const bool PER_PIXEL_RECEIVERS = true;

layout(set = 0, binding = 3, std140) uniform Light { Camera light; };
layout(set = 0, binding = 4, std140) uniform Eye { Camera eye; };

layout(push_constant) uniform Push {
    int axis;            // Of the screen, along which the strips follow each other.
    int stripPixels;
    float screenStrips;  // The strips in the screen's length, of which the last may be a part.
    int resolution;      // Of the light's maps.
    uint object;
    uint strip;          // The one that a query asks about; 32 asks whether the object is lit.
};

#endif
