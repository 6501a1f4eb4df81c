//! The vertices of a received mesh, from a file that libprecice has exported.

use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::time::SystemTime;

/// `None` unless the file was written `since` this time, and is as libprecice writes it: ASCII, with
/// the points before all data.
pub(super) fn vertices(path: &Path, since: SystemTime, dimensions: usize) -> Option<Vec<f64>> {
    let mut file = File::open(path).ok()?;
    let mut text = String::new();
    file.metadata()
        .ok()?
        .modified()
        .ok()
        .filter(|&it| it >= since)?;
    file.read_to_string(&mut text).ok()?;
    parse(&text, path.extension()?.to_str()?, dimensions)
}

fn parse(text: &str, format: &str, dimensions: usize) -> Option<Vec<f64>> {
    let of_triples = |list: &str| -> Vec<String> {
        let words = list.split_whitespace().enumerate();
        words
            .filter(|(index, _)| index % 3 < dimensions)
            .map(|(_, word)| word.to_owned())
            .collect()
    };
    let words = match format {
        "vtk" => {
            let (_, list) = text.split_once("\nPOINTS ")?.1.split_once('\n')?;
            of_triples(list.split_once("CELLS")?.0)
        }
        "vtu" | "vtp" => {
            let (_, list) = text.split_once("<Points>")?.1.split_once('>')?;
            of_triples(list.split_once('<')?.0)
        }
        "csv" => {
            let rows = text.lines().skip(1);
            rows.flat_map(|row| row.split(';').take(dimensions).map(String::from))
                .collect()
        }
        _ => return None,
    };
    let numbers = words
        .iter()
        .map(|it| it.parse().ok().filter(|x: &f64| x.is_finite()));
    numbers
        .collect::<Option<Vec<_>>>()
        .filter(|it| it.len().is_multiple_of(dimensions))
}

#[cfg(test)]
mod tests {
    use super::parse;

    #[test]
    fn each_format_gives_its_vertices_and_a_cut_file_never_a_wrong_count() {
        for (format, text) in [
            (
                "vtk",
                "ASCII\nPOINTS 2 double \n\n1 2 0\n3 4.5 0\n\nCELLS 0 0\n",
            ),
            (
                "vtu",
                "<Points> \n<DataArray Name=\"Position\"> \n1 2 0  3 4.5 0\n</DataArray>",
            ),
            ("csv", "PosX;PosY;Rank\n1;2;0\n3;4.5;0\n"),
        ] {
            assert_eq!(parse(text, format, 2), Some(vec![1.0, 2.0, 3.0, 4.5]));
            assert_eq!(parse(&text.replace("4.5", "nan"), format, 2), None);
            for end in 0..text.len() {
                assert!(parse(&text[..end], format, 2).is_none_or(|it| it.len() % 2 == 0));
            }
        }
    }
}
