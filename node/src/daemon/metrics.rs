//! OpenMetrics: totals and verdicts, with no partner's name or id.

use std::io;
use std::net::{IpAddr, SocketAddr};
use std::sync::{Arc, Weak};
use std::time::Duration;

use cusp_protocol::Verdict;
use prometheus_client::metrics::counter::ConstCounter;
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::{ConstGauge, Gauge};
use prometheus_client::registry::Registry;
use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::net::{TcpListener, TcpStream};
use tokio::task::{JoinHandle, JoinSet};

use super::{Error, Shared};
use crate::control::{ServiceStatus, Status};

const MAX_HEAD_BYTES: u64 = 8 << 10;
const MAX_CONNECTIONS: usize = 8;
const TIME_LIMIT: Duration = Duration::from_secs(5);
const OPEN_METRICS: &str = "application/openmetrics-text; version=1.0.0; charset=utf-8";

const COUNTERS: [(&str, &str); 7] = [
    ("queries_sent", "Walk queries sent"),
    ("pulls_sent", "Layer pulls sent"),
    ("requests_sent", "Requests of any kind sent"),
    ("queries_answered", "Walk queries and layer pulls answered"),
    ("refusals", "Requests and queries refused"),
    ("bytes_sent", "Bytes of messages sent"),
    ("bytes_received", "Bytes of messages received"),
];

/// An open port. Dropping this closes it.
pub(super) struct Server {
    pub(super) asked: SocketAddr,
    pub(super) bound: SocketAddr,
    task: JoinHandle<()>,
}

impl Server {
    pub(super) async fn start(shared: &Arc<Shared>, address: SocketAddr) -> Result<Self, Error> {
        let refuse = |error| Error::Metrics { address, error };
        let listener = TcpListener::bind(address).await.map_err(refuse)?;
        let bound = listener.local_addr().map_err(refuse)?;
        let task = tokio::spawn(accept(Arc::downgrade(shared), listener));
        Ok(Self { asked: address, bound, task })
    }

    /// Returns once the port is free.
    pub(super) async fn close(mut self) {
        self.task.abort();
        let _ = (&mut self.task).await;
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.task.abort();
    }
}

async fn accept(shared: Weak<Shared>, listener: TcpListener) {
    let mut open = JoinSet::new();
    loop {
        tokio::select! {
            accepted = listener.accept(), if open.len() < MAX_CONNECTIONS => {
                match (accepted, shared.upgrade()) {
                    (Ok((stream, _)), Some(shared)) => {
                        open.spawn(tokio::time::timeout(TIME_LIMIT, answer(shared, stream)));
                    }
                    _ => tokio::time::sleep(Duration::from_secs(1)).await,
                }
            }
            Some(_) = open.join_next() => {}
        }
    }
}

async fn answer(shared: Arc<Shared>, mut stream: TcpStream) -> io::Result<()> {
    let mut lines = BufReader::new((&mut stream).take(MAX_HEAD_BYTES)).lines();
    let request = lines.next_line().await?.unwrap_or_default();
    let mut local = true;
    while let Some(line) = lines.next_line().await?.filter(|line| !line.is_empty()) {
        if let Some(host) = line.to_ascii_lowercase().strip_prefix("host:") {
            local &= is_loopback(host.trim());
        }
    }
    let (code, kind, body) = match request.split([' ', '?']).collect::<Vec<_>>()[..] {
        // A web page can reach loopback by pointing its own host name there.
        _ if !local && !shared.settings().metrics_beyond_loopback => {
            ("403 Forbidden", "text/plain", "Use a loopback address.\n".to_owned())
        }
        ["GET", "/metrics", ..] => {
            let status = shared.status().await.map_err(io::Error::other)?;
            ("200 OK", OPEN_METRICS, render(&status).map_err(io::Error::other)?)
        }
        _ => ("404 Not Found", "text/plain", "Only GET /metrics is served.\n".to_owned()),
    };
    let length = body.len();
    let head = format!("Content-Type: {kind}\r\nContent-Length: {length}\r\nConnection: close");
    stream.write_all(format!("HTTP/1.1 {code}\r\n{head}\r\n\r\n{body}").as_bytes()).await?;
    stream.shutdown().await
}

fn is_loopback(host: &str) -> bool {
    let with_port = host.rsplit_once(':').filter(|(_, port)| port.parse::<u16>().is_ok());
    let name = with_port.map_or(host, |(name, _)| name).trim_matches(['[', ']']);
    name == "localhost" || name.parse().is_ok_and(|ip: IpAddr| ip.is_loopback())
}

fn render(status: &Status) -> Result<String, std::fmt::Error> {
    let mut registry = Registry::with_prefix("cusp");
    let total = |name| status.totals.get(name).copied().unwrap_or_default();
    for (name, help) in COUNTERS {
        registry.register(name, help, ConstCounter::new(total(name)));
    }
    for (name, help, value) in [
        ("open_queries", "Walks open now", total("open_queries")),
        ("settings_ok", "1 if the files are in force", status.settings_error.is_none().into()),
        (
            "twin_seen",
            "1 if a partner sees two peers with this id",
            (!status.twin_seen_by.is_empty()).into(),
        ),
        ("history_ok", "1 if the history can be written", status.store_error.is_none().into()),
    ] {
        registry.register(name, help, ConstGauge::new(value as i64));
    }

    let mut per_service = |name, help, value: &dyn Fn(&ServiceStatus) -> Option<u64>| {
        let family = Family::<Vec<(&str, String)>, Gauge>::default();
        for service in &status.services {
            if let Some(value) = value(service) {
                family.get_or_create(&vec![("service", service.name.clone())]).set(value as i64);
            }
        }
        registry.register(name, help, family);
    };
    per_service("subprocessors_disconnected", "Sub-processors' peers with no link", &|service| {
        let links = service.subprocessors.iter().filter_map(|child| child.link.as_ref());
        Some(links.filter(|link| !link.state.is_up()).count() as u64)
    });
    per_service("standing_verdict", "0 for clear, 1 for unknown, 2 for found", &|service| {
        Some(match service.standing.as_ref()?.assessment.verdict {
            Verdict::Clear => 0,
            Verdict::Unknown => 1,
            Verdict::Found => 2,
        })
    });
    per_service("standing_parties", "Parties reached", &|service| {
        Some(service.standing.as_ref()?.assessment.parties)
    });
    per_service("standing_focal_points", "Focal points", &|service| {
        Some(service.standing.as_ref()?.assessment.focal_points)
    });
    per_service("standing_blind_spots", "Blind spots", &|service| {
        Some(service.standing.as_ref()?.assessment.blind_spots.values().sum())
    });
    per_service("standing_timestamp_seconds", "When the network gave the result", &|service| {
        service.standing.as_ref()?.as_of.as_second().try_into().ok()
    });

    let mut text = String::new();
    prometheus_client::encoding::text::encode(&mut text, &registry)?;
    Ok(text)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_loopback_host_names_are_served() {
        for host in ["localhost", "localhost:9464", "127.0.0.1:9464", "[::1]:9464", "[::1]"] {
            assert!(is_loopback(host), "{host}");
        }
        for host in ["", "example.com:9464", "localhost.example.com", "192.0.2.1"] {
            assert!(!is_loopback(host), "{host}");
        }
    }

    #[test]
    fn a_service_name_stays_one_label() {
        let service = ServiceStatus { name: "a\"} 9".into(), ..ServiceStatus::default() };
        let text = render(&Status { services: vec![service], ..Status::default() }).unwrap();
        assert!(text.contains(r#"cusp_subprocessors_disconnected{service="a\"} 9"} 0"#), "{text}");
    }
}
