//! One log-log plot, as SVG.

pub struct Series {
    pub name: &'static str,
    /// Parties and queries.
    pub points: Vec<(f64, f64)>,
    /// Whether the last run hit a limit.
    pub cut_short: bool,
}

/// Colour, line width and dashes, so that two lines on top of each other both show.
const STYLES: [(&str, u8, &str); 3] =
    [("#e69f00", 6, "none"), ("#222222", 2, "5 4"), ("#0072b2", 2, "none")];

fn x(parties: f64) -> f64 {
    80.0 + (parties.log10() - 1.0) * 260.0
}

fn y(queries: f64) -> f64 {
    350.0 - (queries.log10() - 1.0) * 75.0
}

pub fn svg(all: &[Series]) -> String {
    let text = |x: f64, y: f64, anchor: &str, text: &str| {
        format!("<text x='{x:.0}' y='{y:.0}' text-anchor='{anchor}'>{text}</text>\n")
    };
    let mut svg = String::from(
        "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 720 400' font-family='sans-serif' font-size='13'>\n\
         <rect width='720' height='400' fill='white'/>\n",
    );
    svg += &text(
        12.0,
        24.0,
        "start",
        "Queries: for one walk, or for one epoch of all parties together",
    );
    svg += &text(380.0, 392.0, "middle", "Parties in a made-up supply network with cycles");
    for queries in [10u32, 100, 1_000, 10_000, 100_000] {
        svg += &format!("<path d='M80 {:.0}H690' stroke='#ddd'/>\n", y(queries.into()));
        svg += &text(
            72.0,
            y(queries.into()) + 4.0,
            "end",
            &indicatif::HumanCount(queries.into()).to_string(),
        );
    }
    for parties in [10u32, 20, 50, 100, 200, 500, 1_000, 2_000] {
        svg += &format!("<path d='M{:.0} 40V350' stroke='#eee'/>\n", x(parties.into()));
        svg += &text(
            x(parties.into()),
            370.0,
            "middle",
            &indicatif::HumanCount(parties.into()).to_string(),
        );
    }
    for (row, (series, (colour, width, dashes))) in all.iter().zip(STYLES).enumerate() {
        let stroke = format!(
            "fill='none' stroke='{colour}' stroke-width='{width}' stroke-dasharray='{dashes}'"
        );
        let points: Vec<_> =
            series.points.iter().map(|&(p, q)| format!("{:.0},{:.0}", x(p), y(q))).collect();
        svg += &format!("<polyline points='{}' {stroke}/>\n", points.join(" "));
        let legend = 290.0 + 20.0 * row as f64;
        svg += &format!("<path d='M540 {legend}h36' {stroke}/>\n");
        svg += &text(586.0, legend + 4.0, "start", series.name);
    }
    if let Some(&(parties, queries)) =
        all.iter().find(|series| series.cut_short).and_then(|series| series.points.last())
    {
        svg += &text(x(parties) + 10.0, y(queries) + 4.0, "start", "the walks hit a limit");
    }
    svg + "</svg>\n"
}
