//! The studies that are shown contest by contest: ratios with their intervals, and plots of the instances
//! solved against effort.
//!
//! An unsolved run is censored: its true effort is unknown. It counts as the limit, which draws a ratio
//! towards 1, and an instance that neither side solved is left out.

use std::collections::BTreeMap;

use anyhow::Result;
use model_kit::Branching;

use super::{PART, Results};
use crate::output::number::{or_dash, short};
use crate::output::{Block, Chart, Curve, Plot, Section, Table};
use crate::paper::rows::{Ending, Row};
use crate::paper::variant::{Topic, Variant, variants};
use crate::summary::{geometric_mean, interval};

#[derive(Clone, Copy, PartialEq)]
enum Effort {
    Fails,
    Seconds,
}

impl Effort {
    /// The measure that is fair to all of `variants`, and the same on every machine if one is.
    fn fair_to(variants: &[Variant]) -> Self {
        if variants.iter().all(Variant::fails_count_work) { Self::Fails } else { Self::Seconds }
    }

    fn name(self) -> &'static str {
        if self == Self::Fails { "fails" } else { "seconds" }
    }

    /// Fails count from 1, so that a run without any has a ratio and a logarithm.
    fn of(self, row: &Row) -> f64 {
        match (self, row.ending) {
            (Self::Fails, Ending::Solved) => (row.fails + 1) as f64,
            (Self::Fails, _) => (row.fail_limit + 1) as f64,
            (Self::Seconds, Ending::GaveUp) => row.time_limit,
            (Self::Seconds, _) => row.seconds,
        }
    }
}

/// The rows of a baseline and its challenger on each case that both ran, with the case's family.
struct Contest<'a> {
    variants: [Variant; 2],
    pairs: Vec<(&'a str, [&'a Row; 2])>,
}

/// The baseline's effort over the challenger's.
struct Gain {
    mean: f64,
    interval: Option<(f64, f64)>,
}

impl Gain {
    fn text(&self) -> String {
        let bounds = self.interval.map(|(low, high)| format!(" ({}–{})", short(low), short(high)));
        short(self.mean) + &bounds.unwrap_or_default()
    }
}

impl<'a> Contest<'a> {
    fn all(results: Results<'a>) -> Vec<Self> {
        let mut contests: Vec<Self> = Vec::new();
        for &variants in results.study.topics.iter().flat_map(|topic| &topic.contests) {
            let pairs = results.study.cases.iter().filter_map(|case| {
                Some((case.family(), [results.row(case, &variants[0])?, results.row(case, &variants[1])?]))
            });
            let pairs: Vec<_> = pairs.collect();
            if !pairs.is_empty() && contests.iter().all(|earlier| earlier.variants != variants) {
                contests.push(Self { variants, pairs });
            }
        }
        contests
    }

    fn gain(&self, effort: Effort) -> Option<Gain> {
        let mut families: BTreeMap<&str, Vec<f64>> = BTreeMap::new();
        for (family, rows) in self.pairs.iter().filter(|(_, rows)| rows.iter().any(|row| row.is_solved())) {
            let [mut baseline, mut challenger] = rows.map(|row| effort.of(row));
            // A run that met its fail limit sooner than the other side finished has not beaten it.
            match rows.map(Row::is_solved) {
                [false, _] => baseline = baseline.max(challenger),
                [_, false] => challenger = challenger.max(baseline),
                _ => {}
            }
            families.entry(family).or_default().push(baseline / challenger);
        }
        let groups: Vec<_> = families.into_values().collect();
        Some(Gain { mean: geometric_mean(groups.iter().flatten().copied())?, interval: interval(&groups) })
    }

    /// What the interval of the fair measure allows one to say.
    fn verdict(&self) -> &'static str {
        let effort = Effort::fair_to(&self.variants);
        // The second of two identical short runs is some per cent faster, on warm caches.
        let margin = if matches!(effort, Effort::Fails) { 1.0 } else { 1.1 };
        match self.gain(effort).and_then(|gain| gain.interval) {
            Some((low, _)) if low > margin => "wins",
            Some((_, high)) if high < 1.0 / margin => "loses",
            _ => "unclear",
        }
    }

    fn cells(&self) -> [String; 8] {
        let effort = Effort::fair_to(&self.variants);
        let solved = |side: usize| self.pairs.iter().filter(|(_, rows)| rows[side].is_solved()).count();
        let wins = |side: usize| {
            let beats = |winner: &Row, loser: &Row| {
                winner.is_solved() && (!loser.is_solved() || effort.of(winner) < effort.of(loser))
            };
            self.pairs.iter().filter(|(_, rows)| beats(rows[side], rows[1 - side])).count()
        };
        let fails = self.gain(Effort::Fails).filter(|_| effort == Effort::Fails);
        [
            self.variants[1].to_string(),
            self.variants[0].to_string(),
            self.verdict().to_owned(),
            self.pairs.len().to_string(),
            format!("{} : {}", solved(1), solved(0)),
            format!("{} : {}", wins(1), wins(0)),
            or_dash(fails, |gain| gain.text()),
            or_dash(self.gain(Effort::Seconds), |gain| gain.text()),
        ]
    }
}

/// The answer in one table: each challenge to labelling, in each study. `None` if there was none.
pub(super) fn overview(studies: &[Results]) -> Option<Section> {
    let mut columns: Vec<_> =
        studies.iter().map(|&results| (results.study.title, Contest::all(results))).collect();
    for (_, contests) in &mut columns {
        contests.retain(|contest| contest.variants[0].branching == Branching::Label);
    }
    columns.retain(|(_, contests)| !contests.is_empty());
    let mut lines = Vec::new();
    for contest in columns.iter().flat_map(|(_, contests)| contests) {
        if !lines.contains(&contest.variants) {
            lines.push(contest.variants);
        }
    }
    let mut table =
        Table::new(2, ["challenger", "against"].into_iter().chain(columns.iter().map(|column| column.0)));
    for variants in &lines {
        let cells = columns.iter().map(|(_, contests)| {
            let contest = contests.iter().find(|contest| contest.variants == *variants)?;
            let gain = contest.gain(Effort::Fails)?.mean;
            Some(match contest.verdict() {
                "wins" => format!("{} times fewer", short(gain)),
                "loses" => format!("{} times more", short(1.0 / gain)),
                unclear => unclear.to_owned(),
            })
        });
        let names = [variants[1].to_string(), variants[0].to_string()];
        table.row(names.into_iter().chain(cells.map(Option::unwrap_or_default)));
    }
    let mut section = Section::new(PART, "When does partitioning win?");
    section.text(
        "Each cell compares the challenger's fails with the other side's, as a geometric mean over the instances, \
         with one added to all fails. A difference is unclear when its 95% bootstrap interval includes none at all. \
         The later sections give the intervals, which are not widened for the number of contests, and the times.",
    );
    section.push(Block::Table(table));
    section.text(
        "An unsolved run counts as its limit, and never as less than the other side's effort, so a large gain or loss \
         is understated. An instance that neither side solved is left out. Local search and MIP are judged by time, \
         since fails do not count their work; differences in time of under a tenth are noise.",
    );
    (!lines.is_empty()).then_some(section)
}

pub(super) fn section(results: Results) -> Result<Section> {
    let mut section = results.section();
    let contests = Contest::all(results);
    if !contests.is_empty() {
        let header = [
            "challenger",
            "against",
            "verdict",
            "instances",
            "solved",
            "wins",
            "gain in fails",
            "gain in time",
        ];
        let mut table = Table::new(3, header);
        contests.iter().for_each(|contest| table.row(contest.cells()));
        section.push(Block::Table(table));
    }
    for (index, topics) in results.study.topics.chunk_by(|a, b| a.name == b.name).enumerate() {
        let Some(plot) = solved_against(results, topics, Effort::fair_to(&variants(topics)))? else {
            continue;
        };
        if index > 0 {
            section.detail(Block::Plot(plot));
            continue;
        }
        section.push(Block::Plot(plot));
        if Effort::fair_to(&variants(topics)) == Effort::Fails {
            solved_against(results, topics, Effort::Seconds)?
                .into_iter()
                .for_each(|plot| section.detail(Block::Plot(plot)));
        }
    }
    Ok(section)
}

/// The share of the instances that each variant of `topics` solves within a given effort.
fn solved_against(results: Results, topics: &[Topic], effort: Effort) -> Result<Option<Plot>> {
    let rows_of = |variant: Variant| {
        let rows: Vec<&Row> =
            results.study.cases.iter().filter_map(|case| results.row(case, &variant)).collect();
        (!rows.is_empty()).then_some((variant, rows))
    };
    let series: Vec<_> = variants(topics).into_iter().filter_map(rows_of).collect();
    let efforts = series.iter().flat_map(|(_, rows)| rows).map(|row| effort.of(row));
    let (Some(least), Some(most)) = (efforts.clone().reduce(f64::min), efforts.reduce(f64::max)) else {
        return Ok(None);
    };
    // From a power of ten, so that the axis starts at a mark.
    let least = 10_f64.powf(least.log10().floor());
    // Labelling is dashed, and shares its colour with the partitioning that mirrors it.
    let mut hues = Vec::new();
    let curves = series.iter().map(|(variant, rows)| {
        let colour = hues.iter().position(|&hue| hue == variant.partitioned()).unwrap_or_else(|| {
            hues.push(variant.partitioned());
            hues.len() - 1
        });
        let points = staircase(rows, effort, least, most);
        Curve { label: variant.to_string(), colour, dashed: variant.branching == Branching::Label, points }
    });
    let (study, topic) = (results.study, topics[0].name);
    let chart = Chart {
        title: format!("{}: instances solved, by {topic}", study.title),
        x_label: if effort == Effort::Fails { "fails + 1" } else { "seconds" },
        x_is_logarithmic: true,
        y_label: "instances solved (%)",
        y_max: 100.0,
        curves: curves.collect(),
    };
    chart.draw(&format!("{}-{topic}-{}", study.name, effort.name())).map(Some)
}

/// A step up at each solved run. If any run was cut off, the curve ends at the last effort that was seen,
/// as nothing is known beyond it.
fn staircase(rows: &[&Row], effort: Effort, least: f64, most: f64) -> Vec<(f64, f64)> {
    let mut solved: Vec<f64> = rows.iter().filter(|row| row.is_solved()).map(|row| effort.of(row)).collect();
    solved.sort_by(f64::total_cmp);
    let share = |count: usize| 100.0 * count as f64 / rows.len() as f64;
    let last_seen = rows.iter().map(|row| effort.of(row)).fold(least, f64::max);
    let end = (if solved.len() == rows.len() { most } else { last_seen }, share(solved.len()));
    let steps =
        solved.iter().enumerate().flat_map(|(before, &at)| [(at, share(before)), (at, share(before + 1))]);
    [(least, 0.0)].into_iter().chain(steps).chain([end]).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::output::from_csv;
    use crate::paper::variant::{LABEL, PARTITION};

    fn row(ending: &str, fails: u64, seconds: f64) -> Row {
        let text = format!(
            "study,instance,settings,seed,fail_limit,time_limit,ending,status,seconds,fails,nodes,replays,subproblems,\
             commit,machine\n,,,0,99,60,{ending},,{seconds},{fails},0,0,0,,\n"
        );
        from_csv(text.as_bytes()).unwrap().remove(0)
    }

    #[test]
    fn a_run_that_was_cut_off_never_looks_like_a_win() {
        let rows = [
            [row("solved", 7, 4.0), row("solved", 1, 1.0)],
            [row("solved", 24, 9.0), row("time-limit", 0, 9.0)],
            [row("fail-limit", 99, 0.1), row("solved", 0, 2.0)],
            [row("fail-limit", 99, 5.0), row("fail-limit", 99, 0.1)],
        ];
        let contest = Contest {
            variants: [LABEL, PARTITION],
            pairs: rows.iter().map(|pair| ("", pair.each_ref())).collect(),
        };
        // The ratios of fails are 4, 1/4 and 100; those of time are 4, 1 and 1.
        assert_eq!(contest.cells()[2..], ["unclear", "4", "2 : 2", "2 : 1", "4.64", "1.59"]);

        let labelling: Vec<&Row> = rows.iter().map(|pair| &pair[0]).collect();
        let expected = [(1.0, 0.0), (8.0, 0.0), (8.0, 25.0), (25.0, 25.0), (25.0, 50.0), (100.0, 50.0)];
        assert_eq!(staircase(&labelling, Effort::Fails, 1.0, 500.0), expected);
    }
}
