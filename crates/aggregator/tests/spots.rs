//! What the files and the printed tables say of spots, from made-up outcomes.

use std::collections::HashMap;
use std::fs;

use incept_aggregator::{Folder, Options, Stage};
use incept_model::{Case, Ignition, Outcome, Quantity, Status};
use incept_study::{Record, Shard, Source, Study};
use serde_json::Value;
use tempfile::TempDir;

const SOLID: &str = "geometry.kind = '3d'\nbody.a = { role = 'live', sphere_mm = { radius = 10 } }\n";
const TURNED: &str = "geometry.kind = 'axisymmetric'\nboundary.kind = 'open'\nbody.a = { role = 'live', circle_mm = { radius = 10 } }\n";

/// Each feature costs 1 V of 1000.
fn solve(case: &Case) -> Outcome {
    let (mut outcome, change) = (Outcome::new(Status::Ok, ""), -(case.features.len() as f64));
    let estimates = [Quantity::EstimateV, Quantity::EstimateLowV, Quantity::EstimateHighV];
    outcome.quantities.extend(estimates.map(|quantity| (quantity, change)));
    outcome.quantities.insert(Quantity::SimplifiedV, 1000.0);
    outcome.ignition = Some(Ignition {
        inception_v: 1000.0 + change,
        body: "a".to_owned(),
        start_mm: [0.0, 0.0],
        start_z_mm: Some(-10.0),
        field_v_per_mm: 1.0,
        critical_length_mm: 1.0,
        instant_deg: None,
    });
    outcome
}

struct Written {
    out: TempDir,
    printed: String,
}

impl Written {
    /// The folder of a study, which is a ranking if it has `candidates`.
    fn of(text: &str, candidates: Option<&str>) -> Self {
        let attached =
            candidates.into_iter().flat_map(|table| [("rank/candidates/", table), ("rank/budget/", "1%")]);
        let attachments = attached.map(|(name, text)| (name.to_owned(), text.to_owned())).collect();
        let study =
            Study::from_source(Source { path: "s.toml".into(), text: text.to_owned(), attachments }).unwrap();
        let options = Options {
            fingerprint: "",
            shard: Shard::WHOLE,
            budget: None,
            stage: Stage::Concluded,
            solver_warning: None,
        };
        let out = TempDir::new().unwrap();
        let mut folder = Folder::create(out.path(), &study, options).unwrap();
        for point in 0..study.points() {
            folder
                .push(&Record { point, outcome: solve(&study.case(point)), attempt: Default::default() })
                .unwrap();
        }
        let printed = folder.finish(&mut solve).unwrap().commit().unwrap().text;
        Self { out, printed }
    }

    fn text(&self, file: &str) -> String {
        fs::read_to_string(self.out.path().join("s").join(file)).unwrap()
    }

    fn json(&self, file: &str) -> Value {
        serde_json::from_str(&self.text(file)).unwrap()
    }

    /// Some cells of the last row of a table, with commas between them.
    fn last(&self, file: &str, columns: &str) -> String {
        let text = self.text(file);
        let rows = csv::Reader::from_reader(text.as_bytes()).into_deserialize();
        let row: HashMap<String, String> = rows.last().unwrap().unwrap();
        columns.split(',').map(|column| row[column].as_str()).collect::<Vec<_>>().join(",")
    }
}

#[test]
fn a_sweep_in_3d_gives_the_place_of_its_spot() {
    let feature = "parameters.a = [1, 2]\nfeature = { body = 'a', width_mm = 1, aspect = 1, x_mm = [3, 4], y_mm = 'a', z_mm = 9 }";
    let written = Written::of(&format!("{SOLID}{feature}"), None);
    assert!(
        written.text("results.csv").contains(",start_y_mm,instant_deg,start_z_mm,extent,x_mm,y_mm,z_mm,")
    );
    assert_eq!(
        written.last("results.csv", "centre_mm,extent,x_mm,y_mm,z_mm,azimuth_deg,start_z_mm"),
        ",spot,4.0,2.0,9.0,,-10.0"
    );
    let printed = &written.printed;
    assert!(
        printed.contains("extent = spot\n")
            && printed.contains("z_mm = 9\n")
            && !printed.contains("centre_mm"),
        "{printed}"
    );
    let header: Vec<_> =
        printed.lines().find(|line| line.contains("width_mm")).unwrap().split_whitespace().collect();
    assert!(
        header.contains(&"feature.x_mm") && !header.contains(&"x_mm") && header.ends_with(&["y_mm"]),
        "{printed}"
    );
}

#[test]
fn every_output_says_whether_a_feature_is_a_ridge_a_ring_or_a_spot() {
    let feature = "[feature]\nwidth_mm = 1\naspect = 1\ncentre_mm = 5\n";
    for (text, word) in [
        (feature.to_owned(), "ridge"),
        (format!("{TURNED}{feature}body = 'a'"), "ring"),
        (format!("{TURNED}{feature}body = 'a'\nextent = 'spot'"), "spot"),
    ] {
        let written = Written::of(&text, None);
        assert_eq!(written.last("results.csv", "extent,x_mm"), format!("{word},"));
        assert_eq!(written.json("summary.json")["extent"], word);
        for text in [written.text("report.html"), written.text("tables.md"), written.printed] {
            assert!(text.contains(&format!("extent = {word}")), "{text}");
        }
    }
}

#[test]
fn spots_are_alternatives_only_where_they_share_some_surface() {
    for (text, columns, places, basis) in [
        (TURNED, "centre_mm,extent,azimuth_deg", ["15,spot,0", "15,spot,90"], "joint"),
        (TURNED, "centre_mm,extent,azimuth_deg", ["15,spot,0", "15,spot,2"], "summed"),
        (TURNED, "centre_mm,extent,azimuth_deg", ["15,ring,", "15,spot,90"], "summed"),
        (SOLID, "x_mm,y_mm,z_mm", ["6,0,8", "0,6,8"], "joint"),
        (SOLID, "x_mm,y_mm,z_mm", ["6,0,8", "6,0.5,8"], "summed"),
    ] {
        let [first, second] = places;
        let table = format!(
            "name,body,shape,width_mm,height_mm,{columns}\nc,a,cosine,1,0.1,{first}\nd,a,cosine,1,0.1,{second}"
        );
        let written = Written::of(text, Some(&table));
        let ranking = written.json("ranking.json");
        assert_eq!((&ranking["basis"], &ranking["dropped"]), (&basis.into(), &2.into()), "{places:?}");
        assert_eq!(ranking["candidates"][1]["extent"], "spot");
        assert_eq!(written.last("ranking.csv", "name,extent"), "d,spot");
        assert!(written.printed.contains("drop    spot"), "{}", written.printed);
    }
}
