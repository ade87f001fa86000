//! The keys that go straight into a case, and the numbers that can be swept.

use std::fmt;
use std::sync::{Arc, LazyLock};

use incept_model::{
    Adaptive, Allowed, Case, Feature, Gas, Geometry, Inception, Key, Method, PinPlate, Setter, Settings,
    Shape,
};

pub(crate) const WIDTH: &str = "feature.width_mm";
pub(crate) const HEIGHT: &str = "feature.height_mm";
pub(crate) const ASPECT: &str = "feature.aspect";
pub(crate) const CENTRE: &str = "feature.centre_mm";
pub(crate) const RADIUS: &str = "feature.radius_mm";

/// Puts a value into a case.
#[derive(Clone)]
pub(crate) struct Apply<T>(pub Arc<Setting<T>>);

type Setting<T> = dyn Fn(&mut Case, T) + Send + Sync;

impl<T> fmt::Debug for Apply<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Apply")
    }
}

/// A key of the model, in its section of the study file.
pub(crate) struct CaseKey {
    pub section: &'static str,
    pub name: &'static str,
    pub help: &'static str,
    pub value: Takes,
}

/// As [`Setter`], but for a whole case.
pub(crate) enum Takes {
    Number { allowed: Allowed, default: Option<f64>, apply: Apply<f64> },
    Word { choices: &'static [&'static str], default: &'static str, apply: Apply<usize> },
}

/// Applies a change to each part of a case that has some type.
type Visit<T> = fn(&mut Case, &dyn Fn(&mut T));

fn in_section<T: 'static>(
    section: &'static str,
    keys: impl IntoIterator<Item = Key<T>>,
    visit: Visit<T>,
) -> Vec<CaseKey> {
    let placed = |Key { name, help, setter }| {
        let value = match setter {
            Setter::Number { allowed, default, set } => {
                let apply = Apply(Arc::new(move |case: &mut Case, value| visit(case, &|to| set(to, value))));
                Takes::Number { allowed, default, apply }
            }
            Setter::Word { choices, default, set } => {
                let apply = Apply(Arc::new(move |case: &mut Case, index| visit(case, &|to| set(to, index))));
                Takes::Word { choices, default, apply }
            }
        };
        CaseKey { section, name, help, value }
    };
    keys.into_iter().map(placed).collect()
}

/// A feature's own numbers, and two that set its fields by way of others. Its extent has more words than the model knows, and
/// is read with its place.
fn feature_keys() -> Vec<Key<Feature>> {
    let number =
        |name, help, allowed, set| Key { name, help, setter: Setter::Number { allowed, default: None, set } };
    let aspect =
        number("aspect", "Its height over its width.", Allowed::Height, |feature: &mut Feature, value| {
            feature.height_mm = value * feature.width_mm;
        });
    let radius = number(
        "radius_mm",
        "The rounding of a rectangle or triangle.",
        Allowed::Positive,
        |feature, value| {
            if let Shape::Rectangle { radius_mm } | Shape::Triangle { radius_mm } = &mut feature.shape {
                *radius_mm = Some(value);
            }
        },
    );
    let mut keys: Vec<_> = Feature::keys().filter(|key| key.name != "extent").chain([radius]).collect();
    keys.insert(keys.iter().position(|key| key.name == "height_mm").map_or(0, |height| height + 1), aspect);
    keys
}

/// They are applied in this order, so one may build on those before it.
pub(crate) static CASE_KEYS: LazyLock<Vec<CaseKey>> = LazyLock::new(|| {
    let sections = [
        in_section("gas", Gas::keys(), |case, set| set(&mut case.gas)),
        in_section("geometry", PinPlate::keys(), |case, set| {
            if let Geometry::PinPlate(preset) = &mut case.geometry {
                set(preset);
                // The feature stays opposite the pin, unless `centre_mm` moves it.
                case.features.iter_mut().for_each(|feature| feature.centre_mm = preset.span_mm / 2.0);
            }
        }),
        in_section("feature", feature_keys(), |case, set| case.features.iter_mut().for_each(set)),
        in_section("inception", Inception::keys(), |case, set| set(&mut case.inception)),
        in_section("solver", Settings::keys(), |case, set| set(&mut case.solver)),
        in_section("solver", Adaptive::keys(), |case, set| {
            if let Method::Adaptive(settings) = &mut case.solver.method {
                set(settings);
            }
        }),
    ];
    sections.into_iter().flatten().collect()
});

/// The numbers among those, in the same order.
pub(crate) static PARAMETERS: LazyLock<Vec<Parameter>> =
    LazyLock::new(|| CASE_KEYS.iter().filter_map(CaseKey::parameter).collect());

impl CaseKey {
    /// `None` if it takes a word.
    pub fn parameter(&self) -> Option<Parameter> {
        let Takes::Number { allowed, ref apply, .. } = self.value else { return None };
        let path = format!("{}.{}", self.section, self.name);
        Some(Parameter { path, allowed, target: Target::Case(apply.clone()) })
    }
}

/// A number that can be an axis of a sweep.
#[derive(Clone, Debug)]
pub(crate) struct Parameter {
    /// As `section.key`.
    pub path: String,
    pub allowed: Allowed,
    pub target: Target,
}

/// Where a number goes.
#[derive(Clone, Debug)]
pub(crate) enum Target {
    Case(Apply<f64>),
    /// The variable with this index, to which formulas refer.
    Variable(usize),
}

impl Parameter {
    pub fn section(&self) -> &str {
        self.path.split_once('.').map_or("", |(section, _)| section)
    }

    /// Whether it is a length or an angle of the geometry or the feature, and so may be arithmetic.
    pub fn takes_formula(&self) -> bool {
        matches!(self.section(), "geometry" | "feature")
            && ["_mm", "_deg"].iter().any(|unit| self.path.ends_with(unit))
    }

    pub fn key(&self) -> &str {
        self.path.split_once('.').map_or(&self.path, |(_, key)| key)
    }
}
