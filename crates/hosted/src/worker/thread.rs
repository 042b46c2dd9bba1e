//! What the worker's thread does.

use super::Work;
use crossbeam_channel::{Receiver, RecvTimeoutError, Sender};
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::task::Poll;
use std::time::Duration;

/// Several times what a full queue of samples takes. The limit matters only when samples come
/// faster than they can be analysed: requests are then still answered.
const MOST_SLICES: usize = 1024;

pub(super) enum Request<W> {
    Lend { lend: Sender<W>, returned: Receiver<W> },
    Stop,
}

/// The worker never waits for its reader, because it is the analysis that notices a disconnection
/// and has waveforms suspended. So the oldest event makes way for the newest.
pub(super) struct Outbox<T> {
    pub sender: Sender<T>,
    pub oldest: Receiver<T>,
    pub lost: Arc<AtomicU32>,
}

impl<T> Outbox<T> {
    fn post(&self, mut event: T) {
        while let Err(full) = self.sender.try_send(event) {
            event = full.into_inner();
            self.lost.fetch_add(self.oldest.try_recv().is_ok().into(), Relaxed);
        }
    }
}

pub(super) fn run<W: Work>(
    mut work: W,
    interval: Duration,
    requests: &Receiver<Request<W>>,
    outbox: &Outbox<W::Event>,
) {
    let mut is_idle = false;
    loop {
        let request = requests.recv_timeout(if is_idle { interval } else { Duration::ZERO });
        is_idle = catch_up(&mut work, outbox);
        match request {
            Err(RecvTimeoutError::Timeout) => {}
            Ok(Request::Stop) | Err(RecvTimeoutError::Disconnected) => return,
            Ok(Request::Lend { lend, returned }) => {
                let Some(same) = lend.send(work).ok().and_then(|()| returned.recv().ok()) else {
                    return;
                };
                work = same;
            }
        }
    }
}

/// True if nothing is left to do.
fn catch_up<W: Work>(work: &mut W, outbox: &Outbox<W::Event>) -> bool {
    for _ in 0..MOST_SLICES {
        match work.slice() {
            Poll::Pending => return true,
            Poll::Ready(Some(event)) => outbox.post(event),
            Poll::Ready(None) => {}
        }
    }
    false
}
