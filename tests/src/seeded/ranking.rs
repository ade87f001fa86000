//! A seeded ranking, run as a user would and held against the oracle.

use incept_geometry::{Placer, first_clashes};
use incept_model::Case;
use incept_solver::Solver;

use super::{Apparatus, Drawn, case_of, logarithmic, oracle};
use crate::Sandbox;

/// How a recommendation did.
pub struct Ranked {
    /// How many candidates it drops.
    pub dropped: usize,
    /// The least that their true effect can be, by the oracle, over the budget.
    pub spent: f64,
    /// What `--verify` said.
    pub verdict: String,
}

/// Ranks three to eight candidates on the apparatus of a seed. The error is that of a solve that failed.
pub fn rank(seed: u64) -> Result<Ranked, String> {
    let mut apparatus = Apparatus::new(seed);
    let count = apparatus.random.choose(&[3, 4, 6, 8]);
    let (budget, drawn): (_, Vec<_>) =
        (logarithmic(1e-3, 3.0, apparatus.random.share()), (0..count).map(|_| apparatus.feature()).collect());
    rank_these(&apparatus.text, &drawn, budget)
}

/// Ranks some candidates on the apparatus of a `study`, for a budget in percent. Where they overlap, the oracle takes a set
/// of its own that fits together.
pub fn rank_these(study: &str, drawn: &[Drawn], budget: f64) -> Result<Ranked, String> {
    let (sandbox, mut table, count) = (Sandbox::with("s.toml", study), String::new(), drawn.len());
    for (name, Drawn { body, shape, sizes_mm: [centre, width, height], profile }) in drawn.iter().enumerate()
    {
        sandbox.write(&format!("{name}.csv"), profile);
        table += &format!("{name},{body},{shape},{centre},{width},{height},{name}.csv\n");
    }
    sandbox.write("all.csv", format!("name,body,shape,centre_mm,width_mm,height_mm,profile\n{table}"));
    let output =
        sandbox.run(&format!("rank s.toml --candidates all.csv --budget {budget}% --verify --jobs 1"));
    let totals: serde_json::Value = serde_json::from_str(&sandbox.read("results/s/ranking.json")).unwrap();
    let mut is_dropped = vec![false; count];
    for row in sandbox.table("results/s/ranking.csv") {
        is_dropped[row.number("name") as usize] = row.text("decision") == "drop";
        if row.text("status") != "ok" {
            return Err(output.stdout);
        }
    }

    let plain = case_of(study, "");
    let feature =
        |drawn: &Drawn| case_of(&(study.to_owned() + &drawn.section()), &drawn.profile).features.remove(0);
    let (features, layout): (Vec<_>, _) =
        (drawn.iter().map(feature).collect(), incept_geometry::lay_out(&plain.geometry).unwrap());
    let placed: Vec<_> =
        features.iter().map(|feature| Placer::new(&layout).place(&layout, feature).unwrap()).collect();
    let (clashes, mut solver) = (first_clashes(&placed.iter().collect::<Vec<_>>()), Solver::default());
    let mut voltage = |with_dropped: bool| {
        let present =
            (0..count).filter(|&index| clashes[index].is_none() && (with_dropped || !is_dropped[index]));
        oracle(
            &mut solver,
            &Case { features: present.map(|index| features[index].clone()).collect(), ..plain.clone() },
        )
    };
    let ([all, all_error], [kept, kept_error]) = (voltage(true)?, voltage(false)?);
    Ok(Ranked {
        dropped: is_dropped.iter().filter(|&&is_dropped| is_dropped).count(),
        spent: ((all - kept).abs() - all_error - kept_error) / totals["budget_v"].as_f64().unwrap(),
        verdict: totals["verdict"].as_str().unwrap().to_owned(),
    })
}
