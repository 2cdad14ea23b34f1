//! The proxy through which a peer dials. Its credentials leave this module only on request.

use std::fmt;
use std::net::IpAddr;
use std::str::FromStr;

use ipnet::IpNet;
use percent_encoding::percent_decode_str;
use serde::{Deserialize, Serialize};
use url::Url;

use crate::address::Host;

/// The `proxy` setting: a table, or the address alone.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "toml::Value")]
#[non_exhaustive]
pub struct ProxySettings {
    /// The proxy.
    pub url: Proxy,
    /// The hosts that are dialled directly. Loopback always is.
    pub except: Vec<Exception>,
}

impl ProxySettings {
    /// A proxy for every host but loopback.
    pub fn new(url: Proxy) -> Self {
        Self { url, except: Vec::new() }
    }

    /// Whether `host` is dialled through the proxy.
    pub fn applies_to(&self, host: &Host) -> bool {
        !host.is_loopback() && !self.except.iter().any(|exception| exception.covers(host))
    }
}

/// By hand, since serde's messages quote a value of the wrong type, and so might quote a password.
impl TryFrom<toml::Value> for ProxySettings {
    type Error = BadProxy;

    fn try_from(value: toml::Value) -> Result<Self, BadProxy> {
        let shape =
            BadProxy(r#"write proxy = "URL", or proxy = { url = "URL", except = ["HOST"] }"#);
        let mut table = match value {
            toml::Value::String(url) => return url.parse().map(Self::new),
            toml::Value::Table(table) => table,
            _ => return Err(shape),
        };
        let url = table.remove("url").ok_or(shape)?.as_str().ok_or(shape)?.parse()?;
        let except = table.remove("except").map_or(Ok(Vec::new()), toml::Value::try_into);
        let except: Vec<String> = except.ok().filter(|_| table.is_empty()).ok_or(shape)?;
        Ok(Self {
            url,
            except: except.into_iter().map(Exception::try_from).collect::<Result<_, _>>()?,
        })
    }
}

/// A proxy's address, such as `http://user:password@proxy.example.com:3128`.
///
/// `Display` and `Debug` leave out the credentials. Serialising does not.
#[derive(Clone, PartialEq, Eq, Serialize)]
#[serde(into = "String")]
pub struct Proxy {
    url: Url,
    credentials: Option<(String, String)>,
}

/// The protocol that a proxy speaks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ProxyKind {
    /// HTTP, with the `CONNECT` method.
    Http,
    /// SOCKS version 5.
    Socks5,
}

/// Text that is no [`Proxy`] or [`Exception`]. The message never quotes it, as it may hold a password.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct BadProxy(&'static str);

impl Proxy {
    /// The protocol that it speaks.
    pub fn kind(&self) -> ProxyKind {
        if self.url.scheme() == "http" { ProxyKind::Http } else { ProxyKind::Socks5 }
    }

    /// Its host.
    pub fn host(&self) -> Host {
        let text = self.url.host_str().unwrap_or_default();
        let ip = text.trim_matches(['[', ']']).parse();
        ip.map_or_else(|_| Host::Name(text.to_owned(), None), Host::Ip)
    }

    /// Its port: the one given, or else 80 for HTTP and 1080 for SOCKS5.
    pub fn port(&self) -> u16 {
        self.url.port_or_known_default().unwrap_or(1080)
    }

    /// The user name and password, if it has any.
    pub fn credentials(&self) -> Option<(&str, &str)> {
        self.credentials.as_ref().map(|(user, password)| (&**user, &**password))
    }
}

impl FromStr for Proxy {
    type Err = BadProxy;

    fn from_str(text: &str) -> Result<Self, BadProxy> {
        let malformed = BadProxy(
            "a proxy looks like http://HOST:PORT or socks5://USER:PASSWORD@HOST:PORT. In a user \
             name or password, write / as %2F, ? as %3F, # as %23 and % as %25",
        );
        let url = Url::parse(text).map_err(|_| malformed)?;
        if url.scheme() == "https" {
            return Err(BadProxy(
                "cusp does not speak TLS to a proxy. Most proxies for HTTPS traffic are \
                 themselves reached by http://, so try that",
            ));
        }
        // With a bare `/`, `?` or `#` in a password, a part of it would pass for the host or port.
        let bare = matches!(url.path(), "" | "/") && url.query().or(url.fragment()).is_none();
        let known = matches!(url.scheme(), "http" | "socks5" | "socks5h");
        if !bare || !known || url.host_str().is_none_or(str::is_empty) || url.port() == Some(0) {
            return Err(malformed);
        }
        let decode = |text| percent_decode_str(text).decode_utf8().map_err(|_| malformed);
        let credentials = match (url.username(), url.password()) {
            ("", None) => None,
            (user, password) => {
                Some((decode(user)?.into(), decode(password.unwrap_or(""))?.into()))
            }
        };
        Ok(Self { url, credentials })
    }
}

impl From<Proxy> for String {
    fn from(proxy: Proxy) -> Self {
        proxy.url.into()
    }
}

impl fmt::Display for Proxy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let host = self.url.host_str().unwrap_or_default();
        write!(f, "{}://{host}:{}", self.url.scheme(), self.port())
    }
}

impl fmt::Debug for Proxy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// Hosts that are dialled without the proxy.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(into = "String")]
pub enum Exception {
    /// This name, in lower case, and every name below it.
    Domain(String),
    /// These IP addresses. A name is not looked up to see whether it lies among them.
    Network(IpNet),
}

impl Exception {
    fn covers(&self, host: &Host) -> bool {
        match (self, host) {
            (Self::Network(network), Host::Ip(ip)) => network.contains(ip),
            (Self::Domain(domain), Host::Name(name, _)) => {
                let name = name.trim_end_matches('.').to_ascii_lowercase();
                name.strip_suffix(domain).is_some_and(|rest| rest.is_empty() || rest.ends_with('.'))
            }
            _ => false,
        }
    }
}

impl TryFrom<String> for Exception {
    type Error = BadProxy;

    fn try_from(text: String) -> Result<Self, BadProxy> {
        let text = text.trim();
        if let Ok(network) = text.parse().or_else(|_| text.parse::<IpAddr>().map(IpNet::from)) {
            return Ok(Self::Network(network));
        }
        let domain = text.strip_prefix("*.").unwrap_or(text).trim_matches('.');
        let plain = |c: char| c.is_ascii_alphanumeric() || "-._".contains(c);
        if domain.is_empty() || !domain.chars().all(plain) {
            return Err(BadProxy(
                "each exception is one domain, IP address or network, such as \"example.com\" or \
                 \"10.0.0.0/8\"",
            ));
        }
        Ok(Self::Domain(domain.to_ascii_lowercase()))
    }
}

impl From<Exception> for String {
    fn from(exception: Exception) -> Self {
        match exception {
            Exception::Domain(domain) => domain,
            Exception::Network(network) => network.to_string(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn credentials_are_decoded_and_never_shown() {
        let proxy: Proxy = "http://corp%5Cann:s3%2Fcret@Proxy.example:3128/".parse().unwrap();
        assert_eq!(proxy.credentials(), Some(("corp\\ann", "s3/cret")));
        assert_eq!(format!("{proxy} {proxy:?}"), ["http://proxy.example:3128"; 2].join(" "));
        assert_eq!(String::from(proxy.clone()).parse(), Ok(proxy));

        let socks: Proxy = "socks5h://[::1]".parse().unwrap();
        assert_eq!((socks.kind(), socks.port()), (ProxyKind::Socks5, 1080));
        assert!(socks.host().is_loopback() && socks.credentials().is_none());
    }

    #[test]
    fn a_bad_address_is_refused_without_being_quoted() {
        for text in [
            "ann:hunter2@proxy.example:3128",
            "https://ann:hunter2@proxy.example",
            "socks4://ann:hunter2@proxy.example",
            "http://ann:12/hunter2@proxy.example",
            "http://ann:12#hunter2@proxy.example",
            "socks5://ann:hunter2@",
            "http://proxy.example:0",
        ] {
            assert!(!text.parse::<Proxy>().unwrap_err().to_string().contains("hunter2"), "{text}");
        }
    }

    #[test]
    fn exceptions_cover_whole_domains_and_networks() {
        let mut settings = ProxySettings::new("http://proxy.example".parse().unwrap());
        let except = ["*.Corp.example", "10.0.0.0/8", "2001:db8::1"];
        settings.except = except.map(|text| text.to_owned().try_into().unwrap()).into();
        for (host, proxied) in [
            ("corp.example", false),
            ("cusp.CORP.example.", false),
            ("othercorp.example", true),
            ("10.1.2.3", false),
            ("192.0.2.1", true),
            ("2001:db8::1", false),
            ("localhost", false),
            ("127.0.0.1", false),
        ] {
            let parsed = host.parse().map_or_else(|_| Host::Name(host.into(), None), Host::Ip);
            assert_eq!(settings.applies_to(&parsed), proxied, "{host}");
        }
        assert!(Exception::try_from("a.example,b.example".to_owned()).is_err());
    }
}
