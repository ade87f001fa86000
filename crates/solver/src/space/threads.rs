//! The threads on which a case in three dimensions is solved. Their number changes no result.

use std::sync::{Arc, mpsc};

use incept_spatial::Round;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::SolveError;

/// As much as a program's main thread has.
const STACK_BYTES: usize = 8 << 20;

/// Told of each round of a long solve.
pub(crate) type Watcher = Arc<dyn Fn(Round) + Send + Sync>;

#[derive(Default)]
pub(crate) struct Threads {
    /// One is used if this is 0.
    pub count: usize,
    pool: Option<ThreadPool>,
}

impl Threads {
    /// Does some work on them, while the caller's own passes on the rounds that this announces.
    pub fn run<T: Send + 'static>(
        &mut self,
        work: impl FnOnce(Watcher) -> Result<T, SolveError> + Send,
        progress: &mut dyn FnMut(Round),
    ) -> Result<T, SolveError> {
        let count = self.count.max(1);
        let pool = match self.pool.take().filter(|pool| pool.current_num_threads() == count) {
            Some(pool) => pool,
            None => ThreadPoolBuilder::new()
                .num_threads(count)
                .stack_size(STACK_BYTES)
                .build()
                .map_err(|error| SolveError::Threads(error.to_string()))?,
        };
        let (news, inbox) = mpsc::channel();
        self.pool.insert(pool).in_place_scope(|scope| {
            scope.spawn(move |_| {
                let rounds = news.clone();
                let result =
                    crate::error::guarded(|| work(Arc::new(move |round| _ = rounds.send(Err(round)))));
                news.send(Ok(result)).ok();
            });
            inbox
                .iter()
                .find_map(|item| item.map_err(&mut *progress).ok())
                .expect("the work sends its result")
        })
    }
}
