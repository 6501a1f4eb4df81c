//! Follows `*INCLUDE`, so that the rest of the reader sees one stream of lines.

use std::ops::Range;
use std::path::PathBuf;

use glissade_formats::{InputError, MESH_LIMIT, Source};

use super::card::{Line, canonical};

const MAX_DEPTH: usize = 16;
const MAX_FILES: usize = 1000;

pub(super) struct Files<'a> {
    main: &'a Source,
    included: Vec<Source>,
    /// The stretches of text in reading order. File 0 is the main one.
    pieces: Vec<(usize, Range<usize>)>,
}

impl<'a> Files<'a> {
    pub(super) fn read(main: &'a Source) -> Result<Self, InputError> {
        let mut files = Self {
            main,
            included: Vec::new(),
            pieces: Vec::new(),
        };
        files.expand(0, 0)?;
        Ok(files)
    }

    fn source(&self, file: usize) -> &Source {
        file.checked_sub(1).map_or(self.main, |i| &self.included[i])
    }

    /// All lines but the empty ones and the comments.
    pub(super) fn lines(&self) -> impl Iterator<Item = Line<'_>> {
        let lines = self.pieces.iter().flat_map(|(file, range)| {
            let source = self.source(*file);
            source.text()[range.clone()].lines().map(move |text| Line {
                source,
                text: text.trim(),
                scope: None,
            })
        });
        lines.filter(|line| !line.text.is_empty() && !line.text.starts_with("**"))
    }

    fn expand(&mut self, file: usize, depth: usize) -> Result<(), InputError> {
        let (mut includes, mut offset) = (Vec::new(), 0);
        for text in self.source(file).text().split_inclusive('\n') {
            let keyword = || canonical(text.split(',').next().unwrap_or_default());
            if text.trim_start().starts_with('*') && keyword() == "*INCLUDE" {
                includes.push(offset..offset + text.len());
            }
            offset += text.len();
        }
        let mut start = 0;
        for range in includes {
            self.pieces.push((file, start..range.start));
            start = range.end;
            let source = self.source(file);
            let included = self.open(
                Line {
                    source,
                    text: source.text()[range].trim(),
                    scope: None,
                },
                depth,
            )?;
            self.included.push(included);
            self.expand(self.included.len(), depth + 1)?;
        }
        self.pieces.push((file, start..offset));
        Ok(())
    }

    fn open(&self, line: Line, depth: usize) -> Result<Source, InputError> {
        let parameter = line
            .text
            .split_once(',')
            .and_then(|(_, rest)| rest.split_once('='));
        let Some((_, name)) = parameter.filter(|(key, _)| canonical(key) == "INPUT") else {
            return Err(line
                .error("*INCLUDE names no file")
                .remedy("write *INCLUDE, INPUT=file"));
        };
        if depth == MAX_DEPTH {
            let error = line.error(format!("files are included more than {MAX_DEPTH} deep"));
            return Err(error.remedy("see that no file includes itself"));
        } else if self.included.len() == MAX_FILES {
            return Err(line
                .error(format!("more than {MAX_FILES} files are included"))
                .remedy("join some of them"));
        }
        let name = name
            .trim()
            .trim_end_matches(',')
            .trim()
            .trim_matches(['"', '\'']);
        // CalculiX looks in the working folder, which is usually the main file's.
        let places = |name: String| {
            [
                self.main.resolve(&name),
                line.source.resolve(&name),
                PathBuf::from(name),
            ]
        };
        let mut candidates = [name.to_owned(), name.replace('\\', "/")]
            .into_iter()
            .flat_map(places);
        let path = candidates
            .find(|path| path.exists())
            .unwrap_or_else(|| self.main.resolve(name));
        let read: usize = self.included.iter().map(|source| source.text().len()).sum();
        if read as u64 > MESH_LIMIT {
            let error = line.error(format!(
                "the included files exceed {} MiB together",
                MESH_LIMIT >> 20
            ));
            return Err(error.remedy("use a coarser mesh"));
        }
        Source::read(path, MESH_LIMIT).map_err(|error| line.place(error))
    }
}
