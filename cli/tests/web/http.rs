//! One HTTP request to a port of this machine, with exactly the headers that it is given.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{Ipv4Addr, TcpStream};
use std::time::Duration;

#[derive(Debug)]
pub struct Response {
    pub status: u16,
    headers: Vec<(String, String)>,
    pub body: Vec<u8>,
}

impl Response {
    pub fn header(&self, name: &str) -> Option<&str> {
        self.headers
            .iter()
            .find(|(known, _)| known.eq_ignore_ascii_case(name))
            .map(|(_, value)| &**value)
    }

    pub fn text(&self) -> String {
        String::from_utf8_lossy(&self.body).into_owned()
    }
}

/// `line` is the method and the path. `Host` and `Content-Length` are added unless they are given.
pub fn send(port: u16, line: &str, headers: &[(&str, &str)], body: &[u8]) -> Response {
    let (host, length) = (format!("127.0.0.1:{port}"), body.len().to_string());
    let usual = [("Host", &*host), ("Content-Length", &*length)];
    let usual = usual.iter().filter(|(name, _)| headers.iter().all(|(given, _)| given != name));
    let head: String =
        usual.chain(headers).map(|(name, value)| format!("{name}: {value}\r\n")).collect();
    let mut stream = TcpStream::connect((Ipv4Addr::LOCALHOST, port)).unwrap();
    stream.set_read_timeout(Some(Duration::from_secs(300))).unwrap();
    // A server may refuse a request before it has all of it.
    let _ = stream.write_all(&[format!("{line} HTTP/1.1\r\n{head}\r\n").as_bytes(), body].concat());

    let mut reader = BufReader::new(stream);
    let mut lines = reader.by_ref().lines().map(Result::unwrap).take_while(|line| !line.is_empty());
    let status = lines.next().unwrap().split(' ').nth(1).unwrap().parse().unwrap();
    let headers = lines.filter_map(|line| {
        line.split_once(':').map(|(name, value)| (name.into(), value.trim().into()))
    });
    let mut response = Response { status, headers: headers.collect(), body: Vec::new() };
    response
        .body
        .resize(response.header("content-length").map_or(0, |length| length.parse().unwrap()), 0);
    reader.read_exact(&mut response.body).unwrap();
    response
}
