//! A case on the wire.

use std::sync::Arc;

use incept_study::{
    Adaptive, Case, Feature, Gas, GasModel, Geometry, Inception, Method, PinPlate, Settings, Shape, Sliding,
};

use super::{WireError, pairs};
use crate::wire;

impl From<&Case> for wire::Case {
    fn from(case: &Case) -> Self {
        let Case {
            gas,
            geometry,
            features,
            inception: Inception { sliding },
            solver: Settings { method, tolerance },
        } = case;
        let sliding = match sliding {
            Sliding::Tangential => wire::Sliding::Unspecified,
            Sliding::Published => wire::Sliding::Published,
            Sliding::None => wire::Sliding::None,
        };
        let (method, adaptive) = match *method {
            Method::Estimate => (wire::Method::Estimate, None),
            Method::Full => (wire::Method::Full, None),
            Method::Plain => (wire::Method::Plain, None),
            Method::Adaptive(Adaptive { theta, max_unknowns, initial_size_mm, initial_fine_size_mm }) => (
                wire::Method::Adaptive,
                Some(wire::Adaptive { theta, max_unknowns, initial_size_mm, initial_fine_size_mm }),
            ),
        };
        Self {
            gas: Some(gas.into()),
            geometry: Some(geometry.into()),
            features: features.iter().map(Into::into).collect(),
            method: method.into(),
            tolerance: *tolerance,
            adaptive,
            sliding: sliding.into(),
        }
    }
}

impl TryFrom<wire::Case> for Case {
    type Error = WireError;

    fn try_from(case: wire::Case) -> Result<Self, WireError> {
        let wire::Case { gas, geometry, features, method, tolerance, adaptive, sliding } = case;
        let sliding = match wire::Sliding::try_from(sliding).map_err(|_| WireError("sliding rule"))? {
            wire::Sliding::Unspecified => Sliding::Tangential,
            wire::Sliding::Published => Sliding::Published,
            wire::Sliding::None => Sliding::None,
        };
        let method = match wire::Method::try_from(method).unwrap_or_default() {
            wire::Method::Unspecified => return Err(WireError("method")),
            wire::Method::Estimate => Method::Estimate,
            wire::Method::Full => Method::Full,
            wire::Method::Plain => Method::Plain,
            wire::Method::Adaptive => {
                let wire::Adaptive { theta, max_unknowns, initial_size_mm, initial_fine_size_mm } =
                    adaptive.ok_or(WireError("adaptive settings"))?;
                Method::Adaptive(Adaptive { theta, max_unknowns, initial_size_mm, initial_fine_size_mm })
            }
        };
        Ok(Self {
            gas: gas.ok_or(WireError("gas"))?.try_into()?,
            geometry: geometry.ok_or(WireError("geometry"))?.try_into()?,
            features: features.into_iter().map(TryInto::try_into).collect::<Result<_, _>>()?,
            inception: Inception { sliding },
            solver: Settings { method, tolerance },
        })
    }
}

impl From<&Gas> for wire::Gas {
    fn from(gas: &Gas) -> Self {
        let Gas { ref model, pressure_bar, temperature_c, streamer_constant } = *gas;
        let (model, table) = match model {
            GasModel::Air => (wire::GasModel::Air, Vec::new()),
            GasModel::Sf6 => (wire::GasModel::Sf6, Vec::new()),
            GasModel::Table(rows) => (wire::GasModel::Table, rows.as_flattened().to_vec()),
        };
        Self { model: model.into(), pressure_bar, temperature_c, streamer_constant, table }
    }
}

impl TryFrom<wire::Gas> for Gas {
    type Error = WireError;

    fn try_from(gas: wire::Gas) -> Result<Self, WireError> {
        let wire::Gas { model, pressure_bar, temperature_c, streamer_constant, table } = gas;
        let model = match wire::GasModel::try_from(model).unwrap_or_default() {
            wire::GasModel::Unspecified => return Err(WireError("gas model")),
            wire::GasModel::Air => GasModel::Air,
            wire::GasModel::Sf6 => GasModel::Sf6,
            wire::GasModel::Table => GasModel::Table(pairs(&table, "gas table")?),
        };
        Ok(Self { model, pressure_bar, temperature_c, streamer_constant })
    }
}

impl From<&Geometry> for wire::case::Geometry {
    fn from(geometry: &Geometry) -> Self {
        match *geometry {
            Geometry::PinPlate(PinPlate { pin_height_mm, pin_width_mm, gap_mm, span_mm }) => {
                Self::PinPlate(wire::PinPlate { pin_height_mm, pin_width_mm, gap_mm, span_mm })
            }
            Geometry::Assembly(ref assembly) => Self::Assembly(assembly.as_ref().into()),
        }
    }
}

impl TryFrom<wire::case::Geometry> for Geometry {
    type Error = WireError;

    fn try_from(geometry: wire::case::Geometry) -> Result<Self, WireError> {
        match geometry {
            wire::case::Geometry::Assembly(assembly) => Ok(Self::Assembly(Arc::new(assembly.try_into()?))),
            wire::case::Geometry::PinPlate(preset) => {
                let wire::PinPlate { pin_height_mm, pin_width_mm, gap_mm, span_mm } = preset;
                Ok(Self::PinPlate(PinPlate { pin_height_mm, pin_width_mm, gap_mm, span_mm }))
            }
        }
    }
}

impl From<&Feature> for wire::Feature {
    fn from(feature: &Feature) -> Self {
        let Feature { ref shape, width_mm, height_mm, centre_mm, ref body } = *feature;
        let (shape, radius_mm, profile) = match *shape {
            Shape::Cosine => (wire::Shape::Cosine, None, Vec::new()),
            Shape::Ellipse => (wire::Shape::Ellipse, None, Vec::new()),
            Shape::Rectangle { radius_mm } => (wire::Shape::Rectangle, radius_mm, Vec::new()),
            Shape::Triangle { radius_mm } => (wire::Shape::Triangle, radius_mm, Vec::new()),
            Shape::Profile(ref points) => (wire::Shape::Profile, None, points.as_flattened().to_vec()),
        };
        Self { shape: shape.into(), width_mm, height_mm, centre_mm, body: body.clone(), radius_mm, profile }
    }
}

impl TryFrom<wire::Feature> for Feature {
    type Error = WireError;

    fn try_from(feature: wire::Feature) -> Result<Self, WireError> {
        let wire::Feature { shape, width_mm, height_mm, centre_mm, body, radius_mm, profile } = feature;
        let shape = match wire::Shape::try_from(shape).unwrap_or_default() {
            wire::Shape::Unspecified => return Err(WireError("shape")),
            wire::Shape::Cosine => Shape::Cosine,
            wire::Shape::Ellipse => Shape::Ellipse,
            wire::Shape::Rectangle => Shape::Rectangle { radius_mm },
            wire::Shape::Triangle => Shape::Triangle { radius_mm },
            wire::Shape::Profile => Shape::Profile(pairs(&profile, "profile")?),
        };
        Ok(Self { shape, width_mm, height_mm, centre_mm, body })
    }
}

#[cfg(test)]
mod tests {
    use prost::Message;

    use super::*;
    use crate::Key;

    #[test]
    fn a_case_survives_the_wire_and_has_its_own_key() {
        let mut case = Case::default();
        case.gas.model = GasModel::Table([[1.0, -2.0], [3.0, 4.0]].into());
        case.gas.streamer_constant = Some(18.0);
        case.inception.sliding = Sliding::Published;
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
        }));
        let sent = wire::Case::from(&case);
        assert_eq!(wire::Case::decode(&*sent.encode_to_vec()).unwrap().try_into(), Ok(case));
        assert_ne!(Key::of(&sent, 1), Key::of(&sent, 2));
        assert_ne!(Key::of(&sent, 1), Key::of(&(&Case::default()).into(), 1));
    }
}
