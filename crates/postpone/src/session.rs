//! One run from start to result: its clock, its live line, and its end when time is up.
//!
//! The work happens on the main thread. A second thread draws the live line and, if the run has to stop in a phase
//! that has no result to lose and does not answer (reading a pipe, say), reports `unknown` and ends the process.
//! Starting threads costs a small run a fifth of its time, so that happens only when they may have work.

use std::io::{self, IsTerminal};
use std::path::Path;
use std::process::ExitCode;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use cp_core::Stop;
use cp_search::{Progress, Statistics, Status};
use model_kit::{InputError, Settings, Source};
use serde_json::{Value, json};

use crate::failure::Failure;
use crate::{output, signals, terminal};

/// How often the second thread looks at the stop.
const TICK: Duration = Duration::from_millis(10);

/// How often it draws the live line.
const REDRAW: Duration = Duration::from_millis(100);

/// How long a phase with nothing to lose is given to notice the stop.
const GRACE: Duration = Duration::from_millis(60);

/// A plain file of this size is read at once.
const SMALL_FILE_BYTES: u64 = 1 << 16;

/// The exit status with neither a solution nor a proof.
pub(crate) const EXIT_UNKNOWN: u8 = 3;

/// Puts the state of the search into words.
type Describe = Box<dyn Fn(&Progress) -> String + Send>;

/// What the main thread shares with the second.
#[derive(Default)]
struct State {
    /// `None` while reading.
    describe: Option<Describe>,
    progress: Progress,
    /// Whether the input comes from the keyboard.
    is_typed: bool,
    /// Whether the current phase has no result to lose.
    may_abandon: bool,
    /// Whether the second thread has been started.
    is_watched: bool,
    /// Whether the search has returned, after which only the main thread reports.
    is_over: bool,
}

/// A handle on the run. Its clones share one state.
#[derive(Clone)]
pub(crate) struct Session {
    started: Instant,
    /// The time that other processes have spent on the search.
    earlier: Duration,
    stop: Stop,
    json: bool,
    /// The fields of the JSON object that a result would fill.
    fields: &'static [&'static str],
    state: Arc<Mutex<State>>,
}

/// When a search has something to show.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum ResultTime {
    /// At any time, so a stop waits for it to return.
    Anytime,
    /// Only when it is done, so a stop does not wait long for it.
    AtEnd,
}

/// What `tsp` and `pls` both report.
pub(crate) struct Summary<'a> {
    pub(crate) status: Status,
    pub(crate) statistics: &'a Statistics,
    pub(crate) discrepancy: Option<u64>,
}

impl Session {
    /// Starts the clock, and has `settings` report its progress here.
    pub(crate) fn start(settings: &mut Settings, json: bool, fields: &'static [&'static str]) -> Self {
        let state = State { may_abandon: true, ..State::default() };
        signals::catch(&mut settings.stop);
        let stop = settings.stop.clone();
        let state = Arc::new(Mutex::new(state));
        let session = Self { started: Instant::now(), earlier: Duration::ZERO, stop, json, fields, state };
        let listener = session.clone();
        settings.progress = Some(Arc::new(move |progress| listener.note(progress)));
        if io::stderr().is_terminal() {
            session.start_watching();
        }
        session
    }

    /// A session that only reports a search, on which other processes have spent the time `earlier`.
    pub(crate) fn finished(earlier: Duration, json: bool, fields: &'static [&'static str]) -> Self {
        Self { started: Instant::now(), earlier, stop: Stop::new(), json, fields, state: Arc::default() }
    }

    /// Starts the second thread, before a phase that may be slow to notice a stop.
    pub(crate) fn start_watching(&self) {
        if !std::mem::replace(&mut self.state().is_watched, true) {
            signals::exit_on_second();
            let watcher = self.clone();
            thread::spawn(move || watcher.watch());
        }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Keeps `progress` for the live line, and traces each change of the objective.
    fn note(&self, progress: &Progress) {
        let mut state = self.state();
        if let Some(describe) = &state.describe
            && state.progress.objective != progress.objective
        {
            tracing::debug!("{}", describe(progress));
        }
        state.progress.clone_from(progress);
    }

    /// The loop of the second thread.
    fn watch(&self) {
        let is_terminal = io::stderr().is_terminal();
        // The first line comes an interval late, so that a quick run shows none.
        let mut drawn = self.started + REDRAW;
        // When this thread first saw that the stop was due.
        let mut due = None;
        loop {
            thread::sleep(TICK);
            let state = self.state();
            if state.is_over {
                return;
            }
            let is_overdue = self.stop.is_due() && due.get_or_insert_with(Instant::now).elapsed() >= GRACE;
            if is_overdue && state.may_abandon {
                // The lock stays held, so the main thread cannot report as well.
                self.abandon(&state);
            }
            // Someone who types the input should not have it overwritten.
            let is_typing = state.describe.is_none() && state.is_typed;
            if is_terminal && !is_typing && drawn.elapsed() >= REDRAW {
                let text =
                    state.describe.as_ref().map_or("reading".into(), |describe| describe(&state.progress));
                terminal::show_progress(format!("{:.1} s  {text}", self.started.elapsed().as_secs_f64()));
                drawn = Instant::now();
            }
        }
    }

    /// Reports `unknown`, and ends the process.
    fn abandon(&self, state: &State) -> ! {
        terminal::clear_progress();
        if state.describe.is_none() {
            tracing::warn!("stopped before the input was read");
        }
        let summary =
            Summary { status: Status::Unknown, statistics: &state.progress.statistics, discrepancy: None };
        // Should even this fail, the exit status still says it all.
        let _ = self.report(&summary, || json!({}), |_| Ok(()));
        std::process::exit(EXIT_UNKNOWN.into())
    }

    /// Reads the file at `path` with `reader`. If the run is stopped meanwhile, it ends here.
    pub(crate) fn read<T>(
        &self,
        path: &Path,
        reader: impl FnOnce(&Source, &Stop) -> Result<T, InputError>,
    ) -> Result<T, Failure> {
        let _span = tracing::info_span!("read", file = %path.display()).entered();
        self.state().is_typed = path == Path::new("-") && io::stdin().is_terminal();
        let is_small = |file: std::fs::Metadata| file.is_file() && file.len() <= SMALL_FILE_BYTES;
        if path == Path::new("-") || !path.metadata().is_ok_and(is_small) {
            self.start_watching();
        }
        match Source::open(path, &self.stop).and_then(|source| reader(&source, &self.stop)) {
            // Ctrl-C also ends the program that feeds a pipe, which leaves the input cut short.
            Err(error) if error.is_stopped() || self.stop.is_cancelled() => self.abandon(&self.state()),
            read => Ok(read?),
        }
    }

    /// Runs `search`, which `describe` words the live line for.
    pub(crate) fn search<T>(
        &self,
        result_time: ResultTime,
        describe: impl Fn(&Progress) -> String + Send + 'static,
        search: impl FnOnce() -> T,
    ) -> T {
        let mut state = self.state();
        state.describe = Some(Box::new(describe));
        state.may_abandon = result_time == ResultTime::AtEnd;
        drop(state);
        let result = tracing::info_span!("solve").in_scope(search);
        self.state().is_over = true;
        terminal::clear_progress();
        result
    }

    /// Prints the result: the summary with the JSON `fields` that it has, or with what `text` writes.
    pub(crate) fn report(
        &self,
        summary: &Summary,
        fields: impl FnOnce() -> Value,
        text: impl FnOnce(&mut dyn io::Write) -> io::Result<()>,
    ) -> Result<ExitCode, Failure> {
        let &Summary { status, statistics: Statistics { nodes, fails, subproblems, .. }, discrepancy } =
            summary;
        let seconds = self.earlier.saturating_add(self.started.elapsed()).as_micros() as f64 / 1e6;
        tracing::info!(%status, seconds, nodes, fails, "finished");
        if self.json {
            let mut object = json!({"status": status.to_string()});
            for &field in self.fields {
                object[field] = Value::Null;
            }
            if let (Value::Object(object), Value::Object(fields)) = (&mut object, fields()) {
                object.extend(fields);
            }
            object["stats"] = json!({
                "seconds": seconds,
                "nodes": nodes,
                "fails": fails,
                "subproblems": subproblems,
                "discrepancy": discrepancy.unwrap_or(0),
                "frontier_bytes": summary.statistics.frontier_bytes,
            });
            output::print_json(&object)?;
        } else {
            output::print(|out| writeln!(out, "status: {status}").and_then(|()| text(out)))?;
            let discrepancy = discrepancy.map(|found| format!(", discrepancy {found}")).unwrap_or_default();
            terminal::say(format_args!(
                "{seconds:.3} s, nodes {nodes}, fails {fails}, sub-problems {subproblems}{discrepancy}"
            ));
        }
        Ok(if status == Status::Unknown { EXIT_UNKNOWN.into() } else { ExitCode::SUCCESS })
    }
}
