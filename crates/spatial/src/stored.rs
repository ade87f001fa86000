//! A simplified solution as bytes, for other processes to start from. Only the same version of the solver reads them.
//!
//! All of it is little-endian doubles, and a list comes after its length.

use incept_bem::{Solution, Space};
use incept_numerics::{Instant, Phasor};
use incept_surface::{Panel, Panels, Series, TERMS, Vector};

use crate::Setting;
use crate::direct::Discretisation;
use crate::distant::{Order, Underlay, Watch, Watched};
use crate::gas_boundary::Place;
use crate::minimise::Axis;
use crate::setting::Mesh;

fn write_watched(numbers: &mut Vec<f64>, line: &Watched) {
    let Watched { place: Place { panel, at: [u, v] }, curvature, instant, excess, gap, .. } = *line;
    numbers.extend([panel as f64, u, v, curvature, instant.0, excess, gap, line.stiff.len() as f64]);
    for axis in &line.stiff {
        numbers.extend(axis.direction.iter().chain(&[axis.reach, axis.curvature, axis.slope]));
    }
    numbers.push(line.dipoles.len() as f64);
    numbers.extend(line.dipoles.iter().flat_map(|(point, moment)| point.iter().chain(moment)));
}

fn write_mesh(numbers: &mut Vec<f64>, panels: &[Panel], orders: &[[usize; 2]]) {
    numbers.push(panels.len() as f64);
    for (panel, orders) in panels.iter().zip(orders) {
        numbers.extend([panel.face, orders[0], orders[1]].map(|whole| whole as f64));
        numbers.extend(panel.is_sharp.as_flattened().iter().map(|&is_sharp| f64::from(is_sharp)));
        numbers.extend(
            panel.series().on_grid([Series::nodes(); 2]).as_flattened().iter().flat_map(|lanes| &lanes[..3]),
        );
    }
}

/// The bytes of a solution and of any watch on it.
pub(crate) fn write(solved: &Discretisation, watch: Option<&Watch>) -> Vec<u8> {
    let mut numbers = Vec::new();
    let orders: Vec<_> = solved.elements().iter().map(|element| element.orders()).collect();
    write_mesh(&mut numbers, &solved.boundary.plain, &orders);
    for (layer, floating) in solved.charges.0.parts().zip(&solved.floating) {
        numbers.extend(layer.density());
        numbers.push(floating.len() as f64);
        numbers.extend(floating.iter().flat_map(|(&conductor, &potential)| [conductor as f64, potential]));
    }
    if let Some(Watch { lines, underlay }) = watch {
        numbers.push(lines.len() as f64);
        lines.iter().for_each(|line| write_watched(&mut numbers, line));
        write_mesh(&mut numbers, &underlay.panels, &underlay.orders);
        numbers.extend(
            underlay.both.iter().flat_map(|order| order.primal.parts().chain(&order.duals)).flatten(),
        );
    }
    numbers.into_iter().flat_map(f64::to_le_bytes).collect()
}

/// The numbers that are still to be read.
struct Numbers<'a>(&'a [[u8; 8]]);

impl Numbers<'_> {
    fn values(&mut self, count: usize) -> Option<Vec<f64>> {
        Some(self.0.split_off(..count)?.iter().copied().map(f64::from_le_bytes).collect())
    }

    fn next<const N: usize>(&mut self) -> Option<[f64; N]> {
        self.values(N)?.try_into().ok()
    }

    fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        (0..self.next::<1>()?[0] as usize).map(|_| item(self)).collect()
    }

    /// So many values for each of some `parts`.
    fn phasor(&mut self, parts: Phasor<usize>, count: usize) -> Option<Phasor<Vec<f64>>> {
        let in_phase = self.values(count)?;
        Some(Phasor {
            in_phase,
            quadrature: if parts.quadrature.is_some() { Some(self.values(count)?) } else { None },
        })
    }

    /// A panel with its orders.
    fn panel(&mut self) -> Option<(Panel, [usize; 2])> {
        let ([face, along, across], ends) =
            (self.next()?.map(|whole| whole as usize), [self.next()?, self.next()?]);
        let mut points = [[[0.0; 3]; TERMS]; TERMS];
        points.as_flattened_mut().as_flattened_mut().copy_from_slice(&self.values(3 * TERMS * TERMS)?);
        let mut panel = Panel::through(face, &points);
        panel.is_sharp = ends.map(|ends: [f64; 2]| ends.map(|end| end == 1.0));
        Some((panel, [along, across]))
    }

    /// Some panels of a setting, with their orders.
    fn mesh(&mut self, setting: &Setting) -> Option<Mesh> {
        let (panels, orders): Mesh = self.list(Self::panel)?.into_iter().unzip();
        (!panels.is_empty() && panels.iter().all(|panel| panel.face < setting.conditions.len()))
            .then_some((panels, orders))
    }

    /// A watch on some `plain` panels.
    fn watch(&mut self, setting: &Setting, plain: &[Panel]) -> Option<Watch> {
        let (lines, (panels, orders)) = (self.list(|numbers| numbers.watched(plain))?, self.mesh(setting)?);
        let mut order = |step: usize| {
            let space = setting.space(&panels, &orders, step);
            let primal = self.phasor(setting.parts(), space.dimension())?;
            Some(Order {
                duals: lines.iter().map(|_| self.values(space.dimension())).collect::<Option<_>>()?,
                primal,
                space,
            })
        };
        let both = [order(0)?, order(1)?];
        Some(Watch { lines, underlay: Underlay { panels: Panels::new(panels), orders, both } })
    }

    /// A line on some panels.
    fn watched(&mut self, panels: &[Panel]) -> Option<Watched> {
        let [panel, u, v, curvature, instant, excess, gap] = self.next()?;
        let axis = |[x, y, z, reach, curvature, slope]: [f64; 6]| Axis {
            direction: Vector::new(x, y, z),
            reach,
            curvature,
            slope,
        };
        Some(Watched {
            place: Place { panel: panel as usize, at: [u, v] },
            point: panels.get(panel as usize)?.point([u, v]),
            instant: Instant(instant),
            stiff: self.list(|numbers| numbers.next().map(axis))?,
            dipoles: self.list(|numbers| Some((numbers.next::<3>()?.into(), numbers.next::<3>()?.into())))?,
            curvature,
            excess,
            gap,
        })
    }
}

/// What is kept of a solution.
pub(crate) struct Stored {
    pub space: Space,
    /// For each part of the cycle.
    pub solutions: Vec<Solution>,
    pub watch: Option<Watch>,
}

/// The reverse of [`write`], unless the bytes are damaged or those of another scene.
pub(crate) fn read(setting: &Setting, bytes: &[u8]) -> Option<Stored> {
    let mut numbers = Numbers(bytes.as_chunks().0);
    let (panels, orders) = numbers.mesh(setting)?;
    let space = setting.space(&panels, &orders, 0);
    let solution = |_| {
        let density = numbers.values(space.dimension())?;
        let floating = numbers
            .list(|numbers| numbers.next().map(|[conductor, potential]| (conductor as usize, potential)))?;
        Some(Solution { density, floating: floating.into_iter().collect() })
    };
    let solutions = setting.parts().parts().map(solution).collect::<Option<_>>()?;
    let watch = if numbers.0.is_empty() { None } else { Some(numbers.watch(setting, &panels)?) };
    numbers.0.is_empty().then_some(Stored { space, solutions, watch })
}
