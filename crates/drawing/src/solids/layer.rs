//! What is seen at each pixel of a picture.

use super::camera::Vector;

/// A surface has an edge where the normals of two pixels have a product below this.
const CREASE: f32 = 0.9;
/// In pixels. Anything wider is taken to be a real gap.
const WIDEST_CRACK: usize = 6;

/// What is seen at one pixel.
#[derive(Clone, Copy)]
pub(super) struct Sample {
    /// The index of the body.
    pub body: u32,
    pub feature: Option<u32>,
    /// Whether it is the face that a cut leaves on a conductor.
    pub is_cut: bool,
    /// Towards the viewer, in pixels.
    pub nearness: f32,
    /// Along the camera's axes.
    pub normal: [f32; 3],
    /// Of the field, in kV/mm.
    pub strength: f32,
}

/// The nearest of some surfaces at each pixel, row by row.
pub(super) struct Layer {
    pub width: usize,
    pub samples: Vec<Option<Sample>>,
}

impl Sample {
    /// Whether another sample, some `pixels` away, may be on the same smooth surface.
    pub fn continues_to(&self, other: &Self, pixels: f32) -> bool {
        self.body == other.body && !self.is_step_to(other, pixels) && !self.is_crease_to(other)
    }

    /// Whether one of the two lies well behind the other. From pixel to pixel, a surface comes nearer by at most the inverse of
    /// its normal's z.
    pub fn is_step_to(&self, other: &Self, pixels: f32) -> bool {
        let slope = self.normal[2].min(other.normal[2]).max(0.02).recip();
        (self.nearness - other.nearness).abs() > (pixels + 1.0) * slope + 2.0
    }

    /// Whether the surface has an edge between the two.
    pub fn is_crease_to(&self, other: &Self) -> bool {
        self.normal.iter().zip(other.normal).map(|(a, b)| a * b).sum::<f32>() < CREASE
    }
}

impl Layer {
    /// Fills the cracks between panels, which cut a curved side that they share into different chords. In each row and then in
    /// each column, a short run of pixels is filled if one surface goes on at both its ends, and it shows what is behind that.
    pub fn mend(&mut self) {
        let (width, count) = (self.width, self.samples.len());
        for stride in [1, width] {
            for first in 0..count {
                let Some(from) = self.samples[first] else { continue };
                let is_behind = |sample: &Option<Sample>| {
                    sample.is_none_or(|own| {
                        own.nearness < from.nearness && from.is_step_to(&own, WIDEST_CRACK as f32)
                    })
                };
                let end = if stride == 1 { (first / width + 1) * width } else { count };
                let mut onwards = (first + stride..end).step_by(stride).take(WIDEST_CRACK + 1);
                let Some(gap) =
                    onwards.position(|index| !is_behind(&self.samples[index])).filter(|&gap| gap > 0)
                else {
                    continue;
                };
                let steps = (gap + 1) as f32;
                let to = self.samples[first + (gap + 1) * stride].filter(|to| from.continues_to(to, steps));
                for (to, step) in to.iter().flat_map(|to| (1..=gap).map(move |step| (to, step))) {
                    let nearness = from.nearness + (to.nearness - from.nearness) * step as f32 / steps;
                    self.samples[first + step * stride] = Some(Sample { nearness, ..from });
                }
            }
        }
    }

    /// The middle of each pixel that shows something, with that.
    pub fn seen(&self) -> impl Iterator<Item = ([f64; 2], &Sample)> {
        let middle = |index: usize| [index % self.width, index / self.width].map(|whole| whole as f64 + 0.5);
        self.samples
            .iter()
            .enumerate()
            .filter_map(move |(index, sample)| Some((middle(index), sample.as_ref()?)))
    }

    /// Whether it hides a place, as a camera projects that. One on a surface or its outline is not hidden.
    pub fn hides(&self, place: Vector) -> bool {
        let covers = |[right, down]: [f64; 2]| {
            let [x, y] = [place.x + right, place.y + down];
            let is_inside = (0.0..self.width as f64).contains(&x) && y >= 0.0;
            let sample =
                is_inside.then(|| *self.samples.get((y as usize).checked_mul(self.width)? + x as usize)?);
            sample.flatten().is_some_and(|sample| f64::from(sample.nearness) > place.z + 2.0)
        };
        [[0.0, 0.0], [-1.0, 0.0], [1.0, 0.0], [0.0, -1.0], [0.0, 1.0]].into_iter().all(covers)
    }
}
