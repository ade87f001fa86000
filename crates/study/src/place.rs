//! The kinds of geometry, and which keys and columns say where a feature lies on each.

use incept_model::{Extent, Feature, Geometry, Shape};

/// What `kind` under `[geometry]` says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum GeometryKind {
    PinPlate,
    Planar,
    Axisymmetric,
    Solids,
}

/// The words for an extent. A ring is a ridge that runs around an axis, so the two mean the same.
pub(crate) const EXTENTS: [(&str, Extent); 3] =
    [("ridge", Extent::Ridge), ("ring", Extent::Ridge), ("spot", Extent::Spot)];

/// The keys that only some features have.
pub(crate) const SPOT_KEYS: [&str; 6] = ["x_mm", "y_mm", "z_mm", "azimuth_deg", "length_mm", "direction"];

/// Unless it is given a direction, a stretched spot on a drawing runs out of the plane, as a ridge does.
pub(crate) const OUT_OF_PLANE: [f64; 3] = [0.0, 0.0, 1.0];

impl GeometryKind {
    pub fn of(geometry: &Geometry) -> Self {
        match geometry {
            Geometry::PinPlate(_) => Self::PinPlate,
            Geometry::Assembly(assembly) if assembly.axisymmetric => Self::Axisymmetric,
            Geometry::Assembly(_) => Self::Planar,
            Geometry::Solids(_) => Self::Solids,
        }
    }

    /// That of a feature that states none.
    pub fn default_extent(self) -> Extent {
        if self == Self::Solids { Extent::Spot } else { Extent::Ridge }
    }

    /// If a key of a feature does not apply here, why not and what to write instead. The first continues a sentence that
    /// starts with the key.
    pub fn refuse(self, key: &str, extent: Extent) -> Option<(&'static str, &'static str)> {
        const IS_2D: &str = "is a 2D key, but this study is 3D";
        const IS_3D: &str = "is a 3D key, but this study is 2D";
        Some(match (self, key) {
            (Self::Solids, "centre_mm" | "azimuth_deg") => {
                (IS_2D, "place the feature by `x_mm`, `y_mm` and `z_mm`")
            }
            (Self::Solids, _) => return None,
            (_, "x_mm" | "y_mm") => (IS_3D, "place the feature by `centre_mm`, along its body's outline"),
            (Self::Axisymmetric, "z_mm") => (
                "does not apply to an axisymmetric geometry",
                "place the feature by `centre_mm` along its body's outline, and a spot by `azimuth_deg` around the axis",
            ),
            (Self::PinPlate | Self::Planar, "azimuth_deg") => {
                ("does not apply to a planar geometry", "place a spot along the length by `z_mm`")
            }
            _ if extent == Extent::Ridge && SPOT_KEYS.contains(&key) => {
                ("does not apply to a ridge or a ring", "remove it, or set the `extent` to \"spot\"")
            }
            _ => return None,
        })
    }
}

/// Whether a feature is a ridge, a ring or a spot, and where a spot lies, as results give it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Place {
    /// `ridge`, `ring`, `spot`, or for a difference between two CAD models `detail`.
    pub extent: &'static str,
    /// The values of [`Place::NUMBERS`], where they apply.
    pub numbers: [Option<f64>; 8],
}

impl Place {
    /// The columns that follow `extent`.
    pub const NUMBERS: [&str; 8] =
        ["x_mm", "y_mm", "z_mm", "azimuth_deg", "length_mm", "direction_x", "direction_y", "direction_z"];

    /// That of a feature on a geometry.
    pub fn of(feature: &Feature, geometry: &Geometry) -> Self {
        let kind = GeometryKind::of(geometry);
        let is_detail = matches!(feature.shape, Shape::Detail { .. });
        // A detail has its centroid, on a drawing too.
        let given = |key, value| {
            (kind.refuse(key, feature.extent).is_none() || (is_detail && matches!(key, "x_mm" | "y_mm")))
                .then_some(value)
        };
        let along = |axis: usize| feature.direction.map(|direction| direction[axis]);
        let extent = match (feature.extent, kind) {
            (_, GeometryKind::Solids) if is_detail => "detail",
            (Extent::Spot, _) | (_, GeometryKind::Solids) => "spot",
            (Extent::Ridge, GeometryKind::Axisymmetric) => "ring",
            (Extent::Ridge, _) => "ridge",
        };
        let numbers = [
            given("x_mm", feature.x_mm),
            given("y_mm", feature.y_mm),
            given("z_mm", feature.z_mm),
            given("azimuth_deg", feature.azimuth_deg),
            feature.length_mm,
            along(0),
            along(1),
            along(2),
        ];
        Self { extent, numbers }
    }

    /// Whether it is given by x, y and z, and so has no `centre_mm`.
    pub(crate) fn is_in_space(&self) -> bool {
        self.numbers[0].is_some()
    }

    /// The length of a stretched spot.
    pub fn length_mm(&self) -> Option<f64> {
        self.numbers[4]
    }
}
