//! As much of Azure Blob Storage and S3 as the server uses. It checks no signature.

use std::collections::{BTreeMap, HashMap};
use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{SocketAddr, TcpListener, TcpStream};
use std::sync::{Arc, Mutex, MutexGuard};
use std::thread;

use pdp_context::store::{Options, Store};
use percent_encoding::percent_decode_str;

use super::SECRET;
use crate::client::eventually;

const PAGE: usize = 2;
const DATE: &str = "Wed, 01 Jan 2025 00:00:00 GMT";

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Azure,
    S3,
}

pub(super) const KINDS: [Kind; 2] = [Kind::Azure, Kind::S3];

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Fault {
    HangsUp,
    /// A 403 that quotes the request's credentials, as S3's do.
    Refuses,
    /// A 200 with a web page.
    Rubbish,
    NoContainer,
    SecondPageFails,
    ListsNothing,
    ReadsFail,
    /// A missing blob is a 403, as for a caller who may list only a prefix.
    HidesAbsence,
}

#[derive(Default)]
pub(super) struct State {
    /// Every version of each blob, by name and then by id.
    pub(super) blobs: BTreeMap<String, BTreeMap<usize, Vec<u8>>>,
    versions: usize,
    pub(super) fault: Option<Fault>,
    /// Such as `LIST`, `GET name` and `PUT name`.
    pub(super) calls: Vec<String>,
    /// The heads of the requests.
    pub(super) heads: Vec<String>,
    /// The next call of this name has its answer made, and then held back until `is_holding` ends.
    pub(super) hold: Option<String>,
    pub(super) is_holding: bool,
}

pub(super) struct Mock {
    kind: Kind,
    address: SocketAddr,
    state: Arc<Mutex<State>>,
}

impl Mock {
    pub(super) fn start(kind: Kind) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let mock = Self { kind, address: listener.local_addr().unwrap(), state: Arc::default() };
        let state = Arc::clone(&mock.state);
        thread::spawn(move || {
            for socket in listener.incoming().flatten() {
                let state = Arc::clone(&state);
                thread::spawn(move || serve(kind, &state, &socket));
            }
        });
        mock
    }

    pub(super) fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap()
    }

    /// Stores a blob below the prefix, and returns the id of its version.
    pub(super) fn put(&self, path: &str, content: impl Into<Vec<u8>>) -> String {
        self.state().put(format!("pre/{path}"), content.into()).to_string()
    }

    pub(super) fn endpoint(&self) -> String {
        format!("http://{}", self.address)
    }

    pub(super) fn url(&self) -> &'static str {
        if self.kind == Kind::Azure { "az://box/pre" } else { "s3://box/pre/" }
    }

    /// One a line.
    pub(super) fn options(&self) -> String {
        let credentials = match self.kind {
            Kind::Azure => "account_name=tester\naccount_key",
            Kind::S3 => "access_key_id=tester\nsecret_access_key",
        };
        format!(
            "endpoint={0}\nidentity_endpoint={0}/identity\n{credentials}={SECRET}",
            self.endpoint()
        )
    }

    pub(super) fn store(&self) -> Store {
        let mut options = Options::default();
        self.options().lines().for_each(|line| options.set(line).unwrap());
        Store::new(self.url(), &options, |_| None).unwrap()
    }
}

fn serve(kind: Kind, state: &Mutex<State>, mut socket: &TcpStream) -> io::Result<()> {
    let (mut reader, mut head) = (BufReader::new(socket), String::new());
    while reader.read_line(&mut head)? > 2 {}
    let length = head.lines().find_map(|line| line.strip_prefix("content-length: "));
    let mut body = vec![0; length.map_or(0, |length| length.parse().unwrap())];
    reader.read_exact(&mut body)?;

    let mut locked = state.lock().unwrap();
    let (status, version, body) = locked.answer(kind, &head, body);
    let is_held = locked.hold.is_some() && locked.hold.as_ref() == locked.calls.last();
    if is_held {
        (locked.hold, locked.is_holding) = (None, true);
    }
    if locked.fault == Some(Fault::HangsUp) {
        return Ok(());
    }
    drop(locked);
    eventually("the answer is let go", || !(is_held && state.lock().unwrap().is_holding));
    let head = format!(
        "HTTP/1.1 {status} X\r\nconnection: close\r\ncontent-length: {}\r\netag: \"e{version}\"\r\n\
         last-modified: {DATE}\r\nx-ms-version-id: {version}\r\nx-amz-version-id: {version}\r\n\r\n",
        body.len()
    );
    socket.write_all(&[head.into_bytes(), body].concat())
}

impl State {
    fn put(&mut self, name: String, content: Vec<u8>) -> usize {
        self.versions += 1;
        self.blobs.entry(name).or_default().insert(self.versions, content);
        self.versions
    }

    /// The status, the version and the body.
    fn answer(&mut self, kind: Kind, head: &str, body: Vec<u8>) -> (u16, usize, Vec<u8>) {
        let (method, rest) = head.split_once(' ').unwrap_or_default();
        let target = rest.split(' ').next().unwrap();
        let (path, query) = target.split_once('?').unwrap_or((target, ""));
        let query: HashMap<_, _> = form_urlencoded::parse(query.as_bytes())
            .map(|(key, value)| (key.to_lowercase(), value.into_owned()))
            .collect();
        let path = percent_decode_str(path).decode_utf8().unwrap();
        let name = path.strip_prefix("/box/").unwrap_or(&path);
        let is_list = query.contains_key("comp") || query.contains_key("list-type");
        self.calls.push(if is_list { "LIST".to_owned() } else { format!("{method} {name}") });
        self.heads.push(head.to_owned());

        let error = |status, azure, s3| {
            let code = if kind == Kind::Azure { azure } else { s3 };
            (
                status,
                0,
                format!("<Error><Code>{code}</Code><Message>{head}</Message></Error>").into(),
            )
        };
        let page = query.get("marker").or(query.get("continuation-token"));
        match self.fault {
            Some(Fault::Refuses) => error(403, "AuthenticationFailed", "InvalidToken"),
            Some(Fault::Rubbish) => (200, 0, b"<html><p>Please sign in</p></html>".into()),
            Some(Fault::NoContainer) => error(404, "ContainerNotFound", "NoSuchBucket"),
            Some(Fault::SecondPageFails) if page.is_some() => error(503, "ServerBusy", "SlowDown"),
            Some(Fault::ReadsFail) if !is_list => error(503, "ServerBusy", "SlowDown"),
            _ if is_list => {
                let start = page.map_or(0, |page| page.parse().unwrap());
                (200, 0, self.list(kind, query.get("prefix").map_or("", |it| it), start).into())
            }
            _ if method == "PUT" => (200, self.put(name.to_owned(), body), Vec::new()),
            _ => {
                let found =
                    self.blobs.get(name).and_then(|versions| match query.get("versionid") {
                        Some(id) => versions.get_key_value(&id.parse().ok()?),
                        None => versions.last_key_value(),
                    });
                match found {
                    Some((&version, content)) => (200, version, content.clone()),
                    None if self.fault == Some(Fault::HidesAbsence) => {
                        error(403, "AccessDenied", "AccessDenied")
                    }
                    None => error(404, "BlobNotFound", "NoSuchKey"),
                }
            }
        }
    }

    fn list(&self, kind: Kind, prefix: &str, start: usize) -> String {
        let is_shown = self.fault != Some(Fault::ListsNothing);
        let mut blobs =
            self.blobs.iter().filter(|(name, _)| is_shown && name.starts_with(prefix)).skip(start);
        let items = blobs.by_ref().take(PAGE).map(|(name, versions)| {
            let (version, content) = versions.last_key_value().unwrap();
            let size = content.len();
            match kind {
                Kind::Azure => format!(
                    "<Blob><Name>{name}</Name><Properties><Last-Modified>{DATE}</Last-Modified>\
                     <Etag>e{version}</Etag><Content-Length>{size}</Content-Length>\
                     <Content-Type>text/xml</Content-Type></Properties></Blob>"
                ),
                Kind::S3 => format!(
                    "<Contents><Key>{name}</Key><LastModified>2025-01-01T00:00:00Z</LastModified>\
                     <ETag>\"e{version}\"</ETag><Size>{size}</Size></Contents>"
                ),
            }
        });
        let items: String = items.collect();
        let tag = if kind == Kind::Azure { "NextMarker" } else { "NextContinuationToken" };
        let next =
            blobs.next().map(|_| format!("<{tag}>{}</{tag}>", start + PAGE)).unwrap_or_default();
        match kind {
            Kind::Azure => {
                format!("<EnumerationResults><Blobs>{items}</Blobs>{next}</EnumerationResults>")
            }
            Kind::S3 => format!("<ListBucketResult>{items}{next}</ListBucketResult>"),
        }
    }
}
