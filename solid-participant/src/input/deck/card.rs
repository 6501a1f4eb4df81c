//! Keyword cards and their fields. As in CalculiX, neither blanks nor letter case mean anything.

use std::cell::RefCell;
use std::fmt::Display;

use glissade_formats::{InputError, Source, parse_number};
use nalgebra::Isometry3;

/// The parameters that CalculiX acts on somewhere, or that bring data from elsewhere. A card that
/// does not read one of these is refused.
#[rustfmt::skip]
const SIGNIFICANT_PARAMETERS: &[&str] = &[
    "COMPOSITE", "CYCLICSYMMETRY", "CYCMPC", "DATASET", "DELTMX", "EXPLICIT", "FILE", "FLUIDCYCLIC",
    "FLUIDPERIODIC", "INPUT", "LOADCASE", "MASSFLOW", "MULTISTAGE", "NODALTHICKNESS", "OMEGA0",
    "PERTURBATION", "RELATIVETOABSOLUTE", "REMOVE", "SCALEX", "SCALEY", "SECTOR", "STEADYSTATE",
    "STEP", "SUBMODEL", "TESTDATAINPUT", "TIMERESET", "TOTALTIMEATSTART", "USER",
];

/// A name or keyword in the form in which it is compared.
pub(super) fn canonical(text: &str) -> String {
    text.chars()
        .filter(|&c| !c.is_whitespace() && c != '"')
        .map(|c| c.to_ascii_uppercase())
        .collect()
}

/// A part, as it is placed in the assembly.
pub(super) struct Instance {
    /// In canonical form, and as the deck has it.
    pub name: String,
    pub spelling: String,
    /// What is added to the numbers of its nodes and elements.
    pub offset: u64,
    pub placement: Isometry3<f64>,
}

/// A line of a deck, or a field of one.
#[derive(Clone, Copy)]
pub(super) struct Line<'a> {
    pub source: &'a Source,
    pub text: &'a str,
    /// The instance whose names and numbers it uses.
    pub scope: Option<&'a Instance>,
}

impl<'a> Line<'a> {
    pub(super) fn error(&self, cause: impl Display) -> InputError {
        self.source.error_in(self.text, cause)
    }

    /// Puts an error that has no line of its own here.
    pub(super) fn place(&self, error: InputError) -> InputError {
        let start = self.text.as_ptr().addr() - self.source.text().as_ptr().addr();
        self.source.place(start..start + self.text.len(), error)
    }

    fn part(&self, text: &'a str) -> Self {
        Self {
            text: text.trim(),
            ..*self
        }
    }

    /// The fields between the commas, without empty ones at the end.
    pub(super) fn fields(&self) -> impl Iterator<Item = Self> + use<'a> {
        let line = *self;
        let text = self
            .text
            .trim_end_matches(|c: char| c == ',' || c.is_whitespace());
        text.split(',')
            .filter(move |_| !text.is_empty())
            .map(move |field| line.part(field))
    }

    /// `N` fields, of which the last ones may be empty. `layout` says what they are.
    pub(super) fn at_most<const N: usize>(&self, layout: &str) -> Result<[Self; N], InputError> {
        let mut fields = self.fields();
        let taken = std::array::from_fn(|_| {
            fields
                .next()
                .unwrap_or(self.part(&self.text[self.text.len()..]))
        });
        match fields.next() {
            None => Ok(taken),
            Some(extra) => Err(extra
                .error(format!("the line has more fields than: {layout}"))
                .remedy("a decimal comma splits a number in two; write a point")),
        }
    }

    /// Refuses a field that is a whole number, with a comma and more digits right after it, where
    /// the second field would be read without complaint.
    pub(super) fn refuse_decimal_comma(&self, next: &Self) -> Result<(), InputError> {
        let is_adjacent =
            next.text.as_ptr().addr() == self.text.as_ptr().addr() + self.text.len() + 1;
        let has_fraction =
            next.text.starts_with(|c: char| c.is_ascii_digit()) && !next.text.contains('.');
        if is_adjacent && has_fraction && self.text.parse::<i64>().is_ok() && next.text != "0" {
            let (whole, fraction) = (self.text, next.text);
            let error = self.error(format!(
                "`{whole},{fraction}` may be one number with a decimal comma, or two"
            ));
            return Err(error.remedy(format!(
                "write `{whole}.{fraction}`, or `{whole}., {fraction}`"
            )));
        }
        Ok(())
    }

    pub(super) fn name(&self) -> String {
        canonical(self.text)
    }

    /// The name of a set, a surface or an orientation as the whole assembly knows it.
    pub(super) fn qualified(&self) -> String {
        canonical(&self.spelling())
    }

    /// The same, as the deck spells it.
    pub(super) fn spelling(&self) -> String {
        let prefix = self.scope.map(|it| format!("{}.", it.spelling));
        prefix.unwrap_or_default() + &self.text.replace('"', "")
    }

    /// Up to `N` numbers. Those that are left out are zero.
    pub(super) fn numbers<const N: usize>(&self, layout: &str) -> Result<[f64; N], InputError> {
        let mut values = [0.0; N];
        for (value, field) in values.iter_mut().zip(self.at_most::<N>(layout)?) {
            *value = field.number()?;
        }
        Ok(values)
    }

    pub(super) fn not_negative(&self, what: &str) -> Result<f64, InputError> {
        match self.number()? {
            ..0.0 => Err(self
                .error(format!("{what} is negative"))
                .remedy("give it in the deck's units")),
            value => Ok(value),
        }
    }

    /// A degree of freedom from 1 to `count`, as an axis from 0.
    pub(super) fn axis(&self, count: usize) -> Result<usize, InputError> {
        match self.id()? {
            number if (1..=count as u64).contains(&number) => Ok(number as usize - 1),
            number => Err(self
                .error(format!("the direction {number} is not supported here"))
                .remedy(format!("give 1 to {count}"))),
        }
    }

    /// A real number as Fortran reads it: an empty field is zero, and the exponent may have a `D`
    /// or only its sign.
    pub(super) fn number(&self) -> Result<f64, InputError> {
        if self.text.is_empty() {
            return Ok(0.0);
        }
        parse_number(self.text).or_else(|cause| {
            let mut word = self.name().replace('Q', "E");
            if let Some(sign) = word
                .rfind(['+', '-'])
                .filter(|&i| i > 0 && !word[..i].ends_with(['E', 'D']))
            {
                word.insert(sign, 'E');
            }
            // CalculiX would join two numbers that lack their comma; only a split exponent is safe.
            let is_two = self
                .text
                .split_whitespace()
                .filter(|w| parse_number(w).is_ok())
                .count()
                > 1;
            parse_number(&word).ok().filter(|_| !is_two).ok_or_else(|| {
                self.error(cause)
                    .remedy("separate fields by commas, and write numbers like 2.1e5")
            })
        })
    }

    /// The number of a node or an element, unless the field is something else, such as a name.
    pub(super) fn as_id(&self) -> Option<u64> {
        self.text.parse().ok()
    }

    pub(super) fn id(&self) -> Result<u64, InputError> {
        self.as_id().ok_or_else(|| {
            let cause = match self.text {
                "" => "a whole number is missing".to_owned(),
                text => format!("`{text}` is not a whole number"),
            };
            self.error(cause)
                .remedy("separate fields by commas, and write this one without a point")
        })
    }
}

#[derive(Clone)]
pub(super) struct Card<'a> {
    /// In canonical form, without the star.
    pub keyword: String,
    pub line: Line<'a>,
    /// Each name in canonical form, with the whole parameter and its value.
    parameters: Vec<(String, Line<'a>, Line<'a>)>,
    pub data: Vec<Line<'a>>,
    /// What reading it has found to warn of.
    pub warnings: RefCell<Vec<String>>,
}

impl<'a> Card<'a> {
    pub(super) fn parse(lines: impl Iterator<Item = Line<'a>>) -> Result<Vec<Self>, InputError> {
        let (mut cards, mut is_open) = (Vec::<Self>::new(), false);
        for line in lines {
            let is_keyword = line.text.starts_with('*');
            if is_keyword {
                let keyword = line
                    .fields()
                    .next()
                    .map_or_else(String::new, |field| field.name()[1..].to_owned());
                cards.push(Self {
                    keyword,
                    line,
                    parameters: Vec::new(),
                    data: Vec::new(),
                    warnings: RefCell::default(),
                });
            }
            let Some(card) = cards.last_mut() else {
                // CalculiX passes over a title, but numbers before the first keyword would be lost.
                if line
                    .fields()
                    .next()
                    .is_some_and(|field| field.as_id().is_some())
                {
                    return Err(line
                        .error("data comes before the first keyword")
                        .remedy("add the keyword that it belongs to"));
                }
                continue;
            };
            // A keyword line that ends in a comma goes on, if the next line is made of parameters.
            let goes_on = is_open
                && (line.text.contains('=')
                    || ["GENERATE", "NLGEOM", "DIRECT"].contains(&&*line.name()));
            if is_keyword || goes_on {
                for field in line
                    .fields()
                    .skip(is_keyword.into())
                    .filter(|field| !field.text.is_empty())
                {
                    let (name, value) = field
                        .text
                        .split_once('=')
                        .unwrap_or(field.text.split_at(field.text.len()));
                    card.parameters
                        .push((canonical(name), field, field.part(value)));
                }
            } else {
                card.data.push(line);
            }
            is_open = (is_keyword || goes_on) && line.text.ends_with(',');
        }
        Ok(cards)
    }

    /// A copy for one instance of the part that it stands in.
    pub(super) fn within(&self, instance: &'a Instance) -> Self {
        let mut card = self.clone();
        let values = card.parameters.iter_mut().map(|it| &mut it.2);
        (values.chain(&mut card.data).chain([&mut card.line]))
            .for_each(|line| line.scope = Some(instance));
        card
    }

    pub(super) fn warn(&self, warning: InputError) {
        self.warnings.borrow_mut().push(warning.to_string());
    }

    pub(super) fn first_line(&self) -> Result<Line<'a>, InputError> {
        self.data.first().copied().ok_or_else(|| {
            self.line
                .error(format!("{} has no data", self.title()))
                .remedy("add a line below it")
        })
    }

    /// The keyword as the deck spells it.
    pub(super) fn title(&self) -> &str {
        self.line.fields().next().map_or("", |field| field.text)
    }

    /// The value of a parameter. It is empty for one without `=`.
    pub(super) fn get(&self, name: &str) -> Option<Line<'a>> {
        self.parameters
            .iter()
            .rev()
            .find(|p| p.0 == name)
            .map(|p| p.2)
    }

    pub(super) fn require(&self, name: &str) -> Result<Line<'a>, InputError> {
        self.get(name)
            .filter(|value| !value.text.is_empty())
            .ok_or_else(|| {
                self.line
                    .error(format!("{} lacks the parameter {name}", self.title()))
                    .remedy(format!("add {name}=..."))
            })
    }

    /// Which of the `choices` a parameter has as its value.
    pub(super) fn choice(
        &self,
        name: &str,
        choices: &[&'static str],
    ) -> Result<Option<&'static str>, InputError> {
        let Some(value) = self.get(name) else {
            return Ok(None);
        };
        match choices
            .iter()
            .find(|choice| canonical(choice) == value.name())
        {
            Some(choice) => Ok(Some(choice)),
            None => {
                let error = value.error(format!(
                    "{} with {name}={} is not supported",
                    self.title(),
                    value.text
                ));
                Err(error.suggest(
                    &value.name(),
                    choices.iter().filter(|choice| !choice.is_empty()),
                ))
            }
        }
    }

    /// Of the parameters besides these, refuses those that CalculiX acts on and warns of the others.
    pub(super) fn allow(&self, names: &[&str]) -> Result<(), InputError> {
        let is_other = |p: &&(String, _, _)| names.iter().all(|name| canonical(name) != p.0);
        for (name, field, _) in self.parameters.iter().filter(is_other) {
            let subject = format!("the parameter {} of {}", field.text, self.title());
            if SIGNIFICANT_PARAMETERS.contains(&name.as_str()) {
                return Err(field
                    .error(format!("{subject} is not supported"))
                    .remedy("remove it if it is not needed"));
            } else if name.starts_with(|c: char| c.is_ascii_digit()) {
                return Err(field
                    .error(format!("{subject} has no name"))
                    .remedy("a decimal comma splits a number in two; write a point"));
            }
            self.warn(
                field
                    .error(format!("{subject} is ignored, as in CalculiX"))
                    .suggest(name, names),
            );
        }
        Ok(())
    }

    /// The data line of a card that has one at most.
    pub(super) fn only_line(&self, remedy: &str) -> Result<Option<Line<'a>>, InputError> {
        match self.data[..] {
            [_, extra, ..] => Err(extra
                .error(format!("{} takes one line of data only", self.title()))
                .remedy(remedy)),
            _ => Ok(self.data.first().copied()),
        }
    }
}
