//! Standard error: messages, `tracing` output, and the live line that they must not tear.

use std::fmt;
use std::io::{self, Write};
use std::sync::LazyLock;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use tracing::{Event, Level, Subscriber};
use tracing_subscriber::fmt::format::{FmtSpan, Writer};
use tracing_subscriber::fmt::{FmtContext, FormatEvent, FormatFields};
use tracing_subscriber::registry::LookupSpan;

static LIVE_LINE: LazyLock<ProgressBar> = LazyLock::new(ProgressBar::hidden);

/// Shows `text` on the live line, if standard error is a terminal.
pub(crate) fn show_progress(text: String) {
    if LIVE_LINE.is_hidden() {
        // Unlike a plain message, a wide one is cut to the terminal's width and so never wraps.
        let style = ProgressStyle::with_template("{spinner} {wide_msg}");
        LIVE_LINE.set_style(style.unwrap_or_else(|_| ProgressStyle::default_spinner()));
        LIVE_LINE.set_draw_target(ProgressDrawTarget::stderr());
    }
    LIVE_LINE.set_message(text);
    LIVE_LINE.tick();
}

pub(crate) fn clear_progress() {
    LIVE_LINE.finish_and_clear();
}

/// Standard error, above the live line. There is nowhere to report a failure to write to it.
struct Messages;

impl Write for Messages {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let _ = LIVE_LINE.suspend(|| io::stderr().write_all(bytes));
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Prints a line on standard error.
pub(crate) fn say(message: impl fmt::Display) {
    let _ = Messages.write_all(format!("{message}\n").as_bytes());
}

/// Prints the libraries' warnings as plain notes or, with each `-v`, more of their `tracing` output in full.
pub(crate) fn start_logging(verbosity: u8) {
    let subscriber = tracing_subscriber::fmt().with_writer(|| Messages);
    if verbosity == 0 {
        subscriber.with_max_level(Level::WARN).event_format(Note).init();
    } else {
        let level = if verbosity == 1 { Level::DEBUG } else { Level::TRACE };
        let clock = tracing_subscriber::fmt::time::uptime();
        subscriber.with_max_level(level).with_timer(clock).with_span_events(FmtSpan::CLOSE).init();
    }
}

/// Formats an event as `note: ` and its message, with no time and no level.
struct Note;

impl<S: Subscriber + for<'a> LookupSpan<'a>, N: for<'a> FormatFields<'a> + 'static> FormatEvent<S, N>
    for Note
{
    fn format_event(
        &self,
        context: &FmtContext<'_, S, N>,
        mut out: Writer<'_>,
        event: &Event<'_>,
    ) -> fmt::Result {
        out.write_str("note: ")?;
        context.format_fields(out.by_ref(), event)?;
        writeln!(out)
    }
}
