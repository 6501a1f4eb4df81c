//! Legacy `.vtk` files up to version 5.1, text and binary.

use super::scalar::Scalar;
use super::{POLYGONAL_CELLS, Piece, other_dataset, split_at_offsets};
use crate::InputError;

struct Reader<'a> {
    rest: &'a [u8],
    is_binary: bool,
}

pub(super) fn read(bytes: &[u8]) -> Result<Piece, InputError> {
    let mut reader = Reader {
        rest: bytes,
        is_binary: false,
    };
    if !reader.line().starts_with(b"# vtk") {
        let error = InputError::new("the file starts with neither `# vtk` nor `<`");
        return Err(error.remedy("check that this is a VTK file"));
    }
    let _title = reader.line();
    reader.is_binary = reader.take("BINARY") || !reader.take("ASCII");
    if !(reader.take("DATASET") && (reader.take("POLYDATA") || reader.take("UNSTRUCTURED_GRID"))) {
        return Err(other_dataset());
    }
    reader.piece().ok_or_else(|| {
        let read = &bytes[..bytes.len() - reader.rest.len()];
        let place = match reader.is_binary {
            true => format!("byte {}", read.len()),
            false => format!("line {}", read.split(|&it| it == b'\n').count()),
        };
        super::damaged(&format!("it cannot be read beyond {place}"))
    })
}

impl<'a> Reader<'a> {
    fn line(&mut self) -> &'a [u8] {
        let end = self.rest.iter().position(|&byte| byte == b'\n');
        let line;
        (line, self.rest) = (self.rest).split_at(end.map_or(self.rest.len(), |end| end + 1));
        line.trim_ascii()
    }

    fn word(&mut self) -> &'a str {
        let rest = self.rest.trim_ascii_start();
        let end = rest.iter().position(u8::is_ascii_whitespace);
        let word;
        (word, self.rest) = rest.split_at(end.unwrap_or(rest.len()));
        str::from_utf8(word).unwrap_or("?")
    }

    fn take(&mut self, keyword: &str) -> bool {
        let before = self.rest;
        let is_next = self.word().eq_ignore_ascii_case(keyword);
        if !is_next {
            self.rest = before;
        }
        is_next
    }

    fn count(&mut self) -> Option<usize> {
        self.word().parse().ok()
    }

    fn scalar(&mut self) -> Option<Scalar> {
        Scalar::named(self.word())
    }

    /// The values that start on the next line.
    fn values(&mut self, count: usize, scalar: Scalar) -> Option<Vec<f64>> {
        if !self.is_binary {
            return (0..count).map(|_| self.word().parse().ok()).collect();
        }
        self.line();
        let bytes;
        (bytes, self.rest) = (self.rest).split_at_checked(count.checked_mul(scalar.width)?)?;
        Some(scalar.decode(bytes, true))
    }

    fn typed_values(&mut self, count: usize) -> Option<Vec<f64>> {
        let scalar = self.scalar()?;
        let values = self.values(count, scalar);
        self.skip_metadata();
        values
    }

    fn skip_metadata(&mut self) {
        if self.take("METADATA") {
            self.line();
            while !self.line().is_empty() {}
        }
    }

    fn node_lists(&mut self) -> Option<Vec<Vec<f64>>> {
        let (cells, size) = (self.count()?, self.count()?);
        if self.take("OFFSETS") {
            let offsets = self.typed_values(cells)?;
            self.take("CONNECTIVITY").then_some(())?;
            return split_at_offsets(&self.typed_values(size)?, offsets.get(1..).unwrap_or(&[]));
        }
        let numbers = self.values(size, Scalar::named("int")?)?;
        let (mut rest, mut lists) = (&numbers[..], Vec::new());
        while let Some((&count, after)) = rest.split_first() {
            let nodes;
            (nodes, rest) = after.split_at_checked(count as usize)?;
            lists.push(nodes.to_vec());
        }
        (lists.len() == cells).then_some(lists)
    }

    fn piece(&mut self) -> Option<Piece> {
        let (mut piece, mut lists) = (Piece::default(), None);
        // The number of values in each array, and whether they are on cells.
        let mut data = None;
        loop {
            let keyword = self.word().to_ascii_uppercase();
            let polygonal = POLYGONAL_CELLS.iter().find(|it| it.legacy == keyword);
            match (keyword.as_str(), polygonal) {
                ("", _) => return lists.is_none().then_some(piece),
                ("POINTS", _) => {
                    let count = self.count()?.checked_mul(3)?;
                    piece.points = self.typed_values(count)?;
                }
                (_, Some(kind)) => {
                    let lists = self.node_lists()?.into_iter();
                    piece.cells.extend(lists.map(|nodes| (kind.code, nodes)));
                }
                ("CELLS", _) => lists = Some(self.node_lists()?),
                ("CELL_TYPES", _) => {
                    let (count, lists) = (self.count()?, lists.take()?);
                    (count == lists.len()).then_some(())?;
                    let codes = self.values(count, Scalar::named("int")?)?.into_iter();
                    piece.cells.extend(codes.map(|it| it as u8).zip(lists));
                }
                ("CELL_DATA" | "POINT_DATA", _) => {
                    data = Some((self.count()?, keyword == "CELL_DATA"));
                }
                _ => match (self.arrays(&keyword, data.map_or(0, |it| it.0)), data) {
                    (Some(arrays), Some((_, true))) => piece.labels.extend(arrays),
                    (Some(_), _) => {}
                    // The geometry is complete, and an array of text or colours is of no use.
                    (None, Some(_)) => return lists.is_none().then_some(piece),
                    (None, None) => return None,
                },
            }
        }
    }

    /// Reads the arrays of one section, and gives those of whole numbers.
    fn arrays(&mut self, keyword: &str, count: usize) -> Option<Vec<(String, Vec<f64>)>> {
        let name = self.word();
        let arrays = if keyword == "FIELD" { self.count()? } else { 1 };
        let mut labels = Vec::new();
        for _ in 0..arrays {
            let (name, width, count, scalar) = match keyword {
                "FIELD" => (self.word(), self.count()?, self.count()?, self.scalar()?),
                "SCALARS" => {
                    let scalar = self.scalar()?;
                    let width = str::from_utf8(self.line()).ok()?.parse().unwrap_or(1);
                    self.take("LOOKUP_TABLE").then(|| self.word())?;
                    (name, width, count, scalar)
                }
                "TEXTURE_COORDINATES" => (name, self.count()?, count, self.scalar()?),
                "GLOBAL_IDS" | "PEDIGREE_IDS" => (name, 1, count, self.scalar()?),
                "VECTORS" | "NORMALS" => (name, 3, count, self.scalar()?),
                "TENSORS" => (name, 9, count, self.scalar()?),
                _ => return None,
            };
            let values = self.values(count.checked_mul(width)?, scalar)?;
            self.skip_metadata();
            labels.extend(
                scalar
                    .is_whole()
                    .then(|| (name.replace("%20", " "), values)),
            );
        }
        Some(labels)
    }
}
