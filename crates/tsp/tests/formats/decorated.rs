//! Random instances in every layout of a table, with random decorations. Each must be read with the optimum that
//! brute force finds from the numbers themselves, or be refused.
//!
//! `DECORATED_CASES` asks for more cases than the few thousand of a normal run.

use cp_core::Rng;
use tsp::{Instance, ReadOptions};

use crate::try_reading;

type Rows = Vec<Vec<String>>;

/// Gives the cells of a position.
type Spelling = fn([f64; 2]) -> Vec<String>;

const NAMES: [&str; 12] = [
    "Mill",
    "Old Quay",
    "Pier 9",
    "Inn, north",
    "Café",
    "Max",
    "X",
    "Station Road",
    "Depot",
    "Bank",
    "Total",
    "Zoo",
];
const REMARKS: [&str; 5] = ["ring first", "", "closed on Mondays", "gate 4", "average"];

fn pick<'a>(rng: &mut Rng, choices: &[&'a str]) -> &'a str {
    choices[rng.below(choices.len())]
}

/// The length of the shortest tour, by trying all.
fn optimum(cities: usize, distance: &dyn Fn(usize, usize) -> Option<f64>) -> Option<f64> {
    fn extend(
        path: &mut Vec<usize>,
        cities: usize,
        distance: &dyn Fn(usize, usize) -> Option<f64>,
    ) -> Option<f64> {
        let last = path[path.len() - 1];
        if path.len() == cities {
            return distance(last, 0);
        }
        let lengths = (0..cities).filter_map(|next| {
            let leg = distance(last, next).filter(|_| !path.contains(&next))?;
            path.push(next);
            let rest = extend(path, cities, distance);
            path.pop();
            Some(leg + rest?)
        });
        lengths.reduce(f64::min)
    }
    extend(&mut vec![0], cities, distance)
}

fn optimum_of(instance: &Instance) -> Option<f64> {
    let unit = instance.length(1).to_f64();
    optimum(instance.len(), &|from, to| instance.cost(from, to).map(|cost| cost as f64 * unit))
}

/// A table on its way to being text.
struct Sheet {
    header: Option<Vec<String>>,
    rows: Rows,
    /// The columns that a total would sum.
    summed: Vec<usize>,
    optimum: Option<f64>,
}

impl Sheet {
    fn insert_column(&mut self, at: usize, title: &str, mut cell: impl FnMut(usize) -> String) {
        self.header.iter_mut().for_each(|header| header.insert(at, title.into()));
        self.rows.iter_mut().enumerate().for_each(|(row, cells)| cells.insert(at, cell(row)));
        self.summed.iter_mut().filter(|column| **column >= at).for_each(|column| *column += 1);
    }

    fn width(&self) -> usize {
        self.rows[0].len()
    }

    fn add_index_and_remarks(&mut self, rng: &mut Rng) {
        if rng.chance(0.3) {
            self.insert_column(self.width(), pick(rng, &["Remarks", "notes", "Comment"]), |_| {
                pick(rng, &REMARKS).into()
            });
        }
        if rng.chance(0.3) {
            let start = rng.below(2);
            self.insert_column(0, pick(rng, &["", "index", "No"]), |row| (start + row).to_string());
        }
    }

    /// Adds a row of sums or of means, with its label in `label_column` if there is one.
    fn add_total_row(&mut self, label: &str, label_column: Option<usize>) {
        let mut total = vec![String::new(); self.width()];
        for &column in &self.summed {
            total[column] = summary(label, self.rows.iter().map(|row| &row[column]));
        }
        label_column.into_iter().for_each(|column| total[column] = label.into());
        self.rows.push(total);
    }

    fn text(self, count: usize, rng: &mut Rng) -> String {
        let separator = pick(rng, &[",", ",", ";", "\t", " "]);
        let has_comma = separator == ";" && rng.chance(0.5);
        let spell = |cell: &String| match cell {
            _ if has_comma
                && cell.starts_with(|c: char| c.is_ascii_digit() || c == '-')
                && !cell.contains(", ") =>
            {
                cell.replace('.', ",")
            }
            _ if cell.contains([',', ' ']) || (separator == " " && cell.is_empty()) => format!("\"{cell}\""),
            _ => cell.clone(),
        };
        let padding = if separator != " " && rng.chance(0.5) {
            separator.repeat(self.width() - 1)
        } else {
            String::new()
        };
        let mut lines = Vec::new();
        if rng.chance(0.3) {
            lines.push(format!(
                "{}{padding}",
                pick(rng, &["Deliveries", "Round for week 12", "Distances from town to town"])
            ));
            lines.extend(rng.chance(0.5).then(|| padding.clone()));
        } else if rng.chance(0.15) {
            lines.push(format!("{count}{padding}"));
        }
        lines.extend(
            self.header
                .iter()
                .chain(&self.rows)
                .map(|row| row.iter().map(spell).collect::<Vec<_>>().join(separator)),
        );
        lines.extend(rng.chance(0.15).then(|| format!("Source: the planning office{padding}")));
        lines.join("\n")
    }
}

/// The sum or the mean of the numbers among `cells`, as `label` says.
fn summary<'a>(label: &str, cells: impl Iterator<Item = &'a String>) -> String {
    let numbers: Vec<f64> =
        cells.filter_map(|cell| cell.parse().ok()).filter(|number: &f64| number.is_finite()).collect();
    let count = if matches!(label, "Average" | "Mean") { numbers.len().max(1) } else { 1 };
    ((numbers.iter().sum::<f64>() / count as f64 * 1e4).round() / 1e4).to_string()
}

fn total_label<'a>(rng: &mut Rng) -> &'a str {
    pick(rng, &["Grand Total", "Sum", "Average", "Mean", "Totals", "All"])
}

fn stops(names: &[String], rng: &mut Rng) -> Sheet {
    let is_on_earth = rng.chance(0.5);
    let has_decimals = rng.chance(0.5);
    let mut coordinate = || match (is_on_earth, has_decimals) {
        (true, _) => rng.between(-600_000, 600_000) as f64 / 1e4,
        (false, true) => rng.between(2100, 90_000) as f64 / 100.0,
        (false, false) => rng.between(21, 900) as f64,
    };
    let points: Vec<[f64; 2]> = names.iter().map(|_| [coordinate(), coordinate()]).collect();
    let distance = |from: usize, to: usize| {
        let ([a, b], [c, d]) = (points[from], points[to]);
        let half_sine = |angle: f64| (angle.to_radians() / 2.0).sin().powi(2);
        let haversine = half_sine(c - a) + a.to_radians().cos() * c.to_radians().cos() * half_sine(d - b);
        Some(if is_on_earth { 2.0 * 6371.0088 * haversine.sqrt().asin() } else { (c - a).hypot(d - b) })
    };
    let (header, cells): (&[&str], Spelling) = match (is_on_earth, rng.below(4)) {
        (true, 0) => (&["Coordinates"], |[a, b]| vec![format!("{a:.4}, {b:.4}")]),
        (true, 1) => (&["WKT"], |[a, b]| vec![format!("POINT ({b} {a})")]),
        (true, 2) => (&["Longitude", "Latitude"], |[a, b]| vec![format!("{b:.4}"), format!("{a:.4}")]),
        (true, _) => (&["lat", "lng"], |[a, b]| vec![format!("{a:.4}"), format!("{b:.4}")]),
        (false, kind) => ([&["x", "y"][..], &["0", "1"], &["V1", "V2"], &[]][kind], |point| {
            point.map(|value| value.to_string()).into()
        }),
    };
    let mut sheet = Sheet {
        header: (!header.is_empty()).then(|| header.iter().map(|&title| title.into()).collect()),
        rows: points.iter().map(|&point| cells(point)).collect(),
        summed: if header.len() == 1 { vec![] } else { vec![0, 1] },
        optimum: optimum(names.len(), &distance),
    };
    let is_named = header != ["0", "1"] && rng.chance(0.7);
    let name_column = is_named.then(|| rng.below(2) * sheet.width());
    name_column.into_iter().for_each(|at| {
        sheet.insert_column(at, pick(rng, &["name", "Customer", "shop"]), |row| names[row].clone())
    });
    let width = sheet.width();
    sheet.add_index_and_remarks(rng);
    let has_index = sheet.width() > width && sheet.rows[0][0].len() == 1 && sheet.rows[1][0].len() == 1;
    if is_named && rng.chance(0.4) {
        sheet.add_total_row(total_label(rng), name_column.map(|column| column + usize::from(has_index)));
    }
    if header == ["x", "y"] && rng.chance(0.3) {
        let unit = |column| if sheet.summed.contains(&column) { "km".into() } else { String::new() };
        sheet.rows.insert(0, (0..sheet.width()).map(unit).collect());
    }
    sheet
}

/// Random distances, of which a few are missing unless they are `symmetric`.
fn distances(cities: usize, symmetric: bool, rng: &mut Rng) -> Vec<Vec<Option<f64>>> {
    let (most, divisor) = [(9, 1.0), (99, 1.0), (9999, 100.0)][rng.below(3)];
    let gaps = if !symmetric && cities > 4 && rng.chance(0.3) { 0.15 } else { 0.0 };
    let mut table = vec![vec![None; cities]; cities];
    for (from, to) in
        (0..cities).flat_map(|from| (0..cities).map(move |to| (from, to))).filter(|(from, to)| from != to)
    {
        let own = (!rng.chance(gaps)).then(|| rng.between(1, most) as f64 / divisor);
        table[from][to] = if symmetric && to < from { table[to][from] } else { own };
    }
    table
}

fn matrix(names: &[String], rng: &mut Rng) -> Sheet {
    let cities = names.len();
    let symmetric = rng.chance(0.5);
    let table = distances(cities, symmetric, rng);
    let diagonal = pick(rng, &["0", "0", "0", "", "-", "NaN", "self", "99999", "n/a"]);
    let no_road = pick(rng, &["", "inf", "null", "-"]);
    let unfilled = (symmetric && rng.chance(0.3)).then(|| (pick(rng, &["0", ""]), rng.chance(0.5)));
    let has_totals = rng.chance(0.4);
    let unit = if has_totals { "" } else { pick(rng, &["", "", " km", " min"]) };
    let cell = |from: usize, to: usize| match (table[from][to], unfilled) {
        _ if from == to => diagonal.to_owned(),
        (_, Some((filler, is_upper))) if is_upper == (to > from) => filler.to_owned(),
        (Some(distance), _) => format!("{distance}{unit}"),
        (None, _) => no_road.to_owned(),
    };
    let numbers = |start: usize| (start..start + cities).map(|number| number.to_string()).collect::<Vec<_>>();
    let labels = if rng.chance(0.75) { names.to_vec() } else { numbers(rng.below(2)) };
    let mut sheet = Sheet {
        header: rng.chance(0.7).then(|| labels.clone()),
        rows: (0..cities).map(|from| (0..cities).map(|to| cell(from, to)).collect()).collect(),
        summed: (0..cities).collect(),
        optimum: optimum(cities, &|from, to| table[from][to]),
    };
    let label = total_label(rng);
    if has_totals && rng.chance(0.7) {
        let totals: Vec<String> = sheet.rows.iter().map(|row| summary(label, row.iter())).collect();
        sheet.insert_column(cities, label, |row| totals[row].clone());
        sheet.summed.push(cities);
    }
    let label_column =
        rng.chance(0.7).then(|| if labels == names && rng.chance(0.2) { sheet.width() } else { 0 });
    label_column
        .into_iter()
        .for_each(|at| sheet.insert_column(at, pick(rng, &["", "from"]), |row| labels[row].clone()));
    let width = sheet.summed[0];
    if labels == names {
        sheet.add_index_and_remarks(rng);
    }
    if has_totals && rng.chance(0.7) {
        sheet.add_total_row(label, label_column.map(|column| column + sheet.summed[0] - width));
    }
    sheet
}

fn roads(names: &[String], rng: &mut Rng) -> Sheet {
    let cities = names.len();
    let symmetric = rng.chance(0.5);
    let table = distances(cities, symmetric, rng);
    let is_named = rng.chance(0.6);
    let label = |city: usize| if is_named { names[city].clone() } else { (city + 1).to_string() };
    let is_halved = symmetric && rng.chance(0.6);
    let pairs = (0..cities).flat_map(|from| (0..cities).map(move |to| (from, to)));
    let road = |(from, to): (usize, usize)| Some(vec![label(from), label(to), table[from][to]?.to_string()]);
    let mut rows: Rows = pairs.filter(|(from, to)| !is_halved || from < to).filter_map(road).collect();
    if rng.chance(0.5) {
        rng.shuffle(&mut rows);
    }
    let header =
        pick(rng, &["from to km", "Origin Destination Distance", "InputID TargetID Cost", "a b d", ""]);
    let mut sheet = Sheet {
        header: (!header.is_empty()).then(|| header.split(' ').map(String::from).collect()),
        rows,
        summed: vec![2],
        optimum: optimum(cities, &|from, to| table[from][to]),
    };
    sheet.add_index_and_remarks(rng);
    if rng.chance(0.2) {
        sheet.add_total_row("Total", Some(sheet.summed[0] - 2));
    }
    sheet
}

#[test]
fn a_decorated_table_gives_its_optimum_or_a_refusal() {
    let cases = std::env::var("DECORATED_CASES").map_or(4500, |cases| cases.parse().unwrap());
    let writers = [stops, matrix, roads];
    let mut refusals = [0; 3];
    let mut misread = Vec::new();
    for case in 0..cases {
        let mut rng = Rng::new(case);
        let mut names = NAMES.map(String::from);
        rng.shuffle(&mut names);
        let cities = 3 + rng.below(4);
        let kind = case as usize % writers.len();
        let sheet = writers[kind](&names[..cities], &mut rng);
        let expected = sheet.optimum;
        let text = sheet.text(cities, &mut rng);
        match try_reading(&text, &ReadOptions::default()) {
            Ok(reading) => {
                let found =
                    (reading.instance.len() == cities).then(|| optimum_of(&reading.instance)).flatten();
                let is_near = |(found, expected): (f64, f64)| (found - expected).abs() <= 1e-7 * expected;
                let is_same = found.zip(expected).map_or(found == expected, is_near);
                if reading.instance.len() != cities || !is_same {
                    misread.push(format!(
                        "case {case}: {found:?}, not {expected:?}, from {}\n{text}\n",
                        reading.summary
                    ));
                }
            }
            Err(error) => {
                println!("case {case} is refused: {error}\n{text}\n");
                refusals[kind] += 1;
            }
        }
    }
    println!("refusals of stops, matrices and roads in {cases} cases: {refusals:?}");
    assert!(misread.is_empty(), "{} misread:\n{}", misread.len(), misread.join("\n"));
    // Refusing everything would pass too.
    assert!(refusals.iter().all(|&refused| 10 * refused < cases / 3), "too many refusals: {refusals:?}");
}
