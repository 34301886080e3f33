//! VSIDS (Moskewicz et al., 2001): branch on what recent conflicts were about.
//!
//! The scored items are questions: each variable as a whole, and each bound or value that a conflict
//! has met. So a wide variable's score is spread over its bounds, and does not drown the Booleans.
//!
//! Invariant: an open question is in the heap. A settled one may have been set aside, with the level at
//! which it was seen to be settled.

use cp_core::learning::Subject;
use cp_core::{Domains, IntVar, Rng};
use hashbrown::HashMap;

/// What each conflict leaves of the weight of those before it.
const DECAY: f64 = 0.95;

/// When the increment passes this, it and all scores are scaled down, so that none overflows.
const RESCALE_ABOVE: f64 = 1e100;

/// A shuffle multiplies each score by up to about this much.
const SHUFFLE_FACTOR: f64 = 1000.0;

/// The work of looking at the top of the heap.
const LOOK_WORK: u64 = 4;

/// With more bounds and values than this, the less active half is dropped at the next reduction.
const MOST_QUESTIONS: usize = 1 << 17;

/// The place in the heap of a question that is not in it.
const SET_ASIDE: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Question {
    score: f64,
    /// Its position in the heap, or `SET_ASIDE`.
    place: u32,
    /// The id of the variable that it is about.
    id: u32,
    subject: Subject,
}

#[derive(Clone)]
pub(crate) struct Activity {
    questions: Vec<Question>,
    /// The question that is each variable as a whole.
    of_variable: Vec<u32>,
    /// The question of each bound or value that a conflict has met, by variable id and subject.
    of_atom: HashMap<(u32, Subject), u32>,
    /// Highest score first.
    heap: Vec<u32>,
    /// Settled questions with their levels, which rise.
    settled: Vec<(u32, u32)>,
    /// What the next conflict adds to a score.
    increment: f64,
}

impl Activity {
    /// Before any conflict, the order is `first`, then the other variables, then `last`.
    pub(super) fn new(domains: &Domains, first: impl Iterator<Item = IntVar>, last: Option<IntVar>) -> Self {
        let mut activity = Self {
            questions: Vec::new(),
            of_variable: Vec::new(),
            of_atom: HashMap::new(),
            heap: Vec::new(),
            settled: Vec::new(),
            increment: 1.0,
        };
        activity.cover(domains);
        // These scores are far below one bump, so they only order what no conflict has met. So far there is
        // one question for each variable, numbered by its id.
        let head_start = |position: usize| 1e-6 / (1 + position) as f64;
        for (id, question) in activity.questions.iter_mut().enumerate() {
            question.score = 1e-12 * head_start(id);
        }
        for (position, var) in first.enumerate() {
            let score = &mut activity.questions[var.id()].score;
            *score = score.max(head_start(position));
        }
        if let Some(last) = last {
            activity.questions[last.id()].score = 0.0;
        }
        activity.rebuild_heap();
        activity
    }

    /// Adds a question for each variable that has none yet.
    pub(super) fn cover(&mut self, domains: &Domains) {
        for id in self.of_variable.len()..domains.var_count() {
            let question = self.add(id as u32, Subject::Variable);
            self.of_variable.push(question);
        }
    }

    /// At the root: reorders at random what no conflict has been about lately.
    pub(crate) fn shuffle(&mut self, rng: &mut Rng) {
        for question in &mut self.questions {
            question.score *= 1.0 + SHUFFLE_FACTOR * rng.unit();
        }
        self.rebuild_heap();
    }

    /// The score of a variable as a whole, in units of what the next conflict would add.
    #[inline]
    pub(crate) fn score(&self, var: IntVar) -> f64 {
        self.questions[self.of_variable[var.id()] as usize].score / self.increment
    }

    fn add(&mut self, id: u32, subject: Subject) -> u32 {
        let question = self.questions.len() as u32;
        self.questions.push(Question { score: 0.0, place: SET_ASIDE, id, subject });
        self.insert(question);
        question
    }

    /// Raises the scores of what a conflict met, and returns how many those were.
    pub(super) fn bump(&mut self, involved: impl Iterator<Item = (usize, Subject)>) -> u64 {
        let mut count = 0;
        for (id, subject) in involved {
            let key = (id as u32, subject);
            let question = match subject {
                Subject::Variable => self.of_variable[id],
                _ => self.of_atom.get(&key).copied().unwrap_or_else(|| {
                    let question = self.add(key.0, subject);
                    self.of_atom.insert(key, question);
                    question
                }),
            };
            let Question { score, place, .. } = &mut self.questions[question as usize];
            *score += self.increment;
            let place = *place;
            if place != SET_ASIDE {
                self.sift_up(place as usize, question);
            }
            count += 1;
        }
        // Growing the increment has the effect of decaying every score, in one step.
        self.increment /= DECAY;
        if self.increment > RESCALE_ABOVE {
            for question in &mut self.questions {
                question.score /= self.increment;
            }
            self.increment = 1.0;
        }
        count
    }

    /// The open question with the highest score, as a stored variable and what to ask. Adds to `work`.
    #[inline]
    pub(super) fn most_active(
        &mut self,
        domains: &Domains,
        level: usize,
        work: &mut u64,
    ) -> Option<(IntVar, Subject)> {
        loop {
            let top = *self.heap.first()?;
            let Question { id, subject, .. } = self.questions[top as usize];
            let var = domains.stored_var(id as usize);
            let is_open = match subject {
                Subject::Variable => !domains.is_fixed(var),
                // "At most `bound`" is open while there are values on both sides of it.
                Subject::Bound(bound) => (domains.min(var)..domains.max(var)).contains(&bound),
                Subject::Value(value) => !domains.is_fixed(var) && domains.contains(var, value),
            };
            *work += LOOK_WORK;
            if is_open {
                return Some((var, subject));
            }
            // Settled questions leave the heap only as they reach the top. This one may have been settled
            // on an earlier level, but a jump that brings it back too soon does no harm.
            self.settled.push((top, level as u32));
            self.questions[top as usize].place = SET_ASIDE;
            if let Some(last) = self.heap.pop().filter(|&last| last != top) {
                self.sift_down(0, last);
            }
        }
    }

    /// Brings back the questions that may be open at `level`.
    pub(super) fn restore(&mut self, level: usize) {
        while let Some((question, _)) =
            self.settled.pop_if(|&mut (_, settled_at)| settled_at as usize > level)
        {
            self.insert(question);
        }
    }

    /// At the root: keeps the number of questions within bounds.
    pub(super) fn trim(&mut self) {
        if self.of_atom.len() <= MOST_QUESTIONS {
            return;
        }
        let is_variable = |question: &Question| question.subject == Subject::Variable;
        // The variables sort first, so that none is cut off. Sorting renumbers all the questions.
        self.questions.sort_by(|a, b| is_variable(b).cmp(&is_variable(a)).then(b.score.total_cmp(&a.score)));
        self.questions.truncate(self.of_variable.len() + MOST_QUESTIONS / 2);
        self.of_atom.clear();
        for (question, number) in self.questions.iter().zip(0..) {
            match question.subject {
                Subject::Variable => self.of_variable[question.id as usize] = number,
                subject => _ = self.of_atom.insert((question.id, subject), number),
            }
        }
        self.rebuild_heap();
    }

    fn rebuild_heap(&mut self) {
        self.heap.clear();
        self.settled.clear();
        for question in 0..self.questions.len() as u32 {
            self.insert(question);
        }
    }

    #[inline]
    fn insert(&mut self, question: u32) {
        self.heap.push(question);
        self.sift_up(self.heap.len() - 1, question);
    }

    #[inline]
    fn score_at(&self, place: usize) -> f64 {
        self.questions[self.heap[place] as usize].score
    }

    #[inline]
    fn put(&mut self, place: usize, question: u32) {
        self.heap[place] = question;
        self.questions[question as usize].place = place as u32;
    }

    /// Puts `question` at `place` or above.
    #[inline]
    fn sift_up(&mut self, mut place: usize, question: u32) {
        let score = self.questions[question as usize].score;
        while place > 0 && self.score_at((place - 1) / 2) < score {
            self.put(place, self.heap[(place - 1) / 2]);
            place = (place - 1) / 2;
        }
        self.put(place, question);
    }

    /// Puts `question` at `place` or below.
    fn sift_down(&mut self, mut place: usize, question: u32) {
        let score = self.questions[question as usize].score;
        while 2 * place + 1 < self.heap.len() {
            let left = 2 * place + 1;
            let right = left + 1;
            let is_right_higher = right < self.heap.len() && self.score_at(right) > self.score_at(left);
            let child = left + usize::from(is_right_higher);
            if self.score_at(child) <= score {
                break;
            }
            self.put(place, self.heap[child]);
            place = child;
        }
        self.put(place, question);
    }
}
