//! The queue from which jobs take their work. A job may add work, so an empty queue is not the end
//! while any job is busy.

use std::collections::VecDeque;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

pub struct WorkQueue<W> {
    state: Mutex<State<W>>,
    changed: Condvar,
}

struct State<W> {
    waiting: VecDeque<W>,
    /// How many jobs are doing work that may add more.
    busy: usize,
}

/// Marks a job as busy. Until it is dropped, idle jobs wait in case that job adds work.
pub struct InProgress<'b, W>(&'b WorkQueue<W>);

impl<W> WorkQueue<W> {
    pub fn new(work: impl IntoIterator<Item = W>) -> Self {
        let state = State {
            waiting: work.into_iter().collect(),
            busy: 0,
        };
        Self {
            state: Mutex::new(state),
            changed: Condvar::new(),
        }
    }

    fn state(&self) -> MutexGuard<'_, State<W>> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Waits for work. `None` once the queue is empty and no job is busy.
    pub fn take(&self) -> Option<(W, InProgress<'_, W>)> {
        let must_wait = |state: &mut State<W>| state.waiting.is_empty() && state.busy > 0;
        let state = self.changed.wait_while(self.state(), must_wait);
        let mut state = state.unwrap_or_else(PoisonError::into_inner);
        let work = state.waiting.pop_front()?;
        // Results grow as the queue empties, so freeing its spare capacity lowers the peak of
        // memory.
        if state.waiting.len() < state.waiting.capacity() / 4 {
            state.waiting.shrink_to_fit();
        }
        state.busy += 1;
        Some((work, InProgress(self)))
    }

    /// Puts `work`, in its order, ahead of everything in the queue.
    pub fn push_front(&self, work: Vec<W>) {
        let mut state = self.state();
        for one in work.into_iter().rev() {
            state.waiting.push_front(one);
        }
        self.changed.notify_all();
    }
}

impl<W> Drop for InProgress<'_, W> {
    fn drop(&mut self) {
        let mut state = self.0.state();
        state.busy -= 1;
        if state.busy == 0 {
            self.0.changed.notify_all();
        }
    }
}
