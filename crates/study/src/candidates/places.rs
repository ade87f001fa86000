//! The columns of a table of candidates that say where each one lies and how far it runs.

use incept_formats::table::Table;
use incept_formats::{InputError, Notes, shorten};
use incept_model::{Allowed, Extent, Feature};

use super::cells::numbers_in;
use crate::Place;
use crate::place::{EXTENTS, GeometryKind, OUT_OF_PLANE};

const DIRECTION: &str =
    "say which way its length runs, in the columns `direction_x`, `direction_y` and `direction_z`";

/// Whether a column with this name places a spot on some kind of geometry.
pub(super) fn is_column(name: &str) -> bool {
    name == "extent" || Place::NUMBERS.contains(&name)
}

/// The columns that do so on one kind.
pub(super) fn columns(geometry: GeometryKind) -> impl Iterator<Item = &'static str> {
    let applies = move |name: &&str| geometry.refuse(name, Extent::Spot).is_none();
    ["extent"].into_iter().chain(Place::NUMBERS).filter(applies)
}

/// Where the candidates lie.
pub(super) struct Places {
    /// For each row, a feature that has a place but no shape yet.
    pub features: Vec<Feature>,
    /// The columns that were read.
    pub used: Vec<usize>,
    /// Whether `extent` is among them.
    pub has_extents: bool,
}

impl Places {
    /// On a 2D geometry, the columns of a spot count only in a table that has an `extent`. Other tables may use their names freely.
    pub fn read(table: &Table, geometry: GeometryKind, notes: &mut Notes) -> Result<Self, InputError> {
        if geometry == GeometryKind::Solids {
            return Self::in_space(table)?.with_spots(table, geometry);
        }
        if table.column(&["extent"]).is_some() {
            match Self::on_outlines(table)?.with_spots(table, geometry) {
                Ok(places) => return Ok(places),
                Err(fault) => notes.doubt(fault)?,
            }
        } else if let Some(column) = table.column(&columns(geometry).collect::<Vec<_>>()) {
            let title = table.title(column);
            notes.warn(format!(
                "the column `{title}` counts only for spots, which need `spot` in a column `extent`"
            ));
        }
        Self::on_outlines(table)
    }

    /// Ridges or rings, by `centre_mm`.
    fn on_outlines(table: &Table) -> Result<Self, InputError> {
        if let (None, Some(column)) = (table.column(&["centre_mm"]), table.column(&["x_mm", "y_mm"])) {
            let title = table.title(column);
            let problem =
                format!("the column `centre_mm` is missing: `{title}` is a 3D column, but this study is 2D");
            return Err(
                table.header_error(problem, "place each candidate by `centre_mm`, along its body's outline")
            );
        }
        let column = table.require(&["centre_mm"])?;
        let at = |centre_mm| Feature { centre_mm, ..Feature::default() };
        let features = table.finite_numbers(column)?.into_iter().map(at).collect();
        Ok(Self { features, used: vec![column], has_extents: false })
    }

    /// Spots, by their three coordinates.
    fn in_space(table: &Table) -> Result<Self, InputError> {
        if let (None, Some(_)) = (table.column(&["x_mm"]), table.column(&["centre_mm"])) {
            let problem = "the column `x_mm` is missing: `centre_mm` is a 2D column, but this study is 3D";
            return Err(table.header_error(problem, "place each candidate by `x_mm`, `y_mm` and `z_mm`"));
        }
        let used = vec![table.require(&["x_mm"])?, table.require(&["y_mm"])?, table.require(&["z_mm"])?];
        let [x, y, z] =
            [table.finite_numbers(used[0])?, table.finite_numbers(used[1])?, table.finite_numbers(used[2])?];
        let at = |row: usize| Feature {
            extent: Extent::Spot,
            x_mm: x[row],
            y_mm: y[row],
            z_mm: z[row],
            ..Feature::default()
        };
        Ok(Self { features: (0..table.rows()).map(at).collect(), used, has_extents: false })
    }

    /// Adds each row's extent, the place of a spot out of a drawing's plane, and what stretches a spot.
    fn with_spots(mut self, table: &Table, geometry: GeometryKind) -> Result<Self, InputError> {
        let extents = table.column(&["extent"]);
        self.used.extend(extents);
        self.has_extents = extents.is_some();
        let mut read = |name: &str, allowed| -> Result<Column, InputError> {
            let index = table.column(&[name]).filter(|_| geometry.refuse(name, Extent::Spot).is_none());
            self.used.extend(index);
            let numbers = index.map(|index| numbers_in(table, index, allowed)).transpose()?;
            Ok(Column { index: index.unwrap_or_default(), numbers: numbers.unwrap_or_default() })
        };
        let (z, azimuth) = (read("z_mm", Allowed::Finite)?, read("azimuth_deg", Allowed::Finite)?);
        let length = read("length_mm", Allowed::Positive)?;
        let mut along = |name| read(name, Allowed::Finite);
        let direction = [along("direction_x")?, along("direction_y")?, along("direction_z")?];

        for (row, feature) in self.features.iter_mut().enumerate() {
            let error =
                |column: &Column, problem, remedy| Err(table.cell_error(row, column.index, problem, remedy));
            feature.extent =
                extents.map_or(Ok(feature.extent), |column| extent(table, row, column, geometry))?;
            feature.length_mm = length.at(row);
            if feature.extent == Extent::Ridge {
                if feature.length_mm.is_some() {
                    return error(
                        &length,
                        "a ridge or a ring has no length",
                        "leave the cell empty, or make its `extent` a spot",
                    );
                }
                continue;
            }
            (feature.z_mm, feature.azimuth_deg) = (z.at(row).unwrap_or(0.0), azimuth.at(row).unwrap_or(0.0));
            let given = direction.iter().find(|column| column.at(row).is_some());
            let vector = direction.each_ref().map(|column| column.at(row).unwrap_or(0.0));
            feature.direction = match (feature.length_mm, given) {
                // A round spot has no direction, whatever fills its cells.
                (None, _) => None,
                (_, Some(first)) if vector == [0.0; 3] => {
                    return error(first, "the direction is zero, and so points nowhere", DIRECTION);
                }
                (_, Some(_)) => Some(vector),
                (_, None) if geometry == GeometryKind::Solids => {
                    return error(&length, "a stretched spot needs a direction", DIRECTION);
                }
                (_, None) => Some(OUT_OF_PLANE),
            };
        }
        Ok(self)
    }
}

/// A column that the table need not have.
struct Column {
    index: usize,
    /// Empty if it does not.
    numbers: Vec<Option<f64>>,
}

impl Column {
    fn at(&self, row: usize) -> Option<f64> {
        self.numbers.get(row).copied().flatten()
    }
}

fn extent(table: &Table, row: usize, column: usize, geometry: GeometryKind) -> Result<Extent, InputError> {
    let word = table.cell(row, column);
    let error = |problem: String, remedy| Err(table.cell_error(row, column, &problem, remedy));
    match EXTENTS.iter().find(|(known, _)| known.eq_ignore_ascii_case(word)) {
        None if word.is_empty() => Ok(geometry.default_extent()),
        None => error(
            format!("cannot be \"{}\"", shorten(word)),
            "write spot, ridge or ring; if the column means something else, rename it",
        ),
        Some((_, Extent::Ridge)) if geometry == GeometryKind::Solids => error(
            format!("cannot be \"{word}\" in a 3D study, where every feature is a spot"),
            "write spot, and stretch it by `length_mm` and a direction",
        ),
        Some(&(_, extent)) => Ok(extent),
    }
}
