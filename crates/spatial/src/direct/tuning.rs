//! The numbers that steer the search by bounds, each with its reason. None of them chooses a place: they say how much work is enough
//! to be sure of it, and how an error follows from a residual.

// The first mesh.

/// The nodes along each side of a panel. Fewer cannot follow a panel that turns by a right angle.
pub const FIRST_ORDER: usize = 3;

/// Gaps are graded down to this fraction of the shortest avalanche in the critical field. In a narrower one the field must be many
/// times critical, which the panels beside it show.
pub const NARROWEST_GAP: f64 = 0.1;

// The scan.

/// The relative error of a line that was only screened. Those steps err towards a lower voltage, which is the safe side.
pub const SCREENING_ERROR: f64 = 0.012;

/// Between start points, the voltage dips by less than this factor. A panel has one for each degree of its density.
pub const DIP: f64 = 1.1;

/// Two along a side will do if the highest mode of the density is below this fraction of it.
pub const SMOOTH: f64 = 0.01;

/// One will do across a panel that is narrower than this fraction of the shortest avalanche. Its lines run together.
pub const NARROW: f64 = 0.1;

/// The strongest sample of a panel becomes a start point if it exceeds all that the panel has by this factor.
pub const UNSEEN_PEAK: f64 = 1.05;

/// A line of the last round is kept if the field at its start has changed by less than this fraction,
pub const SAME_STRENGTH: f64 = 0.03;

/// and that along it by the same factor, to within this one. That is small beside the error of screening.
pub const SAME_SHAPE: f64 = 1.5e-3;

/// A start point whose field is inaccurate is traced up to this many times the lowest voltage. Further would allow it little more.
pub const FURTHEST_CLEARANCE: f64 = 4.0;

// Errors.

/// The wavenumber of a residual, over its panel's order for each unit of length. Gauss nodes are pi / p apart in the middle.
pub const WAVENUMBER: f64 = 2.0;

/// The factor on every error that follows from a residual, whose samples come near its peak but need not hit that.
pub const SAFETY: f64 = 1.5;

/// The further factor on that in the error figure. A minimum takes its pollution from the goal of a start point beside it, and that shares
/// its adjoint with others.
/// The second factor holds as far as the tolerance leaves room: beside an insulator, small estimates have been half of the true error.
pub const MARGIN_OF_FIGURE: [f64; 2] = [1.4, 2.5];

/// At a distance r from a sharp edge, the potential grows as r to at least this power. It is that of a knife's edge.
pub const EDGE_EXPONENT: f64 = 0.5;

/// The factor on what a line from a sharp edge still feels of the residual there. Right-angled edges in air need half of it.
pub const UNMENDED: f64 = 2.0;

/// The slope of alpha varies along a line by at least this fraction of its mean, since it ends with the line.
pub const LEAST_VARIATION: f64 = 0.25;

/// Once that is less than all of it, the error of such a line falls as this power of the residual, at a right angle.
pub const POWER_AT_EDGE: f64 = 1.75;

/// The field of a panel on which no line was traced is uncertain by at least this fraction of its highest-mode amplitude. In a narrow
/// gap, that shows more than the residual does.
pub const OF_HIGHEST_MODE: f64 = 0.5;

/// With two nodes, the first degree that an adjoint lacks is taken to be at least this fraction of its mean.
pub const DECAY_OF_MEAN: f64 = 0.1;

/// An adjoint that its panel cannot follow meets at most this fraction of the greatest residual there.
pub const UNRESOLVED_ADJOINT: f64 = 0.5;

/// The mean of a residual over the strip of the outermost nodes, as a fraction of its value at the side. It has a kink there, where the
/// density jumps, so Gauss's rule, by which it vanishes, is not exact for it.
pub const MEAN_RESIDUAL: f64 = 0.15;

/// The same beside a sharp edge, where the residual and the adjoint are both singular.
pub const MEAN_RESIDUAL_AT_EDGE: f64 = 0.25;

/// At a sharp side of an interface the residual is a spike, in a strip that is about this fraction of the distance between two nodes.
pub const SPIKE: f64 = 0.3;

/// The equations there make its mean vanish, but for this error of their own quadrature.
pub const GALERKIN_MEAN: f64 = 0.01;

/// A residual need not fall below this fraction of the potential of its own panel's charge. The quadrature and single precision leave
/// a tenth of that for each of the panels around.
pub const ROUNDING: f64 = 1e-6;

/// The residuals up to which the maximum principle is tried in place of the adjoint.
pub const FLOORS: [f64; 3] = [0.5 * ROUNDING, ROUNDING, 2.0 * ROUNDING];

/// The relative error of the fall of potential across the innermost panel at a junction, over the strength of the singularity there.
pub const OF_INNERMOST: f64 = 0.1;

/// The wavenumber of the miss of a panel, times its length. That is twice the terms of its series.
pub const RIPPLE: f64 = 16.0;

/// So many adjoint problems are solved in a round, at most. They share their passes over the matrix.
pub const ADJOINTS: usize = 4;

/// The relative residual at which their iteration ends. They only weigh residuals, but far from their goals they are small.
pub const ADJOINT_ERROR: f64 = 3e-4;

// What is enough.

/// A line above the lowest may be wrong by this fraction of its excess, so that its error would have to be twice the estimate to matter.
pub const EXCESS_FRACTION: f64 = 0.5;

/// Beside a start point the voltage may dip as far as the lowest, so its panel is refined as if it did. But that calls for no round of its
/// own once its error exceeds the tolerance by less than this fraction of its excess. The descents then find any such dip, and that is
/// held to the tolerance.
pub const OF_FLANK: f64 = 0.25;

/// A line from a sharp edge need only meet this fraction of the study's own tolerance. Each further digit takes another layer, and at a
/// corner that doubles the unknowns.
pub const AT_EDGES: f64 = 0.5;

/// The fraction of the tolerance that tracing may use.
pub const TRACING_FRACTION: f64 = 0.01;

/// The fraction of it at which a descent ends.
pub const PRECISION: f64 = 0.02;

/// The same in the table of bodies, which needs no accurate place.
pub const PRECISION_OF_TABLE: f64 = 0.1;

/// The fraction of the least allowed error of a potential at which the iteration for the density ends.
pub const ALGEBRAIC_FRACTION: f64 = 0.02;

/// Where it ends on the first mesh, when no line is known yet.
pub const FIRST_ALGEBRAIC_ERROR: f64 = 1e-6;

/// The rounds at most. Most apparatus take three to five.
pub const MOST_ROUNDS: usize = 30;

/// Refinement ends once so many rounds have failed to halve the worst error. It has then met the accuracy of the geometry itself.
pub const PATIENCE: usize = 6;

/// The same for the table of bodies, which decides nothing unless it is accurate,
pub const PATIENCE_FOR_BODIES: usize = 3;

/// and for a voltage whose error is well within the study's tolerance already.
pub const PATIENCE_WITHIN_TOLERANCE: usize = 2;

/// That is this fraction of it, which leaves room for the errors of tracing and of the descent.
pub const WELL_WITHIN: f64 = 0.7;

// Refinement.

/// An error that is too large is aimed at this fraction of what is allowed, for each of its four parts: its own panel and all others,
/// along either parameter. A miss costs a whole round.
pub const AIM: f64 = 0.2;

/// A smooth panel with lines of its own is refined by this factor more. There are few, and beside a jump of the curvature each order gains
/// less than the one before.
pub const LOCAL_MARGIN: f64 = 4.0;

/// A round that is needed anyway also refines for the errors that are this fraction of what is allowed, and may well exceed it next.
pub const NEARLY: f64 = 0.6;

/// A round asks a panel to gain at most this factor. The first voltages may be far out, and so ask too much in the wrong place.
pub const GREATEST_GAIN: f64 = 3e3;

/// It asks less of those that only pollute, rather than multiply the unknowns by more than this,
pub const MODEST_GROWTH: usize = 3;

/// unless they stay so few that another round would cost more.
pub const MODEST_MESH: usize = 6000;

/// The memory of each unknown, apart from the near entries of its matrix.
pub const BYTES_BESIDE_NEAR: f64 = 9000.0;

/// The gain of one more order is taken to be within this range. Below it, a singularity is so near that splitting is better.
pub const GAIN_OF_ORDER: [f64; 2] = [2.2, 6.0];

/// Halving a panel multiplies that gain by this, in the half that is nearer to the singularity.
pub const GAIN_OF_HALVING: f64 = 1.6;

/// A panel whose field is wrong by more than this fraction has detail that no order follows, and is cut into four.
pub const UNRESOLVED: f64 = 0.3;

/// Towards an edge, each layer of panels is this fraction of the one before. That is near the best ratio of hp methods, 0.17.
pub const LAYER: f64 = 0.2;

/// The widest has at most this fraction of its panel.
pub const WIDEST_LAYER: f64 = 0.4;

/// What one such layer gains: in the error of a line from that edge, which goes as the width to the power 2/3 at a right angle, and
/// in that of a distant line, which goes as the square of that.
pub const GAIN_OF_LAYER: [f64; 2] = [2.9, 8.5];

/// The error of the field beside a sharp edge takes so many times those layers. It goes as the width to the power 1/6 at a right angle,
/// but faster at a blunter one.
pub const SLOW_AT_EDGE: f64 = 2.5;

/// A residual is concentrated at an end if it is this many times that inside. For a smooth density the ratio is below it.
pub const CONCENTRATED: f64 = 2.5;

/// No layer is narrower than this fraction of the shortest avalanche, which it would change by less than 1e-5,
pub const NARROWEST_LAYER: f64 = 3e-4;

/// or than this fraction of its own length, to which panels meet.
pub const THINNEST_LAYER: f64 = 1e-6;

/// A panel that adjoins one that is refined goes along if its residual is this fraction of that one's. A narrow panel can only cancel a
/// wide neighbour's residual by a spike of charge, which refining it alone would make ever higher.
pub const AS_BAD: f64 = 0.5;

/// Strips lie side by side if their widths and the distance between them are less than this fraction of their lengths.
pub const SIDE_BY_SIDE: f64 = 0.1;

/// They are staggered if each ends beside the other, at more than this fraction of that one's length from its ends.
pub const STAGGER: f64 = 0.05;

/// A density that varies by less than this fraction along a side needs only two nodes there, as around a ring.
pub const UNIFORM: f64 = 2e-4;
