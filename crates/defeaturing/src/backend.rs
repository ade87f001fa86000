//! What the methods ask of a field solver.
//!
//! A *function* is a list of coefficients, which means something together with its problem. Adding the lists adds the
//! functions. A *load* is such a list too: the values of a functional on the basis. Its response is a function.
//! A *potential* is one function, or with phases a [`Phasor`] of two.

use std::fmt::Debug;
use std::ops::Range;

use incept_numerics::{Ball, Phasor, Point, Spot, Vector};
use incept_streamer::{Criterion, Field, Gas, Goal, Site, Surfaces};

use crate::{FirstOrder, SearchError};

/// The electrostatic problem of one geometry, cut into elements and ready for any load.
pub trait Problem<const D: usize>: Sized {
    /// An apparatus without its features.
    type Layout;
    /// A feature in its place on such a layout.
    type Shape;
    /// Why there is no result.
    type Error: From<SearchError> + Clone;
    /// A point of a solid surface.
    type Place: Copy + Debug + PartialEq;
    /// The solid surfaces.
    type Surfaces: Surfaces<D, Place = Self::Place>;
    /// A point of the gas, in the form in which functions are evaluated there.
    type Location: Copy;
    /// The field of a function.
    type Field<'a>: Field<D, Place = Self::Place>
    where
        Self: 'a;
    /// What features change in one of its functions.
    type Correction<'a>: Correction<D, Self>
    where
        Self: 'a;

    /// The problem of a layout with some features cut in, and its potential for one volt. `level` is below
    /// [`PLAIN_LEVELS`](crate::PLAIN_LEVELS), and the elements are also as small as the `spots` ask.
    fn solve(
        layout: &Self::Layout,
        features: &[&Self::Shape],
        gas: &Gas,
        level: usize,
        spots: &[Spot<D>],
    ) -> Result<(Self, Phasor<Vec<f64>>), Self::Error>;

    /// The same geometry on other elements, which are of moderate accuracy but as small as the `spots` ask.
    fn remeshed(&self, spots: &[Spot<D>]) -> Result<Self, Self::Error>;

    /// The same elements with fewer unknowns, if that makes a response much cheaper; and for each of those
    /// unknowns, its index among this problem's.
    fn of_lower_order(&self) -> Option<(Self, Vec<usize>)>;

    /// The correction of one `function` for some features. Only the `counted` ones add to its far field and its
    /// first-order change; the others shield them. It is solved inside a ball, or else on the whole geometry.
    fn correction<'a>(
        &'a self,
        function: &[f64],
        features: &[&Self::Shape],
        counted: Range<usize>,
        inside: Option<Ball<D>>,
        fineness: &Fineness<D>,
    ) -> Result<Self::Correction<'a>, Self::Error>;

    /// The number of coefficients of a function.
    fn unknowns(&self) -> usize;

    /// The solid surfaces.
    fn surfaces(&self) -> &Self::Surfaces;

    /// Whether a place lies on one of the features that were cut in.
    fn is_on_feature(&self, place: Self::Place) -> bool;

    /// Whether a place lies in an element at a sharp corner.
    fn is_at_corner(&self, place: Self::Place) -> bool;

    /// The field of a potential. With a correction, it is their sum between the correction's surfaces.
    fn field<'a>(
        &'a self,
        potential: &'a Phasor<Vec<f64>>,
        correction: Option<&'a Phasor<Self::Correction<'_>>>,
    ) -> Self::Field<'a>;

    /// The goal functional of a site.
    fn goal(&self, site: &Site<D, Self::Place>, criterion: &Criterion) -> Goal<D>;

    /// Where a place is.
    fn location_of(&self, place: Self::Place) -> Self::Location;

    /// Where the points of a line are, in turn.
    fn locate(&self, line: impl Iterator<Item = Point<D>>) -> Vec<Self::Location>;

    /// The gradient of a function.
    fn gradient(&self, function: &[f64], at: &Self::Location) -> Vector<D>;

    /// Adds a point source to a load.
    fn add_pole(&self, load: &mut [f64], at: &Self::Location, charge: f64, moment: Vector<D>);

    /// The solution for a load, with every electrode at zero.
    fn response_to(&self, load: Vec<f64>) -> Vec<f64>;

    /// The dual solution of a goal: the response to its dipoles.
    fn dual_of(&self, goal: &Goal<D>) -> Vec<f64> {
        let mut load = vec![0.0; self.unknowns()];
        for (dipole, at) in goal.dipoles.iter().zip(self.locate(goal.points())) {
            self.add_pole(&mut load, &at, 0.0, dipole.moment);
        }
        self.response_to(load)
    }

    /// The number of elements.
    fn elements(&self) -> usize;

    /// The index of the element that decides how accurate the field is at a location.
    fn element_at(at: &Self::Location) -> usize;

    /// For each element, whether it is too near some features for their far field to be right in it. Each feature
    /// comes with the radius within which it disturbs the field in detail.
    fn elements_near<'a>(&self, features: impl Iterator<Item = (&'a Self::Shape, f64)>) -> Vec<bool>
    where
        Self::Shape: 'a;

    /// The error of a function's gradient in an element, and the size of that gradient.
    fn gradient_with_error(&self, function: &[f64], element: usize) -> [f64; 2];

    /// The share of that error which shows in the voltage of a line of this length. The rest cancels along it.
    fn uncancelled(&self, element: usize, length: f64) -> f64;

    /// What a potential's errors away from a line do to that line's voltage, given the line's dual.
    fn carried_error(&self, line: &[Self::Location], potential: &[f64], dual: &[f64]) -> f64;

    /// Spots that make the field's error in an element smaller by a factor, or as nearly as one round should.
    fn spots_to_lessen_error(&self, element: usize, factor: f64) -> Vec<Spot<D>>;
}

/// How finely a correction is solved.
#[derive(Clone, Copy)]
pub struct Fineness<'a, const D: usize> {
    /// Below [`CORRECTION_LEVELS`](crate::CORRECTION_LEVELS). Each is ten to a hundred times as accurate as the last.
    pub level: usize,
    /// Whether lines will be traced in it, and so its field has to be right point by point.
    pub is_for_lines: bool,
    /// Where its elements must be smaller than that level's.
    pub spots: &'a [Spot<D>],
    /// The gas, whose shortest avalanche has to be resolved at sharp corners.
    pub gas: &'a Gas,
}

/// The change e that features make to a function of the simplified problem.
pub trait Correction<const D: usize, P: Problem<D>> {
    /// That of another function, on the same elements.
    fn of(&self, function: &[f64]) -> Self;

    /// The exact geometry, or a patch of it, on which e is solved.
    fn problem(&self) -> &P;

    /// Whether a patch was cut out. A ball that holds the whole geometry cuts nothing.
    fn is_cut(&self) -> bool;

    /// The sources in the simplified problem whose potential is e, away from the features.
    fn poles(&self) -> Vec<Pole<D, P::Location>>;

    /// What the features do to a line with this dual. That is a function of the simplified problem, or else of `other`.
    fn first_order(&self, dual: &[f64], other: Option<&P>) -> FirstOrder;

    /// The gradient of e at each term of a goal; `None` in an envelope, where e is no small change.
    fn gradients(&self, goal: &Goal<D>) -> Vec<Option<Vector<D>>>;

    /// The errors in the voltage of a line that was traced in e, and has this goal.
    fn errors_of(&self, goal: &Goal<D>) -> LineErrors;
}

/// A potential or a change of one, with the problem that it belongs to.
pub struct Function<'a, P> {
    /// The problem.
    pub problem: &'a P,
    /// The coefficients.
    pub coefficients: &'a Phasor<Vec<f64>>,
}

impl<P> Function<'_, P> {
    /// Its gradient.
    pub fn gradient<const D: usize>(&self, at: &P::Location) -> Phasor<Vector<D>>
    where
        P: Problem<D>,
    {
        self.coefficients.map(|part| self.problem.gradient(part, at))
    }
}

/// A point source in the simplified problem. Together, those of a feature have its far field.
pub struct Pole<const D: usize, Location> {
    /// Its feature's index in the patch.
    pub feature: usize,
    /// Where.
    pub location: Location,
    /// Its charge.
    pub charge: f64,
    /// Its dipole moment.
    pub moment: Vector<D>,
}

/// The errors in the voltage of a line, from the correction in which it was traced.
pub struct LineErrors {
    /// Because a patch was cut out.
    pub cut: f64,
    /// From each element along it.
    pub along: Vec<(usize, f64)>,
    /// From all the others.
    pub carried: f64,
    /// From the simplified solution at the features.
    pub background: f64,
}
