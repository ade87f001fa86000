//! A drawing, from which bodies take their outlines one after another.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use incept_geometry::At;
use incept_geometry::sketch::{self, Affine, Joined, Joining, Region, Regions, Remark, SketchError, Stroke};
use incept_mesh::Point;
use incept_model::assembly::{Outline, Pair};

use super::blocks;
use super::flaw::Flaw;
use super::layer::{Layer, Layers};
use super::record::{Record, Sections};
use super::unit::{Measure, UNITS, Unit};
use crate::{InputError, Notes, shorten, suggest};

/// A gap narrower than this is rounding, and is closed without a word.
const UNREMARKABLE_GAP_MM: f64 = 1e-4;

/// How a drawing is to be read.
#[derive(Clone, Copy)]
pub struct Settings {
    /// It overrides the drawing's own.
    pub unit: Option<Unit>,
    /// The widest gap to close, in mm.
    pub snap: Option<f64>,
    /// If it is a section: the map that takes its axis to the line x = 0.
    pub upright: Option<Affine>,
}

/// What a body takes from a drawing.
pub struct Pick<'a> {
    /// The lines of this layer, or else of all that are visible.
    pub layer: Option<&'a str>,
    /// The regions that hold these points. With none, it is all that the layer encloses.
    pub inside: Vec<Pair>,
    /// Whether it is the outer boundary, which also takes in the bodies in and beside its regions.
    pub is_boundary: bool,
    /// Where the body is turned and moved to afterwards, for two sets of values of the study's parameters.
    pub placings: [Affine; 2],
}

/// The regions of a drawing, to be listed and drawn.
pub struct RegionMap {
    /// How many there are.
    pub count: usize,
    /// The largest of them.
    pub regions: Vec<Region>,
    /// Points along the strokes, or along an even sample of very many.
    pub lines: Vec<Vec<Point>>,
}

/// Which regions are meant.
#[derive(Clone, Copy, PartialEq)]
struct Scope {
    layer: Option<usize>,
    with_broken_lines: bool,
    joining: Joining,
    is_left: bool,
}

/// A drawing, with what has been taken from it so far.
pub struct Drawing {
    file: PathBuf,
    layers: Layers,
    settings: Settings,
    measure: Measure,
    found: Vec<(Scope, Regions)>,
    /// The points by which bodies picked regions.
    claimed: Vec<Point>,
    taken: Vec<Joined>,
    /// For each layer that is used, or `None` for all: whether its broken lines are.
    broken_lines: BTreeMap<Option<usize>, bool>,
}

impl Drawing {
    /// Reads ASCII DXF.
    pub fn parse(file: &Path, text: &str, settings: Settings, notes: &mut Notes) -> Result<Self, InputError> {
        let mut sections = Sections::parse(text).map_err(|flaw| flaw.in_file(file))?;
        let is_invisible = |record: &&Record| record.get(60) == Some(1.0);
        if let Some(first) = sections.entities.iter().find(is_invisible).filter(|_| notes.is_lenient) {
            let problem = "invisible entities are taken as outlines";
            notes.doubt(InputError::new(file, problem, "delete them").at(first.line))?;
            sections.entities.iter_mut().for_each(|record| record.numbers.retain(|pair| pair.0 != 60));
        }
        let stated = UNITS.into_iter().find(|unit| unit.code == sections.unit_code);
        let Some(unit) = settings.unit.or(stated) else {
            let remedy = "add file_unit = \"mm\" or \"in\" under [geometry]";
            return Err(InputError::new(file, "the drawing states no known unit in $INSUNITS", remedy));
        };
        if let Some(stated) = stated.filter(|stated| *stated != unit) {
            notes.warn(format!("`file_unit` overrides the drawing's own unit, {}", stated.name));
        }
        let (layers, flaw) = blocks::layers(&sections, unit.mm);
        flaw.map_or(Ok(()), |flaw| notes.doubt(flaw.in_file(file)))?;
        if layers.all.iter().any(|layer| layer.is_on_paper) && !layers.all.iter().any(Layer::has_lines) {
            notes.doubt(InputError::new(
                file,
                "everything is drawn in paper space",
                "move it to model space",
            ))?;
        }
        Ok(Self {
            file: file.to_owned(),
            measure: Measure {
                unit,
                is_from_header: settings.unit.is_none(),
                size_mm: [0.0; 2],
                depth_mm: None,
            },
            found: Vec::new(),
            claimed: Vec::new(),
            taken: Vec::new(),
            broken_lines: BTreeMap::new(),
            layers,
            settings,
        })
    }

    /// The indices of a layer, or else of all that are visible.
    fn layers_in(&self, layer: Option<usize>) -> Vec<usize> {
        (0..self.layers.all.len())
            .filter(|&index| layer.map_or(!self.layers.all[index].is_hidden, |layer| layer == index))
            .collect()
    }

    fn strokes(&self, layer: Option<usize>, with_broken_lines: bool) -> Vec<&Stroke> {
        let layers = self.layers_in(layer).into_iter().map(|index| &self.layers.all[index]);
        layers
            .flat_map(|layer| {
                layer.solid.iter().chain(layer.broken.iter().filter(move |_| with_broken_lines))
            })
            .collect()
    }

    /// How to join the strokes of a body that is then turned and moved by `placing`.
    fn joining(&self, placing: &Affine) -> Joining {
        let Settings { snap, upright, .. } = self.settings;
        let (is_section, identity) = (upright.is_some(), Affine::IDENTITY);
        let [upright, onward] =
            upright.map_or([identity; 2], |upright| [upright.then(placing), placing.inverse()]);
        Joining { snap, is_section, upright, onward }
    }

    /// A body's outlines. `in_study` makes the error for a fault that lies with the study, from a problem and its remedy.
    pub fn take(
        &mut self,
        pick: &Pick,
        in_study: impl Fn(String, String) -> InputError,
    ) -> Result<Vec<Outline>, InputError> {
        let layer = pick
            .layer
            .map(|name| self.layer_with_lines(name).map_err(|(problem, remedy)| in_study(problem, remedy)));
        let layer = layer.transpose()?;
        for index in self.layers_in(layer) {
            let Layer { name, flaw, is_used, .. } = &mut self.layers.all[index];
            if let Some(Flaw(line, problem, remedy)) = flaw {
                return Err(InputError::new(
                    &self.file,
                    format!("layer `{}`: {problem}", shorten(name)),
                    *remedy,
                )
                .at(*line));
            }
            *is_used = true;
        }
        // Broken lines are centre lines and the like, unless there is no outline without them.
        let has_broken_lines =
            self.layers_in(layer).into_iter().any(|index| !self.layers.all[index].broken.is_empty());
        let (mut joined, mut with_broken_lines) = (self.join(layer, pick, false), false);
        if has_broken_lines
            && matches!(joined, Err(SketchError::Open(..) | SketchError::Empty | SketchError::Outside(..)))
            && let Ok(with_them) = self.join(layer, pick, true)
        {
            (joined, with_broken_lines) = (Ok(with_them), true);
        }
        *self.broken_lines.entry(layer).or_default() |= with_broken_lines;
        let joined = joined.map_err(|error| {
            let on = layer.map_or(String::new(), |index| {
                format!("layer `{}`: ", shorten(&self.layers.all[index].name))
            });
            match error.line() {
                Some(line) => InputError::new(&self.file, format!("{on}{error}"), error.remedy()).at(line),
                None => {
                    in_study(format!("has no outline in the drawing: {on}{error}"), error.remedy().to_owned())
                }
            }
        })?;
        let outlines = joined.outlines.clone();
        self.taken.push(Joined { outlines: Vec::new(), ..joined });
        Ok(outlines)
    }

    /// The error is a problem and its remedy.
    fn layer_with_lines(&self, name: &str) -> Result<usize, (String, String)> {
        let (index, name) = (self.layers.find(name), shorten(name));
        let why = match index.map(|index| (index, &self.layers.all[index])) {
            Some((index, layer)) if layer.has_lines() => return Ok(index),
            Some((_, layer)) if layer.is_on_paper => "which is drawn only in paper space",
            Some((_, layer)) if !layer.notices.is_empty() => {
                "which has only text, hatches, invisible entities and the like"
            }
            _ => "on which nothing is drawn",
        };
        let mut drawn: Vec<_> = self
            .layers
            .all
            .iter()
            .filter(|layer| layer.has_lines())
            .map(|layer| layer.name.as_str())
            .take(50)
            .collect();
        drawn.sort_unstable();
        Err((
            format!("needs the layer `{name}`, {why}"),
            format!("pick its region with `inside_mm`, or name a `layer`: {}", suggest(&name, &drawn)),
        ))
    }

    fn join(
        &mut self,
        layer: Option<usize>,
        pick: &Pick,
        with_broken_lines: bool,
    ) -> Result<Joined, SketchError> {
        let ([first, last], joining) = (pick.placings, self.joining(&pick.placings[0]));
        let Some(&[x, y]) = pick.inside.first() else {
            let strokes = self.strokes(layer, with_broken_lines);
            // A body that may move across the axis during a sweep must not be cut there for good.
            let whole = (first.axes != last.axes || first.shift.x != last.shift.x)
                .then_some(Joining { is_section: false, ..joining });
            if let Some(Ok(joined)) = whole.map(|whole| sketch::outlines(&strokes, &whole)) {
                return Ok(joined);
            }
            // A half that is open along the drawing's own axis is closed there, wherever it is then moved to.
            return match sketch::outlines(&strokes, &joining) {
                Err(open @ SketchError::Open(..)) if first != Affine::IDENTITY => {
                    sketch::outlines(&strokes, &self.joining(&Affine::IDENTITY)).or(Err(open))
                }
                joined => joined,
            };
        };
        let is_left = joining.is_section && joining.upright.point(Point::new(x, y)).x < -1e-6;
        let index = self.regions(Scope { layer, with_broken_lines, joining, is_left })?;
        let points: Vec<_> = pick.inside.iter().copied().map(Point::from).collect();
        if pick.is_boundary {
            return self.found[index].1.pick_enclosure(&points, &self.claimed);
        }
        self.claimed.extend(&points);
        self.found[index].1.pick(&points)
    }

    /// The index of some regions among those that were found, which they are added to if need be.
    fn regions(&mut self, scope: Scope) -> Result<usize, SketchError> {
        if !self.found.iter().any(|found| found.0 == scope) {
            let regions = Regions::new(
                &self.strokes(scope.layer, scope.with_broken_lines),
                &scope.joining,
                scope.is_left,
            )?;
            self.found.push((scope, regions));
        }
        Ok(self.found.iter().position(|found| found.0 == scope).unwrap_or(0))
    }

    /// The regions that the continuous lines of all visible layers enclose; or the broken ones too, if those enclose none.
    /// Of these, it has the `most` largest.
    pub fn region_map(&mut self, most: usize, notes: &mut Notes) -> Result<RegionMap, InputError> {
        const MOST_LINES: usize = 20_000;
        let fault = |error: SketchError| InputError {
            line: error.line(),
            ..InputError::new(&self.file, error.to_string(), error.remedy())
        };
        let regions = |with_broken_lines| {
            let regions =
                Regions::new(&self.strokes(None, with_broken_lines), &self.joining(&Affine::IDENTITY), false);
            regions.map(|regions| (regions.unpicked(most), regions.extent())).map_err(fault)
        };
        let ((count, regions), extent) = match regions(false)? {
            ((0, _), _) => regions(true)?,
            found => found,
        };
        let strokes = self.strokes(None, true);
        let lines = strokes
            .iter()
            .step_by(strokes.len().div_ceil(MOST_LINES).max(1))
            .map(|stroke| stroke.points())
            .collect();
        for layer in self.layers_in(None).into_iter().map(|index| &self.layers.all[index]) {
            layer.flaw.iter().for_each(|Flaw(line, problem, _)| {
                notes.warn(format!("layer `{}`, line {line}: {problem}", shorten(&layer.name)))
            });
        }
        self.measure.size_mm = size_of(extent.into_iter());
        Ok(RegionMap { count, regions, lines })
    }

    /// The distance in mm within which its outlines touch. Gaps between outlines are like those within.
    pub fn precision(&self) -> f64 {
        let limit = self.taken.iter().map(|joined| joined.limit).reduce(f64::min).unwrap_or(0.0);
        self.taken.iter().map(|joined| 2.0 * joined.widest_gap.0).fold(limit / 2.0, f64::max)
    }

    /// Its unit and the size of what was taken from it, or else of its regions.
    pub fn measure(&self) -> Measure {
        let size_mm = size_of(self.taken.iter().flat_map(|joined| joined.extent));
        if self.taken.is_empty() { self.measure } else { Measure { size_mm, ..self.measure } }
    }

    /// Says what was mended or left out, once for each kind.
    pub fn report(&self, notes: &mut Notes) {
        let mut notices: BTreeMap<&str, (usize, usize)> = BTreeMap::new();
        let mut add = |what, (count, line): (usize, usize)| {
            let notice = notices.entry(what).or_insert((0, line));
            *notice = (notice.0 + count, notice.1.min(line));
        };
        for (index, layer) in self.layers.all.iter().enumerate().filter(|(_, layer)| layer.is_used) {
            layer.notices.iter().for_each(|(what, &notice)| add(what.as_str(), notice));
            let what = match [Some(index), None]
                .iter()
                .any(|scope| self.broken_lines.get(scope) == Some(&true))
            {
                true => {
                    "dashed and dotted lines are taken as outlines, since there is no outline without them"
                }
                false => {
                    "centre lines, construction lines and other broken lines are no outline, and are skipped"
                }
            };
            layer.broken.first().into_iter().for_each(|first| add(what, (layer.broken.len(), first.line)));
        }
        for (what, (count, line)) in notices {
            let first = if count == 1 { String::new() } else { format!("{count} of them, the first ") };
            notes.warn(format!("in the drawing, {what} ({first}at line {line})"));
        }
        let remarks: BTreeMap<Remark, Point> =
            self.taken.iter().rev().flat_map(|joined| joined.remarks.iter().copied()).collect();
        remarks
            .into_iter()
            .for_each(|(remark, at)| notes.warn(format!("in the drawing, {remark} (as at {})", At(at))));
        let widest = self.taken.iter().map(|joined| joined.widest_gap).max_by(|a, b| a.0.total_cmp(&b.0));
        if let Some((gap, at)) =
            widest.filter(|widest| widest.0 > UNREMARKABLE_GAP_MM && self.settings.snap.is_none())
        {
            notes.warn(format!("the drawing is joined across gaps of up to {gap:.4} mm, at {}", At(at)));
        }
        let picked = || self.found.iter().map(|found| &found.1).filter(|regions| regions.is_picked_from());
        if let Some(at) = picked().find_map(Regions::stray_end) {
            notes.warn(format!(
                "in the drawing, lines that enclose nothing are no body, and are skipped (as at {}). If an outline stops short \
                 there by mistake, close it or raise `geometry.snap_mm`",
                At(at)
            ));
        }
        for (count, regions) in picked().map(|regions| regions.unpicked(5)) {
            let places: Vec<_> = regions.iter().map(|region| At(region.inside).to_string()).collect();
            let more = if count > places.len() {
                format!(" and {} more", count - places.len())
            } else {
                String::new()
            };
            if !places.is_empty() {
                notes.warn(format!(
                    "no `inside_mm` picks these regions of the drawing, so they are no bodies: {}{more}",
                    places.join(", ")
                ));
            }
        }
        let mut list = |what: &str, applies: fn(&Layer) -> bool| {
            let mut names: Vec<_> = self
                .layers
                .all
                .iter()
                .filter(|layer| applies(layer))
                .map(|layer| shorten(&layer.name))
                .collect();
            names.sort_unstable();
            if !names.is_empty() {
                notes.warn(format!("{what}: {}", names.join(", ")));
            }
        };
        list("no body uses these layers of the drawing", |layer| {
            !layer.is_used && (layer.has_lines() || !layer.notices.is_empty())
        });
        list("these layers of the drawing are switched off or frozen, but are used by name", |layer| {
            layer.is_used && layer.is_hidden
        });
        list("what these layers of the drawing have in paper space is skipped", |layer| {
            layer.is_used && layer.is_on_paper
        });
    }
}

/// The width and height of the box around some points, to six digits.
fn size_of(points: impl Iterator<Item = Point>) -> [f64; 2] {
    let [low, high] =
        points.map(|point| [point; 2]).reduce(|a, b| [a[0].inf(&b[0]), a[1].sup(&b[1])]).unwrap_or_default();
    [0, 1].map(|axis| format!("{:.5e}", high[axis] - low[axis]).parse().unwrap_or(0.0))
}
