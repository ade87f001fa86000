//! A feature's cross-section from a table of points.

use std::path::Path;

use incept_model::Shape;

use crate::InputError;
use crate::smoothing::{Smoothed, smoothed};
use crate::table::Table;

/// The names of the column along the surface, and of the one across it.
const ALONG: [&str; 4] = ["x_mm", "s_mm", "position_mm", "x"];
const ACROSS: [&str; 6] = ["y_mm", "h_mm", "z_mm", "height_mm", "y", "h"];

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
    /// What was done to it, if it was smoothed.
    pub warning: Option<String>,
}

impl Profile {
    /// Reads a table of points from one foot to the other.
    pub fn parse(file: &Path, text: &str) -> Result<Self, InputError> {
        let table = Table::parse_or_assume(file, text, &[&ALONG[..], &ACROSS].concat(), &["x_mm", "y_mm"])?;
        let columns = [table.require(&ALONG)?, table.require(&ACROSS)?];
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
        let (mut warning, mut noise) = (None, 0.0);
        if let Some(Smoothed { points: kept, noise: found, departure, loses_detail }) =
            width.is_normal().then(|| smoothed(&points)).flatten()
        {
            let loss = ". It has more real detail than can be kept. Where the field is high, the finest of that lowers \
                        the voltage, so the result may be too high: solve a short stretch of it too";
            let loss = if loses_detail { loss } else { "" };
            warning = Some(format!(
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
        if step.abs().min(as_given.abs()) > (LEVEL * extreme(&points).abs()).max(NOISY_LEVEL * noise) {
            let problem = format!("the profile ends at {}, but starts at {}", y[y.len() - 1], y[0]);
            let remedy = "start and end it on the plain surface: level it, or add a point at each foot";
            return Err(table.cell_error(x.len() - 1, columns[1], &problem, remedy));
        } else if step.abs() > LEVEL * extreme(&points).abs() {
            points.iter_mut().for_each(|point| point[1] -= step * (point[0] - first[0]) / width);
        }

        points.last_mut().into_iter().for_each(|end| end[1] = first[1]);
        let height = extreme(&points);
        if width < 0.0 {
            points.reverse();
        }
        let left = points[0][0];
        // Adding zero turns the -0 at the feet of a dent into 0.
        let unit = |&[x, y]: &[f64; 2]| [(x - left) / width.abs() - 0.5, (y - first[1]) / height + 0.0];
        Ok(Self {
            shape: Shape::Profile(points.iter().map(unit).collect()),
            size_mm: [width.abs(), height],
            warning,
        })
    }
}
