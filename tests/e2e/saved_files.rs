//! Files as spreadsheets and editors save them give the results of clean ones.

use incept_tests::Sandbox;

fn utf16(text: &str) -> Vec<u8> {
    format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect()
}

/// Every character of these tests is at its own code in Windows-1252.
fn windows(text: &str) -> Vec<u8> {
    text.chars().map(|c| u8::try_from(c).unwrap()).collect()
}

#[test]
fn candidates() {
    let ranking = |table: Vec<u8>| {
        let sandbox = Sandbox::with("s.toml", "");
        sandbox.write("Maße/Liste.csv", table);
        sandbox.run("rank s.toml --candidates Maße/Liste.csv --budget 1% --jobs 1").exits(0);
        sandbox.read("results/s/ranking.csv")
    };
    let clean = ranking(
        "name,shape,centre_mm,width_mm,height_mm\nGrat ä,ellipse,2.5,0.2,0.015\nb,cosine,7,1,-0.1\n".into(),
    );
    assert!(clean.contains("Grat ä"));
    for table in [
        windows(
            "Prüfung 7;;\r\n\r\nHeight (mm);Name ;Shape;Center mm;WIDTH_MM\r\n1,5E-02;Grat ä;Half-ellipse;2,5;0,2\r\n;;;;\r\n-0,1;b;Cosine;7;1\r\n",
        ),
        utf16(
            "name\tshape\tcentre_mm\twidth_mm\theight_mm\tnote\r\"Grat ä\"\tellipse\t2,5\t0,2\t0,015\t\rb\tcosine\t7\t1\t\u{2212}0,1\tx",
        ),
    ] {
        assert_eq!(ranking(table), clean);
    }
}

#[test]
fn studies_with_points_and_profiles() {
    const STUDY: &str = "# Höhe\nname = 'Maß'\n[feature]\nshape = 'profile'\nfile = 'grät.csv'\n[sweep]\npoints = 'p.csv'\n\
        [solver]\nmethod = 'estimate'\n";
    let results = |files: [Vec<u8>; 3]| {
        let sandbox = Sandbox::default();
        ["ü/s.toml", "ü/grät.csv", "ü/p.csv"]
            .into_iter()
            .zip(files)
            .for_each(|(name, bytes)| sandbox.write(name, bytes));
        sandbox.run("run ü --jobs 1").exits(0);
        sandbox.read("results/Maß/results.csv")
    };
    let clean = results(
        [
            STUDY,
            "x_mm,y_mm\n0,0\n0.125,0.0625\n0.25,0.0625\n0.5,0\n",
            "centre_mm,gas.pressure_bar\n2.5,1.5\n",
        ]
        .map(Into::into),
    );
    let saved = [
        windows(&STUDY.replace('\n', "\r\n")),
        utf16("Messung\r\nY [mm];X [mm]\r\n0;0,5\r\n6,25E-02;0,25\r\n6,25E-02;0,125\r\n0;0\r\n"),
        "\u{feff}sep=;\r\nPressure (bar);Centre (mm)\r\n\r\n1,5;2,5".into(),
    ];
    assert_eq!(results(saved), clean);
}
