// Signed 64-bit integers as two words, low word first, since shaderInt64 is optional.
#ifndef VOXELIZE_LONG_GLSL
#define VOXELIZE_LONG_GLSL

#define Long uvec2

const float TWO_32 = 4294967296.0;

Long toLong(int a) {
    return Long(a, a >> 31);
}

Long add(Long a, Long b) {
    uint low = a.x + b.x;
    return Long(low, a.y + b.y + uint(low < a.x));
}

Long sub(Long a, Long b) {
    return Long(a.x - b.x, a.y - b.y - uint(a.x < b.x));
}

Long mul(int a, int b) {
    int high, low;
    imulExtended(a, b, high, low);
    return Long(low, high);
}

// The low 64 bits of the product.
Long mul(Long a, int b) {
    Long product = mul(int(a.x), b);
    product.y += (a.y + (a.x >> 31)) * uint(b);
    return product;
}

Long times128(Long a) {
    return Long(a.x << 7, a.y << 7 | a.x >> 25);
}

// Rounds down.
Long over256(Long a) {
    return Long(a.x >> 8 | a.y << 24, int(a.y) >> 8);
}

bool isNegative(Long a) {
    return int(a.y) < 0;
}

int signOf(Long a) {
    return int(a.y) >> 31 | int((a.x | a.y) != 0u);
}

Long negatedIf(bool condition, Long a) {
    return mix(a, sub(Long(0), a), bvec2(condition));
}

Long magnitude(Long a) {
    return negatedIf(isNegative(a), a);
}

Long larger(Long a, Long b) {
    return mix(a, b, bvec2(isNegative(sub(a, b))));
}

// Right to a few units in the last place, and of the right sign.
float toFloat(Long a) {
    return float(int(a.y + (a.x >> 31))) * TWO_32 + float(int(a.x));
}

// An integer, to a few units in the last place, from its value modulo `modulus` and an estimate
// that is within half of that. So a sum that cancels needs only its low bits computed exactly.
float unwrap(float wrapped, float estimate, float modulus) {
    return wrapped + roundEven((estimate - wrapped) * (1.0 / modulus)) * modulus;
}

#endif
