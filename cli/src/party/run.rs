//! `cusp run`

use std::process::ExitCode;

use cusp_node::daemon::Daemon;
use cusp_node::platform;
use tracing::info;

use crate::global::Global;
use crate::logging;

#[derive(clap::Args)]
#[command(after_help = "The log goes to standard error. CUSP_LOG sets its level, such as debug. \
    SIGHUP makes the peer read its settings again, and SIGTERM stops it.")]
pub struct Args {}

pub fn run(_: Args, global: &Global) -> anyhow::Result<ExitCode> {
    let home = global.open()?;
    logging::init()?;
    platform::raise_descriptor_limit();
    tokio::runtime::Runtime::new()?.block_on(async {
        let stop = platform::termination()?;
        let reloads = platform::ReloadRequests::catch()?;
        let mut daemon = Daemon::start(home.clone()).await?;
        daemon.reload_on(reloads);
        for address in daemon.listen_addrs().await? {
            info!("listening on {address}/p2p/{}", home.id());
        }
        info!("ready: try `cusp status`, `cusp assess` or `cusp dashboard` in another terminal");
        daemon.serve(stop).await?;
        info!("stopped");
        Ok(ExitCode::SUCCESS)
    })
}
