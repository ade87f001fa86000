//! Study files expand into the points that they describe, and bad ones are refused by line.

mod candidates;
mod features;
mod solids;
mod spots;

use std::path::Path;

use incept_model::GasModel;
use incept_study::{InputError, MAX_STUDY_BYTES, Shard, Source, Study};

fn parse(text: &str, points: &str) -> Result<Study, InputError> {
    let attachments = [("p.csv".to_owned(), points.to_owned())].into();
    Study::from_source(Source { path: "dir/s.toml".into(), text: text.to_owned(), attachments })
}

/// Width, height, aspect and centre of every point, followed by the other swept keys.
fn expand(text: &str, points: &str) -> Vec<Vec<f64>> {
    let study = parse(text, points).unwrap();
    let coordinates = (0..study.points()).map(|point| study.coordinates(point));
    coordinates.map(|at| at.feature.into_iter().flatten().chain(at.swept).collect()).collect()
}

fn widths(text: &str) -> Vec<f64> {
    expand(text, "").iter().map(|point| point[0]).collect()
}

#[test]
fn an_empty_file_is_the_benchmark_without_a_feature() {
    let study = parse("", "").unwrap();
    assert_eq!((study.name(), study.points()), ("s", 1));
    assert_eq!(study.case(0), Default::default());
}

#[test]
fn every_key_reaches_the_case() {
    let text = "[gas]\nmodel='sf6'\npressure_bar=4\ntemperature_c=-5\nstreamer_constant=11\n\
        [geometry]\nkind='pin-plate'\npin_height_mm=2\npin_width_mm=0.5\ngap_mm=6\nspan_mm=1_2\n\
        [feature]\nshape='cosine'\nwidth_mm=0.5\naspect=3\n[solver]\nmethod='full'\ntolerance=1e-4";
    let case = parse(text, "").unwrap().case(0);
    let (gas, feature) = (&case.gas, &case.features[0]);
    assert_eq!((&gas.model, gas.pressure_bar, gas.temperature_c), (&GasModel::Sf6, 4.0, -5.0));
    assert_eq!((gas.streamer_constant, case.solver.tolerance), (Some(11.0), 1e-4));
    let preset = incept_model::PinPlate { pin_height_mm: 2.0, pin_width_mm: 0.5, gap_mm: 6.0, span_mm: 12.0 };
    assert_eq!(case.geometry, incept_model::Geometry::PinPlate(preset));
    assert_eq!((feature.width_mm, feature.height_mm, feature.centre_mm), (0.5, 1.5, 6.0));
}

#[test]
fn a_grid_varies_its_last_key_fastest() {
    assert_eq!(
        expand("[feature]\nheight_mm=[1,2]\nwidth_mm=4\n[gas]\npressure_bar=[3,5]", ""),
        [[4., 1., 0.25, 5., 3.], [4., 1., 0.25, 5., 5.], [4., 2., 0.5, 5., 3.], [4., 2., 0.5, 5., 5.]]
    );
}

#[test]
fn zipped_lists_go_in_step() {
    assert_eq!(
        expand("[feature]\nwidth_mm=[1,2]\naspect={from=3,to=4,count=2}\n[sweep]\nmode='zip'", ""),
        [[1., 3., 3., 5.], [2., 8., 4., 5.]]
    );
}

#[test]
fn ranges_give_round_numbers() {
    assert_eq!(widths("[feature]\naspect=1\nwidth_mm={from=0.1,to=0.5,count=5}"), [0.1, 0.2, 0.3, 0.4, 0.5]);
    assert_eq!(
        widths("[feature]\naspect=1\nwidth_mm={from=1,to=0.125,count=4,scale='log'}"),
        [1., 0.5, 0.25, 0.125]
    );
}

#[test]
fn a_latin_hypercube_fills_each_stratum_once() {
    for samples in [1, 2, 7, 64, 1000] {
        let text = |seed| {
            format!(
                "[feature]\nwidth_mm={{from=1,to=2}}\nheight_mm={{from=1,to=10,scale='log'}}\n\
                 [sweep]\nmode='latin'\nsamples={samples}\nseed={seed}"
            )
        };
        let points = expand(&text(1), "");
        let strata = |fraction: fn(&[f64]) -> f64| -> Vec<u64> {
            points.iter().map(|point| (fraction(point) * samples as f64) as u64).collect()
        };
        let (across, up) = (strata(|point| point[0] - 1.0), strata(|point| point[1].log10()));
        assert!(samples < 7 || across != up, "the keys are shuffled alike");
        for mut strata in [across, up] {
            strata.sort();
            assert_eq!(strata, (0..samples).collect::<Vec<_>>());
        }
        assert_ne!(points, expand(&text(2), ""));
    }
}

#[test]
fn a_points_file_is_crossed_with_the_other_axes() {
    let (text, points) =
        ("[gas]\npressure_bar=[1,2]\n[sweep]\npoints='p.csv'", "note;Aspect;width_mm\na;2;0,5\nb;1;3");
    assert_eq!(
        expand(text, points),
        [[0.5, 1., 2., 5., 1.], [3., 3., 1., 5., 1.], [0.5, 1., 2., 5., 2.], [3., 3., 1., 5., 2.]]
    );
    assert!(parse(text, points).unwrap().warnings()[0].contains("ignored: `note`"));
}

#[test]
fn the_last_of_ten_million_points_is_at_hand() {
    let text = "[feature]\nwidth_mm={from=1,to=2,count=10000}\nheight_mm={from=1,to=3,count=1000}";
    assert_eq!(parse(text, "").unwrap().coordinates(9_999_999).feature, Some([2., 3., 1.5, 5.]));
}

#[test]
fn bad_input_names_its_line_and_a_remedy() {
    const LISTED: &str = "\n[sweep]\npoints='p.csv'";
    for (text, points, place, words) in [
        ("[feature]\nwidth_mm = 0,5", "", "s.toml:2", "write TOML"),
        ("[feature]\n\nwidht_mm=1", "", "s.toml:3", "did you mean `width_mm`"),
        ("[gas]\npressure=1", "", "s.toml:2", "did you mean `pressure_bar`"),
        ("\n[features]", "", "s.toml:2", "did you mean `feature`"),
        ("[gas]\ngap_mm=1", "", "s.toml:2", "move it under [geometry]"),
        ("[gas]\nmodel='SF-6'", "", "s.toml:2", "did you mean `sf6`"),
        ("[gas]\nmodel\u{a0}='air'", "", "s.toml:2", "no-break space"),
        ("gas=1", "", "s.toml:1", "must be a section"),
        ("[feature]\naspect=1\nwidth_mm=[1,\n-2]", "", "s.toml:4", "positive"),
        ("[feature]\naspect=1\nwidth_mm=nan", "", "s.toml:3", "finite"),
        ("[feature]\naspect=inf\nwidth_mm=1", "", "s.toml:2", "finite"),
        ("[feature]\naspect=1\nwidth_mm='1 mm'", "", "s.toml:3", "without units"),
        ("[feature]\naspect=1\nwidth_mm=[]", "", "s.toml:3", "empty"),
        ("[feature]\naspect=1\nwidth_mm={from=1,to=2,count=0}", "", "s.toml:3", "from 1 up"),
        ("[feature]\naspect=1\nwidth_mm={from=1,to=2}", "", "s.toml:3", "count` is missing"),
        ("[gas]\ntemperature_c={from=0,to=9,count=3,scale='log'}", "", "s.toml:2", "log scale"),
        ("[feature]\nwidth_mm=1\nheight_mm=1\naspect=1", "", "s.toml:4", "keep one"),
        ("\n[feature]\nwidth_mm=1", "", "s.toml:2", "no height"),
        ("[feature]\nwidth_mm=[1,2]\naspect=[1]\n[sweep]\nmode='zip'", "", "s.toml:3", "same length"),
        ("[sweep]\nmode='latin'\nsamples=5", "", "s.toml:3", "nothing to draw"),
        ("[sweep]\nseed=5", "", "s.toml:2", "latin"),
        ("[gas]\npressure_bar={from=1,to=2,count=10000001}", "", "s.toml:2", "limit of 10 million"),
        ("name='../up'", "", "s.toml:1", "plain name"),
        ("name='ledger.sqlite-journal'", "", "s.toml:1", "plain name"),
        ("[sweep]\npoints='q.csv'", "", "s.toml:2", "q.csv"),
        (LISTED, "width_mm,aspect\n1,1\n-1,1", "p.csv:3", "positive"),
        (LISTED, "width_mm,hieght_mm\n1,1", "p.csv:1", "did you mean `height_mm`"),
        (LISTED, "width_mm,aspect\n", "p.csv:1", "no rows"),
        (LISTED, "width_mm,aspect,height_mm\n1,1,1", "s.toml:3", "keep one"),
    ] {
        let message = parse(text, points).unwrap_err().to_string();
        assert!(message.starts_with(&format!("dir/{place}: ")) && message.contains(words), "{message}");
    }
}

#[test]
fn an_oversized_study_file_is_refused() {
    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file().set_len(MAX_STUDY_BYTES + 1).unwrap();
    assert!(Study::load(file.path()).unwrap_err().problem.contains("limit of 1 MiB"));
    assert!(Study::load(Path::new("absent.toml")).unwrap_err().problem.contains("cannot read"));
}

#[test]
fn shards_share_out_every_point_once() {
    for points in [1, 6, 7] {
        let shards = ["0/3", "1/3", "2/3"].map(|shard| shard.parse::<Shard>().unwrap());
        let of = |shard: Shard| (0..shard.size(points)).map(move |nth| shard.point(nth));
        let mut all: Vec<u64> = shards.into_iter().flat_map(of).collect();
        all.sort();
        assert_eq!(all, (0..points).collect::<Vec<_>>());
    }
    assert!(["3/3", "0/0", "1", "-1/2"].iter().all(|shard| shard.parse::<Shard>().is_err()));
}

/// Checks that a study is refused with a message that has all of some words.
fn refused(text: &str, words: &[&str]) {
    let message = parse(text, "").unwrap_err().to_string();
    assert!(words.iter().all(|word| message.contains(word)), "{text}\n{message}");
}
