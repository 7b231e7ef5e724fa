//! As much HTTP as the editor's page needs: one request on each connection, from that page alone.

use std::io::{self, BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::time::Duration;

use crate::threads;

/// The bytes of the request line and the headers together.
const MAX_HEAD: u64 = 32 << 10;
const MAX_HEADERS: usize = 64;
const MAX_BODY: u64 = 100 << 20;
/// How long a connection may be silent before its thread is given up.
const TIMEOUT: Duration = Duration::from_secs(30);
/// The page runs its own scripts and no others, and talks to nobody else.
const HEADERS: &str = "Content-Security-Policy: default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; \
    img-src 'self' data:; frame-ancestors 'none'; base-uri 'none'; form-action 'none'\r\n\
    Referrer-Policy: same-origin\r\nX-Content-Type-Options: nosniff\r\nCache-Control: no-store\r\nConnection: close\r\n";

/// The names that can only mean this machine.
const LOOPBACK_NAMES: [&str; 3] = ["127.0.0.1", "localhost", "[::1]"];

/// Listens on loopback, at an address that holds a secret token.
pub struct Server {
    listener: TcpListener,
    /// The address and the port.
    host: String,
    /// The token, between slashes.
    root: String,
}

/// A request from the page. Its path is what follows the token.
pub enum Request<'a> {
    Get { path: &'a str },
    Post { path: &'a str, body: &'a [u8] },
}

pub struct Response {
    status: &'static str,
    media_type: &'static str,
    /// What the browser is to call the body when it saves it.
    file_name: Option<String>,
    body: Vec<u8>,
}

/// What is needed of the head of a request that has been admitted.
struct Head {
    path: String,
    method: Method,
}

enum Method {
    Get,
    Post { length: u64 },
}

impl Server {
    /// Port 0 is any that is free.
    pub fn new(port: u16) -> io::Result<Self> {
        let listener = TcpListener::bind(("127.0.0.1", port))?;
        let mut secret = [0; 16];
        getrandom::fill(&mut secret).map_err(|error| io::Error::other(error.to_string()))?;
        Ok(Self {
            host: listener.local_addr()?.to_string(),
            root: format!("/{:032x}/", u128::from_le_bytes(secret)),
            listener,
        })
    }

    pub fn url(&self) -> String {
        format!("http://{}{}", self.host, self.root)
    }

    /// Answers requests until the process is stopped.
    pub fn serve(&self, answer: impl Fn(Request) -> Response + Sync) {
        let answer = &answer;
        std::thread::scope(|scope| {
            // A browser opens connections that it may never use, so none can be waited for.
            for stream in self.listener.incoming().flatten() {
                let exchange = move || self.exchange(&stream, answer);
                _ = threads::with_large_stack().spawn_scoped(scope, exchange);
            }
        });
    }

    fn exchange(
        &self,
        mut stream: &TcpStream,
        answer: impl Fn(Request) -> Response,
    ) -> io::Result<()> {
        stream.set_read_timeout(Some(TIMEOUT))?;
        stream.set_write_timeout(Some(TIMEOUT))?;
        let response = self.respond(BufReader::new(stream), answer)?;
        stream.write_all(&response.encode())
    }

    fn respond(
        &self,
        mut reader: impl BufRead,
        answer: impl Fn(Request) -> Response,
    ) -> io::Result<Response> {
        let Some(Head { path, method }) = self.admit(&read_head(&mut reader)?) else {
            let advice = "Open the address that `diagrammar edit` printed.";
            return Ok(Response::plain("403 Forbidden", advice));
        };
        let Method::Post { length } = method else {
            return Ok(answer(Request::Get { path: &path }));
        };
        if length > MAX_BODY {
            // A browser sends all of the body before it looks at the response.
            io::copy(&mut reader.take(length), &mut io::sink())?;
            return Ok(Response::plain(
                "413 Content Too Large",
                "The file is over 100 MB.",
            ));
        }
        let mut body = vec![0; length as usize];
        reader.read_exact(&mut body)?;
        Ok(answer(Request::Post {
            path: &path,
            body: &body,
        }))
    }

    /// `None` unless the request has the token and comes from the page itself.
    fn admit(&self, head: &[u8]) -> Option<Head> {
        let mut headers = [httparse::EMPTY_HEADER; MAX_HEADERS];
        let mut request = httparse::Request::new(&mut headers);
        if !request.parse(head).ok()?.is_complete() {
            return None;
        }
        let target = request.path?;
        let without_query = target.split_once('?').map_or(target, |(path, _)| path);
        let (root, path) = without_query.split_at_checked(self.root.len())?;
        let has_token = is_same_secret(root, &self.root);
        let method = admit_method(&request, loopback_host(&request)?)?;
        has_token.then(|| Head {
            path: path.into(),
            method,
        })
    }
}

/// The `Host`, if it names this machine: another site can make a name of its own resolve to this
/// address. Its port may be any, as a browser leaves out 80 and a tunnel may forward another.
fn loopback_host<'a>(request: &httparse::Request<'_, 'a>) -> Option<&'a str> {
    let [host] = header_values(request, "Host")[..] else {
        return None;
    };
    let host = std::str::from_utf8(host).ok()?;
    let name = match host.rsplit_once(':') {
        Some((name, port)) if port.parse::<u16>().is_ok() => name,
        _ => host,
    };
    LOOPBACK_NAMES.contains(&name).then_some(host)
}

/// A browser names no origin when it opens the page, and always names one with a POST.
fn admit_method(request: &httparse::Request, host: &str) -> Option<Method> {
    let origins = header_values(request, "Origin");
    let is_from_page = origins == [format!("http://{host}").as_bytes()];
    match request.method? {
        "GET" if is_from_page || origins.is_empty() => Some(Method::Get),
        "POST" if is_from_page => Some(Method::Post {
            length: content_length(request)?,
        }),
        _ => None,
    }
}

impl Response {
    pub fn ok(media_type: &'static str, body: impl Into<Vec<u8>>) -> Self {
        Self {
            status: "200 OK",
            media_type,
            file_name: None,
            body: body.into(),
        }
    }

    pub fn plain(status: &'static str, text: &str) -> Self {
        Self {
            status,
            ..Self::ok("text/plain", format!("{text}\n"))
        }
    }

    /// A file to be saved, and never to be shown.
    pub fn attachment(file_name: &str, body: Vec<u8>) -> Self {
        Self {
            file_name: Some(file_name.into()),
            ..Self::ok("application/octet-stream", body)
        }
    }

    fn encode(self) -> Vec<u8> {
        let Self {
            status, media_type, ..
        } = self;
        let mut head = format!(
            "HTTP/1.1 {status}\r\n{HEADERS}\
             Content-Type: {media_type}; charset=utf-8\r\n\
             Content-Length: {}\r\n",
            self.body.len()
        );
        if let Some(name) = self.file_name {
            head += "Content-Disposition: attachment; filename*=UTF-8''";
            head.extend(name.bytes().map(|byte| format!("%{byte:02X}")));
            head += "\r\n";
        }
        [head.as_bytes(), b"\r\n", &self.body].concat()
    }
}

/// Reads up to the empty line, or as far as a head may go.
fn read_head(reader: impl BufRead) -> io::Result<Vec<u8>> {
    let mut reader = reader.take(MAX_HEAD);
    let mut head = Vec::new();
    while !head.ends_with(b"\r\n\r\n") {
        if reader.read_until(b'\n', &mut head)? == 0 {
            break;
        }
    }
    Ok(head)
}

fn header_values<'a>(request: &httparse::Request<'_, 'a>, name: &str) -> Vec<&'a [u8]> {
    let mut values = Vec::new();
    for header in request.headers.iter() {
        if header.name.eq_ignore_ascii_case(name) {
            values.push(header.value);
        }
    }
    values
}

fn content_length(request: &httparse::Request) -> Option<u64> {
    let value = *header_values(request, "Content-Length").first()?;
    std::str::from_utf8(value).ok()?.parse().ok()
}

/// Both have one length. Every byte is looked at, so that the time tells nothing of the secret.
fn is_same_secret(given: &str, secret: &str) -> bool {
    let mut differences = 0;
    for (given, secret) in given.bytes().zip(secret.bytes()) {
        differences |= given ^ secret;
    }
    differences == 0
}
