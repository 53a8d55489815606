//! A program that prints tokens, and is run again before they expire.

use std::io::{self, Read};
use std::process::{Child, Command, Stdio};
use std::sync::Arc;
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use arc_swap::ArcSwap;

use super::list::{TokenError, TokenList, tokens_in};
use super::renewal::Stop;
use crate::excerpt::excerpt;

const DEFAULT_REFRESH: Duration = Duration::from_secs(300);
/// The first wait after a failure. It is also the least wait for a token that is about to expire.
const MIN_BACKOFF: Duration = Duration::from_millis(500);
const MAX_BACKOFF: Duration = Duration::from_secs(30);
const POLL_INTERVAL: Duration = Duration::from_millis(10);
const MAX_OUTPUT_BYTES: usize = 256 << 20;

pub(super) struct TokenCommand {
    /// Messages name only the program, because its arguments may hold a password.
    program: String,
    arguments: Vec<String>,
    refresh: Option<Duration>,
    timeout: Duration,
    /// How long the last run took.
    took: Duration,
}

impl TokenCommand {
    pub(super) fn new(
        line: &str,
        refresh: Option<Duration>,
        timeout: Duration,
    ) -> Result<Self, TokenError> {
        let refuse = |cause: &str| TokenError::Command(cause.to_owned());
        let mut words = shell_words::split(line).map_err(|it| refuse(&it.to_string()))?.into_iter();
        let program = words.next().ok_or_else(|| refuse("it is empty"))?;
        let arguments: Vec<_> = words.collect();
        let is_operator = |word: &String| matches!(word.as_str(), "|" | "||" | "&&" | ">" | "<");
        if program.contains('=') || arguments.iter().any(is_operator) {
            return Err(refuse("no shell runs it; for pipes and variables, use sh -c '...'"));
        }
        Ok(Self { program, arguments, refresh, timeout, took: Duration::ZERO })
    }

    pub(super) fn first(&mut self) -> Result<TokenList, TokenError> {
        self.run(|| {
            thread::sleep(POLL_INTERVAL);
            false
        })
    }

    pub(super) fn repeat(mut self, current: &ArcSwap<TokenList>, stop: &Stop) {
        let mut backoff = None;
        while !stop.comes_within(backoff.unwrap_or_else(|| self.renew_after(&current.load()))) {
            let failure = match self.run(|| stop.comes_within(POLL_INTERVAL)) {
                Ok(new) if new.has_expired() => {
                    // The server's clock may differ from ours, so a newer token is the better bet.
                    if current.load().has_expired() {
                        current.store(Arc::new(new));
                    }
                    TokenError::Command(format!("{} printed an expired token", self.program))
                }
                Ok(new) => {
                    current.store(Arc::new(new));
                    backoff = None;
                    continue;
                }
                Err(failure) => failure,
            };
            if backoff.is_none() && !stop.comes_within(Duration::ZERO) {
                tracing::warn!("{failure}; it will be run again, and the load goes on meanwhile");
            }
            backoff = Some(backoff.map_or(MIN_BACKOFF, |last: Duration| MAX_BACKOFF.min(last * 2)));
        }
    }

    /// Leaves a third of the tokens' remaining life for retries.
    fn renew_after(&self, tokens: &TokenList) -> Duration {
        let before_expiry = tokens
            .time_left()
            .map(|left| (left / 3 * 2).saturating_sub(self.took).max(MIN_BACKOFF));
        let refresh = self.refresh.or(tokens.has_opaque.then_some(DEFAULT_REFRESH));
        before_expiry.into_iter().chain(refresh).min().unwrap_or(DEFAULT_REFRESH)
    }

    /// `pause` waits a moment, and returns true if the tokens are no longer wanted.
    fn run(&mut self, pause: impl Fn() -> bool) -> Result<TokenList, TokenError> {
        let start = Instant::now();
        let mut command = Command::new(&self.program);
        command.args(&self.arguments);
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let tokens = command.spawn().map_err(cannot_run).and_then(|mut child| {
            let tokens = self.collect(&mut child, pause);
            // These do nothing if the program has ended.
            let _ = child.kill().and_then(|()| child.wait());
            tokens
        });
        self.took = start.elapsed();
        tokens.map_err(|cause| TokenError::Command(format!("{} {cause}", self.program)))
    }

    fn collect(&self, child: &mut Child, pause: impl Fn() -> bool) -> Result<TokenList, String> {
        let deadline = Instant::now() + self.timeout;
        let (stdout, stderr) = (read(child.stdout.take())?, read(child.stderr.take())?);
        let status = loop {
            match child.try_wait().map_err(cannot_run)? {
                // After a success, a helper that the program left behind may keep stderr open.
                Some(it) if stdout.is_finished() && (it.success() || stderr.is_finished()) => {
                    break it;
                }
                _ if pause() || Instant::now() > deadline => {
                    return Err(format!("did not end within {:?}", self.timeout));
                }
                _ => {}
            }
        };
        let finish = |reader: Reader| reader.join().map_err(|_| "could not be read".to_owned())?;
        let printed = finish(stdout)?;
        let text = pdp_xacml::decode(&printed).map_err(|_| "printed something other than text");
        if status.success() {
            return parse(&text?);
        }
        let text = text.unwrap_or_default();
        let secrets: Vec<_> = text.split_whitespace().collect();
        let said = excerpt(&finish(stderr)?, &secrets).map(|said| format!(": {said}"));
        Err(format!("failed ({status}){}", said.unwrap_or_default()))
    }
}

type Reader = JoinHandle<Result<Vec<u8>, String>>;

/// Each pipe needs its own thread, or a program that fills one would wait forever.
fn read(pipe: Option<impl Read + Send + 'static>) -> Result<Reader, String> {
    let reading = move || {
        let mut bytes = Vec::new();
        if let Some(pipe) = pipe {
            pipe.take(MAX_OUTPUT_BYTES as u64).read_to_end(&mut bytes).map_err(cannot_run)?;
        }
        (bytes.len() < MAX_OUTPUT_BYTES).then_some(bytes).ok_or("printed too much".to_owned())
    };
    thread::Builder::new().spawn(reading).map_err(cannot_run)
}

fn cannot_run(error: io::Error) -> String {
    format!("cannot be run: {error}")
}

fn parse(text: &str) -> Result<TokenList, String> {
    if text.trim_start().starts_with(['{', '[', '"', '<']) {
        return Err("printed JSON or markup, and not a bare token".into());
    }
    let tokens = tokens_in(text).collect::<Result<_, _>>();
    let tokens =
        tokens.map_err(|line| format!("printed line {line}, but {}", TokenError::NotOneWord))?;
    TokenList::new(tokens).ok_or_else(|| "printed no token".into())
}
