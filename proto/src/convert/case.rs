//! A case on the wire.

use std::sync::Arc;

use incept_model::{
    Adaptive, Case, Extent, Feature, Gas, GasModel, Geometry, Inception, Method, PinPlate, Settings, Shape,
    Sliding,
};

use super::field::{Travels, WireError, both_ways, known, pairs};
use crate::wire;

both_ways!(Case { gas, geometry, features, inception, memory_mb } with solver: Settings { tolerance; method as (method, adaptive) });
both_ways!(Gas { pressure_bar, temperature_c, streamer_constant; model as (model, table) });
both_ways!(PinPlate { pin_height_mm, pin_width_mm, gap_mm, span_mm });
both_ways!(Feature {
    width_mm, height_mm, centre_mm, body, extent, x_mm, y_mm, z_mm, azimuth_deg, length_mm, direction;
    shape as (shape, radius_mm, profile, detail, volume_mm3)
});
both_ways!(Inception { sliding, bodies, exclude, exclude_solids });
both_ways!(Adaptive { theta, max_unknowns, initial_size_mm, initial_fine_size_mm });

impl Travels for Gas {
    type Wire = Option<wire::Gas>;

    fn to_wire(&self) -> Self::Wire {
        Some(self.into())
    }

    fn from_wire(gas: Self::Wire) -> Result<Self, WireError> {
        gas.ok_or(WireError::Invalid("gas"))?.try_into()
    }
}

impl Travels for GasModel {
    type Wire = (i32, Vec<f64>);

    fn to_wire(&self) -> Self::Wire {
        match self {
            Self::Air => (wire::GasModel::Air.into(), Vec::new()),
            Self::Sf6 => (wire::GasModel::Sf6.into(), Vec::new()),
            Self::Table(rows) => (wire::GasModel::Table.into(), rows.as_flattened().to_vec()),
        }
    }

    fn from_wire((model, table): Self::Wire) -> Result<Self, WireError> {
        match known(model, "gas model")? {
            wire::GasModel::Unspecified => Err(WireError::Invalid("gas model")),
            wire::GasModel::Air => Ok(Self::Air),
            wire::GasModel::Sf6 => Ok(Self::Sf6),
            wire::GasModel::Table => pairs(&table, "gas table").map(Self::Table),
        }
    }
}

impl Travels for Geometry {
    type Wire = Option<wire::case::Geometry>;

    fn to_wire(&self) -> Self::Wire {
        Some(match self {
            Self::PinPlate(preset) => wire::case::Geometry::PinPlate(preset.into()),
            Self::Assembly(assembly) => wire::case::Geometry::Assembly(assembly.as_ref().into()),
            Self::Solids(solids) => wire::case::Geometry::Solids(solids.as_ref().into()),
        })
    }

    fn from_wire(geometry: Self::Wire) -> Result<Self, WireError> {
        Ok(match geometry.ok_or(WireError::Invalid("geometry"))? {
            wire::case::Geometry::PinPlate(preset) => Self::PinPlate(preset.try_into()?),
            wire::case::Geometry::Assembly(assembly) => Self::Assembly(Arc::new(assembly.try_into()?)),
            wire::case::Geometry::Solids(solids) => Self::Solids(Arc::new(solids.try_into()?)),
        })
    }
}

impl Travels for Vec<Feature> {
    type Wire = Vec<wire::Feature>;

    fn to_wire(&self) -> Self::Wire {
        self.iter().map(Into::into).collect()
    }

    fn from_wire(features: Self::Wire) -> Result<Self, WireError> {
        features.into_iter().map(TryInto::try_into).collect()
    }
}

impl Travels for Shape {
    type Wire = (i32, Option<f64>, Vec<f64>, u64, f64);

    fn to_wire(&self) -> Self::Wire {
        let (shape, radius_mm, profile) = match *self {
            Self::Cosine => (wire::Shape::Cosine, None, Vec::new()),
            Self::Ellipse => (wire::Shape::Ellipse, None, Vec::new()),
            Self::Rectangle { radius_mm } => (wire::Shape::Rectangle, radius_mm, Vec::new()),
            Self::Triangle { radius_mm } => (wire::Shape::Triangle, radius_mm, Vec::new()),
            Self::Profile(ref points) => (wire::Shape::Profile, None, points.as_flattened().to_vec()),
            Self::Detail { index, volume_mm3 } => {
                return (wire::Shape::Detail.into(), None, Vec::new(), index as u64, volume_mm3);
            }
        };
        (shape.into(), radius_mm, profile, 0, 0.0)
    }

    fn from_wire((shape, radius_mm, profile, detail, volume_mm3): Self::Wire) -> Result<Self, WireError> {
        match known(shape, "shape")? {
            wire::Shape::Unspecified => Err(WireError::Invalid("shape")),
            wire::Shape::Detail => Ok(Self::Detail { index: detail as usize, volume_mm3 }),
            wire::Shape::Cosine => Ok(Self::Cosine),
            wire::Shape::Ellipse => Ok(Self::Ellipse),
            wire::Shape::Rectangle => Ok(Self::Rectangle { radius_mm }),
            wire::Shape::Triangle => Ok(Self::Triangle { radius_mm }),
            wire::Shape::Profile => pairs(&profile, "profile").map(Self::Profile),
        }
    }
}

impl Travels for Extent {
    type Wire = i32;

    fn to_wire(&self) -> i32 {
        i32::from(match self {
            Self::Ridge => wire::Extent::Unspecified,
            Self::Spot => wire::Extent::Spot,
        })
    }

    fn from_wire(extent: i32) -> Result<Self, WireError> {
        Ok(match known(extent, "extent")? {
            wire::Extent::Unspecified => Self::Ridge,
            wire::Extent::Spot => Self::Spot,
        })
    }
}

/// The default is left out, so that a case keeps the key that it had before there were such settings.
impl Travels for Inception {
    type Wire = Option<wire::Inception>;

    fn to_wire(&self) -> Self::Wire {
        (*self != Self::default()).then(|| self.into())
    }

    fn from_wire(inception: Self::Wire) -> Result<Self, WireError> {
        inception.map_or(Ok(Self::default()), TryInto::try_into)
    }
}

impl Travels for Sliding {
    type Wire = i32;

    fn to_wire(&self) -> i32 {
        i32::from(match self {
            Self::Tangential => wire::Sliding::Unspecified,
            Self::Published => wire::Sliding::Published,
            Self::None => wire::Sliding::None,
        })
    }

    fn from_wire(sliding: i32) -> Result<Self, WireError> {
        Ok(match known(sliding, "sliding rule")? {
            wire::Sliding::Unspecified => Self::Tangential,
            wire::Sliding::Published => Self::Published,
            wire::Sliding::None => Self::None,
        })
    }
}

impl Travels for Method {
    type Wire = (i32, Option<wire::Adaptive>);

    fn to_wire(&self) -> Self::Wire {
        match self {
            Self::Estimate => (wire::Method::Estimate.into(), None),
            Self::Full => (wire::Method::Full.into(), None),
            Self::Picture => (wire::Method::Picture.into(), None),
            Self::Plain => (wire::Method::Plain.into(), None),
            Self::Foundation => (wire::Method::Foundation.into(), None),
            Self::Adaptive(settings) => (wire::Method::Adaptive.into(), Some(settings.into())),
        }
    }

    fn from_wire((method, adaptive): Self::Wire) -> Result<Self, WireError> {
        match known(method, "method")? {
            wire::Method::Unspecified => Err(WireError::Invalid("method")),
            wire::Method::Estimate => Ok(Self::Estimate),
            wire::Method::Full => Ok(Self::Full),
            wire::Method::Picture => Ok(Self::Picture),
            wire::Method::Plain => Ok(Self::Plain),
            wire::Method::Foundation => Ok(Self::Foundation),
            wire::Method::Adaptive => {
                adaptive.ok_or(WireError::Invalid("adaptive settings"))?.try_into().map(Self::Adaptive)
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use incept_model::solids::{Form, Motion, Solid};
    use prost::Message;

    use super::*;
    use crate::Key;

    #[test]
    fn a_case_survives_the_wire_and_has_its_own_key() {
        let mut case = Case::default();
        case.gas.model = GasModel::Table([[1.0, -2.0], [3.0, 4.0]].into());
        case.gas.streamer_constant = Some(18.0);
        case.inception.sliding = Sliding::Published;
        case.inception.bodies.push("ring".to_owned());
        case.inception
            .exclude
            .push(incept_model::assembly::Outline::Circle { centre: [1.0, 2.0], radius: 3.0 });
        let form = Form::Sphere { centre: [1.0, 2.0, 3.0], radius: 4.0 };
        case.inception.exclude_solids.push(Solid { form, motion: Motion::default() });
        case.solver.method = Method::Adaptive(Adaptive::default());
        let shapes = [
            Shape::Cosine,
            Shape::Ellipse,
            Shape::Rectangle { radius_mm: None },
            Shape::Triangle { radius_mm: Some(0.01) },
            Shape::Profile([[-0.5, 0.0], [0.1, 1.0], [0.5, 0.0]].into()),
        ];
        case.features.extend(shapes.map(|shape| Feature {
            shape,
            width_mm: 0.1,
            height_mm: 0.2,
            centre_mm: 0.3,
            body: Some("tank".to_owned()),
            extent: Extent::Spot,
            x_mm: 0.4,
            y_mm: 0.5,
            z_mm: 0.6,
            azimuth_deg: 0.7,
            length_mm: Some(0.8),
            direction: Some([1.0, 2.0, 3.0]),
        }));
        let sent = wire::Case::from(&case);
        assert_eq!(wire::Case::decode(&*sent.encode_to_vec()).unwrap().try_into(), Ok(case));
        assert_ne!(Key::of(&sent, 1), Key::of(&sent, 2));
        assert_ne!(Key::of(&sent, 1), Key::of(&(&Case::default()).into(), 1));
    }
}
