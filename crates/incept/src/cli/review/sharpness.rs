//! The warnings for places where the field is infinite.

/// How many places one warning names.
const LISTED: usize = 4;
const EFFECT: &str =
    "The field there is infinite, unlike a real part's, so the inception voltage may be too low";

/// A corner in a drawing, or an edge of a solid.
pub(super) struct Sharp {
    /// The index of its body, and of the insulator if it is a junction with one.
    pub bodies: (usize, Option<usize>),
    /// Where, in words.
    pub place: String,
    /// The radius of a fillet that fits there. If `fillet_mm` does not round it, what to do instead.
    pub fillet: Result<f64, &'static str>,
}

/// One warning for each body and cause. `noun` is "corner" or "edge", and `name` gives that of a body.
pub(super) fn warnings<'a>(
    mut places: Vec<Sharp>,
    noun: &str,
    name: impl Fn(usize) -> &'a str,
) -> Vec<String> {
    places.sort_by_key(|sharp| sharp.bodies);
    let describe = |group: &[Sharp]| {
        let mut places: Vec<_> = group.iter().take(LISTED).map(|sharp| sharp.place.clone()).collect();
        places.extend((group.len() > LISTED).then(|| format!("and {} more places", group.len() - LISTED)));
        let (places, (body, junction)) = (places.join(", "), group[0].bodies);
        let (body, insulator) = (name(body), junction.map(&name));
        if let Some(insulator) = insulator {
            return format!(
                "`{body}` and `{insulator}` leave a sharp wedge of gas at {places}. {EFFECT}\n  \
                 help: let them meet at a right angle, or shield the junction"
            );
        }
        let help = match group
            .iter()
            .try_fold(f64::INFINITY, |least, sharp| sharp.fillet.map(|radius| least.min(radius)))
        {
            Ok(radius) => {
                let radius: f64 = format!("{:.0e}", radius.max(1e-6)).parse().unwrap_or(radius);
                format!("give `{body}` the radius of the real part's edges, such as fillet_mm = {radius}")
            }
            Err(remedy) => format!("{remedy}, or put a solid around them in `exclude` under [inception]"),
        };
        let count = if group.len() == 1 { format!("a sharp {noun}") } else { format!("sharp {noun}s") };
        format!("`{body}` has {count} at {places}. {EFFECT}\n  help: {help}")
    };
    places.chunk_by(|a, b| a.bodies == b.bodies).map(describe).collect()
}
