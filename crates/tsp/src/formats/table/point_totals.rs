//! The rows of a table of stops that sum up the others.

use hashbrown::HashMap;
use model_kit::{InputError, Row, quoted};

use super::totals::Statistic;
use crate::formats::options::ReadOptions;
use crate::formats::quantity::is_amount;
use crate::formats::reading::Summary;
use crate::formats::stops::Site;
use crate::formats::titles::{TotalLabel, is_attribute, total_label, words};

/// A row whose label says that it may sum up the others.
pub(super) struct Suspect {
    /// Its place among the sites.
    at: usize,
    /// The column of its label.
    column: usize,
    label: String,
    kind: TotalLabel,
    /// Why it cannot be a stop, should it be no total.
    fault: Option<InputError>,
}

impl Suspect {
    /// The suspect that `row` is, if the first of its words may label a total.
    pub(super) fn of(row: &Row, at: usize, fault: Option<&InputError>, is_spaced: bool) -> Option<Self> {
        let texts = || row.cells.iter().enumerate().filter(|(_, cell)| cell.starts_with(char::is_alphabetic));
        let (column, label) = texts().take(2).find(|(_, text)| total_label(text) > TotalLabel::No)?;
        // Blanks as separators cut "Grand Total" in two. Otherwise, a row with more text is more likely a stop.
        let (label, kind) = if is_spaced && fault.is_some() {
            let label = texts().take(4).map(|(_, text)| &**text).collect::<Vec<_>>().join(" ");
            let kind = total_label(&label);
            (label, kind)
        } else {
            (label.to_string(), if texts().count() == 1 { total_label(label) } else { TotalLabel::Doubtful })
        };
        Some(Self { at, column, label, kind, fault: fault.cloned() })
    }
}

/// Running sums of points.
#[derive(Clone, Copy, Default)]
struct Tally {
    sums: [f64; 3],
    count: f64,
}

impl Tally {
    fn add(&mut self, point: [f64; 3]) {
        self.sums = [0, 1, 2].map(|axis| self.sums[axis] + point[axis]);
        self.count += 1.0;
    }

    fn has_sum(&self, point: [f64; 3]) -> bool {
        self.count > 0.0 && (0..3).all(|axis| Statistic::Sum.is_shown(point[axis], self.sums[axis]))
    }

    fn has_mean(&self, point: [f64; 3]) -> bool {
        self.count > 1.0
            && (0..3).all(|axis| Statistic::Mean.is_shown(point[axis], self.sums[axis] / self.count))
    }
}

/// Takes those of the `suspects` out of `list` that are totals: of all stops, of those above, or of their group.
pub(super) fn drop_labelled_totals(
    list: &mut Vec<Site>,
    suspects: Vec<Suspect>,
    header: Option<&Row>,
    options: &ReadOptions,
    summary: &mut Summary,
) -> Result<(), InputError> {
    if suspects.is_empty() {
        return Ok(());
    }
    let mut is_suspect = vec![false; list.len()];
    let mut uses: HashMap<String, usize> = HashMap::new();
    for suspect in &suspects {
        is_suspect[suspect.at] = true;
        *uses.entry(suspect.label.clone()).or_default() += 1;
    }
    let plain =
        || list.iter().zip(&is_suspect).filter(|(_, is_suspect)| !**is_suspect).map(|(site, _)| site.point);
    let of_all = |&statistic: &Statistic| {
        (statistic, [0, 1, 2].map(|axis| statistic.of(plain().map(|point| point[axis]))))
    };
    let statistics: Vec<(Statistic, [f64; 3])> = Statistic::ALL.iter().map(of_all).collect();
    let last_plain = is_suspect.iter().rposition(|is_suspect| !is_suspect).filter(|_| plain().count() > 1);

    let mut suspects = suspects.into_iter().peekable();
    // The stops kept so far, and those since the last total, which a subtotal would sum up.
    let mut above = Tally::default();
    let mut group = Tally::default();
    let mut kept = Vec::with_capacity(list.len());
    for (at, site) in list.drain(..).enumerate() {
        if let Some(Suspect { column, label, kind, fault, .. }) = suspects.next_if(|suspect| suspect.at == at)
        {
            let point = site.point;
            let is_statistic = |(statistic, values): &(Statistic, [f64; 3])| {
                (0..2).all(|axis| statistic.is_shown(point[axis], values[axis]))
            };
            let adds_up = (last_plain.is_some() && statistics.iter().any(is_statistic))
                || [above, group].iter().any(|tally| tally.has_sum(point) || tally.has_mean(point));
            // A label that many rows share, or that stands among remarks, is a rating such as "average".
            let is_remark = header.is_some_and(|header| is_attribute(header.cell(column)));
            let is_last = last_plain.is_some_and(|last| at > last) && uses[&label] == 1 && !is_remark;
            let is_sure = match fault {
                Some(_) => kind == TotalLabel::Sure || is_bare_total(&label),
                None => kind == TotalLabel::Sure && header.is_some(),
            };
            if adds_up || (is_sure && is_last) {
                note_total(site.line, &label, summary);
                group = Tally::default();
                continue;
            } else if let Some(fault) = fault {
                return Err(fault);
            } else if is_last && kind == TotalLabel::Sure && !options.leaves_out(&label) {
                let label = quoted(&label);
                let cause = format!(
                    "{label} is called a total, but does not sum up the other rows; use --leave-out {label} or, \
                     if it is a stop, rename it"
                );
                return Err(InputError::at(site.line, cause));
            } else if is_last && words(&label).len() == 1 {
                summary.note(format!(
                    "line {}: {} does not sum up the other rows, so it is read as a stop; if it is none, use --leave-out",
                    site.line,
                    quoted(&label)
                ));
            }
        }
        above.add(site.point);
        group.add(site.point);
        kept.push(site);
    }
    *list = kept;
    Ok(())
}

/// Whether `label` is one word such as "Max", or opens with "Total".
fn is_bare_total(label: &str) -> bool {
    let words = words(label);
    words.len() == 1 || words.first().is_some_and(|word| word == "total")
}

fn note_total(line: usize, label: &str, summary: &mut Summary) {
    const MOST_NOTES: usize = 10;
    summary.leave_out_row(line, label);
    if summary.notes.len() < MOST_NOTES {
        summary.note(format!("line {line}: {} is a total or an average, so it is no stop", quoted(label)));
    }
}

/// Takes the last row out of `list` if its numbers alone show it to be a total, and says whether it did.
pub(super) fn drop_unlabelled_total(list: &mut Vec<Site>, summary: &mut Summary) -> bool {
    const MOST_DROPPED: usize = 8;
    let Some((last, others)) = list.split_last().filter(|_| summary.notes.len() < MOST_DROPPED) else {
        return false;
    };
    let mut tally = Tally::default();
    for site in others {
        tally.add(site.point);
    }
    // The last corner of a rectangle at the origin is the sum of the others too, and a grid's centre is their mean.
    let has_many_terms =
        (0..2).all(|axis| others.iter().filter(|site| site.point[axis] > 0.0).nth(2).is_some());
    let text =
        |site: &Site| site.record.cells().find(|(_, cell)| !is_amount(cell)).map(|(_, cell)| cell.to_owned());
    let is_nameless =
        others.len() > 1 && text(last).is_none() && others.iter().all(|site| text(site).is_some());
    let is_outermost =
        (0..2).all(|axis| others.iter().all(|site| site.point[axis].abs() < last.point[axis].abs()));
    let is_sum = tally.has_sum(last.point) && (is_nameless || (has_many_terms && is_outermost));
    if !(is_sum || (is_nameless && tally.has_mean(last.point))) {
        if has_many_terms && tally.has_mean(last.point) {
            summary.note(format!(
                "line {}: the last stop lies at the average of the others; remove it if it is no stop",
                last.line
            ));
        }
        return false;
    }
    let label = text(last).unwrap_or_else(|| format!("{} {}", last.point[0], last.point[1]));
    note_total(last.line, &label, summary);
    list.pop();
    true
}
