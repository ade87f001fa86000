//! The goal functional J: the change of a site's inception voltage, to first order in a change v of
//! the potential. It is a list of point dipoles along the critical line. docs/method.md derives it.
//!
//! J(v) = (1 / Z) int (V kappa t + s) . grad v ds, with Z = int kappa |E| ds and kappa = alpha'(V |E|).
//! The first part is the change of strength along the line, whose direction is t. The second is due to the
//! line's own sideways shift, and depends on how neighbouring lines spread: see [`LineShift`].

use incept_model::Sliding;
use incept_numerics::{Instant, Point, Vector};

use crate::strengths::{Branch, Node};
use crate::{Criterion, Site, Timing};

/// One term `moment . grad v` of the functional.
#[derive(Clone, Copy, Debug)]
pub struct Dipole<const D: usize> {
    /// Where, on the critical line.
    pub point: Point<D>,
    /// The weight on the gradient.
    pub moment: Vector<D>,
    /// The length of line that it stands for.
    pub length: f64,
    /// The field there, for one volt.
    pub field: Vector<D>,
    /// Its share of Z. The shares add up to 1.
    pub share: f64,
}

/// The functional, as a sum over the critical line.
#[derive(Clone, Debug)]
pub struct Goal<const D: usize> {
    /// Its terms, branch after branch and outward along each.
    pub dipoles: Vec<Dipole<D>>,
    /// The relative change of the streamer integral over that of the voltage. The higher it is, the nearer
    /// the whole line is to the critical field, and the sooner a change of the field is felt at second order.
    /// It is `None` if the line ignites by a jump of the integral, as a dip of its field turns critical.
    pub steepness: Option<f64>,
    /// Whether it is the whole first-order change. It only comes near that if such a dip is on an
    /// insulator, or if the line slides by the published rule, where the slide's end moves, or if its instant may jump.
    pub is_exact: bool,
    /// That of its site. The voltage is stationary in the instant, so J is that of the change at this instant.
    pub timing: Option<Timing>,
}

/// What the sideways shift of a line needs to know of one of its quadrature nodes.
#[derive(Clone, Copy, Debug)]
pub struct ShiftedNode<const D: usize> {
    /// The index of its step along the line.
    pub step: usize,
    /// That step's length.
    pub step_length: f64,
    /// The field at that step's start, middle and end, for one volt.
    pub fields: [Vector<D>; 3],
    /// Whether that step slides along an insulator.
    pub sliding: bool,
    /// If it ends on one, that surface's unit normal.
    pub lands_on: Option<Vector<D>>,
    /// How far along the step the node lies.
    pub fraction: f64,
    /// The unit vector of the field there.
    pub direction: Vector<D>,
    /// The field's strength, for one volt.
    pub strength: f64,
    /// Its part of the streamer integral.
    pub gain: f64,
    /// The derivative of that by the field in V/mm.
    pub slope: f64,
}

/// How a change of the field shifts a curved line sideways, and what that does to its streamer integral.
pub trait LineShift<const D: usize> {
    /// Adds the term s to the `dipoles` of one branch, one for each of its `nodes`. The branch runs with the field
    /// for a `sign` of 1, and against it for -1.
    fn add_moments(
        &self,
        dipoles: &mut [Dipole<D>],
        nodes: &[ShiftedNode<D>],
        sign: f64,
        criterion: &Criterion,
        voltage: f64,
    );
}

impl<const D: usize> Goal<D> {
    /// The functional of a site.
    pub fn new<Place>(site: &Site<D, Place>, criterion: &Criterion, shift: &impl LineShift<D>) -> Self {
        let (gas, voltage, strengths) = (&criterion.gas, site.voltage, &site.line.strengths);
        let nodes_at = |branch, voltage| {
            let mut nodes = Vec::new();
            Branch::for_each_node(branch, gas, voltage, |node| nodes.push(node));
            nodes
        };
        let jumps = strengths.surplus(gas, voltage).0 > 1e-6 * gas.streamer_constant();
        let mut is_exact = criterion.sliding != Sliding::Published || !strengths.slides(gas, voltage);
        is_exact &= site.timing.is_none_or(|timing| timing.curvature.is_some());
        let mut dipoles: Vec<Dipole<D>> = Vec::new();
        for (branch, paths) in strengths.branches.iter().zip(&site.line.paths) {
            let mut nodes = nodes_at(branch, voltage);
            if jumps {
                // Just below the voltage, the stretch ends at the dip. Only the field there counts.
                let before_dip = nodes_at(branch, voltage * (1.0 - 1e-9));
                if before_dip.len() >= nodes.len() {
                    continue;
                }
                let dip = before_dip.last().map_or(Node { fraction: 0.0, ..nodes[0] }, Node::at_end_of_piece);
                is_exact &=
                    !dip.step.sliding && paths[dip.index].lands_on.is_none() && !before_dip.is_empty();
                nodes = before_dip.into_iter().map(|node| Node { gain: 0.0, slope: 0.0, ..node }).collect();
                nodes.push(Node {
                    length: 0.0,
                    strength: gas.critical_field() / voltage,
                    gain: 0.0,
                    slope: 1.0,
                    ..dip
                });
            }
            let term = |&Node { step, index, fraction, length, strength, gain, slope }: &Node| {
                let path = &paths[index];
                let (point, along) = (path.point_at(fraction), path.field_at(fraction).normalize());
                let (moment, field, share) = (along * (voltage * slope), along * strength, slope * strength);
                let (fields, lands_on, step_length, sliding) =
                    (path.fields, path.lands_on, step.length, step.sliding);
                (
                    Dipole { point, moment, length, field, share },
                    ShiftedNode {
                        step: index,
                        step_length,
                        fields,
                        sliding,
                        lands_on,
                        fraction,
                        direction: along,
                        strength,
                        gain,
                        slope,
                    },
                )
            };
            let (mut terms, nodes): (Vec<_>, Vec<_>) = nodes.iter().map(term).unzip();
            shift.add_moments(&mut terms, &nodes, branch.sign, criterion, voltage);
            dipoles.append(&mut terms);
        }
        let z: f64 = dipoles.iter().map(|dipole| dipole.share).sum();
        for dipole in &mut dipoles {
            dipole.moment /= z;
            dipole.share /= z;
        }
        Self {
            dipoles,
            steepness: (!jumps).then(|| voltage * z / gas.streamer_constant()),
            is_exact,
            timing: site.timing,
        }
    }

    /// The instant of the change that it applies to.
    pub fn instant(&self) -> Instant {
        self.timing.map(|timing| timing.instant).unwrap_or_default()
    }

    /// The length of line over which it averages the field: none, if only a dip of the field counts.
    pub fn length(&self) -> f64 {
        self.steepness.map_or(0.0, |_| self.dipoles.iter().map(|dipole| dipole.length).sum())
    }

    /// The points of its terms.
    pub fn points(&self) -> impl Iterator<Item = Point<D>> {
        self.dipoles.iter().map(|dipole| dipole.point)
    }
}
