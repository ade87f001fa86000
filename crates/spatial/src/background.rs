//! Fields for one volt, whichever solver they come from.

use incept_bem::Layer;
use incept_numerics::Phasor;
use incept_scene::{Face, Medium};
use incept_surface::{Point, Vector};

/// A point of a plain surface.
#[derive(Clone, Copy, Debug)]
pub struct OnSurface {
    /// Where.
    pub point: Point,
    /// The unit normal, to the front.
    pub normal: Vector,
    /// The label of its panels.
    pub label: usize,
    /// What that stands for.
    pub face: Face,
}

/// A field for one volt in a scene without features.
pub trait Background: Send + Sync {
    /// The field at a point of a medium that is no conductor.
    fn field(&self, point: Point, medium: Medium) -> Phasor<Vector>;

    /// By how much the normal field is greater in front of a surface than behind it.
    fn jump(&self, at: &OnSurface) -> Phasor<f64>;
}

/// The field of a surface charge.
pub(crate) struct Charges(pub Phasor<Layer>);

impl Charges {
    /// The density on one of its elements.
    pub fn density(&self, element: usize, at: [f64; 2]) -> Phasor<f64> {
        self.0.map(|layer| {
            let (element, values) = layer.part(element);
            element.value_at(values, at)
        })
    }

    /// For each parameter of an element, the amplitude of the density's highest degree.
    pub fn highest_mode_amplitude(&self, element: usize) -> [f64; 2] {
        let parts = self.0.map(|layer| {
            let (element, values) = layer.part(element);
            element.highest_mode_amplitude(values)
        });
        [0, 1].map(|k| parts.map(|both| both[k]).amplitude())
    }

    /// The greatest density at the nodes of an element.
    pub fn peak(&self, element: usize) -> f64 {
        self.0
            .map(|layer| layer.part(element).1.iter().fold(0.0, |peak, value| value.abs().max(peak)))
            .amplitude()
    }

    /// The element that a point of a surface is on, and its parameters there.
    pub fn locate(&self, at: &OnSurface) -> Option<(usize, [f64; 2])> {
        let panels = self.0.in_phase.space().elements().iter().map(|element| element.panel()).enumerate();
        let near = panels.filter(|(_, panel)| {
            panel.face == at.label
                && panel.bounds().distance(at.point) < 0.1 * panel.bounds().radius
                && panel.least_distance(at.point) <= 0.0
        });
        let found = near.map(|(index, panel)| (index, panel.nearest(at.point)));
        found.min_by(|a, b| a.1.1.total_cmp(&b.1.1)).map(|(index, (at, _))| (index, at))
    }

    /// The same, whose field is quicker to find and has a noise of 1e-6.
    pub fn quick(&self) -> Self {
        Self(self.0.map(Layer::quick))
    }

    /// The same, whose field is quicker still and good to about 1e-4.
    pub fn rough(&self) -> Self {
        Self(self.0.map(Layer::rough))
    }

    /// Frees what it has kept for speed.
    pub fn forget(&self) {
        self.0.parts().for_each(Layer::forget);
    }
}

impl Background for Charges {
    fn field(&self, point: Point, _: Medium) -> Phasor<Vector> {
        self.0.map(|layer| layer.field_at(point))
    }

    fn jump(&self, at: &OnSurface) -> Phasor<f64> {
        self.locate(at).map_or_else(|| self.0.map(|_| 0.0), |(element, at)| self.density(element, at))
    }
}

/// The sum of some fields, of which there is at least one.
pub(crate) struct Sum<'a>(pub Vec<&'a dyn Background>);

/// The sum of some phasors, of which there is at least one.
pub(crate) fn add<T: Copy + std::ops::Add<Output = T>>(terms: impl Iterator<Item = Phasor<T>>) -> Phasor<T> {
    terms.reduce(|sum, term| sum.zip(&term).map(|&(a, b)| *a + *b)).expect("a sum has a term")
}

impl Background for Sum<'_> {
    fn field(&self, point: Point, medium: Medium) -> Phasor<Vector> {
        add(self.0.iter().map(|term| term.field(point, medium)))
    }

    fn jump(&self, at: &OnSurface) -> Phasor<f64> {
        add(self.0.iter().map(|term| term.jump(at)))
    }
}
