//! Every number that steers the search for the lowest start point, or an error figure, with its reason.
//! None of them decides where a discharge starts: they say how much work is enough to be sure of it.
//! The numbers for meshes and elements are each backend's own.
//!
//! A *price* is a start point's voltage in the corrected field, less the simplified voltage. A *patch* is the
//! surroundings of some features, on which their correction is solved. docs/method.md has the other terms.

// What the tolerance means.

/// The share of the tolerance to which the simplified voltage is held, relative to itself.
pub const SIMPLIFIED_SHARE: f64 = 0.1;
/// The factor on the tolerance for the mesh of a patch, whose cut costs ten times the tolerance anyway.
pub const PATCH_SHARE: f64 = 8.0;
/// The share of the allowed error that each of tracing, descending and linearising may use.
pub const SEARCH_SHARE: f64 = 0.05;
/// The share that following a known minimum may use, in place of all three.
pub const FOLLOWING_SHARE: f64 = 4.0 * SEARCH_SHARE;
/// The share of it that one element along a line may use.
pub const SPOT_SHARE: f64 = 0.1;
/// A mesh that holds less than this share of the allowed error is not worth refining.
pub const WORTH_REFINING: f64 = 0.3;
/// The tolerance holds for a change, or for this share of the voltage if that is more.
pub const NEGLIGIBLE: f64 = 1e-7;
/// The same for errors that come from subtracting two voltages, and so do not shrink with the change.
pub const NEGLIGIBLE_DIFFERENCE: f64 = 3e-3;

// The solution of an apparatus as it stands.

/// How many levels of resolution a backend offers for it.
pub const PLAIN_LEVELS: usize = 3;
/// For each level, the relative error of a voltage that its mesh is refined to.
pub const PLAIN_ERRORS: [f64; PLAIN_LEVELS] = [1.5e-6, 7e-8, 7e-9];
/// For each level, the relative error that its lowest lines are traced to.
pub const TRACING_ERRORS: [f64; PLAIN_LEVELS] = [1e-7, 5e-9, 5e-10];
/// How often that mesh is made, at most. Each round cuts the elements that are too coarse by up to four.
pub const MESH_ROUNDS: usize = 3;
/// The mesh is refined along the lines within this factor of the lowest voltage. Others seldom decide.
pub const RESOLVED_LINES: f64 = 1.01;
/// The lines within this factor of the lowest voltage are traced at once. The others are traced when a
/// correction is large enough to bring them down.
pub const KEPT_LINES: f64 = 1.25;
/// A line within this many of its errors of tracing above the lowest is traced again finely, since it may be tied.
pub const MAY_BE_TIED: f64 = 30.0;
/// Between two neighbouring start points, the voltage dips by less than this share. They are at most a
/// third of a radian apart on any curve.
pub const GREATEST_DIP: f64 = 0.1;
/// The flanks of a minimum are where the voltage has risen by this share: far above the error of tracing,
/// and still on the parabola.
pub const FLANK_RISE: f64 = 1e-4;
/// Flanks that rise by less than this many errors of tracing give no parabola.
pub const LEAST_RISE: f64 = 30.0;
/// A parabola is trusted while a correction leaves it this share of its curvature.
pub const LEAST_CURVATURE: f64 = 0.5;

// The search in the corrected field.

/// How many levels of resolution a backend offers for a correction.
pub const CORRECTION_LEVELS: usize = 5;
/// The first of those whose field is good enough to trace lines in.
pub const NEAR_LEVEL: usize = 2;
/// The highest voltage that a first search allows for, over the simplified one. Few features raise it
/// more, and for those the search is repeated.
pub const FIRST_CEILING: f64 = 1.02;
/// Each repeat doubles that at most. Above this, nothing is taken to ignite.
pub const HIGHEST_CEILING: f64 = 1e6;
/// The search fails after this many tries. Each raises the ceiling, widens a patch or refines a mesh.
pub const MOST_TRIES: usize = 40;
/// Both searches cover this many start points beyond the near ones, so that every minimum is inside one.
pub const OVERLAP: usize = 2;
/// A change of the field at a start point may be this many times greater along its line.
pub const GROWTH_ALONG_LINE: f64 = 3.0;
/// The first, coarse mesh of a patch gives a change of voltage to this share of its uncancelled size.
pub const COARSE_CHANGE: f64 = 0.05;
/// The same for a far field of low order.
pub const ROUGH_CHANGE: f64 = 0.25;
/// The coarse mesh gives the voltage of a line in the patch to this share. For a feature that is small beside the line,
/// the share is less: twice the ratio of their sizes.
pub const COARSE_VOLTAGE: f64 = 0.1;
/// The factor on the variance of a change along a line that bounds its second-order effect. Where no
/// goal gives the whole first order, the same factor on the change's size bounds the rest.
pub const SECOND_ORDER: f64 = 5.0;
/// For a line that ignites as a dip of its field turns critical, the factor on the square of the change
/// there. The dip moves, and the more the flatter it is.
pub const FLAT_DIP: f64 = 20.0;

// Patches.

/// A patch's radius over its feature's, at a tolerance of [`PATCH_TOLERANCE`]. The width of the interval
/// goes as the inverse square of it.
pub const PATCH_RADIUS: f64 = 10.0;
/// See [`PATCH_RADIUS`].
pub const PATCH_TOLERANCE: f64 = 1e-3;
/// The least and the greatest of that radius.
pub const PATCH_RADII: [f64; 2] = [6.0, 40.0];
/// A patch is widened by this factor if its cut costs that many times what is usual, as it does beside a
/// floating conductor. If that does not help, it becomes the whole geometry.
pub const WIDE_CUT: f64 = 3.0;
/// The factor on the range that a cut leaves. That is exact for J, but the voltage is not quite linear in J.
pub const CUT_MARGIN: f64 = 1.1;
/// More features than this are a cluster, which is solved in batches so that its cost grows in step with its size.
pub const CLUSTER: usize = BATCH + NEIGHBOURS;
/// The features that one batch counts.
pub const BATCH: usize = 128;
/// The neighbours that are solved along with a batch, because they shield it.
pub const NEIGHBOURS: usize = 16;
/// Beyond this many of its radii, a feature changes the field by a ten-thousandth, and is no neighbour.
pub const NEIGHBOURHOOD: f64 = 100.0;
/// A bound on the share of a batch's effect that the features beyond its neighbours would shield.
/// Shielding falls with the square of the distance, which for an unbroken row leaves under 1%.
pub const BATCH_ERROR: f64 = 0.015;
/// The error of the field that other patches add to one, as a share of it. They may be closer than the
/// simplified mesh resolves.
pub const OTHER_PATCHES_ERROR: f64 = 0.25;

// Error figures.

/// The relative error of a goal over that of its voltage. Its weights follow the field that much more steeply.
pub const GOAL_ERROR: f64 = 10.0;
/// The factor on the errors of a goal that is not the whole first-order change.
pub const INEXACT_GOAL: f64 = 3.0;
/// If a change is more than this many times what its first order allows for, the rest is an error of
/// tracing, which is counted already.
pub const MOST_BEYOND: f64 = 100.0;
/// The relative error of summing a correction along a line, over the error of tracing that line. A
/// correction varies within one element, and the field itself does not.
pub const QUADRATURE_ERROR: f64 = 200.0;
/// The share of what a start point gains by moving that is taken as the error of the parabola for it.
pub const PARABOLA_ERROR: f64 = 0.1;

// The lowest voltage on each body.

/// A body is left out if nothing on it ignites within this factor of the inception voltage. Its field may be mere rounding.
pub const HIGHEST_SITE: f64 = 1e3;

// What is no answer.

/// A voltage whose error figure is above this fraction of it is of no use, and its error figure is not to be trusted either.
pub const GREATEST_ERROR: f64 = 0.05;

/// No line falls through more than the applied voltage. One that seems to by this factor is not wrong by a mere numerical error.
pub const GREATEST_FALL: f64 = 1.0 + GREATEST_ERROR;

// Flags.

/// A discharge has moved if the simplified voltage at its start lies above the lowest by this share of the
/// change. The first-order columns, which are for the lowest, miss by as much.
pub const MOVED: f64 = 0.1;
/// It has also moved if it starts within this many of a feature's radii from its middle.
pub const BESIDE_FEATURE: f64 = 2.0;
/// A feature is near a critical line within its own radius, or within this share of the line's length.
pub const NEAR_LINE: f64 = 0.15;
/// The first-order columns need a line to be this share of a protrusion's radius away from it.
pub const CLEAR_OF_PROTRUSION: f64 = 0.1;
/// The radius of the envelope around a dent or a feature on an insulator, over that feature's reach.
pub const ENVELOPE_RADIUS: f64 = 2.0;
/// The relative error of those columns above which the dual gets a mesh of its own.
pub const COLUMN_ERROR: f64 = 0.01;
/// The size of that mesh's elements at a feature, over the distance to the line.
pub const COLUMN_SPOT: f64 = 0.3;
