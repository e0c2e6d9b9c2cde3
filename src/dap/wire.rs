//! Messages on the standard streams: a `Content-Length` header, an empty line, and JSON.

use std::io::{self, BufRead, Read, Write};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Mutex, PoisonError, mpsc};

use serde::Deserialize;
use serde_json::{Value, json};

use crate::lang::error::{Error, Result, bail};
use crate::trace::Pulse;

const MOST_BYTES: u64 = 64 << 20;
const MOST_HEADER_BYTES: u64 = 1 << 10;

#[derive(Deserialize)]
pub struct Request {
    seq: i64,
    pub command: String,
    #[serde(default)]
    pub arguments: Value,
}

impl Request {
    fn interrupts(&self) -> bool {
        matches!(&*self.command, "pause" | "disconnect" | "terminate")
    }
}

/// The way to the editor, for both threads.
#[derive(Default)]
pub struct Outlet {
    /// How many messages have gone out.
    sent: Mutex<u64>,
    /// An editor asks for these while a motion is under way, before it can pause one.
    threads: Mutex<Value>,
}

impl Outlet {
    fn send(&self, mut message: Value) {
        let mut sent = self.sent.lock().unwrap_or_else(PoisonError::into_inner);
        *sent += 1;
        message["seq"] = (*sent).into();
        message.as_object_mut().into_iter().for_each(|it| it.retain(|_, value| !value.is_null()));
        let (text, mut output) = (message.to_string(), io::stdout().lock());
        // An editor that is gone closes standard input too, which ends all.
        drop(
            write!(output, "Content-Length: {}\r\n\r\n{text}", text.len())
                .and_then(|()| output.flush()),
        );
    }

    pub fn respond(&self, request: &Request, result: Result<Value>) {
        let message = result.as_ref().err().map(Error::to_string);
        // In `format`, braces would stand for variables.
        let failure =
            json!({ "error": { "id": 1, "format": "{_why}", "variables": { "_why": message } } });
        self.send(json!({
            "type": "response",
            "request_seq": request.seq,
            "command": request.command,
            "success": result.is_ok(),
            "message": message,
            "body": result.unwrap_or(failure),
        }));
    }

    pub fn announce(&self, event: &str, body: Value) {
        self.send(json!({ "type": "event", "event": event, "body": body }));
    }

    pub fn show(&self, category: &str, text: &str) {
        if !text.is_empty() {
            self.announce("output", json!({ "category": category, "output": text }));
        }
    }

    pub fn set_threads(&self, threads: Value) {
        *self.threads.lock().unwrap_or_else(PoisonError::into_inner) = threads;
    }

    fn threads(&self) -> Option<Value> {
        let threads = self.threads.lock().unwrap_or_else(PoisonError::into_inner);
        threads["threads"].as_array().is_some_and(|all| !all.is_empty()).then(|| threads.clone())
    }
}

/// The requests in order, which a thread of its own reads.
pub struct Inbox {
    requests: mpsc::Receiver<Result<Request>>,
    shared: Arc<Shared>,
}

struct Shared {
    pulse: Pulse,
    /// How many requests are waiting that stop whatever stands before them.
    interruptions: AtomicUsize,
    is_moving: AtomicBool,
}

impl Inbox {
    pub fn open(pulse: &Pulse, outlet: &Arc<Outlet>) -> Result<Self> {
        let shared = Arc::new(Shared {
            pulse: pulse.clone(),
            interruptions: 0.into(),
            is_moving: false.into(),
        });
        let (sender, requests) = mpsc::channel();
        let (own, outlet) = (shared.clone(), outlet.clone());
        let listen =
            move || drop(own.listen(&outlet, &sender).map_err(|error| sender.send(Err(error))));
        std::thread::Builder::new()
            .spawn(listen)
            .map_err(|cause| Error::new(format!("cannot start a thread: {cause}")))?;
        Ok(Self { requests, shared })
    }

    /// `None` once the editor has closed the stream.
    pub fn next(&mut self) -> Result<Option<Request>> {
        let Shared { pulse, interruptions, is_moving } = &*self.shared;
        is_moving.store(false, SeqCst);
        let Ok(request) = self.requests.recv() else { return Ok(None) };
        let request = request?;
        interruptions.fetch_sub(request.interrupts().into(), SeqCst);
        is_moving.store(
            super::motion::command_for(&request.command).is_some()
                || request.command == "configurationDone",
            SeqCst,
        );
        pulse.reset();
        if interruptions.load(SeqCst) > 0 {
            pulse.interrupt();
        }
        Ok(Some(request))
    }
}

impl Shared {
    fn listen(&self, outlet: &Outlet, sender: &mpsc::Sender<Result<Request>>) -> Result<()> {
        let mut input = io::stdin().lock();
        while let Some(bytes) = message(&mut input)? {
            let request = match serde_json::from_slice::<Request>(&bytes) {
                Ok(request) => request,
                Err(cause) => {
                    outlet.show("important", &format!("a message is no request: {cause}\n"));
                    continue;
                }
            };
            if request.interrupts() {
                self.interrupt();
            }
            match outlet
                .threads()
                .filter(|_| request.command == "threads" && self.is_moving.load(SeqCst))
            {
                Some(threads) => outlet.respond(&request, Ok(threads)),
                None => drop(sender.send(Ok(request))),
            }
        }
        Ok(())
    }

    fn interrupt(&self) {
        self.interruptions.fetch_add(1, SeqCst);
        self.pulse.interrupt();
    }
}

/// The content of the next message, unless the stream ends before one.
fn message(input: &mut impl BufRead) -> Result<Option<Vec<u8>>> {
    let unreadable = |cause: io::Error| Error::io("read", "standard input".as_ref(), &cause);
    let mut length = None;
    loop {
        let mut line = Vec::new();
        if input.take(MOST_HEADER_BYTES).read_until(b'\n', &mut line).map_err(unreadable)? == 0 {
            return Ok(None);
        }
        let line = String::from_utf8_lossy(&line);
        match (line.trim().split_once(':'), length) {
            (Some((name, value)), _) if name.eq_ignore_ascii_case("Content-Length") => {
                length = value.trim().parse().ok().filter(|length| *length <= MOST_BYTES);
                if length.is_none() {
                    bail!(
                        "`{}` is no length of a message, or passes the limit of 64 MiB",
                        value.trim()
                    );
                }
            }
            (Some((name, _)), _) if name.chars().all(|it| it.is_alphabetic() || it == '-') => {}
            (None, None) if line.trim().is_empty() => {}
            (None, Some(length)) if line.trim().is_empty() => {
                let mut content = Vec::new();
                input.take(length).read_to_end(&mut content).map_err(unreadable)?;
                return Ok((content.len() as u64 == length).then_some(content));
            }
            _ => bail!(
                "`lockstep dap` is for an editor, and expects `Content-Length: N`, not `{}`",
                line.trim()
            ),
        }
    }
}
