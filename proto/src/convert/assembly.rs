//! Bodies and their outlines on the wire.

use incept_model::assembly::{
    Assembly, Body, Boundary, Course, Figure, Material, Nurbs, Outline, Pair, PathStep, Spline, Supply,
};

use super::field::{Travels, WireError, each, try_each};
use crate::wire::{self, assembly, outline, stretch};

impl From<Pair> for wire::Pair {
    fn from([x, y]: Pair) -> Self {
        Self { x, y }
    }
}

impl From<wire::Pair> for Pair {
    fn from(wire::Pair { x, y }: wire::Pair) -> Self {
        [x, y]
    }
}

fn required(pair: Option<wire::Pair>) -> Result<Pair, WireError> {
    pair.map(Into::into).ok_or(WireError::Invalid("point"))
}

impl From<&Assembly> for wire::Assembly {
    fn from(assembly: &Assembly) -> Self {
        let Assembly { axisymmetric, ref boundary, ref bodies, snap_mm, ref detailed } = *assembly;
        let boundary = match boundary {
            Boundary::Open => None,
            Boundary::GroundPlane { name, level_mm } => {
                Some(assembly::Boundary::GroundPlane(wire::GroundPlane {
                    name: name.clone(),
                    level_mm: *level_mm,
                }))
            }
            Boundary::Insulating(figure) => Some(assembly::Boundary::Insulating(figure.into())),
            Boundary::Grounded(figure) => Some(assembly::Boundary::Grounded(figure.into())),
        };
        Self {
            axisymmetric,
            boundary,
            bodies: each(bodies),
            snap_mm,
            detailed: detailed.as_deref().map(|detailed| Box::new(detailed.into())),
        }
    }
}

impl TryFrom<wire::Assembly> for Assembly {
    type Error = WireError;

    fn try_from(assembly: wire::Assembly) -> Result<Self, WireError> {
        let wire::Assembly { axisymmetric, boundary, bodies, snap_mm, detailed } = assembly;
        let detailed =
            detailed.map(|detailed| Self::try_from(*detailed).map(std::sync::Arc::new)).transpose()?;
        let boundary = match boundary {
            None => Boundary::Open,
            Some(assembly::Boundary::GroundPlane(wire::GroundPlane { name, level_mm })) => {
                Boundary::GroundPlane { name, level_mm }
            }
            Some(assembly::Boundary::Insulating(figure)) => Boundary::Insulating(figure.try_into()?),
            Some(assembly::Boundary::Grounded(figure)) => Boundary::Grounded(figure.try_into()?),
        };
        Ok(Self { axisymmetric, boundary, bodies: try_each(bodies)?, snap_mm, detailed })
    }
}

/// It travels as its kind, its permittivity, its share of the voltage and its phase.
impl Travels for Material {
    type Wire = (i32, f64, Option<f64>, Option<f64>);

    fn to_wire(&self) -> Self::Wire {
        let (material, permittivity, Supply { potential, phase_deg }) = match *self {
            Self::Live(supply) => (wire::Material::Live, 0.0, supply),
            Self::Grounded => (wire::Material::Grounded, 0.0, Supply::WHOLE),
            Self::Floating => (wire::Material::Floating, 0.0, Supply::WHOLE),
            Self::Insulator(permittivity) => (wire::Material::Insulator, permittivity, Supply::WHOLE),
        };
        (material.into(), permittivity, Some(potential).filter(|&share| share != 1.0), phase_deg)
    }

    fn from_wire((material, permittivity, potential, phase_deg): Self::Wire) -> Result<Self, WireError> {
        Ok(match wire::Material::try_from(material).unwrap_or_default() {
            wire::Material::Unspecified => return Err(WireError::Invalid("material")),
            wire::Material::Live => Self::Live(Supply { potential: potential.unwrap_or(1.0), phase_deg }),
            wire::Material::Grounded => Self::Grounded,
            wire::Material::Floating => Self::Floating,
            wire::Material::Insulator => Self::Insulator(permittivity),
        })
    }
}

impl From<&Body> for wire::Body {
    fn from(Body { material, figure }: &Body) -> Self {
        let (material, permittivity, potential, phase_deg) = material.to_wire();
        Self { material, permittivity, figure: Some(figure.into()), potential, phase_deg }
    }
}

impl TryFrom<wire::Body> for Body {
    type Error = WireError;

    fn try_from(body: wire::Body) -> Result<Self, WireError> {
        let wire::Body { material, permittivity, figure, potential, phase_deg } = body;
        let material = Material::from_wire((material, permittivity, potential, phase_deg))?;
        Ok(Self { material, figure: figure.ok_or(WireError::Invalid("figure"))?.try_into()? })
    }
}

impl From<&Figure> for wire::Figure {
    fn from(figure: &Figure) -> Self {
        let Figure { ref name, ref outlines, fillet_mm, rotate_deg, shift_mm } = *figure;
        let shift_mm = Some(shift_mm.into());
        Self { name: name.clone(), outlines: each(outlines), fillet_mm, rotate_deg, shift_mm }
    }
}

impl TryFrom<wire::Figure> for Figure {
    type Error = WireError;

    fn try_from(figure: wire::Figure) -> Result<Self, WireError> {
        let wire::Figure { name, outlines, fillet_mm, rotate_deg, shift_mm } = figure;
        Ok(Self { name, outlines: try_each(outlines)?, fillet_mm, rotate_deg, shift_mm: required(shift_mm)? })
    }
}

impl Travels for Vec<Outline> {
    type Wire = Vec<wire::Outline>;

    fn to_wire(&self) -> Self::Wire {
        each(self)
    }

    fn from_wire(outlines: Self::Wire) -> Result<Self, WireError> {
        try_each(outlines)
    }
}

impl From<&Outline> for wire::Outline {
    fn from(outline: &Outline) -> Self {
        let kind = match *outline {
            Outline::Circle { centre, radius } => {
                outline::Kind::Circle(outline::Circle { centre: Some(centre.into()), radius })
            }
            Outline::Rectangle { corners, radius } => {
                let [from, to] = corners.map(|corner| Some(corner.into()));
                outline::Kind::Rectangle(outline::Rectangle { from, to, radius })
            }
            Outline::Path { start, ref steps } => {
                outline::Kind::Path(outline::Path { start: Some(start.into()), steps: each(steps) })
            }
        };
        Self { kind: Some(kind) }
    }
}

impl TryFrom<wire::Outline> for Outline {
    type Error = WireError;

    fn try_from(wire::Outline { kind }: wire::Outline) -> Result<Self, WireError> {
        Ok(match kind.ok_or(WireError::Invalid("outline"))? {
            outline::Kind::Circle(outline::Circle { centre, radius }) => {
                Self::Circle { centre: required(centre)?, radius }
            }
            outline::Kind::Rectangle(outline::Rectangle { from, to, radius }) => {
                Self::Rectangle { corners: [required(from)?, required(to)?], radius }
            }
            outline::Kind::Path(outline::Path { start, steps }) => {
                Self::Path { start: required(start)?, steps: try_each(steps)? }
            }
        })
    }
}

impl From<&PathStep> for wire::Stretch {
    fn from(PathStep { to, course, fillet }: &PathStep) -> Self {
        let course = match course.clone() {
            Course::Line => None,
            Course::Bulge(bulge) => Some(stretch::Course::Bulge(bulge)),
            Course::Through(point) => Some(stretch::Course::Through(point.into())),
            Course::About { centre, clockwise } => {
                Some(stretch::Course::About(stretch::About { centre: Some(centre.into()), clockwise }))
            }
            Course::Radius { radius, clockwise } => {
                Some(stretch::Course::Radius(stretch::Radius { radius, clockwise }))
            }
            Course::Spline(Spline { through, directions, natural }) => {
                let [start_direction, end_direction] = directions.map(|end| end.map(Into::into));
                let through = each(through);
                Some(stretch::Course::Spline(stretch::Spline {
                    through,
                    start_direction,
                    end_direction,
                    natural,
                }))
            }
            Course::Nurbs(Nurbs { knots, controls, weights }) => {
                Some(stretch::Course::Nurbs(stretch::Nurbs { knots, controls: each(controls), weights }))
            }
        };
        Self { to: Some((*to).into()), fillet: *fillet, course }
    }
}

impl TryFrom<wire::Stretch> for PathStep {
    type Error = WireError;

    fn try_from(wire::Stretch { to, fillet, course }: wire::Stretch) -> Result<Self, WireError> {
        let course = match course {
            None => Course::Line,
            Some(stretch::Course::Bulge(bulge)) => Course::Bulge(bulge),
            Some(stretch::Course::Through(point)) => Course::Through(point.into()),
            Some(stretch::Course::About(stretch::About { centre, clockwise })) => {
                Course::About { centre: required(centre)?, clockwise }
            }
            Some(stretch::Course::Radius(stretch::Radius { radius, clockwise })) => {
                Course::Radius { radius, clockwise }
            }
            Some(stretch::Course::Spline(stretch::Spline {
                through,
                start_direction,
                end_direction,
                natural,
            })) => {
                let directions = [start_direction, end_direction].map(|end| end.map(Into::into));
                Course::Spline(Spline { through: each(through), directions, natural })
            }
            Some(stretch::Course::Nurbs(stretch::Nurbs { knots, controls, weights })) => {
                Course::Nurbs(Nurbs { knots, controls: each(controls), weights })
            }
        };
        Ok(Self { to: required(to)?, course, fillet })
    }
}

#[cfg(test)]
mod tests {
    use prost::Message;

    use super::*;

    #[test]
    fn an_assembly_survives_the_wire() {
        let courses = [
            Course::Line,
            Course::Bulge(0.0),
            Course::Through([1.0, 2.0]),
            Course::About { centre: [3.0, 4.0], clockwise: true },
            Course::Radius { radius: 5.0, clockwise: false },
            Course::Spline(Spline {
                through: vec![[6.0, 7.0]],
                directions: [None, Some([8.0, 9.0])],
                natural: true,
            }),
            Course::Nurbs(Nurbs { knots: vec![0.0, 1.0], controls: vec![[2.0, 3.0]], weights: vec![4.0] }),
        ];
        let steps = courses.map(|course| PathStep { to: [0.1, 0.2], course, fillet: 0.3 }).into();
        let outlines = vec![
            Outline::Circle { centre: [0.0, 0.0], radius: 0.4 },
            Outline::Rectangle { corners: [[1.0, 2.0], [3.0, 4.0]], radius: 0.5 },
            Outline::Path { start: [0.6, 0.7], steps },
        ];
        let figure = Figure {
            name: "rod".to_owned(),
            outlines,
            fillet_mm: 1.0,
            rotate_deg: 2.0,
            shift_mm: [3.0, 4.0],
        };
        let materials = [
            Material::Live(Supply::WHOLE),
            Material::Live(Supply { potential: 0.0, phase_deg: Some(0.0) }),
            Material::Grounded,
            Material::Floating,
            Material::Insulator(4.0),
        ];
        let bodies = Vec::from(materials.map(|material| Body { material, figure: figure.clone() }));
        let plane = Boundary::GroundPlane { name: "earth".to_owned(), level_mm: 0.0 };
        for boundary in
            [Boundary::Open, plane, Boundary::Insulating(figure.clone()), Boundary::Grounded(figure)]
        {
            let assembly = Assembly {
                axisymmetric: true,
                boundary,
                bodies: bodies.clone(),
                snap_mm: 0.01,
                detailed: None,
            };
            let bytes = wire::Assembly::from(&assembly).encode_to_vec();
            assert_eq!(wire::Assembly::decode(&*bytes).unwrap().try_into(), Ok(assembly));
        }
    }
}
