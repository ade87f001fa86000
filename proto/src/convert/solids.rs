//! Bodies and their solids on the wire.

use incept_model::solids::{Body, Boundary, Form, Motion, Part, Solid, Solids, Triple};

use super::field::{Travels, WireError, both_ways, each, try_each};
use crate::wire::{self, solid, solids};

both_ways!(Part { name, solids, motion });
both_ways!(Motion { rotate_deg, shift_mm });
both_ways!(Solid { form, motion });

impl Travels for Option<Triple> {
    type Wire = Option<wire::Triple>;

    fn to_wire(&self) -> Self::Wire {
        self.map(|[x, y, z]| wire::Triple { x, y, z })
    }

    fn from_wire(triple: Self::Wire) -> Result<Self, WireError> {
        Ok(triple.map(|wire::Triple { x, y, z }| [x, y, z]))
    }
}

impl Travels for Triple {
    type Wire = Option<wire::Triple>;

    fn to_wire(&self) -> Self::Wire {
        Some(*self).to_wire()
    }

    fn from_wire(triple: Self::Wire) -> Result<Self, WireError> {
        Option::<Self>::from_wire(triple)?.ok_or(WireError::Invalid("point"))
    }
}

impl From<&Solids> for wire::Solids {
    fn from(Solids { boundary, bodies, mirrors, cad }: &Solids) -> Self {
        let boundary = match boundary {
            Boundary::Open => None,
            Boundary::GroundPlane { name, level_mm } => {
                Some(solids::Boundary::GroundPlane(wire::GroundPlane {
                    name: name.clone(),
                    level_mm: *level_mm,
                }))
            }
            Boundary::Insulating(part) => Some(solids::Boundary::Insulating(part.into())),
            Boundary::Grounded(part) => Some(solids::Boundary::Grounded(part.into())),
        };
        let [mirror_x, mirror_y, mirror_z] = *mirrors;
        Self {
            boundary,
            bodies: each(bodies),
            mirror_x,
            mirror_y,
            mirror_z,
            cad: cad.as_ref().map(Into::into),
        }
    }
}

impl TryFrom<wire::Solids> for Solids {
    type Error = WireError;

    fn try_from(message: wire::Solids) -> Result<Self, WireError> {
        let wire::Solids { boundary, bodies, mirror_x, mirror_y, mirror_z, cad } = message;
        let cad = cad.map(TryInto::try_into).transpose()?;
        let boundary = match boundary {
            None => Boundary::Open,
            Some(solids::Boundary::GroundPlane(wire::GroundPlane { name, level_mm })) => {
                Boundary::GroundPlane { name, level_mm }
            }
            Some(solids::Boundary::Insulating(part)) => Boundary::Insulating(part.try_into()?),
            Some(solids::Boundary::Grounded(part)) => Boundary::Grounded(part.try_into()?),
        };
        Ok(Self { boundary, bodies: try_each(bodies)?, mirrors: [mirror_x, mirror_y, mirror_z], cad })
    }
}

impl From<&Body> for wire::SolidBody {
    fn from(Body { material, part }: &Body) -> Self {
        let (material, permittivity, potential, phase_deg) = material.to_wire();
        Self { material, permittivity, part: Some(part.into()), potential, phase_deg }
    }
}

impl TryFrom<wire::SolidBody> for Body {
    type Error = WireError;

    fn try_from(body: wire::SolidBody) -> Result<Self, WireError> {
        let wire::SolidBody { material, permittivity, part, potential, phase_deg } = body;
        let material = Travels::from_wire((material, permittivity, potential, phase_deg))?;
        Ok(Self { material, part: part.ok_or(WireError::Invalid("part"))?.try_into()? })
    }
}

impl Travels for Motion {
    type Wire = Option<wire::Motion>;

    fn to_wire(&self) -> Self::Wire {
        Some(self.into())
    }

    fn from_wire(motion: Self::Wire) -> Result<Self, WireError> {
        motion.ok_or(WireError::Invalid("motion"))?.try_into()
    }
}

impl Travels for Vec<Solid> {
    type Wire = Vec<wire::Solid>;

    fn to_wire(&self) -> Self::Wire {
        each(self)
    }

    fn from_wire(solids: Self::Wire) -> Result<Self, WireError> {
        try_each(solids)
    }
}

impl Travels for Form {
    type Wire = Option<solid::Form>;

    fn to_wire(&self) -> Self::Wire {
        Some(match *self {
            Self::Sphere { centre, radius } => {
                solid::Form::Sphere(solid::Sphere { centre: centre.to_wire(), radius })
            }
            Self::Cylinder { ends: [from, to], radius, fillet } => solid::Form::Cylinder(solid::Cylinder {
                from: from.to_wire(),
                to: to.to_wire(),
                radius,
                fillet,
            }),
            Self::Box { corners: [from, to], fillet } => {
                solid::Form::Block(solid::Block { from: from.to_wire(), to: to.to_wire(), fillet })
            }
            Self::Torus { centre, axis, radius, tube_radius } => {
                let (centre, axis) = (centre.to_wire(), axis.to_wire());
                solid::Form::Torus(solid::Torus { centre, axis, radius, tube_radius })
            }
            Self::Revolved { ref outlines, fillet } => {
                solid::Form::Revolved(solid::Revolved { outlines: outlines.to_wire(), fillet })
            }
            Self::Extruded { ref outlines, fillet, ends: [from, to] } => {
                solid::Form::Extruded(solid::Extruded { outlines: outlines.to_wire(), fillet, from, to })
            }
        })
    }

    fn from_wire(form: Self::Wire) -> Result<Self, WireError> {
        let point = Triple::from_wire;
        Ok(match form.ok_or(WireError::Invalid("solid"))? {
            solid::Form::Sphere(solid::Sphere { centre, radius }) => {
                Self::Sphere { centre: point(centre)?, radius }
            }
            solid::Form::Cylinder(solid::Cylinder { from, to, radius, fillet }) => {
                Self::Cylinder { ends: [point(from)?, point(to)?], radius, fillet }
            }
            solid::Form::Block(solid::Block { from, to, fillet }) => {
                Self::Box { corners: [point(from)?, point(to)?], fillet }
            }
            solid::Form::Torus(solid::Torus { centre, axis, radius, tube_radius }) => {
                Self::Torus { centre: point(centre)?, axis: point(axis)?, radius, tube_radius }
            }
            solid::Form::Revolved(solid::Revolved { outlines, fillet }) => {
                Self::Revolved { outlines: try_each(outlines)?, fillet }
            }
            solid::Form::Extruded(solid::Extruded { outlines, fillet, from, to }) => {
                Self::Extruded { outlines: try_each(outlines)?, fillet, ends: [from, to] }
            }
        })
    }
}

#[cfg(test)]
mod tests {
    use incept_model::assembly::{Material, Outline, Supply};
    use prost::Message;

    use super::*;

    #[test]
    fn solids_survive_the_wire() {
        let outlines = vec![Outline::Circle { centre: [5.0, 0.0], radius: 0.4 }];
        let (here, there) = ([1.0, 2.0, 3.0], [4.0, 5.0, 6.0]);
        let forms = [
            Form::Sphere { centre: here, radius: 0.1 },
            Form::Cylinder { ends: [here, there], radius: 0.2, fillet: 0.3 },
            Form::Box { corners: [here, there], fillet: 0.4 },
            Form::Torus { centre: here, axis: there, radius: 0.5, tube_radius: 0.6 },
            Form::Revolved { outlines: outlines.clone(), fillet: 0.7 },
            Form::Extruded { outlines, fillet: 0.8, ends: [0.9, 1.1] },
        ];
        let motion = Motion { rotate_deg: here, shift_mm: there };
        let solids = forms.map(|form| Solid { form, motion }).into();
        let part = Part { name: "rod".to_owned(), solids, motion: Motion::default() };
        let materials =
            [Material::Live(Supply { potential: -0.5, phase_deg: Some(120.0) }), Material::Insulator(4.0)];
        let bodies = Vec::from(materials.map(|material| Body { material, part: part.clone() }));
        let plane = Boundary::GroundPlane { name: "earth".to_owned(), level_mm: -1.0 };
        let boundaries =
            [Boundary::Open, plane, Boundary::Insulating(part.clone()), Boundary::Grounded(part)];
        for (index, boundary) in boundaries.into_iter().enumerate() {
            let solids = Solids {
                boundary,
                bodies: bodies.clone(),
                mirrors: [0, 1, 2].map(|axis| axis == index),
                cad: None,
            };
            let bytes = wire::Solids::from(&solids).encode_to_vec();
            assert_eq!(wire::Solids::decode(&*bytes).unwrap().try_into(), Ok(solids));
        }
    }
}
