//! Searching the surfaces for the start point with the lowest inception voltage.

use incept_mesh::Point;

use crate::field::Cursor;
use crate::trace::trace;
use crate::{Field, FieldLine, Gas, Place};

/// A start point with its line and inception voltage.
#[derive(Clone, Debug)]
pub struct Site {
    /// Where it is on the terrain that was searched.
    pub place: Place,
    /// The same, in the plane.
    pub point: Point,
    /// The body that it is on.
    pub body: usize,
    /// The field strength there, for one volt.
    pub strength: f64,
    /// The field line through it.
    pub line: FieldLine,
    /// The voltage at which that line ignites.
    pub voltage: f64,
    /// How far along the surface the search last looked to either side.
    pub spacing: f64,
}

/// The surroundings of a minimum of the voltage.
pub struct Flanks {
    /// How far along the surface they were sampled.
    pub step: f64,
    /// The mean relative rise of the voltage there.
    pub rise: f64,
    /// The sites there: fewer than two at the end of a surface, or beside a sharp corner.
    pub sites: Vec<Site>,
}

/// Searches one field in one gas.
pub struct Search<'a> {
    field: Field<'a>,
    gas: &'a Gas,
    cursor: Cursor,
}

impl<'a> Search<'a> {
    /// Prepares to search.
    pub fn new(field: Field<'a>, gas: &'a Gas) -> Self {
        Self { cursor: field.cursor(), field, gas }
    }

    fn strength_at(&mut self, place: Place) -> (Point, f64) {
        let (point, _, probe) = self.field.on_surface(place, self.cursor);
        self.cursor = probe.cursor;
        (point, probe.field.norm())
    }

    /// The site at a place, if its line ignites below `cap`, which may be infinite.
    pub fn ignite(&mut self, place: Place, cap: f64) -> Option<Site> {
        let (terrain, (point, strength)) = (self.field.terrain(), self.strength_at(place));
        let floor = (self.gas.critical_field() / cap).max(1e-5 * strength);
        let line = trace(&self.field, place, self.cursor, floor);
        let voltage = line.inception_voltage(self.gas, cap)?;
        let (body, spacing) = (terrain.wall_at(place).body()?, terrain.link_at(place).length / 2.0);
        Some(Site { place, point, body, strength, line, voltage, spacing })
    }

    /// The same, or else the lowest site within `reach` of the place. From right in a corner, or beside
    /// a jump of the voltage, a slightly different field can send the line another way.
    pub fn ignite_near(&mut self, place: Place, cap: f64, reach: f64) -> Option<Site> {
        let terrain = self.field.terrain();
        let is_close = |other: Place| (terrain.point_at(other) - terrain.point_at(place)).norm() < reach;
        self.ignite(place, cap).or_else(|| self.lowest_among(is_close, |_| true, f64::INFINITY, 1e-3))
    }

    /// Moves a site along its surface to the nearest minimum of the voltage.
    ///
    /// It stops once the voltages to either side are within `flatness` of the site's, and takes the
    /// vertex of the parabola through them. That is steadier than comparing values that differ by noise.
    pub fn descend(&mut self, site: Site, flatness: f64) -> Site {
        self.descend_within(site, flatness, f64::INFINITY)
    }

    /// The same, looking no further than `leash` from where the site is now.
    pub fn descend_within(&mut self, mut site: Site, flatness: f64, leash: f64) -> Site {
        const NOISE: f64 = 1e-7;
        let terrain = self.field.terrain();
        // The minimum of a sliding line is a kink, to which no parabola leads.
        let flatness = if site.line.slides(self.gas, site.voltage) { flatness.powi(2) } else { flatness };
        let (mut spacing, origin) = (site.spacing.min(leash / 2.0), site.point);
        let is_in_reach = |place: &Place| (terrain.point_at(*place) - origin).norm() <= leash;
        for _ in 0..60 {
            let (centre, voltage, cap) = (site.place, site.voltage, 1.1 * site.voltage);
            let sides = [-spacing, spacing].map(|by| {
                Some(terrain.shifted(centre, by)).filter(|&place| place != centre).filter(is_in_reach)
            });
            let found = sides.map(|place| self.ignite(place?, cap));
            let rises = [0, 1]
                .map(|i| sides[i].map(|_| found[i].as_ref().map_or(cap, |s| s.voltage) / voltage - 1.0));
            let [least, most] =
                [f64::min, f64::max].map(|pick| rises.into_iter().flatten().reduce(pick).unwrap_or(0.0));
            if least < -NOISE {
                site =
                    found.into_iter().flatten().fold(site, |a, b| if b.voltage < a.voltage { b } else { a });
                spacing *= 1.3;
                continue;
            }
            if let [Some(before), Some(after)] = &found {
                let [(a, up_a), (b, up_b)] =
                    [before, after].map(|s| ((s.point - site.point).norm(), s.voltage - voltage));
                let vertex = (up_a * b * b - up_b * a * a) / (2.0 * (up_a * b + up_b * a));
                let share = vertex / if vertex < 0.0 { a } else { b };
                let worth_it = most > NOISE && (1e-3..1.0).contains(&share.abs());
                let better =
                    worth_it.then(|| self.ignite(terrain.shifted(centre, share * spacing), cap)).flatten();
                site = better.filter(|better| better.voltage < voltage * (1.0 + NOISE)).unwrap_or(site);
            }
            if most < flatness || spacing < flatness.min(1e-3) * terrain.link_at(centre).length {
                break;
            }
            spacing *= (0.5 * flatness / most).sqrt().clamp(0.1, 0.5);
        }
        Site { spacing, ..site }
    }

    /// The sites one element to either side of a minimum, and how the voltage rises towards them.
    pub fn flanks(&mut self, site: &Site) -> Flanks {
        const STEEPEST: f64 = 0.1;
        let terrain = self.field.terrain();
        let mut step = terrain.link_at(site.place).length;
        loop {
            let sides = [-step, step].map(|by| terrain.shifted(site.place, by));
            let sides = sides.into_iter().filter(|place| (place.along - site.place.along).abs() > step / 2.0);
            let sites: Vec<_> =
                sides.map(|place| self.ignite(place, (1.0 + STEEPEST) * site.voltage)).collect();
            if sites.iter().any(Option::is_none) && step > 0.1 * terrain.link_at(site.place).length {
                step /= 2.0;
                continue;
            }
            let rise = |side: &Option<Site>| {
                side.as_ref().map_or(STEEPEST, |s| (s.voltage / site.voltage - 1.0).abs())
            };
            let rise = sites.iter().map(rise).sum::<f64>() / sites.len().max(1) as f64;
            return Flanks { step, rise, sites: sites.into_iter().flatten().collect() };
        }
    }

    /// Places at the ends and the middle of every facet of each surface, with their field strengths.
    fn survey(&mut self, wanted: &impl Fn(Place) -> bool) -> Vec<Vec<(Place, f64)>> {
        let surfaces = self.field.terrain().surfaces.iter().enumerate();
        surfaces
            .map(|(index, surface)| {
                let inner =
                    surface.links.iter().flat_map(|link| [link.start, link.start + link.length / 2.0]);
                let places = inner.chain((!surface.closed).then_some(surface.length));
                let places = places.map(|along| Place { surface: index, along });
                places
                    .map(|place| (place, if wanted(place) { self.strength_at(place).1 } else { 0.0 }))
                    .collect()
            })
            .collect()
    }

    /// The indices at which a list of values along a surface is greatest among its neighbours.
    fn summits(&self, surface: usize, values: &[f64]) -> Vec<usize> {
        let (count, closed) = (values.len(), self.field.terrain().surfaces[surface].closed);
        let above_previous = |i: usize| (i == 0 && !closed) || values[i] >= values[(i + count - 1) % count];
        let above_next = |i: usize| (i + 1 == count && !closed) || values[i] >= values[(i + 1) % count];
        (0..count).filter(|&i| values[i] > 0.0 && above_previous(i) && above_next(i)).collect()
    }

    /// The wanted places at which the surface field peaks, strongest first, that `cap` makes supercritical.
    pub fn peaks(&mut self, cap: f64, wanted: impl Fn(Place) -> bool) -> Vec<Place> {
        let mut peaks = Vec::new();
        for (surface, samples) in self.survey(&wanted).into_iter().enumerate() {
            let strengths: Vec<_> = samples.iter().map(|sample| sample.1).collect();
            peaks.extend(self.summits(surface, &strengths).into_iter().map(|i| samples[i]));
        }
        peaks.retain(|peak| peak.1 * cap > self.gas.critical_field());
        peaks.sort_by(|a, b| b.1.total_cmp(&a.1));
        peaks.into_iter().map(|peak| peak.0).collect()
    }

    /// Every local minimum of the voltage within the factor `margin` of the lowest, lowest first.
    pub fn sites(&mut self, margin: f64, flatness: f64) -> Vec<Site> {
        self.sites_among(|_| true, |_| true, f64::INFINITY, margin, flatness)
    }

    /// The lowest `admitted` site, if it ignites at `cap` or below. Lines start from the `wanted` places.
    pub fn lowest_among(
        &mut self,
        wanted: impl Fn(Place) -> bool,
        admitted: impl Fn(&Site) -> bool,
        cap: f64,
        flatness: f64,
    ) -> Option<Site> {
        self.sites_among(wanted, admitted, cap, 1.0, flatness).into_iter().next()
    }

    /// The minima among the `admitted` sites, with a lowest voltage of at most `cap`. A line is traced
    /// from each `wanted` place that could be supercritical.
    fn sites_among(
        &mut self,
        wanted: impl Fn(Place) -> bool,
        admitted: impl Fn(&Site) -> bool,
        cap: f64,
        margin: f64,
        flatness: f64,
    ) -> Vec<Site> {
        let survey = self.survey(&wanted);
        let mut order: Vec<_> = survey.iter().flatten().enumerate().collect();
        order.sort_by(|a, b| b.1.1.total_cmp(&a.1.1));
        let (mut found, mut lowest) = (vec![None; order.len()], cap);
        for (index, &(place, strength)) in order {
            // The extra tenth is for a minimum that lies between two places.
            let cap = 1.1 * margin * lowest;
            if strength * cap > self.gas.critical_field() {
                found[index] = self.ignite(place, cap);
                lowest = found[index]
                    .as_ref()
                    .filter(|site| admitted(site))
                    .map_or(lowest, |site| site.voltage.min(lowest));
            }
        }
        let (mut sites, mut found) = (Vec::new(), found.into_iter());
        for (surface, samples) in survey.iter().enumerate() {
            let mut along: Vec<_> = found.by_ref().take(samples.len()).collect();
            let ease: Vec<_> =
                along.iter().map(|site| site.as_ref().map_or(0.0, |site| site.voltage.recip())).collect();
            let starts = self.summits(surface, &ease).into_iter().filter_map(|i| along[i].take());
            sites.extend(
                starts
                    .filter(|site| site.voltage < 1.1 * margin * lowest)
                    .map(|site| self.descend(site, flatness)),
            );
        }
        sites.retain(admitted);
        sites.sort_by(|a, b| a.voltage.total_cmp(&b.voltage));
        let limit = sites.first().map_or(0.0, |site| margin * site.voltage.min(cap));
        let mut distinct: Vec<Site> = Vec::new();
        for site in sites.into_iter().filter(|site| site.voltage <= limit) {
            if distinct
                .iter()
                .all(|other| (other.point - site.point).norm() > other.spacing.max(site.spacing))
            {
                distinct.push(site);
            }
        }
        distinct
    }
}
