//! A table of points: each column gives one key of the study, and each row one point.

use std::path::Path;

use incept_formats::table::{Table, Wanted, column_name};
use incept_formats::{InputError, Notes, nearest, shorten};
use incept_model::Extent;

use crate::parameter::{PARAMETERS, Parameter};
use crate::place::{GeometryKind, SPOT_KEYS};

pub(crate) struct Points {
    pub rows: u64,
    pub columns: Vec<(Parameter, Vec<f64>)>,
}

impl Points {
    /// The study's own `named` parameters go before other keys of the same name. The keys of the pin and plate do nothing to
    /// another `kind` of geometry. Those of a spot are known only where they apply, so other tables may use their names freely.
    pub fn parse(
        file: &Path,
        text: &str,
        named: &[&Parameter],
        kind: GeometryKind,
        extent: Extent,
        notes: &mut Notes,
    ) -> Result<Self, InputError> {
        let applies = |known: &&Parameter| {
            !SPOT_KEYS.contains(&known.key()) || kind.refuse(known.key(), extent).is_none()
        };
        let parameters = || named.iter().copied().chain(PARAMETERS.iter().filter(applies));
        let names = |parameter: &Parameter| [parameter.key(), &parameter.path].map(column_name);
        let known: Vec<String> = parameters().flat_map(names).collect();
        let known: Vec<&str> = known.iter().map(String::as_str).collect();
        let table = Table::parse(file, text, Wanted::named(&known), notes)?;
        if table.rows() == 0 {
            return Err(table.header_error("the table has no rows", "give at least one point"));
        }
        let mut points = Self { rows: table.rows() as u64, columns: Vec::new() };
        let mut used = Vec::new();
        for (column, name) in table.columns().iter().enumerate() {
            let Some(parameter) = parameters().find(|known| names(known).contains(name)) else {
                // To ignore a misspelt key would solve the wrong points without a word.
                if let Some(key) = nearest(name, known.iter().copied()) {
                    let remedy = format!("did you mean `{key}`? If not, give it a name less like that");
                    return Err(table.header_error(format!("unknown column `{}`", shorten(name)), remedy));
                }
                continue;
            };
            if let [first, second, ..] =
                named.iter().filter(|known| names(known).contains(name)).collect::<Vec<_>>()[..]
            {
                let problem = format!("the column `{name}` could be `{}` or `{}`", first.path, second.path);
                return Err(
                    table.header_error(problem, "columns ignore case, so rename one of the parameters")
                );
            }
            if kind != GeometryKind::PinPlate
                && parameter.section() == "geometry"
                && !named.iter().any(|own| own.path == parameter.path)
            {
                let problem = format!(
                    "the column `{}` is a size of the pin and plate, which this study does not have",
                    table.title(column)
                );
                notes.doubt(table.header_error(
                    problem,
                    "title it with the name of one of the [parameters], without a unit",
                ))?;
            }
            if points.gives(&parameter.path) {
                return Err(
                    table.header_error(format!("two columns give `{}`", parameter.path), "remove one")
                );
            }
            let values = table.numbers(column)?;
            for (row, &value) in values.iter().enumerate() {
                if let Some(remedy) = parameter.allowed.refuse(value) {
                    return Err(table.cell_error(row, column, &format!("cannot be {value}"), remedy));
                }
            }
            points.columns.push((parameter.clone(), values));
            used.push(column);
        }
        table.warn_of_unused(&used, &known, notes);
        Ok(points)
    }

    pub fn gives(&self, path: &str) -> bool {
        self.columns.iter().any(|(parameter, _)| parameter.path == path)
    }
}
