//! The memory of a real `cusp run` with 50 partners, over 1,000 short epochs.

use std::process::{Child, Command, Stdio};
use std::time::Duration;

use anyhow::{Context, ensure};
use cusp_node::home::{self, Customer, Home, Settings, SubProcessor};
use cusp_node::peer::{self, Keypair, Partner, Peer, PeerConfig};
use cusp_protocol::{DEFAULT_SERVICE, Listing, Secret, Service};

use crate::measure::{self, CUSP};

const EPOCH: Duration = Duration::from_millis(100);
/// Epochs before the first reading, for connections and caches to settle.
const WARM_UP: u32 = 200;
/// What counts as no growth: 256 bytes an epoch, or five bytes an epoch for each partner.
const NOISE_MIB: f64 = 0.25;

struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}

pub fn row() -> anyhow::Result<()> {
    let folder = tempfile::tempdir()?;
    let mut settings = Settings::new("Idle");
    settings.epoch_seconds = EPOCH.as_secs_f64();
    let home = Home::init(&folder.path().join("home"), &settings)?;

    let runtime = tokio::runtime::Runtime::new()?;
    let mut partners = Vec::new();
    for index in 0..50 {
        let is_customer = index % 2 == 0;
        let (partner, address) = runtime.block_on(partner(&home, is_customer))?;
        home.edit(|settings| {
            let (name, peer) = (format!("Partner {index}"), partner.id());
            let service = settings.services.entry(DEFAULT_SERVICE.into()).or_default();
            service.confirmed = true;
            if is_customer {
                service.customers.insert(name, Customer::new(peer, Some(address)));
            } else {
                let listing = home::Listing::Peer {
                    peer,
                    address: Some(address),
                    service: DEFAULT_SERVICE.into(),
                };
                service.subprocessors.insert(name, SubProcessor::new(listing, None));
            }
            Ok::<_, home::Error>(())
        })?;
        partners.push(partner);
    }

    let running = Running(
        Command::new(CUSP)
            .arg("run")
            .env("CUSP_HOME", home.path())
            .stderr(Stdio::null())
            .spawn()?,
    );
    std::thread::sleep(EPOCH * WARM_UP);
    let before = resident_mib(&running)?;
    std::thread::sleep(EPOCH * 1000);
    let after = resident_mib(&running)?;
    let served = runtime.block_on(partners[1].totals())?.queries_answered;
    let seen = runtime
        .block_on(partners[0].standing(DEFAULT_SERVICE))?
        .context("no result")?
        .assessment
        .parties;
    ensure!(
        served >= 1000 && seen == 26,
        "the peer pulled {served} times, and its customer sees {seen} parties"
    );
    measure::row(
        "An idle peer with 50 partners, after 1,000 epochs of 0.1 s",
        &format!("{after:.1} MiB"),
        &format!("before them, {before:.1} MiB"),
        &format!("{:+.2} MiB", after - before),
        "≤ 30 MiB, no growth",
        after <= 30.0 && after - before <= NOISE_MIB,
    );
    Ok(())
}

async fn partner(home: &Home, is_customer: bool) -> anyhow::Result<(Peer, peer::Multiaddr)> {
    let mut service = Service::new(DEFAULT_SERVICE);
    service.confirmed = true;
    let peer = peer::peer_key(&home.id());
    if is_customer {
        let listing = Listing::Peer { peer, service: DEFAULT_SERVICE.into() };
        service.children.push(cusp_protocol::Child { name: "Idle".into(), listing });
    } else {
        service.customers.push(peer);
    }
    let mut config = PeerConfig::default();
    (config.protocol.services, config.protocol.epoch) = (vec![service], EPOCH);
    config.partners = vec![Partner::new(home.id(), Vec::new())];
    config.listen = vec!["/ip4/127.0.0.1/tcp/0".parse()?];
    let partner =
        Peer::start(Keypair::generate_ed25519(), Secret::random(&mut rand::rng()), config).await?;
    let address = partner.listen_addrs().await?.pop().context("no address")?;
    Ok((partner, address))
}

fn resident_mib(running: &Running) -> anyhow::Result<f64> {
    let status = std::fs::read_to_string(format!("/proc/{}/status", running.0.id()))?;
    let kib =
        status.lines().find_map(|line| line.strip_prefix("VmRSS:")?.split_whitespace().next());
    Ok(kib.context("the peer has stopped")?.parse::<f64>()? / 1024.0)
}
