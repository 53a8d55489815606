//! The decision routes.

use std::sync::Arc;
use std::time::Instant;

use bytes::Bytes;
use hyper::Request;
use hyper::body::Incoming;
use hyper::header::{CONTENT_TYPE, HeaderName};
use pdp_audit::{Lines, decision_number};
use pdp_context::live::Inquiry;
use pdp_context::{Decided, Format, Message, Observer, Pdp, Progress, Route};

use super::problem::Problem;
use super::reply::{self, Reply};
use super::state::State;
use super::{body, loaded, media};
use crate::net::Share;

/// The step budget on a request thread: about a millisecond. A short body can ask for more work
/// than that, and is then decided on the blocking pool, as a large one is.
const INLINE_STEPS: u64 = 500_000;
/// Holds one result with two obligations, and is still on the allocator's fastest path.
const ANSWER_CAPACITY: usize = 1024;
/// An answer that is sent even while those that wait for their callers fill the quota.
const SMALL_ANSWER_BYTES: usize = 4 * ANSWER_CAPACITY;

static REQUEST_ID: HeaderName = HeaderName::from_static("x-request-id");

/// One request on its way to an answer. It owns all it needs, so it can move to another thread.
struct Job {
    route: Route,
    format: Format,
    body: Bytes,
    answer: Vec<u8>,
    record: Record,
    inquiry: Inquiry,
}

/// What the metrics and the decision log want to know of the results.
struct Record {
    results: [u32; 4],
    lines: Option<Lines>,
}

impl Observer for Record {
    fn decided(&mut self, decided: &Decided<'_>) {
        if !decided.is_returned {
            return;
        }
        if let Some(count) = self.results.get_mut(decision_number(decided.outcome.decision)) {
            *count += 1;
        }
        if let Some(lines) = &mut self.lines {
            lines.push(decided);
        }
    }
}

pub(super) async fn answer(
    state: &State,
    route: Route,
    request: &mut Request<Incoming>,
) -> Result<Reply, Problem> {
    let format = media::format(route, request.headers().get(CONTENT_TYPE))?;
    let pdp = &loaded(state)?.pdp;
    let body = body::read(state, request.body_mut(), state.max_body_bytes).await?;
    let started = Instant::now();
    state.before_decision.get().into_iter().for_each(|hook| hook(&body));
    let mut is_large = body.len() > body::LARGE_BYTES;
    let mut record = Record { results: [0; 4], lines: None };
    if let Some(log) = &state.decision_log {
        log.admit().await?;
        let whole = log.whole_requests.then(|| body.clone());
        record.lines = Some(Lines::new(route, request.headers(), whole));
    }

    let (answer, inquiry) = (Vec::with_capacity(ANSWER_CAPACITY), Inquiry::default());
    let mut job = Job { route, format, body, answer, record, inquiry };
    loop {
        let progress;
        if is_large {
            (job, progress) = Box::pin(decide_aside(state, Arc::clone(pdp), job)).await?;
        } else {
            progress = job.decide(pdp, Some(INLINE_STEPS))?;
        }
        if progress == Progress::Answered {
            break;
        }
        job.discard_attempt();
        match progress {
            Progress::FactPending => Box::pin(pdp.fetch(&mut job.inquiry)).await,
            Progress::TooMuchWork if !is_large => {
                is_large = true;
                if job.inquiry.is_pending() {
                    Box::pin(pdp.fetch(&mut job.inquiry)).await;
                }
            }
            _ => return Err(Problem::Aborted("decision")),
        }
    }

    if !is_large && job.answer.len() > SMALL_ANSWER_BYTES {
        body::require_room(state)?;
    }

    let content_type = match (route, format) {
        (Route::Standard, Format::Json) => &reply::XACML_JSON,
        (Route::Standard, Format::Xml) => &reply::XACML_XML,
        (_, Format::Json) => &reply::JSON,
        (_, Format::Xml) => &reply::XML,
    };
    let mut reply = reply::new(content_type, job.answer);
    if let (Some(log), Some(lines)) = (&state.decision_log, job.record.lines) {
        log.append(&lines.bytes)?;
        reply.headers_mut().insert(&REQUEST_ID, lines.request_id);
    }
    state.metrics.answered(route, job.record.results, started.elapsed());
    Ok(reply)
}

impl Job {
    fn decide(&mut self, pdp: &Pdp, step_budget: Option<u64>) -> Result<Progress, Problem> {
        let mut message = Message::new(self.route, self.format, &self.body);
        message.step_budget = step_budget;
        Ok(pdp.try_decide(message, &mut self.answer, &mut self.record, &mut self.inquiry)?)
    }

    fn discard_attempt(&mut self) {
        // The request may now wait for long, and no quota counts this.
        self.answer.clear();
        self.answer.shrink_to(ANSWER_CAPACITY);
        self.record.results = [0; 4];
        self.record.lines.iter_mut().for_each(Lines::clear);
    }
}

/// Decides on the blocking pool, once it is this request's turn.
async fn decide_aside(
    state: &State,
    pdp: Arc<Pdp>,
    mut job: Job,
) -> Result<(Job, Progress), Problem> {
    let _place = Share::within(&state.large_queue, 1)
        .ok_or_else(|| Problem::overloaded(&state.large_queue, "large requests"))?;
    let turn = Arc::clone(&state.large_requests).acquire_owned().await;
    let turn = turn.map_err(|_| Problem::Aborted("decision"))?;
    body::require_room(state)?;
    let deciding = tokio::task::spawn_blocking(move || {
        // The work holds the permit, for it goes on even if the caller hangs up.
        let _turn = turn;
        // About what a batch is answered with. Growing to that would copy it all again.
        job.answer.reserve(4 * job.body.len());
        let progress = job.decide(&pdp, None)?;
        job.answer.shrink_to(4 * job.answer.len());
        Ok((job, progress))
    });
    deciding.await.map_err(|_| Problem::Aborted("decision"))?
}
