//! The text of a study file, from named bodies of any shape.

use crate::seeded::Random;

/// What a body is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    /// At the applied voltage.
    Live,
    /// At a fraction of the applied voltage, with a phase.
    Driven {
        potential: f64,
        phase_deg: f64,
    },
    Grounded,
    Floating,
    /// With its relative permittivity.
    Insulator(f64),
    /// The grounded enclosure.
    Tank,
    /// The ground plane at zero height. Its shape is not written.
    GroundPlane,
}

/// A named part of an apparatus.
#[derive(Clone, Debug)]
pub struct Body<Shape> {
    pub name: &'static str,
    pub role: Role,
    pub shape: Shape,
}

pub fn body<Shape>(name: &'static str, role: Role, shape: Shape) -> Body<Shape> {
    Body { name, role, shape }
}

/// A gas at a pressure.
#[derive(Clone, Copy, Debug)]
pub struct Gas {
    pub model: &'static str,
    pub pressure_bar: f64,
}

impl Gas {
    /// Open air twice as often as compressed air, or SF6 at the pressure of medium-voltage or of high-voltage switchgear.
    pub fn draw(random: &mut Random) -> Self {
        let (model, pressure_bar) =
            random.choose(&[("air", 1.013), ("air", 1.013), ("air", 3.0), ("sf6", 1.3), ("sf6", 5.0)]);
        Self { model, pressure_bar }
    }
}

/// The study of some bodies. `kind` is the geometry's, and `keys_of` gives the lines that describe a shape.
pub fn study<Shape>(
    gas: Gas,
    kind: &str,
    bodies: &[Body<Shape>],
    keys_of: impl Fn(&Shape) -> String,
) -> String {
    let Gas { model, pressure_bar } = gas;
    let mut text =
        format!("[gas]\nmodel = '{model}'\npressure_bar = {pressure_bar}\n\n[geometry]\nkind = '{kind}'\n");
    if !bodies.iter().any(|body| matches!(body.role, Role::Tank | Role::GroundPlane)) {
        text += "\n[boundary]\nkind = 'open'\n";
    }
    for Body { name, role, shape } in bodies {
        let section = |role: &str| format!("\n[body.{name}]\nrole = '{role}'\n{}", keys_of(shape));
        text += &match role {
            Role::Live => section("live"),
            Role::Driven { potential, phase_deg } => {
                section("live") + &format!("potential = {potential}\nphase_deg = {phase_deg}\n")
            }
            Role::Grounded => section("grounded"),
            Role::Floating => section("floating"),
            Role::Insulator(permittivity) => {
                section("insulator") + &format!("permittivity = {permittivity}\n")
            }
            Role::Tank => format!("\n[boundary]\nkind = 'grounded'\nname = '{name}'\n{}", keys_of(shape)),
            Role::GroundPlane => format!("\n[boundary]\nkind = 'open'\nname = '{name}'\nground_mm = 0\n"),
        };
    }
    text
}
