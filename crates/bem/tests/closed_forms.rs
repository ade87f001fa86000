//! Fields and capacitances against closed forms and image series.

use std::f64::consts::PI;

use incept_bem::{Condition, Element, Layer, Load, Mirror, ModifiedSystem, Outside, Space, System};
use incept_surface::solids::{block, sphere};
use incept_surface::{Panel, Point, Vector};
use nalgebra::Isometry3;

/// The same panels, each cut into four.
fn quartered(panels: Vec<Panel>) -> Vec<Panel> {
    panels.iter().flat_map(|panel| panel.split(0, 0.5)).flat_map(|half| half.split(1, 0.5)).collect()
}

/// A sphere that is turned so that no pole faces anything.
fn ball(face: usize, centre: Point, radius: f64) -> Vec<Panel> {
    let motion = Isometry3::new(centre.coords, Vector::new(0.7, -0.4, 0.2));
    sphere(face, radius).iter().map(|panel| panel.moved(&motion)).collect()
}

/// Solves with 1 V on face 0, and splits the panels until the density's highest-mode amplitude is below a share of its peak.
fn refined(mut panels: Vec<Panel>, order: usize, conditions: &[Condition], share: f64) -> (System, Vec<f64>) {
    loop {
        let system = System::dense(Space::new(panels.clone(), order, &[]), conditions).unwrap();
        let density = system.solve(&system.load(|face| f64::from(face == 0)), 1e-8).unwrap();
        let (peak, count) = (density.iter().fold(0.0, |peak, value| value.abs().max(peak)), panels.len());
        let split = |(index, panel): (usize, Panel)| {
            let rough = (0..2).filter(|&k| {
                system.space().elements()[index]
                    .highest_mode_amplitude(&density[system.space().nodes_of(index)])[k]
                    > share * peak
            });
            rough.fold(vec![panel], |parts, k| parts.iter().flat_map(|part| part.split(k, 0.5)).collect())
        };
        panels = panels.into_iter().enumerate().flat_map(split).collect();
        if panels.len() == count {
            return (system, density);
        }
    }
}

#[track_caller]
fn assert_near(what: &str, found: f64, expected: f64, tolerance: f64) {
    println!("{what}: off by {:.1e}", found / expected - 1.0);
    assert!((found / expected - 1.0).abs() < tolerance, "{what}: {found} is not {expected}");
}

/// The field of a sphere at 1 V beside a grounded one, by images.
fn field_of_pair(balls: [(Point, f64); 2], at: Point) -> Vector {
    let image = |&(inside, point, charge): &(usize, Point, f64)| {
        let (centre, radius) = balls[1 - inside];
        let ratio = radius / (point - centre).norm();
        Some((1 - inside, centre + (point - centre) * ratio * ratio, -charge * ratio))
    };
    let images = std::iter::successors(Some((0, balls[0].0, balls[0].1)), image).take(60);
    images.map(|(_, point, charge)| (at - point) * charge / (at - point).norm().powi(3)).sum()
}

#[test]
fn the_field_of_a_sphere_gap_is_right_down_to_its_surface() {
    let balls = [(Point::new(0.0, 0.0, 65.0), 5.0), (Point::origin(), 50.0)];
    let panels = (0..2).flat_map(|face| ball(face, balls[face].0, balls[face].1)).collect();
    let (system, density) = refined(panels, 5, &[Condition::Dirichlet; 2], 1e-3);
    println!("{} unknowns", system.space().dimension());
    let layer = Layer::new(system.space().clone(), density);
    for height in [1e-6, 1e-3, 0.1, 2.0, 9.0] {
        let at = balls[0].0 + (5.0 + height) * Vector::new(0.1, 0.2, -1.0).normalize();
        let (found, expected) = (layer.at(at).1, field_of_pair(balls, at));
        println!("{height} mm up: off by {:.1e}", (found - expected).norm() / expected.norm());
        assert!((found - expected).norm() < 2e-4 * expected.norm());
    }
}

#[test]
fn the_error_falls_steeply_with_the_order() {
    let balls = [(Point::new(0.0, 0.0, 3.0), 1.0), (Point::origin(), 1.0)];
    let at = Point::new(0.2, 0.1, 1.6);
    let misses = [2, 4, 6].map(|order| {
        let panels = (0..2).flat_map(|face| ball(face, balls[face].0, balls[face].1)).collect();
        let system = System::dense(Space::new(panels, order, &[]), &[Condition::Dirichlet; 2]).unwrap();
        let density = system.solve(&system.load(|face| f64::from(face == 0)), 1e-8).unwrap();
        (Layer::new(system.space().clone(), density).at(at).1 - field_of_pair(balls, at)).norm()
    });
    assert!(misses[1] < misses[0] / 10.0 && misses[2] < misses[1] / 10.0, "{misses:?}");
}

/// A live ball has a coating, and around that is a floating shell, whose inside is coated too.
#[test]
fn coatings_and_a_floating_shell_are_capacitors_in_series() {
    let (radii, permittivities) = ([1.0, 1.5, 2.2, 3.0, 3.5], [80.0, 1.0, 3.0, f64::INFINITY, 1.0]);
    let of_face = |face: usize| {
        let panels = ball(face, Point::origin(), radii[face]);
        if face == 3 { panels.iter().map(Panel::turned_over).collect() } else { panels }
    };
    let interface = |face: usize| Condition::Interface {
        permittivities: [permittivities[face], permittivities[face - 1]],
    };
    let [inside, outside] = [3.0, 1.0].map(|permittivity| Condition::Floating { conductor: 7, permittivity });
    let conditions = [Condition::Dirichlet, interface(1), interface(2), inside, outside];
    let system = System::dense(Space::new((0..5).flat_map(of_face).collect(), 5, &[]), &conditions).unwrap();
    let density = system.solve(&system.load(|_| 1.0), 1e-8).unwrap();
    let drop =
        |k: usize| (1.0 / radii[k] - radii.get(k + 1).map_or(0.0, |outer| 1.0 / outer)) / permittivities[k];
    let (charge, layer) =
        ((0..5).map(drop).sum::<f64>().recip(), Layer::new(system.space().clone(), density));
    let way = Vector::new(0.36, 0.48, 0.8);
    for (radius, permittivity) in [(1.2, 80.0), (1.5001, 1.0), (2.9, 3.0), (9.0, 1.0)] {
        assert_near(
            "field",
            layer.at((way * radius).into()).1.dot(&way),
            charge / (permittivity * radius * radius),
            1e-4,
        );
    }
    let rough = layer.rough();
    for radius in [1.0001, 1.01, 1.2] {
        let exact = charge / (80.0 * radius * radius);
        assert_near("rough field", rough.field_at((way * radius).into()).dot(&way), exact, 1e-3);
        let point = (way * radius).into();
        assert_near(
            "quick field",
            layer.quick().field_at(point).dot(&way),
            layer.at(point).1.dot(&way),
            1e-4,
        );
    }
    assert_near("shell", layer.at((way * 3.2).into()).0, charge / 3.5, 1e-5);
}

/// A quarter of a ball above ground is the whole ball and its opposite image.
#[test]
fn mirrors_stand_for_the_rest() {
    let motion = Isometry3::translation(0.0, 0.0, 1.0);
    let quarter = sphere(0, 1.0).into_iter().map(|panel| panel.moved(&motion));
    let quarter = quarter.filter(|panel| panel.point([0.5; 2]).xy().coords.min() > 0.0).collect();
    let mirrors = [(0, 0.0, false), (1, 0.0, false), (2, -1.0, true)]
        .map(|(axis, level, is_grounded)| Mirror { axis, level, is_grounded });
    let system = System::dense(Space::new(quartered(quarter), 6, &mirrors), &[Condition::Dirichlet]).unwrap();
    let (density, at) = (system.solve(&system.load(|_| 1.0), 1e-8).unwrap(), Point::new(0.3, 0.01, -0.2));
    let [upper, lower] = [1.0, -3.0].map(|z| (Point::new(0.0, 0.0, z), 1.0));
    let expected = field_of_pair([upper, lower], at) - field_of_pair([lower, upper], at);
    assert!(
        (Layer::new(system.space().clone(), density).at(at).1 - expected).norm() < 1e-5 * expected.norm()
    );
}

/// The value is from Hwang, Mascagni and Won, Monte Carlo methods for computing the capacitance of the unit cube (2010).
#[test]
fn panels_that_are_graded_towards_its_edges_give_the_capacitance_of_a_cube() {
    let cuts = [0.0, 0.8, 0.97, 0.996, 1.0];
    let eighth = block(0, Vector::repeat(1.0), 0.0).into_iter().flat_map(|face| quartered(vec![face]));
    let eighth = eighth.filter(|panel| panel.point([0.5; 2]).coords.min() > 0.0);
    let graded = |panel: Panel| {
        // Each parameter is cut from the end that lies on a mirror.
        let ranges = |k: usize| {
            let is_reversed = panel.frame([0.5; 2]).tangents[k].sum() < 0.0;
            cuts.array_windows().map(move |&[a, b]| if is_reversed { [1.0 - b, 1.0 - a] } else { [a, b] })
        };
        ranges(0)
            .flat_map(|u| ranges(1).map(move |v| [u, v]))
            .map(|window| panel.part(window))
            .collect::<Vec<_>>()
    };
    let mirrors = [0, 1, 2].map(|axis| Mirror { axis, level: 0.0, is_grounded: false });
    let system =
        System::dense(Space::new(eighth.flat_map(graded).collect(), 4, &mirrors), &[Condition::Dirichlet])
            .unwrap();
    let (density, space) = (system.solve(&system.load(|_| 1.0), 1e-8).unwrap(), system.space());
    let charge: f64 = space.parts(&density).map(|(element, values)| element.integral(values)).sum();
    assert_near("cube", 8.0 * charge / (4.0 * PI), 0.660_678_13, 3e-5);
}

/// An uncharged ball in a uniform field is a dipole. Its panels are replaced in part or whole, by sheared ones of mixed orders.
#[test]
fn an_modified_system_solves_what_it_is_modified_to() {
    let conditions = [Condition::Floating { conductor: 3, permittivity: 1.0 }, Condition::Dirichlet];
    let panels = [ball(0, Point::origin(), 1.0), ball(1, Point::new(90.0, 0.0, 0.0), 0.01)].concat();
    let base = System::dense(Space::new(panels.clone(), 5, &[]), &conditions).unwrap();
    for removed in [vec![1, 6], (0..8).collect()] {
        let parts = removed
            .iter()
            .flat_map(|&index| panels[index].clone().cut(&|at: Point| at.x + 0.3 * at.y - 0.2, 1e-9));
        let modified = ModifiedSystem::new(
            &base,
            &removed,
            parts.map(|part| Element::new(part, [5, 6]).into()).collect(),
        )
        .unwrap();
        let uniform = |_, node: &incept_bem::Node| Outside { potential: -node.point.z, field: Vector::z() };
        let density = modified.solve(&Load::new(modified.space(), &conditions, uniform), 1e-8).unwrap();
        let at = Point::new(0.3, -0.5, 1.1);
        let found = Layer::new(modified.space().clone(), density).at(at).0;
        assert_near("dipole", found, at.z / at.coords.norm().powi(3), 1e-5);
    }
}

/// The dipole stands so close to the sphere that the nodes cannot see it.
#[test]
fn the_dual_of_a_dipole_is_recovered_all_over_a_sphere() {
    let (source, moment) = (Point::new(0.0, 0.0, 1.03), Vector::new(0.3, 0.0, 1.0));
    let system = System::compressed(
        Space::new(quartered(ball(0, Point::origin(), 1.0)), 5, &[]),
        &[Condition::Dirichlet],
        Default::default(),
    )
    .unwrap();
    let (space, dipoles) = (system.space(), [(source, moment)]);
    let density = system.dual(&dipoles, 1e-9).unwrap();
    // The density that a unit charge induces, by Poisson's kernel.
    let induced = |charge: Point, at: Point| {
        (1.0 - charge.coords.norm_squared()) / (4.0 * PI * (at - charge).norm().powi(3))
    };
    let point = |&(element, at): &(usize, [f64; 2])| space.elements()[element].panel().point(at);
    let places = (0..space.elements().len()).map(|element| (element, [0.03, 0.6]));
    let places: Vec<_> = places.filter(|place| point(place).z < 0.3).collect();
    assert!(places.len() > 10);
    for (place, &found) in places.iter().zip(&space.recovered(&[(&density, &dipoles)], &places)[0]) {
        let [behind, ahead] = [-1e-6, 1e-6].map(|step| induced(source + step * moment, point(place)));
        assert_near("dual", found, (behind - ahead) / 2e-6, 5e-3);
    }
}

/// A small fillet on a large disc is such a panel, and its charge is far from even.
#[test]
fn an_uneven_charge_across_a_slender_bent_panel_has_the_field_of_a_fine_sum() {
    let fillet = |t: f64| [40.0 + 0.05 * (1.5 * t).cos(), 0.05 * (1.5 * t).sin()];
    let panel = incept_surface::solids::revolved(0, fillet).next().unwrap();
    let charge = |[_, v]: [f64; 2]| 1.0 + (2.0 * v - 1.0).powi(4) - v.powi(5);
    let space = Space::new(vec![panel.clone()], 6, &[]);
    let layer = Layer::new(space.clone(), space.nodes().map(|(_, node)| charge(node.at)).collect());
    let rule = incept_numerics::gauss_legendre(12);
    for height in [0.1, 0.4, 2.0, 10.0] {
        let frame = panel.frame([0.3, 0.6]);
        let (point, mut sum) = (frame.point + height * frame.normal, 0.0);
        for (part, &(u, across)) in (0..1000).flat_map(|part| rule.iter().map(move |node| (part, node))) {
            for &(v, along) in &rule {
                let at = [(f64::from(part) + u) / 1000.0, v];
                let area = panel.series().at(at)[3] * across * along / 1000.0;
                sum += charge(at) * area / (4.0 * std::f64::consts::PI * (panel.point(at) - point).norm());
            }
        }
        assert!((layer.at(point).0 / sum - 1.0).abs() < 2e-6, "{} for {sum} at {height}", layer.at(point).0);
    }
}
