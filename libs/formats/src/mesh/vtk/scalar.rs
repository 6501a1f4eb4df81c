//! The number types of VTK's arrays.

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Signed,
    Unsigned,
    Float,
}

#[derive(Clone, Copy)]
pub(super) struct Scalar {
    kind: Kind,
    /// In bytes.
    pub width: usize,
}

impl Scalar {
    /// By its name in an XML or in a legacy file.
    pub(super) fn named(name: &str) -> Option<Self> {
        let name = name.to_ascii_lowercase();
        let (kind, width) = match name.trim_start_matches("vtktype") {
            "int8" | "char" | "signed_char" => (Kind::Signed, 1),
            "int16" | "short" => (Kind::Signed, 2),
            "int32" | "int" | "vtkidtype" => (Kind::Signed, 4),
            "int64" | "long" => (Kind::Signed, 8),
            "uint8" | "unsigned_char" => (Kind::Unsigned, 1),
            "uint16" | "unsigned_short" => (Kind::Unsigned, 2),
            "uint32" | "unsigned_int" => (Kind::Unsigned, 4),
            "uint64" | "unsigned_long" => (Kind::Unsigned, 8),
            "float32" | "float" => (Kind::Float, 4),
            "float64" | "double" => (Kind::Float, 8),
            _ => return None,
        };
        Some(Self { kind, width })
    }

    pub(super) fn is_whole(self) -> bool {
        self.kind != Kind::Float
    }

    pub(super) fn decode(self, bytes: &[u8], is_big_endian: bool) -> Vec<f64> {
        let number = |bytes: &[u8]| {
            let append = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
            let bits = match is_big_endian {
                true => bytes.iter().fold(0, append),
                false => bytes.iter().rev().fold(0, append),
            };
            let unused = 64 - 8 * self.width;
            match (self.kind, self.width) {
                (Kind::Unsigned, _) => bits as f64,
                (Kind::Signed, _) => ((bits << unused) as i64 >> unused) as f64,
                (Kind::Float, 4) => f32::from_bits(bits as u32).into(),
                (Kind::Float, _) => f64::from_bits(bits),
            }
        };
        bytes.chunks_exact(self.width).map(number).collect()
    }
}
