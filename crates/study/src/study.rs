//! A validated study, which gives the case and the coordinates of any point on demand.

use std::sync::Arc;

use incept_formats::dxf::Measure;
use incept_formats::{InputError, Notes};
use incept_model::assembly::Outline;
use incept_model::solids::{Solid, Triple};
use incept_model::{Case, Geometry};

use crate::cad::Roles;
use crate::formula::Formula;
use crate::parameter::{ASPECT, Apply, CENTRE, HEIGHT, Target, WIDTH};
use crate::recipe::Recipe;
use crate::section::line_at;
use crate::sweep::Dimension;
use crate::{Limits, Place, Ranking, Source};

/// A named sweep of cases.
#[derive(Clone, Debug)]
pub struct Study {
    pub(crate) name: String,
    pub(crate) source: Source,
    pub(crate) base: Case,
    /// In the order in which they apply.
    pub(crate) dimensions: Vec<Dimension>,
    pub(crate) drafting: Drafting,
    pub(crate) points: u64,
    pub(crate) limits: Limits,
    pub(crate) notes: Notes,
    pub(crate) drawing: Option<Measure>,
    /// The name under which its drawing is attached.
    pub(crate) drawing_name: Option<String>,
    /// Its CAD file, if it has one.
    pub(crate) roles: Option<Arc<Roles>>,
    pub(crate) ranking: Option<Ranking>,
}

/// Where no discharge starts, in two dimensions and in three.
pub(crate) type Exclusions = (Vec<Outline>, Vec<Solid>);

/// How the bodies follow from the dimensions.
#[derive(Clone, Debug)]
pub(crate) struct Drafting {
    /// How many variables there are.
    pub variables: usize,
    /// Those that are formulas in the others, in the order in which they can be worked out.
    pub derived: Vec<(usize, Formula)>,
    /// Unless the base case holds the geometry of every point.
    pub geometry: Option<Recipe<Geometry>>,
    /// The same for the places in which no discharge starts,
    pub exclude: Option<Recipe<Exclusions>>,
    /// and for the direction of the feature.
    pub direction: Option<Recipe<Triple>>,
    /// Where the `[inception]` section starts in the study file.
    pub inception: usize,
    /// Where each body's section starts in the study file, and under the empty name the geometry's.
    pub offsets: Vec<(String, usize)>,
}

/// Where a point lies in its sweep.
#[derive(Clone, Debug, PartialEq)]
pub struct Coordinates {
    /// The values of [`Coordinates::FEATURE`], if the study has a feature.
    pub feature: Option<[f64; 4]>,
    /// The values of [`Study::swept_keys`].
    pub swept: Vec<f64>,
    /// The feature's extent, and what else places a spot.
    pub place: Option<Place>,
}

impl Coordinates {
    /// The columns that describe the feature.
    pub const FEATURE: [&str; 4] = ["width_mm", "height_mm", "aspect", "centre_mm"];

    /// The feature's values, `None` without one, and then the swept keys'. In 3D a feature has no `centre_mm`.
    pub fn values(&self) -> impl Iterator<Item = Option<f64>> {
        let [width, height, aspect, centre] = self.feature.map_or([None; 4], |feature| feature.map(Some));
        let centre = centre.filter(|_| !self.place.is_some_and(|place| place.is_in_space()));
        [width, height, aspect, centre].into_iter().chain(self.swept.iter().copied().map(Some))
    }
}

impl Study {
    /// Its name, which is safe as the name of a folder.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What it was read from.
    pub fn source(&self) -> &Source {
        &self.source
    }

    /// The number of points: at least one.
    pub fn points(&self) -> u64 {
        self.points
    }

    /// What each point may use.
    pub fn limits(&self) -> Limits {
        self.limits
    }

    /// What is allowed but may not be meant.
    pub fn warnings(&self) -> &[String] {
        &self.notes.warnings
    }

    /// What this release refuses in its files, but the release that stored it let pass.
    pub fn doubts(&self) -> &[String] {
        &self.notes.doubts
    }

    /// The unit and size of its drawing or CAD file, if it has one.
    pub fn drawing(&self) -> Option<Measure> {
        self.drawing
    }

    /// The case of a point below [`Study::points`].
    pub fn case(&self, point: u64) -> Case {
        let (mut case, variables) = (self.base.clone(), self.variables(point));
        if let Some(geometry) = &self.drafting.geometry {
            case.geometry = geometry.at(&variables);
        }
        if let Some(exclude) = &self.drafting.exclude {
            (case.inception.exclude, case.inception.exclude_solids) = exclude.at(&variables);
        }
        if let (Some(direction), Some(feature)) = (&self.drafting.direction, case.features.first_mut()) {
            feature.direction = Some(direction.at(&variables));
        }
        for dimension in &self.dimensions {
            if let Target::Case(Apply(apply)) = &dimension.parameter.target {
                apply(&mut case, dimension.value(point, &variables));
            }
        }
        let candidate = self.ranking.as_ref().map(|ranking| &ranking.candidates[point as usize]);
        case.features.extend(candidate.map(|candidate| candidate.feature.clone()));
        case.memory_mb = self.limits.memory_mb.filter(|_| case.is_in_space());
        case
    }

    fn variables(&self, point: u64) -> Vec<f64> {
        let mut variables = vec![0.0; self.drafting.variables];
        for dimension in &self.dimensions {
            if let Target::Variable(index) = dimension.parameter.target {
                variables[index] = dimension.value(point, &[]);
            }
        }
        for (index, formula) in &self.drafting.derived {
            variables[*index] = formula.value(&variables);
        }
        variables
    }

    /// Whether the geometry may differ from point to point.
    pub fn sweeps_geometry(&self) -> bool {
        self.swept().any(|dimension| match dimension.parameter.target {
            Target::Variable(_) => dimension.parameter.section() != "feature",
            Target::Case(_) => dimension.parameter.section() == "geometry",
        })
    }

    /// The same study, whose cases share their bodies if those never vary.
    pub(crate) fn settled(mut self) -> Self {
        if !self.sweeps_geometry() {
            self.base.geometry = self.case(0).geometry;
            self.drafting.geometry = None;
        }
        self
    }

    /// Makes its first point the base case, in which nothing varies any more.
    pub(crate) fn freeze(&mut self) {
        self.base = self.case(0);
        self.dimensions.clear();
        (self.drafting.geometry, self.drafting.exclude, self.drafting.direction) = (None, None, None);
    }

    /// A fault in the geometry, at the line of the body with some name.
    pub fn geometry_error(&self, body: Option<&str>, problem: String, remedy: &str) -> InputError {
        let section = self.drafting.offsets.iter().find(|(name, _)| name == body.unwrap_or_default());
        let line = section.map(|&(_, offset)| line_at(&self.source.text, offset));
        InputError { line, ..InputError::new(&self.source.path, problem, remedy) }
    }

    /// A fault in the `[inception]` section.
    pub fn inception_error(&self, problem: String, remedy: &str) -> InputError {
        InputError::new(&self.source.path, problem, remedy)
            .at(line_at(&self.source.text, self.drafting.inception))
    }

    /// The columns of results.csv whose values the study lists, rather than derives or fixes.
    pub fn axes(&self) -> impl Iterator<Item = &str> {
        let swept = self.dimensions.iter().filter(|dimension| dimension.axis.is_swept());
        swept.map(|dimension| match &*dimension.parameter.path {
            WIDTH | HEIGHT | ASPECT | CENTRE => dimension.parameter.key(),
            path => path,
        })
    }

    /// The keys that vary, apart from the feature's own, as `section.key`.
    pub fn swept_keys(&self) -> impl Iterator<Item = &str> {
        self.swept().map(|dimension| &*dimension.parameter.path)
    }

    /// Where a point lies.
    pub fn coordinates(&self, point: u64) -> Coordinates {
        // An aspect that was given is repeated exactly, not as a quotient that rounds.
        let given = self.dimensions.iter().find(|dimension| dimension.parameter.path == ASPECT);
        let case = self.case(point);
        let feature = case.features.first().map(|feature| {
            let aspect =
                given.map_or(feature.height_mm / feature.width_mm, |aspect| aspect.value(point, &[]));
            [feature.width_mm, feature.height_mm, aspect, feature.centre_mm]
        });
        let swept = self.swept().map(|dimension| dimension.value(point, &[])).collect();
        let place = case.features.first().map(|feature| Place::of(feature, &case.geometry));
        Coordinates { feature, swept, place }
    }

    fn swept(&self) -> impl Iterator<Item = &Dimension> {
        self.dimensions.iter().filter(|dimension| {
            dimension.axis.is_swept()
                && ![WIDTH, HEIGHT, ASPECT, CENTRE].contains(&&*dimension.parameter.path)
        })
    }
}
