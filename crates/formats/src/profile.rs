//! A feature's cross-section from a table of points.

use std::path::Path;

use incept_model::Shape;

use crate::smoothing::{Smoothed, smoothed};
use crate::table::{Table, Wanted, column_name};
use crate::{InputError, Notes, shorten, suggest};

/// The names of the column along the surface, and of the one across it. Those without a unit are in mm.
const ALONG: [&str; 7] = ["x_mm", "s_mm", "position_mm", "distance_mm", "lateral_mm", "length_mm", "x"];
const ACROSS: [&str; 10] =
    ["y_mm", "h_mm", "z_mm", "height_mm", "profile_mm", "total_profile_mm", "raw_mm", "y", "h", "z"];

/// More than a profilometer gives for one feature.
const MAX_POINTS: usize = 100_000;

/// The two ends may differ in level by this share of the height, as rounded numbers do.
const LEVEL: f64 = 1e-4;
/// Those of a measured trace may differ by this many standard deviations of its noise.
const NOISY_LEVEL: f64 = 5.0;

/// A cross-section as it was read.
#[derive(Clone)]
pub struct Profile {
    /// Its points, in units of its size.
    pub shape: Shape,
    /// Its width and height as drawn. The height is negative if its extreme is a depth.
    pub size_mm: [f64; 2],
}

/// How a profile is to be read.
#[derive(Clone, Copy, Default)]
pub struct Options<'a> {
    /// The title of the column that holds the height, if several could.
    pub height_column: Option<&'a str>,
    /// Whether to subtract the straight line through its two ends.
    pub removes_tilt: bool,
}

/// The column with one of some names. If there are several, it is the one whose values vary.
fn only(
    table: &Table,
    names: &[&str],
    what: &str,
    remedy: &str,
    notes: &mut Notes,
) -> Result<usize, InputError> {
    let first = table.require(names)?;
    let named =
        (0..table.columns().len()).filter(|&column| names.contains(&table.columns()[column].as_str()));
    let varying: Vec<_> = named
        .filter(|&column| (1..table.rows()).any(|row| table.cell(row, column) != table.cell(0, column)))
        .collect();
    if let [a, b, ..] = varying[..] {
        let problem = format!("both `{}` and `{}` could be the {what}", table.title(a), table.title(b));
        notes.doubt(table.header_error(problem, remedy))?;
    }
    Ok(varying.first().copied().unwrap_or(first))
}

/// The columns along the surface and across it.
fn columns(table: &Table, options: Options, notes: &mut Notes) -> Result<[usize; 2], InputError> {
    let along = only(table, &ALONG, "position", "remove one", notes)?;
    let across = match options.height_column.map(column_name) {
        None => only(
            table,
            &ACROSS,
            "height",
            "remove one, or say which with `height_column` under [feature]",
            notes,
        )?,
        Some(name) => {
            let heights = (0..table.columns().len())
                .filter(|&column| ACROSS.contains(&table.columns()[column].as_str()));
            let is_meant = |&column: &usize| {
                let own = &table.columns()[column];
                [&column_name(&table.title(column)), own, own.trim_end_matches("_mm")]
                    .contains(&name.as_str())
            };
            heights.clone().find(is_meant).ok_or_else(|| {
                let choices: Vec<_> = heights.map(|column| table.columns()[column].as_str()).collect();
                table.header_error(
                    format!("no column of heights is named `{}`", shorten(&name)),
                    suggest(&name, &choices),
                )
            })?
        }
    };
    table.warn_of_unused(&[along, across], &[ALONG[0], ACROSS[0], ACROSS[2]], notes);
    Ok([along, across])
}

impl Profile {
    /// Reads a table of points from one foot to the other.
    pub fn parse(file: &Path, text: &str, options: Options, notes: &mut Notes) -> Result<Self, InputError> {
        let names = [&ALONG[..], &ACROSS].concat();
        let table =
            Table::parse(file, text, Wanted { assumed: &["x_mm", "y_mm"], ..Wanted::named(&names) }, notes)?;
        let columns = columns(&table, options, notes)?;
        let is_bare = |column: &usize| !table.columns()[*column].ends_with("_mm");
        if columns.iter().any(is_bare) || !table.has_header() {
            notes.warn(format!("{} does not give its unit, and is read in mm", file.display()));
        }
        if table.rows() > MAX_POINTS {
            let problem = format!("the profile has {} points, past the limit of {MAX_POINTS}", table.rows());
            return Err(table.header_error(problem, "keep only the points across the feature"));
        }
        let [x, y] = [table.finite_numbers(columns[0])?, table.finite_numbers(columns[1])?];
        let mut points: Vec<[f64; 2]> = x.iter().zip(&y).map(|(&x, &y)| [x, y]).collect();
        points.dedup();
        let &[first, _, .., last] = points.as_slice() else {
            return Err(
                table.header_error("the profile has fewer than 3 points", "give both feet and the tip")
            );
        };

        let width = last[0] - first[0];
        if let Some(row) = (1..x.len()).find(|&row| (x[row] - x[row - 1]) * width.signum() < 0.0) {
            let remedy = "list the points from one foot to the other, without overhangs";
            return Err(table.cell_error(row, columns[0], "the profile turns back here", remedy));
        }
        let level = |points: &mut [[f64; 2]]| {
            let (first, last) = (points[0], points[points.len() - 1]);
            points
                .iter_mut()
                .for_each(|point| point[1] -= (last[1] - first[1]) * (point[0] - first[0]) / width);
        };
        if options.removes_tilt && width.is_normal() {
            level(&mut points);
        }
        let mut noise = 0.0;
        if let Some(Smoothed { points: kept, noise: found, departure, loses_detail }) =
            width.is_normal().then(|| smoothed(&points)).flatten()
        {
            let loss = ". It has more real detail than can be kept. Where the field is high, the finest of that lowers \
                        the voltage, so the result may be too high: solve a short stretch of it too";
            let loss = if loses_detail { loss } else { "" };
            notes.warn(format!(
                "{} is smoothed from {} points to {}: its noise is {found:.1e} mm rms, and no point is moved by more \
                 than {departure:.1e} mm{loss}",
                file.display(),
                points.len(),
                kept.len()
            ));
            (points, noise) = (kept, found);
        }
        let (first, last) = (points[0], points[points.len() - 1]);
        let extreme = |points: &[[f64; 2]]| {
            points
                .iter()
                .map(|point| point[1] - first[1])
                .max_by(|a, b| a.abs().total_cmp(&b.abs()))
                .unwrap_or_default()
        };
        if !(width.is_normal() && extreme(&points).is_normal()) {
            return Err(table.header_error("the profile has no width or no height", "check both columns"));
        }
        // Smoothing moves the ends too, which is no fault of the table's.
        let (step, as_given) = (last[1] - first[1], y[y.len() - 1] - y[0]);
        if !options.removes_tilt
            && step.abs().min(as_given.abs()) > (LEVEL * extreme(&points).abs()).max(NOISY_LEVEL * noise)
        {
            let problem = format!("the profile ends at {}, but starts at {}", y[y.len() - 1], y[0]);
            let remedy = "start and end it on the plain surface: add a point at each foot, or level it with `remove_tilt`";
            return Err(table.cell_error(x.len() - 1, columns[1], &problem, remedy));
        } else if step.abs() > LEVEL * extreme(&points).abs() {
            level(&mut points);
        }

        points.last_mut().into_iter().for_each(|end| end[1] = first[1]);
        let height = extreme(&points);
        if width < 0.0 {
            points.reverse();
        }
        let left = points[0][0];
        // Adding zero turns the -0 at the feet of a dent into 0.
        let unit = |&[x, y]: &[f64; 2]| [(x - left) / width.abs() - 0.5, (y - first[1]) / height + 0.0];
        Ok(Self { shape: Shape::Profile(points.iter().map(unit).collect()), size_mm: [width.abs(), height] })
    }
}
