//! WebAssembly cannot recover from a failed allocation, so whatever grows with the data is counted here and fails first.

use crate::error::{Error, ErrorCode, Result};
use std::cell::{Cell, RefCell};
use std::rc::{Rc, Weak};

const DEFAULT_LIMIT: usize = 1 << 30;
/// Growing a vector needs its old and new space at once, within the 4 GiB that wasm32 can address.
const HIGHEST_LIMIT: usize = 3 << 29;

thread_local! {
    static ENGINE: Rc<Pool> = Rc::new(Pool { room: if usize::BITS == 32 { 15 << 27 } else { usize::MAX }, ..Pool::default() });
}

/// The memory of all the runs of one engine. It is scarce only in a 32-bit address space.
#[derive(Default)]
struct Pool {
    /// Half of the address space that is not the program's own.
    room: usize,
    used: Cell<usize>,
    /// Datasets and cached documents, which no longer grow and are never taken away.
    resident: Cell<usize>,
    runs: RefCell<Vec<Weak<Budget>>>,
}

type Stop = Box<dyn FnOnce(Error)>;

/// The memory that one run may hold.
pub struct Budget {
    pool: Rc<Pool>,
    used: Cell<usize>,
    limit: usize,
    stop: Cell<Option<Stop>>,
    /// What it still holds then is about to be freed, and no longer counts in the pool.
    is_stopped: Cell<bool>,
}

/// One holder's share of the budget, given back when it is dropped.
pub struct Held {
    budget: Rc<Budget>,
    bytes: Cell<usize>,
}

/// Memory that outlives the runs, and leaves less for them until it is dropped.
pub struct Resident(Rc<Pool>, usize);

impl Pool {
    fn limit(&self) -> usize {
        let most = if usize::BITS == 32 { HIGHEST_LIMIT } else { usize::MAX };
        self.room.saturating_sub(self.resident.get() / 2).min(most)
    }

    fn budget(self: &Rc<Self>, limit: Option<usize>) -> Rc<Budget> {
        let budget = Rc::new(Budget {
            pool: Rc::clone(self),
            used: Cell::new(0),
            limit: limit.unwrap_or(DEFAULT_LIMIT).min(HIGHEST_LIMIT),
            stop: Cell::new(None),
            is_stopped: Cell::new(false),
        });
        self.runs.borrow_mut().push(Rc::downgrade(&budget));
        budget
    }

    /// Stops the largest runs until the others fit. The run that `asks` is left to fail by itself.
    fn make_room(&self, asks: &Budget) {
        while self.used.get() > self.limit() {
            let runs = self.runs.borrow();
            let running = runs.iter().filter_map(Weak::upgrade).filter(|run| !run.is_stopped.get());
            let Some(largest) = running.max_by_key(|run| run.used.get()) else { return };
            drop(runs);
            largest.is_stopped.set(true);
            self.used.set(self.used.get() - largest.used.get());
            if !std::ptr::eq(&*largest, asks) {
                largest.stop.take().into_iter().for_each(|stop| stop(self.exhausted()));
            }
        }
    }

    fn exhausted(&self) -> Error {
        let message = format!(
            "the running queries need more than the {} of memory that the engine has for them, and this one was the largest; run fewer at once, narrow it, or free datasets",
            size(self.limit())
        );
        Error::new(ErrorCode::LimitExceeded, message)
    }
}

fn size(bytes: usize) -> String {
    if bytes >= 1 << 20 { format!("{} MiB", bytes >> 20) } else { format!("{bytes} bytes") }
}

impl Budget {
    pub fn new(limit: Option<usize>) -> Rc<Self> {
        ENGINE.with(|pool| pool.budget(limit))
    }

    /// Says how to end the run at once, when another needs the room and this one is the largest.
    pub fn on_stop(&self, stop: Stop) {
        self.stop.set(Some(stop));
    }

    pub fn limit(&self) -> usize {
        self.limit
    }

    pub fn used(&self) -> usize {
        self.used.get()
    }

    pub fn share(self: &Rc<Self>) -> Held {
        Held { budget: Rc::clone(self), bytes: Cell::new(0) }
    }
}

impl Drop for Budget {
    fn drop(&mut self) {
        self.pool.runs.borrow_mut().retain(|run| run.strong_count() > 0);
    }
}

impl Held {
    fn count(&self, bytes: usize) {
        let (Budget { pool, used, is_stopped, .. }, before) = (&*self.budget, self.bytes.replace(bytes));
        used.set(used.get() - before + bytes);
        if !is_stopped.get() {
            pool.used.set(pool.used.get() - before + bytes);
        }
    }

    pub fn set(&self, bytes: usize) -> Result<()> {
        let budget = &*self.budget;
        self.count(bytes);
        if budget.used.get() > budget.limit {
            let message = format!(
                "the query needs more than {} of memory; narrow it, add a LIMIT, or raise limits.memoryBytes",
                size(budget.limit)
            );
            return Err(Error::new(ErrorCode::LimitExceeded, message));
        }
        budget.pool.make_room(budget);
        if budget.is_stopped.get() { Err(budget.pool.exhausted()) } else { Ok(()) }
    }

    pub fn add(&self, bytes: usize) -> Result<()> {
        self.set(self.bytes.get() + bytes)
    }

    /// For what a run could do without. It stops no one, and says whether there is room for more: the share is under
    /// `most`, and smaller than what is still free.
    pub fn add_if_spare(&self, bytes: usize, most: usize) -> bool {
        let Budget { pool, used, limit, .. } = &*self.budget;
        self.count(self.bytes.get() + bytes);
        let free = limit.saturating_sub(used.get()).min(pool.limit().saturating_sub(pool.used.get()));
        self.bytes.get() < most.min(free)
    }

    pub fn release(&self, bytes: usize) {
        self.count(self.bytes.get().saturating_sub(bytes));
    }
}

impl Drop for Held {
    fn drop(&mut self) {
        self.count(0);
    }
}

impl Resident {
    pub fn new(bytes: usize) -> Self {
        Self::in_pool(ENGINE.with(Rc::clone), bytes)
    }

    fn in_pool(pool: Rc<Pool>, bytes: usize) -> Self {
        pool.resident.set(pool.resident.get() + bytes);
        Self(pool, bytes)
    }
}

impl Drop for Resident {
    fn drop(&mut self) {
        self.0.resident.set(self.0.resident.get() - self.1);
    }
}

#[cfg(test)]
mod tests {
    use super::{Budget, HIGHEST_LIMIT, Pool, Resident};
    use crate::error::ErrorCode;
    use std::cell::RefCell;
    use std::rc::Rc;

    #[test]
    fn shares_count_together_until_they_shrink_or_are_dropped() {
        let budget = Budget::new(Some(100));
        let (first, second) = (budget.share(), budget.share());
        assert!(first.set(60).is_ok() && second.add(40).is_ok());
        assert_eq!(second.add(1).unwrap_err().code, ErrorCode::LimitExceeded);
        assert!(first.set(59).is_ok());
        drop(second);
        assert!(first.set(100).is_ok());
    }

    #[test]
    fn no_setting_lifts_the_limit_past_what_wasm_can_hold() {
        assert!(Budget::new(Some(usize::MAX)).share().set(HIGHEST_LIMIT + 1).is_err());
    }

    #[test]
    fn when_the_runs_together_need_too_much_the_largest_is_stopped_whoever_asks() {
        let (pool, stopped) = (Rc::new(Pool { room: 100, ..Pool::default() }), Rc::new(RefCell::new(vec![])));
        let [small, large, middling] = ["small", "large", "middling"].map(|name| {
            let (budget, stopped) = (pool.budget(None), Rc::clone(&stopped));
            budget.on_stop(Box::new(move |_| stopped.borrow_mut().push(name)));
            budget.share()
        });
        assert!(large.set(60).is_ok() && middling.set(35).is_ok() && small.set(10).is_ok());
        assert_eq!(*stopped.borrow(), ["large"]);
        assert!(large.set(1).unwrap_err().message.contains("this one was the largest"));

        assert!(middling.set(90).is_ok() && middling.add(1).is_err() && small.set(100).is_ok());
        assert_eq!(*stopped.borrow(), ["large"], "the run that asks gets the error itself");
        drop((small, large, middling));
        assert_eq!((pool.used.get(), pool.runs.borrow().len()), (0, 0));
    }

    #[test]
    fn datasets_leave_less_room_until_they_are_dropped() {
        let pool = Rc::new(Pool { room: 100, ..Pool::default() });
        let dataset = Resident::in_pool(Rc::clone(&pool), 80);
        assert!(pool.budget(None).share().set(61).is_err());
        drop(dataset);
        assert!(pool.budget(None).share().set(100).is_ok());
    }

    #[test]
    fn what_a_run_could_do_without_takes_at_most_half_of_what_is_free() {
        let held = Budget::new(Some(100)).share();
        assert!(held.add_if_spare(49, 1000) && !held.add_if_spare(1, 1000));
        held.release(45);
        assert!(held.add_if_spare(1, 7) && !held.add_if_spare(1, 7));
    }
}
