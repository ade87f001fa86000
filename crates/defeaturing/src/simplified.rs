//! The geometry without features: its potential, and the sites at which it nearly or first ignites.

use std::cell::OnceCell;
use std::rc::Rc;

use incept_geometry::{Layout, Placed};
use incept_mesh::Point;
use incept_streamer::{Field, Gas, Overlay, Search, Site};

use crate::SolveError;
use crate::anchor::Anchor;
use crate::level::{Level, SURVEY};
use crate::problem::{Problem, one_volt};

/// Sites within this factor of the lowest voltage are followed through every change. A small feature
/// shifts a site by more only from close by, where the search around the feature finds it.
const MARGIN: f64 = 1.1;
/// Each site costs a finer mesh along its line, and a dual solution.
const MOST_SITES: usize = 8;

/// A site as the first, coarse solution sees it.
pub(crate) struct Lead {
    body: usize,
    start: Point,
    voltage: f64,
    line: Vec<Point>,
}

pub(crate) struct SimplifiedSolution {
    pub problem: Problem,
    /// For one volt.
    pub potential: Vec<f64>,
    pub gas: Gas,
    /// The lowest voltage first.
    pub anchors: Vec<Rc<Anchor>>,
    error: OnceCell<f64>,
}

fn solve(layout: &Layout, level: &Level, lines: &[Vec<Point>]) -> Result<(Problem, Vec<f64>), SolveError> {
    let problem = level.problem(layout.clone(), &[], lines)?;
    let [potential] = problem.system.solve([&one_volt(layout, &[], problem.space())]);
    Ok((problem, potential))
}

/// Searches every surface of a coarse solution.
pub(crate) fn survey(layout: &Layout, gas: &Gas) -> Result<Vec<Lead>, SolveError> {
    let (problem, potential) = solve(layout, &SURVEY, &[])?;
    let field = Field { base: problem.layer(&potential), overlay: None };
    let sites = Search::new(field, gas).sites(MARGIN, 1e-2);
    // Noise makes many minima on a uniform surface. Each body's best come before any body's others.
    let mut ranked: Vec<_> = sites.iter().enumerate().collect();
    ranked.sort_by_key(|&(i, site)| sites[..i].iter().filter(|better| better.body == site.body).count());
    let leads = ranked.into_iter().take(MOST_SITES).map(|(_, site)| Lead {
        body: site.body,
        start: site.point,
        voltage: site.voltage,
        line: site.line.critical_points(gas, site.voltage),
    });
    Ok(leads.collect())
}

impl SimplifiedSolution {
    pub fn new(layout: &Layout, gas: &Gas, leads: &[Lead], level: &Level) -> Result<Self, SolveError> {
        let lines: Vec<_> = leads.iter().map(|lead| lead.line.clone()).collect();
        let (problem, potential) = solve(layout, level, &lines)?;
        let mut solution =
            Self { problem, potential, gas: gas.clone(), anchors: Vec::new(), error: OnceCell::new() };
        let mut anchors: Vec<Anchor> = Vec::new();
        for lead in leads {
            if anchors.iter().any(|anchor| anchor.is_on_plateau() && anchor.site.body == lead.body) {
                continue;
            }
            let Some(site) = solution.follow(lead) else { continue };
            if !anchors.iter().any(|anchor| anchor.is_at(site.body, site.point)) {
                anchors.push(Anchor::new(&solution, site));
            }
        }
        anchors.sort_by(|a, b| a.site.voltage.total_cmp(&b.site.voltage));
        solution.anchors = anchors.into_iter().map(Rc::new).collect();
        if solution.anchors.is_empty() { Err(SolveError::NoInception) } else { Ok(solution) }
    }

    /// The minimum of the voltage that a lead points to.
    fn follow(&self, lead: &Lead) -> Option<Site> {
        let (place, mut search) =
            (self.problem.terrain.place_near(lead.start, lead.body)?, self.search(&self.potential));
        let reach = lead.line.iter().map(|point| (point - lead.start).norm()).fold(0.0, f64::max);
        let start = search.ignite_near(place, MARGIN * lead.voltage, reach)?;
        Some(search.descend(start, 1e-3))
    }

    /// The inception voltage.
    pub fn voltage(&self) -> f64 {
        self.anchors[0].site.voltage
    }

    /// How far a site's voltage lies above the lowest; zero if it may be only their errors that differ.
    pub fn handicap(&self, anchor: &Anchor) -> f64 {
        let excess = anchor.site.voltage - self.voltage();
        if excess.abs() < 3.0 * self.error() { 0.0 } else { excess }
    }

    /// The field strength at the middle of a feature's foot.
    pub fn strength_under(&self, feature: &Placed) -> f64 {
        let location = self.problem.find(feature.region, feature.bounds.centre);
        self.problem.space().evaluate([&self.potential], &location)[0].gradient.norm()
    }

    /// The potential plus a multiple of another function on its mesh.
    pub fn perturbed(&self, change: &[f64], scale: f64) -> Vec<f64> {
        self.potential.iter().zip(change).map(|(plain, change)| plain + scale * change).collect()
    }

    /// A search in a potential on its mesh.
    pub fn search<'a>(&'a self, potential: &'a [f64]) -> Search<'a> {
        Search::new(Field { base: self.problem.layer(potential), overlay: None }, &self.gas)
    }

    /// A search in its potential, with a correction from another mesh laid over it.
    pub fn search_under<'a>(&'a self, overlay: Overlay<'a>) -> Search<'a> {
        Search::new(Field { base: self.problem.layer(&self.potential), overlay: Some(overlay) }, &self.gas)
    }

    /// The relative error of a voltage from the steps along its line.
    pub fn tracing_error(&self) -> f64 {
        self.problem.terrain.tracing_error()
    }

    /// The relative error of the goal functional. Its weights follow the field and the voltage, some
    /// ten times as steeply, and are summed with one order less than the streamer integral.
    pub fn goal_error(&self) -> f64 {
        10.0 * self.error() / self.voltage()
    }

    /// An estimate of the inception voltage's error: that of the field in the triangles along the line,
    /// and what the dual carries there from all the others.
    pub fn error(&self) -> f64 {
        *self.error.get_or_init(|| {
            let (anchor, space, stiffness) =
                (&self.anchors[0], self.problem.space(), self.problem.stiffness());
            let (mut hint, mut error) = (self.problem.terrain.entry(), 0.0);
            let mut beside_line = vec![false; space.mesh().vertices().len()];
            for dipole in &anchor.goal.dipoles {
                hint = space.locate(hint, dipole.point).triangle;
                error += dipole.moment.norm() * stiffness.gradient_error(&self.potential, hint);
                space.mesh().triangles()[hint].into_iter().for_each(|vertex| beside_line[vertex] = true);
            }
            let triangles = space.mesh().triangles().iter().enumerate();
            let others =
                triangles.filter(|(_, vertices)| !vertices.iter().any(|&vertex| beside_line[vertex]));
            let carried = |t: usize| {
                stiffness.roughness(&self.potential, t) * stiffness.roughness(anchor.dual(self), t)
            };
            error
                + others.map(|(triangle, _)| carried(triangle)).sum::<f64>()
                + self.tracing_error() * self.voltage()
        })
    }
}
