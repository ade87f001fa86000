//! Drawing apparatus and features at random, the same for the same seed.

use std::collections::BTreeMap;
use std::f64::consts::PI;

use incept_geometry::{Layout, Placer};
use incept_model::Case;
use incept_solver::Solver;
use incept_study::{Source, Study};

use super::apparatus::{FAMILIES, logarithmic};

/// SplitMix64, so that the cases never change with a library.
pub struct Random(pub u64);

impl Random {
    /// The next number from 0 to 1.
    pub fn share(&mut self) -> f64 {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = [(30, 0xBF58_476D_1CE4_E5B9), (27, 0x94D0_49BB_1331_11EB), (31, 1)]
            .into_iter()
            .fold(self.0, |z, (shift, factor): (u32, u64)| (z ^ (z >> shift)).wrapping_mul(factor));
        (mixed >> 11) as f64 / (1u64 << 53) as f64
    }

    /// A number between two others, all equally likely.
    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * self.share()
    }

    /// A number between two others, whose logarithms are equally likely.
    pub fn spread(&mut self, low: f64, high: f64) -> f64 {
        logarithmic(low, high, self.share())
    }

    /// One of some items.
    pub fn choose<T: Copy>(&mut self, items: &[T]) -> T {
        items[(self.share() * items.len() as f64) as usize]
    }

    /// A profile of unit width and height, as a table. It is smooth and leaves the surface at a tangent, or
    /// has a few corners; either may dip below the surface.
    pub fn profile(&mut self) -> String {
        let (count, power) = (self.choose(&[4, 8, 20, 40]), self.choose(&[1, 2, 4]));
        let (waves, phase, depth) = (3.0 * self.share(), 2.0 * PI * self.share(), 1.5 * self.share());
        let point = |i: i32| {
            let x = f64::from(i) / f64::from(count);
            let y = (PI * x).sin().powi(power) * (1.0 + depth * (2.0 * PI * waves * x + phase).sin());
            format!("{x},{y:.6}\n")
        };
        ["x_mm,y_mm\n".to_owned()].into_iter().chain((0..=count).map(point)).collect()
    }
}

/// The case of a study's text, with the table that it may name as profile.csv.
pub fn case_of(text: &str, profile: &str) -> Case {
    let attachments = BTreeMap::from([("profile.csv".to_owned(), profile.to_owned())]);
    let source = Source { path: "seeded.toml".into(), text: text.to_owned(), attachments };
    Study::from_source(source).unwrap_or_else(|error| panic!("{error}\n{text}")).case(0)
}

/// A feature as a study file and a table of candidates give it.
#[derive(Clone, Debug)]
pub struct Drawn {
    /// The body that carries it.
    pub body: String,
    /// The name of its shape.
    pub shape: &'static str,
    /// Its centre, width and height.
    pub sizes_mm: [f64; 3],
    /// The table of its points, if it is a profile.
    pub profile: String,
}

impl Drawn {
    /// Its `[feature]` section.
    pub fn section(&self) -> String {
        let (Self { body, shape, sizes_mm: [centre, width, height], .. }, file) =
            (self, "file = 'profile.csv'\n");
        let file = if *shape == "profile" { file } else { "" };
        format!(
            "[feature]\nbody = '{body}'\nshape = '{shape}'\n{file}centre_mm = {centre}\nwidth_mm = {width}\nheight_mm = {height}\n"
        )
    }
}

/// A geometry in a gas.
pub struct Apparatus {
    /// The name of its geometry.
    pub family: &'static str,
    /// Its study file.
    pub text: String,
    layout: Layout,
    /// Where it ignites without features.
    start: [f64; 2],
    /// For its features.
    pub random: Random,
}

impl Apparatus {
    /// The geometries take turns as the seed rises.
    pub fn new(seed: u64) -> Self {
        let (mut random, (family, geometry)) = (Random(seed), FAMILIES[seed as usize % FAMILIES.len()]);
        let (model, pressure) = (random.choose(&["air", "sf6"]), logarithmic(0.5, 10.0, random.share()));
        let text =
            format!("[gas]\nmodel = '{model}'\npressure_bar = {pressure}\n{}", geometry(random.share()));
        let case = case_of(&text, "");
        let outcome = Solver::default().solve(&case);
        let start = outcome.ignition.unwrap_or_else(|| panic!("{}\n{text}", outcome.message)).start_mm;
        Self { family, layout: incept_geometry::lay_out(&case.geometry).unwrap(), text, start, random }
    }

    /// A feature that has room, from 1 um wide up to a fifth of its body's outline or 30 mm. A third are
    /// dents, and a third lie about the point of their body that is nearest to the discharge. One in ten is at a
    /// vertex of the outline, which may be on the axis or a plane of symmetry.
    pub fn feature(&mut self) -> Drawn {
        let (placer, random) = (Placer::new(&self.layout), &mut self.random);
        let bodies: Vec<_> = self.layout.bodies.iter().enumerate().collect();
        loop {
            let (index, body) = random.choose(&bodies);
            let lengths: Vec<_> = body.outline.iter().map(|curve| curve.length()).collect();
            let length: f64 = lengths.iter().sum();
            let width = logarithmic(1e-3, (length / 5.0).min(30.0), random.share());
            let height = width * logarithmic(0.02, 4.0, random.share()) * random.choose(&[1.0, 1.0, -1.0]);
            let nearest = body.outline.iter().enumerate().map(|(index, curve)| {
                let (t, distance) = curve.nearest(self.start.into());
                (distance, lengths[..index].iter().sum::<f64>() + t * lengths[index])
            });
            let centre = match random.choose(&[true, false, false]) {
                _ if random.share() < 0.1 => {
                    lengths[..(random.share() * lengths.len() as f64) as usize].iter().sum()
                }
                // Most of a ground plane is far from everything.
                is_near if is_near || self.layout.ground_plane == Some(index) => {
                    let offset =
                        width * random.choose(&[0.0, 1.0, -1.0]) * logarithmic(0.3, 100.0, random.share());
                    nearest.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap().1 + offset
                }
                _ => length * random.share(),
            } + self.layout.first_position(index);
            let shape = random.choose(&["cosine", "ellipse", "rectangle", "triangle", "profile"]);
            let drawn = Drawn {
                body: body.name.clone(),
                shape,
                sizes_mm: [centre, width, height],
                profile: random.profile(),
            };
            let fits = || {
                placer
                    .place(
                        &self.layout,
                        &case_of(&(self.text.clone() + &drawn.section()), &drawn.profile).features[0],
                    )
                    .is_ok()
            };
            if fits() {
                return drawn;
            }
        }
    }
}
