//! The types in which binary files hold numbers.

/// A number's type and byte order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Number {
    pub class: Class,
    /// 1, 2, 4 or 8 bytes.
    pub size: usize,
    pub big_endian: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Class {
    Unsigned,
    Signed,
    Float,
}

impl Number {
    /// A little-endian type by its name in C or in `stdint.h`, as PLY and NRRD have them.
    pub fn named(name: &str) -> Option<Self> {
        let (unsigned, bare) = match name.strip_prefix("unsigned ").or(name.strip_prefix('u')) {
            Some(bare) => (true, bare),
            None => (false, name.trim_start_matches("signed ")),
        };
        let integer = if unsigned { Class::Unsigned } else { Class::Signed };
        let (class, size) = match bare.trim_end_matches("_t") {
            "char" | "int8" => (integer, 1),
            "short" | "short int" | "int16" => (integer, 2),
            "int" | "int32" => (integer, 4),
            "longlong" | "long long" | "long long int" | "int64" => (integer, 8),
            "float" | "float32" if !unsigned => (Class::Float, 4),
            "double" | "float64" if !unsigned => (Class::Float, 8),
            _ => return None,
        };
        Some(Self { class, size, big_endian: false })
    }

    /// The value at the start of `bytes`.
    #[inline]
    pub fn decode(self, bytes: &[u8]) -> f64 {
        let mut bits = match self.size {
            1 => u64::from(bytes[0]),
            2 => u16::from_le_bytes([bytes[0], bytes[1]]).into(),
            4 => u32::from_le(bytemuck::pod_read_unaligned(&bytes[..4])).into(),
            _ => u64::from_le(bytemuck::pod_read_unaligned(&bytes[..8])),
        };
        let spare = 64 - 8 * self.size;
        if self.big_endian {
            bits = bits.swap_bytes() >> spare;
        }
        match (self.class, self.size) {
            (Class::Unsigned, 8) => bits as f64,
            (Class::Unsigned, _) => f64::from(bits as u32),
            (Class::Signed, _) => ((bits << spare) as i64 >> spare) as f64,
            (Class::Float, 4) => f32::from_bits(bits as u32).into(),
            (Class::Float, 2) => half(bits as u16),
            (Class::Float, _) => f64::from_bits(bits),
        }
    }

    /// The largest value of an integer type, which stands for 1 in a colour or a normal.
    pub fn full_scale(self) -> f64 {
        match self.class {
            Class::Unsigned => (u64::MAX >> (64 - 8 * self.size)) as f64,
            Class::Signed => (u64::MAX >> (65 - 8 * self.size)) as f64,
            Class::Float => 1.0,
        }
    }
}

fn half(bits: u16) -> f64 {
    let (exponent, fraction) = (i32::from(bits >> 10 & 31), f64::from(bits & 1023));
    let size = match exponent {
        0 => fraction * 2f64.powi(-24),
        31 if fraction == 0.0 => f64::INFINITY,
        31 => f64::NAN,
        _ => (1024.0 + fraction) * 2f64.powi(exponent - 25),
    };
    if bits >> 15 == 0 { size } else { -size }
}
