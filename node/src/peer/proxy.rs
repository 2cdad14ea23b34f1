//! A tunnel through an HTTP CONNECT or SOCKS5 proxy. The proxy looks up the partner's name.
//!
//! No fault made here holds the credentials, or any words of the proxy's, which might repeat them.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;
use tokio_socks::TargetAddr;
use tokio_socks::tcp::Socks5Stream;

use super::{Cause, Fault};
use crate::home::address::Host;
use crate::home::proxy::{Proxy, ProxyKind};

const MAX_HEAD_BYTES: usize = 16 << 10;
const MAX_HEADERS: usize = 64;

/// Has the proxy at the other end of `stream` connect it to `host`.
pub(super) async fn tunnel(
    mut stream: TcpStream,
    proxy: &Proxy,
    host: &Host,
    port: u16,
) -> Result<TcpStream, Fault> {
    match proxy.kind() {
        ProxyKind::Http => http_connect(&mut stream, proxy, host, port).await.map(|()| stream),
        ProxyKind::Socks5 => socks5(stream, proxy, host, port).await,
    }
}

async fn http_connect(
    stream: &mut TcpStream,
    proxy: &Proxy,
    host: &Host,
    port: u16,
) -> Result<(), Fault> {
    let target = match host {
        Host::Ip(ip) => std::net::SocketAddr::new(*ip, port).to_string(),
        // An address comes from a partner, and must not add lines to a request with credentials.
        Host::Name(name, _) if name.chars().all(is_name_character) => format!("{name}:{port}"),
        Host::Name(..) => return Err(Fault::new(Cause::Address, "that is no host name")),
    };
    let mut request = format!("CONNECT {target} HTTP/1.1\r\nHost: {target}\r\n");
    if let Some((user, password)) = proxy.credentials() {
        let basic = STANDARD.encode(format!("{user}:{password}"));
        request += &format!("Proxy-Authorization: Basic {basic}\r\n");
    }
    request += "\r\n";
    stream.write_all(request.as_bytes()).await.map_err(|_| not_understood())?;
    match status_code(stream).await.ok_or_else(not_understood)? {
        200..300 => Ok(()),
        401 | 407 => Err(credentials_refused(proxy)),
        code @ 400..500 => Err(forbidden(&format!("HTTP status {code}"))),
        code => Err(no_way(&format!("HTTP status {code}"))),
    }
}

fn is_name_character(character: char) -> bool {
    character.is_ascii_alphanumeric() || "-._".contains(character)
}

/// Reads the head of a response byte by byte, since what follows it belongs to the partner.
async fn status_code(stream: &mut TcpStream) -> Option<u16> {
    let mut head = Vec::new();
    while head.len() < MAX_HEAD_BYTES {
        head.push(stream.read_u8().await.ok()?);
        if head.ends_with(b"\n") {
            let mut headers = [httparse::EMPTY_HEADER; MAX_HEADERS];
            let mut response = httparse::Response::new(&mut headers);
            if response.parse(&head).ok()?.is_complete() {
                return response.code;
            }
        }
    }
    None
}

async fn socks5(
    stream: TcpStream,
    proxy: &Proxy,
    host: &Host,
    port: u16,
) -> Result<TcpStream, Fault> {
    use tokio_socks::Error::*;
    let target = match host {
        Host::Ip(ip) => TargetAddr::Ip((*ip, port).into()),
        Host::Name(name, _) => TargetAddr::Domain(name.into(), port),
    };
    let outcome = match proxy.credentials() {
        Some((user, password)) => {
            Socks5Stream::connect_with_password_and_socket(stream, target, user, password).await
        }
        None => Socks5Stream::connect_with_socket(stream, target).await,
    };
    outcome.map(Socks5Stream::into_inner).map_err(|error| match error {
        NoAcceptableAuthMethods
        | PasswordAuthFailure(_)
        | AuthorizationRequired
        | InvalidAuthValues(_) => credentials_refused(proxy),
        ConnectionNotAllowedByRuleset => forbidden("its rules do not allow it"),
        ConnectionRefused => Fault::of_socket(&std::io::ErrorKind::ConnectionRefused.into()),
        GeneralSocksServerFailure
        | NetworkUnreachable
        | HostUnreachable
        | TtlExpired
        | AddressTypeNotSupported => no_way(&error.to_string().to_lowercase()),
        InvalidTargetAddress(_) => Fault::new(Cause::Address, "that is no host name"),
        _ => not_understood(),
    })
}

/// The fault of a proxy that could not be dialled, for the reason `why`.
pub(super) fn unreachable(proxy: &Proxy, why: &Fault) -> Fault {
    let why = match why.cause {
        Cause::ConnectionRefused => "the connection was refused",
        _ => &why.detail,
    };
    Fault::new(Cause::Proxy, format!("the proxy {proxy} cannot be reached: {why}"))
}

/// The fault of a proxy that has neither made the tunnel nor refused it.
pub(super) fn stalled() -> Fault {
    no_way("it timed out")
}

fn credentials_refused(proxy: &Proxy) -> Fault {
    let detail = match proxy.credentials() {
        Some(_) => "the proxy does not accept the user name and password",
        None => "the proxy wants a user name and password",
    };
    Fault::new(Cause::Proxy, detail)
}

fn forbidden(why: &str) -> Fault {
    Fault::new(Cause::Proxy, format!("the proxy refuses to connect there ({why})"))
}

fn no_way(why: &str) -> Fault {
    Fault::new(Cause::NoRoute, format!("the proxy cannot reach that host and port ({why})"))
}

fn not_understood() -> Fault {
    Fault::new(Cause::Proxy, "the proxy hung up, or is of another kind than the settings say")
}
