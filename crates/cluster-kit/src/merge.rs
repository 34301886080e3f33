//! Reads what jobs have written, and checks it.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use cp_parts::{Plan, Problem, Record, Results, Solution, Splitter, Summary};

use crate::Directory;
use crate::file::{self, Error};

/// Reads the files of jobs, which may be running. It verifies each listing once, and warns of each bad file once.
pub(crate) struct Reader<'a> {
    directory: &'a Directory,
    problem: &'a dyn Problem,
    sound_listings: HashSet<u64>,
    bad_listings: HashSet<u64>,
    bad_files: HashSet<PathBuf>,
}

impl<'a> Reader<'a> {
    pub(crate) fn new(directory: &'a Directory, problem: &'a dyn Problem) -> Self {
        Self {
            directory,
            problem,
            sound_listings: HashSet::new(),
            bad_listings: HashSet::new(),
            bad_files: HashSet::new(),
        }
    }

    /// Warns of a bad file, unless that has been done before.
    fn pass_over(&mut self, path: PathBuf, error: &Error) {
        // A job removes its solution when it has a better one, so a file may be gone by the time it is read.
        if path.exists() && self.bad_files.insert(path) {
            error.pass_over();
        }
    }

    /// The records of every run of `part`, but for those in the file `own`.
    pub(crate) fn records(&mut self, part: usize, own: Option<&Path>) -> Result<Vec<Record>, Error> {
        let mut records = Vec::new();
        for path in file::list(&self.directory.results_folder(part))? {
            if own == Some(&path) {
                continue;
            }
            match file::read::<Vec<Record>>(&path, Some(self.directory.fingerprint)) {
                Ok(file) => records.extend(file.contents),
                Err(error) => self.pass_over(path, &error),
            }
        }
        // A record whose solutions are lost is dropped, so that its sub-problem is searched again.
        records.retain(|record| record.listing().is_none_or(|listing| self.is_sound(listing)));
        Ok(records)
    }

    /// Whether `listing` is intact. It is read only the first time.
    fn is_sound(&mut self, listing: u64) -> bool {
        if !self.sound_listings.contains(&listing) && !self.bad_listings.contains(&listing) {
            let verified = self.directory.verify_listing(listing).inspect_err(Error::pass_over);
            let known = if verified.is_ok() { &mut self.sound_listings } else { &mut self.bad_listings };
            known.insert(listing);
        }
        self.sound_listings.contains(&listing)
    }

    /// The best sound solution that costs less than `cutoff`. The names of the files say which are worth reading.
    pub(crate) fn best(&mut self, cutoff: Option<i64>) -> Result<Option<Solution>, Error> {
        let named_cost = |path: &Path| path.file_name()?.to_str()?.split_once('_')?.0.parse::<i64>().ok();
        let mut paths = file::list(&self.directory.best_folder())?;
        paths.retain(|path| !self.bad_files.contains(path));
        paths.retain(|path| named_cost(path).zip(cutoff).is_none_or(|(cost, cutoff)| cost < cutoff));
        // The first sound one is then the best. A name with no cost sorts before all, and is refused.
        paths.sort_by_cached_key(|path| named_cost(path));
        for path in paths {
            match self.solution(&path, named_cost(&path)) {
                Ok(solution) => return Ok(Some(solution)),
                Err(error) => self.pass_over(path, &error),
            }
        }
        Ok(None)
    }

    /// Reads and checks a solution. Its true cost must be the one in the file and the one in its name.
    fn solution(&self, path: &Path, named_cost: Option<i64>) -> Result<Solution, Error> {
        let solution: Solution = file::read(path, Some(self.directory.fingerprint))?.contents;
        let cost = self.problem.check(&solution.values);
        let cost = cost.map_err(|cause| Error::in_file(path, cp_parts::Error::Rejected(cause)))?;
        if cost != solution.cost || named_cost != Some(cost) {
            return Err(Error::in_file(
                path,
                format_args!("its solution costs {cost}, and not what it says"),
            ));
        }
        Ok(solution)
    }
}

impl Directory {
    /// The plan with all its parts, and all that jobs have found out about it.
    fn read_everything(&self, problem: &dyn Problem) -> Result<(Plan, Results), Error> {
        let mut plan = self.outline(problem)?.clone();
        // What an earlier plan closed is in no part and cannot be searched again, so its listings must be intact.
        for &listing in &plan.listings {
            self.verify_listing(listing)?;
        }
        let mut results = Results::new(&plan);
        let mut reader = Reader::new(self, problem);
        for number in 1..=self.parts() {
            plan.parts.push(self.part(number)?);
            results.extend(reader.records(number, None)?);
        }
        // Last, since a job writes a solution before the records that rest on it.
        if let Some(best) = reader.best(None)? {
            results.offer(best);
        }
        Ok((plan, results))
    }

    /// The state of the search, whether or not jobs are running. The positions of its open parts count from 0.
    pub fn merge(&self, problem: &dyn Problem) -> Result<Summary, Error> {
        let (plan, results) = self.read_everything(problem)?;
        Ok(results.summary(&plan))
    }

    /// Splits what is still open into a new directory at `path`, which takes over all that is closed. This one is
    /// left as it is, and is no longer needed.
    pub fn split_rest(
        &self,
        problem: &dyn Problem,
        splitter: &Splitter,
        path: &Path,
    ) -> Result<(Self, Plan), Error> {
        Self::check_vacant(path)?;
        let (plan, results) = self.read_everything(problem)?;
        let rest = splitter.split_rest(problem, &plan, &results)?;
        let copy_listings =
            |new: &Self| rest.listings.iter().try_for_each(|&listing| self.copy_listing(listing, new));
        let directory = Self::create_with(path, self.description().clone(), &rest, copy_listings)?;
        Ok((directory, rest))
    }
}
