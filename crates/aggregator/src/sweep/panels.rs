//! Charts of a sweep: the paper's panels along one axis, and what suits a sweep with more.

use incept_drawing::{Chart, Series};
use incept_model::Quantity::{self, *};

use super::extent::Extent;
use super::sample::{ASPECT, History, Point, Sample};
use crate::report::Section;

/// A quantity, its name in a key, and its style. An estimator has one style throughout.
type Curve = (Quantity, &'static str, usize);
/// A chart's file stem, its title, the label of its vertical axis, and its curves, as magnitudes.
type Panel = (&'static str, &'static str, &'static str, &'static [Curve]);

pub(super) const EFFECTIVITIES: [Curve; 3] = [
    (Effectivity, "patch estimate", 1),
    (EffectivityPublished, "published estimator", 2),
    (EffectivityBound, "bound", 3),
];
const READING: &str = "The error is the change of the inception voltage, as a magnitude. An effectivity below 1 is an underestimate.";
const RATIO: &str = "Estimator / true error";
const VOLTS: &str = "Magnitude (V)";
const PRIMAL: &str = "Energy norm (per volt applied)";
const DUAL: &str = "Energy norm (V)";

#[rustfmt::skip]
const VOLTAGE_PANELS: [Panel; 4] = [
    ("error", "Error and estimators", VOLTS, &[
        (ChangeV, "true error", 0), (EstimateV, "patch estimate", 1), (PublishedV, "published estimator", 2),
        (BoundV, "bound", 3)]),
    ("effectivity", "Effectivity", RATIO, &EFFECTIVITIES),
    ("estimator-parts", "Parts of the estimators", "Magnitude (V; h1_primal per volt applied)", &[
        (PublishedV, "published_v", 2), (H1Primal, "h1_primal", 4), (H1Dual, "h1_dual", 5),
        (CorrectorV, "corrector_v", 6)]),
    ("error-parts", "Parts of the error", VOLTS, &[
        (ChangeV, "change_v", 0), (FirstOrderV, "first_order_v", 1), (NumericalErrorV, "numerical_error_v", 4),
        (FirstOrderMollifiedV, "first_order_mollified_v", 2), (DwrErrorV, "dwr_error_v", 5),
        (MollificationErrorV, "mollification_error_v", 3)]),
];

#[rustfmt::skip]
const ENERGY_PANELS: [Panel; 6] = [
    ("energy-primal", "Potential: error and estimator", PRIMAL, &[
        (H1ErrorPrimal, "true error", 0), (H1Primal, "estimator", 2)]),
    ("energy-dual", "Dual: error and estimator", DUAL, &[(H1ErrorDual, "true error", 0), (H1Dual, "estimator", 2)]),
    ("energy-effectivity-primal", "Potential: effectivity", RATIO, &[(EffectivityH1Primal, "", 2)]),
    ("energy-effectivity-dual", "Dual: effectivity", RATIO, &[(EffectivityH1Dual, "", 2)]),
    ("residual-primal", "Potential: numerical error", PRIMAL, &[
        (ResidualPrimalExact, "exact geometry", 0), (ResidualPrimalSimplified, "simplified geometry", 1)]),
    ("residual-dual", "Dual: numerical error", DUAL, &[
        (ResidualDualExact, "exact geometry", 0), (ResidualDualSimplified, "simplified geometry", 1)]),
];

const CONVERGENCE: [(Quantity, &str, &str); 8] = [
    (ChangeV, "Change of voltage", VOLTS),
    (EffectivityPublished, "Effectivity of the published estimator", RATIO),
    (EffectivityH1Primal, "Energy-norm effectivity: potential", RATIO),
    (EffectivityH1Dual, "Energy-norm effectivity: dual", RATIO),
    (DwrErrorV, "Dual-weighted residual", VOLTS),
    (MollificationErrorV, "Mollification error", VOLTS),
    (ResidualPrimalExact, "Residual estimate: potential", PRIMAL),
    (ResidualDualExact, "Residual estimate: dual", DUAL),
];

/// With two axes, lines are drawn for up to this many values of the second.
const FAMILY: usize = 6;
/// How many axes of a larger sweep get a chart each.
const SCATTERED: usize = 6;

pub(super) fn sections(sample: &Sample) -> Vec<Section> {
    let (axes, mut sections) = (sample.axes(), Vec::new());
    if let Some(&first) = axes.first() {
        let sorted = sorted_along(sample, first);
        // Lists that go in step make one axis.
        let is_steady = |&axis: &usize| {
            sorted.is_sorted_by(|a, b| a.at[axis] <= b.at[axis])
                || sorted.is_sorted_by(|a, b| a.at[axis] >= b.at[axis])
        };
        let is_line = axes.len() == 1
            || (sorted.is_sorted_by(|a, b| a.at[first] < b.at[first]) && axes.iter().all(is_steady));
        sections = if is_line {
            along_one_axis(sample, first, &sorted)
        } else {
            vec![along_each_axis(sample, &axes)]
        };
    }
    sections.iter_mut().take(1).for_each(|section| section.plots.extend(by_aspect(sample)));
    sections.push(convergence(sample, &axes));
    sections
}

fn sorted_along<'a>(sample: &'a Sample, axis: usize) -> Vec<&'a Point> {
    let mut sorted: Vec<&Point> = sample.points.iter().collect();
    sorted.sort_by(|a, b| a.at[axis].total_cmp(&b.at[axis]));
    sorted
}

fn series(
    points: &[&Point],
    axis: usize,
    label: &str,
    style: usize,
    value: impl Fn(&Point) -> Option<f64>,
) -> Series {
    let points = points.iter().filter_map(|point| Some([point.at[axis], value(point)?])).collect();
    Series { label: label.to_owned(), style, points }
}

fn chart(title: &str, x: String, y: &str, series: Vec<Series>) -> Chart {
    let rule = (y == RATIO).then(|| (1.0, "exact".to_owned()));
    Chart { title: title.to_owned(), labels: [x, y.to_owned()], series, joined: true, rule, warning: None }
}

fn budget_rule(sample: &Sample) -> Option<(f64, String)> {
    Some((sample.budget_v()?, format!("budget of {}", sample.budget?)))
}

fn kilovolts(point: &Point) -> Option<f64> {
    point.inception_v.map(|volts| volts / 1000.0)
}

fn along_one_axis(sample: &Sample, axis: usize, points: &[&Point]) -> Vec<Section> {
    let panel = |(name, title, y, curves): Panel| {
        let curve = |&(quantity, label, style): &Curve| {
            series(points, axis, label, style, |point| point.get(quantity).map(f64::abs))
        };
        let mut chart = chart(title, sample.label(axis), y, curves.iter().map(curve).collect());
        chart.rule = chart.rule.or(budget_rule(sample).filter(|_| name == "error"));
        (name, chart.svg().filter(|_| sample.has_feature()))
    };
    let mut voltages = vec![series(points, axis, "", 0, kilovolts)];
    if sample.has_feature() {
        voltages[0].label = "with the feature".to_owned();
        voltages.push(series(points, axis, "without it", 1, |point| Some(point.get(SimplifiedV)? / 1000.0)));
    }
    let voltage = chart("Inception voltage", sample.label(axis), "Voltage (kV)", voltages).svg();
    let plots = VOLTAGE_PANELS.map(panel).into_iter().chain([("inception", voltage)]);
    let caption = if sample.has_feature() { READING } else { "" };
    let mut sections = vec![Section::new("Along the sweep", caption.to_owned() + &sample.note(), plots)];
    if !sample.histories.is_empty() {
        let caption =
            "The change of the potential and of the dual in the energy norm, on each point's last mesh.";
        sections.push(Section::new("Energy norms", caption, ENERGY_PANELS.map(panel)));
    }
    sections
}

fn along_each_axis(sample: &Sample, axes: &[usize]) -> Section {
    let (title, y, value): (_, _, fn(&Point) -> _) = match sample.has_feature() {
        true => ("Error of leaving the feature out", "Error (V)", Point::error),
        false => ("Inception voltage", "Voltage (kV)", kilovolts),
    };
    let plot = |(index, &axis): (usize, &usize)| {
        let points = sorted_along(sample, axis);
        let other = (axes.len() == 2).then(|| axes[1 - index]).map(|other| (other, sample.values(other)));
        let is_grid =
            |(_, values): &(usize, Vec<f64>)| sample.is_grid([values.len(), sample.values(axis).len()]);
        let family = other.filter(is_grid).map(|(other, values)| {
            let count = values.len().min(FAMILY);
            let chosen = (0..count).map(|index| &values[index * (values.len() - 1) / (count - 1)]);
            let member = |(style, &fixed): (usize, &f64)| {
                let label = sample.equation(other, fixed);
                series(&points, axis, &label, style, |point| {
                    value(point).filter(|_| point.at[other] == fixed)
                })
            };
            chosen.enumerate().map(member).collect()
        });
        let joined = family.is_some();
        let all = family.unwrap_or_else(|| vec![series(&points, axis, "", 1, value)]);
        let chart = Chart { joined, rule: budget_rule(sample), ..chart(title, sample.label(axis), y, all) };
        (format!("axis-{}", index + 1), chart.svg())
    };
    let caption = if sample.has_feature() { READING } else { "" }.to_owned() + &sample.note();
    Section::new("Along each axis", caption, axes.iter().take(SCATTERED).enumerate().map(plot))
}

/// Effectivity depends on the shape and hardly on the size, so all points fall near one curve.
fn by_aspect(sample: &Sample) -> Option<(String, String)> {
    // Where the discharge starts elsewhere, the paper's estimators describe another voltage.
    let points: Vec<&Point> = sample.points.iter().filter(|point| !point.inception_moves).collect();
    let curve =
        |(quantity, label, style): Curve| series(&points, ASPECT, label, style, |point| point.get(quantity));
    let curves = EFFECTIVITIES.map(curve);
    let aspects = Extent::of(curves.iter().flat_map(|curve| &curve.points).map(|point| point[0])).0;
    let low = Extent::of(curves[1].points.iter().filter(|point| point[1] < 1.0).map(|point| point[0])).0;
    // The region reaches to the nearest aspect ratios at which the estimator was found safe.
    let warning = low.map(|(from, to)| {
        let solved = || curves[1].points.iter().map(|point| point[0]);
        let below = solved().filter(|&aspect| aspect < from).fold(f64::NEG_INFINITY, f64::max);
        let range = [below, solved().filter(|&aspect| aspect > to).fold(f64::INFINITY, f64::min)];
        (range, "unsafe: the published estimator can be below the true error".to_owned())
    });
    let chart = chart("Effectivity against aspect ratio", sample.label(ASPECT), RATIO, curves.into());
    let varies = aspects.is_some_and(|(least, most)| most - least > 1e-6 * most.abs());
    Some((
        "effectivity-aspect".to_owned(),
        Chart { joined: false, warning, ..chart }.svg().filter(|_| varies)?,
    ))
}

fn convergence(sample: &Sample, axes: &[usize]) -> Section {
    let plot = |(quantity, title, y): (Quantity, &str, &str)| {
        let history = |(style, (index, steps)): (usize, &(usize, History))| {
            let place = axes.iter().map(|&axis| sample.equation(axis, sample.points[*index].at[axis]));
            let points =
                steps.iter().filter_map(|step| Some([*step.get(&Unknowns)?, step.get(&quantity)?.abs()]));
            Series { label: place.collect::<Vec<_>>().join(", "), style, points: points.collect() }
        };
        let all = sample.histories.iter().enumerate().map(history).collect();
        let name = format!("convergence-{}", quantity.name().replace('_', "-"));
        (name, chart(title, "Unknowns".to_owned(), y, all).svg())
    };
    let caption = "Every step of the adaptive loop, for up to seven points. history.csv has all of them.";
    Section::new("Convergence", caption, CONVERGENCE.map(plot))
}
