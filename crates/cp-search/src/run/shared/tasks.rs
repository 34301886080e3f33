//! Work sharing: a worker whose tree is done waits for a task, and a busy one gives an open node away.
//!
//! After the root's, only a busy worker can make a task. So the search is over once no task waits and no
//! worker is busy.

use std::sync::PoisonError;
use std::sync::atomic::Ordering::Relaxed;

use super::Shared;
use crate::run::tree::{NOTHING_OPEN, Task};

impl Shared<'_> {
    /// Whether some worker waits and no task is there for it. It is a hint, read without the lock.
    #[inline]
    pub(in crate::run) fn wants_task(&self) -> bool {
        self.tasks_wanted.load(Relaxed) > 0
    }

    /// Queues a task, whose bound counts in the global one until a worker takes it.
    pub(in crate::run) fn give(&self, task: Task) {
        let mut board = self.board();
        board.tasks.push(task);
        self.tasks_wanted.store(board.waiting.saturating_sub(board.tasks.len()), Relaxed);
        self.task_or_close.notify_one();
    }

    /// The next task for a worker whose tree is done; `None` when there will be no more.
    pub(in crate::run) fn take(&self, worker: usize) -> Option<Task> {
        let mut board = self.board();
        board.statuses[worker].bound = NOTHING_OPEN;
        board.statuses[worker].busy = false;
        while !board.closing {
            let task = board.tasks.pop();
            board.waiting += usize::from(task.is_none());
            self.tasks_wanted.store(board.waiting.saturating_sub(board.tasks.len()), Relaxed);
            if let Some(task) = task {
                // The bound passes from the queue to the worker under one lock, so it is never missed.
                board.statuses[worker].bound = task.bound;
                board.statuses[worker].busy = true;
                return Some(task);
            }
            // The last worker to run dry leaves, and wakes the others when it closes the search.
            if board.statuses.iter().all(|status| !status.busy) {
                break;
            }
            board = self.task_or_close.wait(board).unwrap_or_else(PoisonError::into_inner);
            board.waiting -= 1;
        }
        None
    }

    /// Ends the search for every worker.
    pub(crate) fn close(&self) {
        self.stop.cancel();
        self.board().closing = true;
        self.task_or_close.notify_all();
    }
}
