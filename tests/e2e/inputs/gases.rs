//! Gas tables in every layout. All hold one made-up gas, whose inception has a closed form.

use incept_tests::seeded::Random;
use incept_tests::{Sandbox, assert_near, number, shipped, solve_in};

/// Molecules per cubic metre at 1 bar and 20 C.
const MOLECULES: f64 = 1e5 / (1.380649e-23 * 293.15);
const ALPHA: &str = "Townsend ioniz. coef. alpha/N (m2)";
const ETA: &str = "Townsend attach. coef. eta/N (m2)";

/// E / N in Td, and alpha / N and eta / N in m2. Their difference is 2e-23 (E / N - 100).
fn rows(row: impl Fn(f64, f64, f64) -> String) -> String {
    [20.0, 90.0, 150.0, 400.0].map(|td| row(td, 3e-23 * td, 2e-21 + 1e-23 * td) + "\n").concat()
}

/// Across 10 mm with K = 18.
fn inception(density: f64) -> f64 {
    let molecules = density * MOLECULES;
    (100.0 + 18.0 / (0.01 * molecules * 2e-23)) * 1e-21 * molecules * 0.01
}

fn study(keys: &str) -> String {
    format!(
        "[gas]\nmodel = 'table'\nfile = 'gas.txt'\n{keys}\n{}",
        shipped("configs/examples/parallel-plates.toml")
    )
}

fn blocks() -> String {
    let (alpha, eta) =
        (rows(|td, alpha, _| format!("{td}.\t{alpha:E}")), rows(|td, _, eta| format!("{td}\t{eta:E}")));
    format!(
        "BOLSIG+ version: 0\n\nE/N (Td)\tMean energy (eV)\n20\t1\n \nE/N (Td)\t{ALPHA}\n{alpha} \nE/N (Td)\t{ETA}\n{eta}"
    )
}

fn dashed() -> String {
    let alpha = rows(|td, alpha, _| format!("{td} {:e}", alpha / 2.0));
    // Attachment is given at other fields than ionisation.
    format!(
        "# Made up\n{ALPHA}\nCOMMENT: halved\nFACTOR: 2\n-----\n{alpha}-----\n\n{ETA}\n-----\n0 2e-21\n500 7e-21\n-----\n"
    )
}

#[test]
fn every_layout_gives_the_closed_form_at_any_density() {
    let wide = rows(|td, alpha, eta| format!("  7  {td}  0.1-100  {eta:E}  {alpha:E}"));
    let wide = format!(
        " Transport coefficients\nA2  Mobility\nA18  {ALPHA}\nA19  {ETA}\n  R#  E/N (Td)  A2  A19  A18\n{wide}\nRate coefficients\n"
    );
    let reduced = rows(|td, alpha, eta| format!("{eta:E};{td};{alpha:E}").replace('.', ","));
    let per_bar = |td: f64, rate: f64, bar: f64| {
        format!("{},{}", td * 1e-26 * MOLECULES * bar, rate * 1e-2 * MOLECULES * bar)
    };
    let per_torr = rows(|td, alpha, eta| per_bar(td, alpha - eta, 1.01325 / 760.0));
    let absolute = rows(|td, alpha, eta| per_bar(td, alpha - eta, 0.25));
    for (table, keys) in [
        (blocks().replace('\n', "\r\n"), ""),
        (dashed(), ""),
        (wide, ""),
        (
            blocks().replace(
                " \nE/N (Td)\tT",
                "Fit coefficients y=exp(A+B*ln(x)+C/x)\n -50.0 0.5 -700.0\n\nE/N (Td)\tT",
            ),
            "",
        ),
        (
            format!(
                "RedField(Td) RedTow(m2) RedAtt(m2)\n{}",
                rows(|td, alpha, eta| format!("{td} {alpha:e} {eta:e}"))
            ),
            "",
        ),
        (
            format!(
                "E/N (Td),alpha/N (m2),eta/N (m2)\n0.01,0,1e-12\n{}",
                rows(|td, alpha, eta| format!("{td},{alpha:e},{eta:e}"))
            ),
            "",
        ),
        (format!("efield[kV/cm]_vs_alpha_eff[1/cm]\n-----\n{absolute}-----"), "table_pressure_bar = 0.25"),
        (format!("Made up\neta/N (m2);E/N (Td);alpha/N (m2)\n{reduced}"), ""),
        (format!("E/p (kV/(cm Torr)),alpha_eff/p (1/(cm Torr))\n{per_torr}"), ""),
        (
            format!("field_kv_per_cm,alpha_per_cm\n{absolute}"),
            "table_pressure_bar = 0.5\ntable_temperature_c = 313.15",
        ),
    ] {
        let study = study(&format!("streamer_constant = 18\npressure_bar = 3\ntemperature_c = 60\n{keys}"));
        let result = solve_in(&Sandbox::with("gas.txt", &table), &study);
        assert_near(
            table.lines().next().unwrap(),
            number(&result, "inception_v"),
            inception(3.0 * 293.15 / 333.15),
            1e-6,
        );
    }
}

/// A table in columns, with its titles, units, order, separator and spare columns drawn at random; and the keys that it needs.
fn in_columns(random: &mut Random) -> (String, &'static str) {
    // How many of each unit make one townsend or one square metre. The absolute ones are at half a bar.
    let (half, torr) = (0.5 * MOLECULES, MOLECULES * 1.01325 / 760.0);
    let fields = [
        ("E/N (Td)", 1.0),
        ("RedField(Td)", 1.0),
        ("Reduced field [V m2]", 1e-21),
        ("E/p (V/(cm Torr))", 1e-23 * torr),
        ("field_kv_per_mm_bar", 1e-27 * MOLECULES),
        ("E (kV/cm)", 1e-26 * half),
        ("Electric field [V/m]", 1e-21 * half),
    ];
    let units = [
        ("/N (m2)", 1.0),
        ("/N [cm^2]", 1e4),
        ("/N (1e-22 m\u{b2})", 1e22),
        ("/p (1/(cm Torr))", 1e-2 * torr),
        ("_per_mm_bar", 1e-3 * MOLECULES),
        (" (1/m)", half),
        (" [cm^-1]", 1e-2 * half),
    ];
    let is_absolute = random.choose(&[false, false, true]);
    let range = if is_absolute { 5..7 } else { 0..5 };
    let (title, size) = random.choose(&fields[range.clone()]);
    let mut columns =
        vec![(title.to_owned(), [size, 0.0, 0.0]), ("Mean energy (eV)".to_owned(), [0.01, 0.0, 0.0])];
    let mut add = |names: &[&str], [alpha, eta]: [f64; 2], random: &mut Random| {
        let (name, (unit, size)) = (random.choose(names), random.choose(&units[range.clone()]));
        columns.push((format!("{name}{unit}"), [0.0, alpha * size, eta * size]));
    };
    if random.choose(&[true, true, false]) {
        add(
            &["alpha", "\u{3b1}", "Ionisation coefficient", "Townsend ioniz. coef. alpha"],
            [1.0, 0.0],
            random,
        );
        add(
            &["eta", "\u{3b7}", "Attachment", "attach. coef.", "Townsend attach. coef. eta", "ATT"],
            [0.0, 1.0],
            random,
        );
    } else {
        add(&["alpha_eff", "(alpha - eta)", "Effective ionization coefficient"], [1.0, -1.0], random);
    }
    columns.sort_by_cached_key(|_| random.share().to_bits());
    let separator = random.choose(&[",", ";", "\t", "   ", " "]);
    let mark = if separator == ";" { "," } else { "." };
    let body = rows(|td, alpha, eta| {
        let cells = columns
            .iter()
            .map(|(_, [a, b, c])| format!("{:e}", a * td + b * alpha + c * eta).replace('.', mark));
        cells.collect::<Vec<_>>().join(separator)
    });
    // Single spaces can separate only titles that have none.
    let titles: Vec<_> = columns
        .iter()
        .map(|(title, _)| if separator == " " { title.replace(' ', "_") } else { title.clone() })
        .collect();
    (format!("{}\n{body}", titles.join(separator)), if is_absolute { "table_pressure_bar = 0.5" } else { "" })
}

#[test]
fn columns_of_every_title_and_unit_give_the_closed_form() {
    for seed in 0..150 {
        let (table, keys) = in_columns(&mut Random(seed));
        println!("seed {seed}:\n{table}");
        let sandbox = Sandbox::with("gas.txt", &table);
        sandbox.write("s.toml", study(&format!("streamer_constant = 18\npressure_bar = 2\n{keys}")));
        let result = sandbox.run("solve s.toml --json").exits(0).says("ignored: `Mean").stdout;
        assert_near(
            "voltage",
            number(&serde_json::from_str(&result).unwrap(), "inception_v"),
            inception(2.0),
            1e-6,
        );
    }
}

#[test]
fn a_table_that_cannot_be_read_says_what_was_expected_and_found() {
    for (table, message) in [
        (
            "100 1e-21\n200 3e-21\n".to_owned(),
            "expected a gas table, but found a file that starts `100 1e-21`",
        ),
        ("E/N (Td),alpha\n1,2\n".to_owned(), "gas.txt:1: no column gives alpha in a known unit"),
        ("E/N (Td),alpha/N (m2),eta\n1,2,3\n".to_owned(), "the column `eta` looks like attachment"),
        ("E/N (Td),alpha/N (m2),loss (m2)\n1,2,3\n".to_owned(), "`loss (m2)` has the unit of a coefficient"),
        ("E/N (Td),alpha/N (m2),Attachment rate (m3/s)\n1,2,3\n".to_owned(), "looks like attachment"),
        ("efield[V/m]_vs_alpha[1/m]\n---\n1 2\n2 3\n---\n".to_owned(), "table_pressure_bar"),
        ("E (kV/mm),alpha (1/mm)\n1,2\n2,3\n".to_owned(), "table_pressure_bar"),
        (
            "E/N (Td),alpha/N (m2)\n1,1e-21\n1,2e-21\n".to_owned(),
            "gas.txt:3: line 2 gives another coefficient",
        ),
        ("E/N (Td),alpha/N (m2)\n1,0\n2,0\n".to_owned(), "past the critical field"),
        (blocks().replace(ALPHA, "Power"), "BOLSIG+ output, but has no `Townsend ioniz."),
        (blocks().replace("E/N (Td)", "Energy (eV)"), "gas.txt:6: expected a block against `E/N (Td)`"),
        (blocks().replace("150.\t", "******\t"), "gas.txt:9: expected a row of 2 numbers"),
        (blocks().replace("eta/N (m2)", "eta/N (cm2)"), "gas.txt:12: expected attachment under the title"),
        (blocks().repeat(2), "a second time"),
        (dashed().trim_end_matches(['-', '\n']).to_owned(), "cut short"),
    ] {
        let sandbox = Sandbox::with("gas.txt", table);
        sandbox.write("s.toml", study("streamer_constant = 18"));
        sandbox.run("check s.toml").exits(2).says(message);
    }
    let sandbox = Sandbox::with("gas.txt", blocks());
    sandbox.write("s.toml", study(""));
    sandbox.run("solve s.toml").exits(2).says("s.toml:1: `gas.streamer_constant` is missing");
}

#[test]
fn a_field_out_of_order_is_named() {
    let sandbox = Sandbox::with("gas.txt", "E/N (Td);alpha/N (m2)\n100;0\n600;7.7e-21\n1.000;1.6e-20\n");
    sandbox.write("s.toml", study("streamer_constant = 18"));
    sandbox.run("check s.toml").exits(0).says("the field at line 4 of gas.txt is out of order");
}
