//! The library by itself.

use incept::{Case, Solution, SolveError, Solver, Study, StudyError};

/// A program as it was written against release 0.1.0, using all that it offered. It must never be changed.
#[test]
fn a_program_for_the_first_release_works() -> Result<(), Box<dyn std::error::Error>> {
    fn is_plain_data<T: Clone + std::fmt::Debug + Send + Sync + 'static>() {}
    fn is_error<T: std::error::Error + Send + Sync + 'static>() {}
    is_plain_data::<(Study, Case, Solution)>();
    is_error::<StudyError>();
    is_error::<SolveError>();

    let swept: Study =
        Study::parse("[gas]\npressure_bar = [1.013, 2]\n[feature]\nwidth_mm = 1\naspect = 0.5")?;
    let single = Study::parse("[feature]\nwidth_mm = 1\nheight_mm = 0.5")?;
    let cases: Vec<Case> = swept.cases().collect();
    assert!(swept.cases().len() == 2 && single.cases().eq([cases[0].clone()]) && cases[0] != cases[1]);
    let mut solver = Solver::default();
    let solution: Solution = solver.solve(&cases[0])?;
    assert_eq!(solution, solver.solve(&cases[0])?);
    assert!((solution.get("change_v").ok_or("no change")? / -110.4 - 1.0).abs() < 0.01);
    assert_eq!(solution.get("inception_v"), solution.inception_v());
    assert!(solution.get("start_x_mm").is_some() && solution.get("start_y_mm").is_some());
    assert_eq!([solution.get("chang_v"), solution.get("start_body"), solution.get("dwr_error_v")], [None; 3]);
    assert_eq!(solution.flags().collect::<Vec<&'static str>>(), [""; 0]);

    assert!(Study::load("no such file").is_err());
    for case in Study::parse("[feature]\nwidth_mm = 1\nheight_mm = 8")?.cases() {
        match solver.solve(&case) {
            Err(SolveError::Invalid(message)) => assert!(message.contains("reaches")),
            Err(SolveError::Failed(message)) => return Err(message.into()),
            _ => return Err("the feature fits".into()),
        }
    }
    Ok(())
}

#[test]
fn a_solver_moves_between_threads_and_says_where_each_case_ignites() {
    let study = Study::parse("[geometry]\ngap_mm = [6, 7]\n[feature]\nwidth_mm = 1\naspect = 0.5").unwrap();
    let (mut solver, case) = (Solver::default(), study.cases().nth(1).unwrap());
    let coordinates = [
        ("width_mm", 1.0),
        ("height_mm", 0.5),
        ("aspect", 0.5),
        ("centre_mm", 5.0),
        ("geometry.gap_mm", 7.0),
    ];
    assert!(case.coordinates().eq(coordinates));
    assert_eq!([case.swept("geometry.gap_mm"), case.swept("gap")], [Some(7.0), None]);

    let here = solver.solve(&case).unwrap();
    assert_eq!(std::thread::spawn(move || solver.solve(&case).unwrap()).join().unwrap(), here);
    let start = here.start_mm().unwrap();
    assert!(here.start_body() == Some("pin") && (start[0] - 3.0).hypot(start[1] - 5.0) < 1e-3, "{start:?}");
    assert_eq!([here.try_get("dwr_error_v"), here.try_get("start_x_mm")], [Ok(None), Ok(Some(start[0]))]);
    assert!(here.try_get("chang_v").unwrap_err().to_string().contains("`chang_v`"));
}
