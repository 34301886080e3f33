//! What a scheduler needs: a script for Slurm's `sbatch`, and a line for GNU parallel.

use std::path::Path;

use crate::failure::Failure;
use crate::install::{in_utf8, shell_word};
use crate::output;

const SCRIPT: &str = "job.sbatch";

/// Writes the script into `directory`, and prints the commands that run the parts and merge them.
pub(super) fn write_and_explain(directory: &Path, parts: u32, threads: usize) -> Result<(), Failure> {
    let program = shell_word(in_utf8(&std::env::current_exe()?)?);
    let directory = std::path::absolute(directory)?;
    let script_path = directory.join(SCRIPT);
    let logs = directory.join("logs");
    let quoted_directory = shell_word(in_utf8(&directory)?);
    // Slurm reads its own lines with other quoting than a shell, and % starts a pattern.
    let log_pattern = in_utf8(&logs)?.replace('%', "%%");
    let log_line = match log_pattern.contains(['"', '\\', '\n']) {
        true => String::new(),
        false => format!("#SBATCH --output=\"{log_pattern}/%a.log\"\n"),
    };
    let script = format!(
        "#!/bin/sh
# One job for each part. Flags given to sbatch, such as --time or another --array, override these lines.
#SBATCH --job-name=postpone
#SBATCH --array=1-{parts}
#SBATCH --cpus-per-task={threads}
#SBATCH --requeue
#SBATCH --open-mode=append
{log_line}
# Set POSTPONE if the nodes have the program in another place.
[ -n \"$POSTPONE\" ] || POSTPONE={program}
exec \"$POSTPONE\" work {quoted_directory} \"$SLURM_ARRAY_TASK_ID\"
"
    );
    let written = std::fs::create_dir_all(&logs).and_then(|()| std::fs::write(&script_path, script));
    written.map_err(|error| Failure(format!("{}: cannot be written: {error}", script_path.display())))?;

    let script_path = shell_word(in_utf8(&script_path)?);
    output::print(|out| {
        writeln!(out, "# Run the parts under Slurm:")?;
        writeln!(out, "sbatch {script_path}")?;
        writeln!(out, "# or under GNU parallel:")?;
        writeln!(out, "seq {parts} | parallel -q {program} work {quoted_directory}")?;
        writeln!(out, "# See the result, at any time:")?;
        writeln!(out, "{program} merge {quoted_directory}")
    })
}

/// Parts, given by their positions from 0, as `sbatch --array` takes them: `1-3,7`.
pub(super) fn part_list(positions: &[usize]) -> String {
    let run = |run: &[usize]| match run {
        [first, .., last] => format!("{}-{}", first + 1, last + 1),
        _ => (run[0] + 1).to_string(),
    };
    positions.chunk_by(|a, b| a + 1 == *b).map(run).collect::<Vec<_>>().join(",")
}

#[test]
fn neighbouring_parts_make_a_range() {
    assert_eq!(part_list(&[0, 1, 2, 6, 8, 9]), "1-3,7,9-10");
}
