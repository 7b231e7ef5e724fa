//! As much HTTP as the editor's page needs: one request on each connection, from that page alone.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::time::Duration;

const MAX_HEAD: u64 = 32 << 10;
const MAX_BODY: u64 = 100 << 20;
const PATIENCE: Duration = Duration::from_secs(30);
/// The page runs its own scripts and no others, and talks to nobody else.
const HEADERS: &str = "Content-Security-Policy: default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; \
    img-src data:; frame-ancestors 'none'; base-uri 'none'; form-action 'none'\r\n\
    Referrer-Policy: same-origin\r\nX-Content-Type-Options: nosniff\r\nCache-Control: no-store\r\nConnection: close\r\n";

pub struct Server {
    listener: TcpListener,
    host: String,
    /// The token, between slashes.
    root: String,
}

pub struct Response {
    pub status: &'static str,
    pub kind: &'static str,
    pub body: String,
}

impl Response {
    pub fn plain(status: &'static str, text: &str) -> Self {
        Self {
            status,
            kind: "text/plain",
            body: format!("{text}\n"),
        }
    }
}

impl Server {
    pub fn new(port: u16) -> io::Result<Self> {
        let (listener, mut secret) = (TcpListener::bind(("127.0.0.1", port))?, [0; 16]);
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

    /// `answer` gets the path after the token, and the body if it is a POST.
    pub fn serve(&self, answer: impl Fn(&str, Option<Vec<u8>>) -> Response + Sync) {
        std::thread::scope(|scope| {
            // A browser opens connections that it may never use, so none can be waited for.
            for stream in self.listener.incoming().flatten() {
                let answer = &answer;
                _ = std::thread::Builder::new()
                    .stack_size(crate::stack_size())
                    .spawn_scoped(scope, move || self.exchange(&stream, answer));
            }
        });
    }

    fn exchange(
        &self,
        mut stream: &TcpStream,
        answer: impl Fn(&str, Option<Vec<u8>>) -> Response,
    ) -> io::Result<()> {
        stream.set_read_timeout(Some(PATIENCE))?;
        stream.set_write_timeout(Some(PATIENCE))?;
        let (mut reader, mut head) = (BufReader::new(stream).take(MAX_HEAD), Vec::new());
        while !head.ends_with(b"\r\n\r\n") && reader.read_until(b'\n', &mut head)? > 0 {}
        let response = match self.admit(&head) {
            None => Response::plain(
                "403 Forbidden",
                "Open the address that `diagrammar edit` printed.",
            ),
            Some((path, None)) => answer(&path, None),
            Some((_, Some(length))) if length > MAX_BODY => {
                io::copy(&mut reader.into_inner().take(length), &mut io::sink())?;
                Response::plain("413 Content Too Large", "The file is over 100 MB.")
            }
            Some((path, Some(length))) => {
                let mut body = vec![0; length as usize];
                reader.into_inner().read_exact(&mut body)?;
                answer(&path, Some(body))
            }
        };
        let Response { status, kind, body } = response;
        let text = format!(
            "HTTP/1.1 {status}\r\n{HEADERS}Content-Type: {kind}; charset=utf-8\r\nContent-Length: {}\r\n\r\n{body}",
            body.len()
        );
        stream.write_all(text.as_bytes())
    }

    /// The path after the token and the length of a POST, if the request has the token and comes from the page itself.
    fn admit(&self, head: &[u8]) -> Option<(String, Option<u64>)> {
        let mut headers = [httparse::EMPTY_HEADER; 64];
        let mut request = httparse::Request::new(&mut headers);
        request
            .parse(head)
            .ok()
            .filter(httparse::Status::is_complete)?;
        let values = |name: &'static str| {
            request
                .headers
                .iter()
                .filter(move |header| header.name.eq_ignore_ascii_case(name))
                .map(|header| header.value)
        };
        let (token, path) = request.path?.split_at_checked(self.root.len())?;
        // Every byte is looked at, so that the time tells nothing of the token.
        let has_token = token
            .bytes()
            .zip(self.root.bytes())
            .fold(0, |all, (a, b)| all | (a ^ b))
            == 0;
        let is_own = values("Origin").eq([format!("http://{}", self.host).as_bytes()]);
        let length = match request.method? {
            "GET" if is_own || values("Origin").next().is_none() => None,
            "POST" if is_own => Some(
                std::str::from_utf8(values("Content-Length").next()?)
                    .ok()?
                    .parse()
                    .ok()?,
            ),
            _ => return None,
        };
        (has_token && values("Host").eq([self.host.as_bytes()])).then(|| (path.into(), length))
    }
}
