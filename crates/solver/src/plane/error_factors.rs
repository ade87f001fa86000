//! The factors that turn what finite elements show of their own error into a figure for it.
//!
//! The *roughness* of a solution in a triangle is the energy that it holds in its highest degree.

/// An error in the energy norm over that roughness. One more order divides an energy's error by 5 to 30.
pub const GAIN_OF_LAST_ORDER: f64 = 0.5;
/// The factor on that in an envelope. Its triangles hold the whole potential, so their curved sides' error counts too.
pub const ERROR_IN_ENVELOPE: f64 = 1.5;
/// The least and the greatest error of a simplified gradient on a feature, over its roughness there.
pub const ERROR_ON_WALL: [f64; 2] = [2.0, 4.0];
/// The error of a short line's field over the jumps of the gradient around its triangle.
pub const LINE_ERROR: f64 = 0.5;
/// The factor on that for a correction. Its mesh follows a feature less closely, which no jump shows.
pub const ERROR_ON_FEATURE: f64 = 2.5;
/// However long a line is, this share of that error is taken not to cancel.
pub const LEAST_UNCANCELLED: f64 = 0.03;
/// The share of the field's energy in an envelope through which a jump of the simplified field shows.
pub const ERROR_ACROSS_ENVELOPE: f64 = 0.25;
