//! Host names, looked up by the system's resolver, however long that takes.
//!
//! With its first name server silent, the system answers after 5 s, and with two after 10 s. That
//! is longer than a request may wait, so a look-up outlives the dial that began it, and its answer
//! serves the later dials for which the resolver is slow again. An address that has gone out of date
//! does no harm, since a partner must prove its id.

use std::collections::HashMap;
use std::io;
use std::net::IpAddr;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use futures::FutureExt;
use futures::future::{BoxFuture, Shared, join_all};
use tokio::sync::Semaphore;

use super::{Cause, Fault};

/// How long a dial waits for a look-up before it takes the previous answer.
const FRESH_ANSWER: Duration = Duration::from_millis(500);
/// How long a dial waits if there is no previous answer. It is below `HANDSHAKE_TIMEOUT`, so that the
/// fault names the name server.
const FIRST_ANSWER: Duration = Duration::from_secs(8);
/// Each look-up blocks a thread of the runtime, which has 512 and needs some for the disk.
const LOOK_UPS_AT_ONCE: usize = 256;

type Answer = Result<Vec<IpAddr>, String>;
type System = dyn Fn(String) -> BoxFuture<'static, io::Result<Vec<IpAddr>>> + Send + Sync;

pub(super) struct Resolver {
    system: Box<System>,
    turns: Semaphore,
    names: Mutex<HashMap<String, Name>>,
}

#[derive(Default)]
struct Name {
    /// The latest answer, unless that was a failure.
    known: Option<Vec<IpAddr>>,
    under_way: Option<Shared<BoxFuture<'static, Answer>>>,
    has_had_answer: bool,
}

impl Resolver {
    pub(super) fn new() -> Arc<Self> {
        Self::asking(Box::new(|name| {
            let found = tokio::net::lookup_host((name, 0));
            async { Ok(found.await?.map(|socket| socket.ip()).collect()) }.boxed()
        }))
    }

    fn asking(system: Box<System>) -> Arc<Self> {
        Arc::new(Self { system, turns: Semaphore::new(LOOK_UPS_AT_ONCE), names: Mutex::default() })
    }

    /// The addresses of `name`. Dials that ask at the same time share one look-up.
    pub(super) async fn resolve(self: &Arc<Self>, name: &str) -> Result<Vec<IpAddr>, Fault> {
        let (look_up, known) = {
            let mut names = self.names();
            let entry = names.entry(name.to_owned()).or_default();
            (entry.under_way.get_or_insert_with(|| self.begin(name)).clone(), entry.known.clone())
        };
        let limit = if known.is_some() { FRESH_ANSWER } else { FIRST_ANSWER };
        match tokio::time::timeout(limit, look_up).await {
            Ok(answer) => answer.map_err(|why| unresolved(&why)),
            Err(_) => known.ok_or_else(no_answer),
        }
    }

    /// Whether a dial of `name` would have to wait for the name server.
    pub(super) fn is_awaiting(&self, name: &str) -> bool {
        self.names().get(name).is_some_and(|name| name.under_way.is_some() && name.known.is_none())
    }

    /// Ends when each of `wanted` has had an answer, good or bad, at some time.
    pub(super) fn first_answers<I: IntoIterator<Item = String>>(
        self: &Arc<Self>,
        wanted: I,
    ) -> BoxFuture<'static, ()> {
        let mut names = self.names();
        let look_ups = wanted.into_iter().filter_map(|name| {
            let entry = names.entry(name.clone()).or_default();
            (!entry.has_had_answer)
                .then(|| entry.under_way.get_or_insert_with(|| self.begin(&name)).clone())
        });
        join_all(look_ups).map(drop).boxed()
    }

    fn begin(self: &Arc<Self>, name: &str) -> Shared<BoxFuture<'static, Answer>> {
        let (resolver, name) = (Arc::clone(self), name.to_owned());
        let task = tokio::spawn(async move {
            let _turn = resolver.turns.acquire().await;
            let answer = (resolver.system)(name.clone()).await.map_err(|error| error.to_string());
            let known = answer.as_ref().ok().cloned();
            resolver.names().insert(name, Name { known, under_way: None, has_had_answer: true });
            answer
        });
        task.map(|outcome| outcome.unwrap_or_else(|error| Err(error.to_string()))).boxed().shared()
    }

    fn names(&self) -> MutexGuard<'_, HashMap<String, Name>> {
        self.names.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

pub(super) fn unresolved(why: &str) -> Fault {
    Fault::new(Cause::Address, format!("the name does not resolve ({why})"))
}

pub(super) fn no_answer() -> Fault {
    unresolved("the name server has given no answer so far")
}

#[cfg(test)]
mod tests {
    use tokio::sync::{mpsc, oneshot};

    use super::*;

    type Question = oneshot::Sender<io::Result<Vec<IpAddr>>>;

    /// A resolver whose name server answers when the test does.
    fn mock() -> (Arc<Resolver>, mpsc::UnboundedReceiver<Question>) {
        let (asked, questions) = mpsc::unbounded_channel();
        let system = move |_| {
            let (question, answer) = oneshot::channel();
            asked.send(question).unwrap();
            answer.map(Result::unwrap).boxed()
        };
        (Resolver::asking(Box::new(system)), questions)
    }

    fn host(number: u8) -> Vec<IpAddr> {
        vec![[127, 0, 0, number].into()]
    }

    #[tokio::test]
    async fn a_dial_outwaits_one_silent_name_server() {
        let (resolver, mut questions) = mock();
        let second_server = async {
            let question = questions.recv().await.unwrap();
            tokio::time::sleep(Duration::from_secs(5)).await;
            question.send(Ok(host(1))).unwrap();
        };
        assert_eq!(tokio::join!(resolver.resolve("a.test"), second_server).0, Ok(host(1)));
    }

    #[tokio::test]
    async fn an_answer_that_comes_after_its_dial_serves_the_next() {
        let (resolver, mut questions) = mock();
        for _ in 0..3 {
            assert_eq!(resolver.resolve("a.test").now_or_never(), None);
        }
        assert!(resolver.is_awaiting("a.test"));
        let answered = resolver.first_answers(["a.test".to_owned()]);
        questions.recv().await.unwrap().send(Ok(host(1))).unwrap();
        answered.await;
        assert!(questions.is_empty(), "the three dials should have shared one look-up");

        assert_eq!(resolver.resolve("a.test").await, Ok(host(1)));
        assert!(!resolver.is_awaiting("a.test"));
    }

    #[tokio::test]
    async fn a_prompt_answer_wins_over_the_previous_one() {
        let (resolver, mut questions) = mock();
        for answer in [Some(host(1)), Some(host(2)), None] {
            let given = answer.clone().ok_or(io::ErrorKind::NotFound.into());
            let server = async { questions.recv().await.unwrap().send(given).unwrap() };
            assert_eq!(tokio::join!(resolver.resolve("a.test"), server).0.ok(), answer);
        }
    }
}
