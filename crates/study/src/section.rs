//! Typed reading of a TOML document, in which every fault names its line.

use std::fmt::Display;
use std::path::Path;

use incept_formats::{InputError, shorten, suggest};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

/// A parsed TOML file.
pub(crate) struct Document<'a> {
    file: &'a Path,
    text: &'a str,
    root: DeTable<'a>,
}

impl<'a> Document<'a> {
    pub fn parse(file: &'a Path, text: &'a str) -> Result<Self, InputError> {
        let root = DeTable::parse(text).map_err(|error| {
            let line = line_at(text, error.span().map_or(0, |span| span.start));
            let written = shorten(text.lines().nth(line - 1).unwrap_or_default().trim_ascii());
            let problem = format!("{} in `{written}`", error.message().trim().replace('\n', "; "));
            let remedy = "write TOML: each key once as `key = value`, text in double quotes, \
                          numbers like 0.5, lists like [1, 2]";
            let remedy = match written.contains(['\u{a0}', '\u{201c}', '\u{201d}', '\u{2212}']) {
                true => "retype this line: it has a no-break space, a curly quote or a long minus from a word processor",
                false => remedy,
            };
            InputError::new(file, problem, remedy).at(line)
        })?;
        Ok(Self { file, text, root: root.into_inner() })
    }

    pub fn root(&self) -> Section<'_> {
        Section { document: self, name: String::new(), offset: 0, table: Some(&self.root) }
    }

    fn error(&self, offset: usize, problem: impl Into<String>, remedy: impl Into<String>) -> InputError {
        InputError::new(self.file, problem, remedy).at(line_at(self.text, offset))
    }
}

pub(crate) fn line_at(text: &str, offset: usize) -> usize {
    1 + text.bytes().take(offset).filter(|&byte| byte == b'\n').count()
}

/// A table of keys. One that the file leaves out reads as empty.
pub(crate) struct Section<'a> {
    document: &'a Document<'a>,
    name: String,
    offset: usize,
    table: Option<&'a DeTable<'a>>,
}

impl<'a> Section<'a> {
    pub fn is_present(&self) -> bool {
        self.table.is_some()
    }

    pub fn get(&self, key: &str) -> Option<Value<'a>> {
        let value = self.table?.get(key)?;
        Some(Value { document: self.document, key: self.qualified(key), value })
    }

    /// Where it starts in the file, in bytes.
    pub fn offset(&self) -> usize {
        self.offset
    }

    /// The line on which it starts.
    pub fn line(&self) -> usize {
        line_at(self.document.text, self.offset)
    }

    /// Every key with its value, in the file's order.
    pub fn entries(&self) -> Vec<(&'a str, Value<'a>)> {
        let mut keys: Vec<_> = self.table.into_iter().flat_map(|table| table.keys()).collect();
        keys.sort_by_key(|key| key.span().start);
        keys.iter().filter_map(|key| Some((key.get_ref().as_ref(), self.get(key.get_ref())?))).collect()
    }

    /// Whichever of some keys that exclude each other is given.
    pub fn one_of<'k>(&self, keys: &[&'k str]) -> Result<Option<(&'k str, Value<'a>)>, InputError> {
        let mut given = keys.iter().filter_map(|&key| Some((key, self.get(key)?)));
        match (given.next(), given.next()) {
            (Some((first, _)), Some((_, second))) => {
                Err(second.error(format!("and `{first}` are both given"), "keep one of them"))
            }
            (first, _) => Ok(first),
        }
    }

    /// Refuses some keys, since what they go with is absent.
    pub fn refuse(&self, keys: &[&str], needed: &str) -> Result<(), InputError> {
        let given = keys.iter().find_map(|key| self.get(key));
        given
            .map_or(Ok(()), |value| Err(value.error("does not apply here", format!("it goes with {needed}"))))
    }

    pub fn require(&self, key: &str, remedy: &str) -> Result<Value<'a>, InputError> {
        self.get(key).ok_or_else(|| self.missing(key, remedy))
    }

    pub fn missing(&self, key: &str, remedy: &str) -> InputError {
        self.error(format!("`{}` is missing", self.qualified(key)), remedy)
    }

    pub fn section(&self, key: &str) -> Result<Self, InputError> {
        let Some(value) = self.get(key) else {
            return Ok(Self { document: self.document, name: self.qualified(key), offset: 0, table: None });
        };
        value.as_section().ok_or_else(|| value.expected("a section", format!("start it with [{key}]")))
    }

    /// The first key, in the file's order, that is none of `known`.
    pub fn unknown_key(&self, known: &[&str]) -> Option<&'a str> {
        let unknown = self.table?.keys().filter(|key| !known.contains(&key.get_ref().as_ref()));
        unknown.min_by_key(|key| key.span().start).map(|key| key.get_ref().as_ref())
    }

    /// Refuses any key but the `known` ones.
    pub fn allow(&self, known: &[&str]) -> Result<(), InputError> {
        self.unknown_key(known).map_or(Ok(()), |key| Err(self.unknown(key, suggest(key, known))))
    }

    pub fn unknown(&self, key: &str, remedy: String) -> InputError {
        let offset = self.get(key).map_or(self.offset, |value| value.offset());
        self.document.error(offset, format!("unknown key `{}`", self.qualified(&shorten(key))), remedy)
    }

    pub fn error(&self, problem: impl Into<String>, remedy: impl Into<String>) -> InputError {
        self.document.error(self.offset, problem, remedy)
    }

    /// The meaning of the word under `key`, if there is one.
    pub fn choice<T: Clone>(&self, key: &str, choices: &[(&str, T)]) -> Result<Option<T>, InputError> {
        let Some(value) = self.get(key) else { return Ok(None) };
        let word = value.text()?;
        match choices.iter().find(|(name, _)| name.eq_ignore_ascii_case(word)) {
            Some((_, meaning)) => Ok(Some(meaning.clone())),
            None => {
                let names: Vec<&str> = choices.iter().map(|(name, _)| *name).collect();
                Err(value.error(format!("cannot be \"{}\"", shorten(word)), suggest(word, &names)))
            }
        }
    }

    /// The same, or else that of the first word.
    pub fn choice_or_first<T: Clone>(&self, key: &str, choices: &[(&str, T)]) -> Result<T, InputError> {
        Ok(self.choice(key, choices)?.unwrap_or_else(|| choices[0].1.clone()))
    }

    fn qualified(&self, key: &str) -> String {
        if self.name.is_empty() { key.to_owned() } else { format!("{}.{key}", self.name) }
    }
}

/// What stands under one key, or one item of a list there.
pub(crate) struct Value<'a> {
    document: &'a Document<'a>,
    key: String,
    value: &'a Spanned<DeValue<'a>>,
}

impl<'a> Value<'a> {
    /// Where it stands in the file, in bytes.
    pub fn offset(&self) -> usize {
        self.value.span().start
    }

    /// A fault in this value. `problem` continues a sentence that starts with the key.
    pub fn error(&self, problem: impl AsRef<str>, remedy: impl Into<String>) -> InputError {
        self.document.error(self.offset(), format!("`{}` {}", self.key, problem.as_ref()), remedy)
    }

    /// Its key, with those of the tables around it.
    pub fn key(&self) -> &str {
        &self.key
    }

    /// An item of a list, under a name of its own.
    pub fn part(self, name: impl Display) -> Self {
        Self { key: format!("{}.{name}", self.key), ..self }
    }

    /// The items of a list, named by their places from 1; none if it is no list.
    pub fn numbered(&self) -> impl Iterator<Item = Self> {
        self.as_list().into_iter().flatten().zip(1..).map(|(item, place)| item.part(place))
    }

    pub fn truth(&self) -> Result<bool, InputError> {
        self.value
            .get_ref()
            .as_bool()
            .ok_or_else(|| self.expected("true or false", "write it without quotes"))
    }

    pub fn expected(&self, kind: &str, remedy: impl Into<String>) -> InputError {
        let written = shorten(self.document.text.get(self.value.span()).unwrap_or_default());
        self.error(format!("must be {kind}, not `{written}`"), remedy)
    }

    pub fn text(&self) -> Result<&'a str, InputError> {
        self.value.get_ref().as_str().ok_or_else(|| self.expected("text", "write one word in double quotes"))
    }

    pub fn number(&self) -> Result<f64, InputError> {
        let number = match self.value.get_ref() {
            DeValue::Float(float) => float.as_str().parse().ok(),
            _ => self.integer().map(|integer| integer as f64),
        };
        number.ok_or_else(|| self.expected("a number", "write it like 0.5, without quotes or a unit"))
    }

    /// A whole number of at least `least`.
    pub fn whole(&self, least: u64) -> Result<u64, InputError> {
        let whole = self.integer().and_then(|integer| u64::try_from(integer).ok());
        whole.filter(|&whole| whole >= least).ok_or_else(|| {
            self.expected(&format!("a whole number from {least} up"), "write it without a decimal point")
        })
    }

    fn integer(&self) -> Option<i128> {
        let integer = self.value.get_ref().as_integer()?;
        i128::from_str_radix(integer.as_str(), integer.radix()).ok()
    }

    pub fn as_list(&self) -> Option<impl Iterator<Item = Self>> {
        let items = self.value.get_ref().as_array()?.iter();
        Some(items.map(|value| Self { document: self.document, key: self.key.clone(), value }))
    }

    pub fn as_section(&self) -> Option<Section<'a>> {
        let table = Some(self.value.get_ref().as_table()?);
        Some(Section { document: self.document, name: self.key.clone(), offset: self.offset(), table })
    }
}
