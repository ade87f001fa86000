//! The declaration of a key that steers the parser. Each stands beside the code that reads it, and gives both the
//! list of known keys and the JSON Schema. Keys that go straight into a case are declared with its fields.

use incept_model::Allowed;

/// One key of a table in a study file.
#[derive(Clone, Copy)]
pub(crate) struct Key {
    pub name: &'static str,
    pub help: &'static str,
    pub form: Form,
    pub is_required: bool,
}

/// The keys of a table, in groups that tables may share.
pub(crate) type Keys = &'static [&'static [Key]];

/// What may stand under a key.
#[derive(Clone, Copy)]
pub(crate) enum Form {
    Text,
    Truth,
    /// One of some words.
    Word(fn() -> Vec<&'static str>),
    /// The same, and the first if the key is left out.
    WordOrFirst(fn() -> Vec<&'static str>),
    /// A single number.
    Number(Allowed),
    /// A whole number, from this one up.
    Whole(u64),
    /// A number, or a list or range of them to sweep.
    Swept(Allowed),
    /// The same, or arithmetic on the parameters.
    Dimension(Allowed),
    /// Two dimensions, as x and y.
    Pair,
    /// Three, as x, y and z.
    Triple,
    List(&'static Form),
    /// Whichever of these fits.
    Either(&'static [Form]),
    /// A table, with a name for its kind.
    Table(&'static str, Keys),
}

pub(crate) const fn key(name: &'static str, form: Form, help: &'static str) -> Key {
    Key { name, help, form, is_required: false }
}

pub(crate) const fn required(name: &'static str, form: Form, help: &'static str) -> Key {
    Key { name, help, form, is_required: true }
}

/// The names of a table's keys.
pub(crate) fn names(keys: &[&[Key]]) -> Vec<&'static str> {
    keys.iter().copied().flatten().map(|key| key.name).collect()
}

/// The words of a list of choices with their meanings.
pub(crate) fn words<T>(choices: &[(&'static str, T)]) -> Vec<&'static str> {
    choices.iter().map(|choice| choice.0).collect()
}
