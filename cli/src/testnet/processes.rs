//! `cusp testnet up`, `down`, `stop` and `start`.

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::atomic::Ordering;
use std::time::Duration;

use anyhow::Context;
use cusp_dpia::graph::Graph;
use cusp_dpia::words::{count, printable};
use cusp_node::platform::{self, quote};
use cusp_protocol::DEFAULT_SERVICE;
use cusp_testnet::processes::{Options, Testnet, Tour};

use crate::flags::seconds;
use crate::print;

const DEFAULT_DIR: &str = "cusp-testnet";

#[derive(clap::Subcommand)]
pub enum Command {
    /// Start one peer process for each party of a graph, on loopback, and leave them running
    Up(Up),
    /// End the peers of a testnet. Their homes stay
    Down(Dir),
    /// End one party's peer, to see it become a blind spot
    Stop(Party),
    /// Start one party's peer again
    Start(Party),
}

#[derive(clap::Args)]
pub struct Up {
    /// A CSV file with the columns customer and supplier, and optionally data and listed
    graph: PathBuf,
    #[command(flatten)]
    dir: Dir,
    /// Have each peer sit on its answer for this long, so that a run's progress can be watched
    #[arg(long, value_name = "SECONDS", default_value = "0", value_parser = seconds)]
    delay: Duration,
    /// The length of an epoch, which is how often standing results are renewed
    #[arg(long, value_name = "SECONDS", default_value = "600", value_parser = seconds)]
    epoch: Duration,
    /// Print the parties, with their homes and process ids, as one JSON object
    #[arg(long)]
    json: bool,
    /// Print the role, home and service of three parties to look at, with tabs between (for run.sh)
    #[arg(long, hide = true, conflicts_with = "json")]
    tour: bool,
}

#[derive(clap::Args)]
pub struct Dir {
    /// The testnet's folder, which holds a home for each party
    #[arg(long = "dir", value_name = "DIR", default_value = DEFAULT_DIR)]
    path: PathBuf,
}

#[derive(clap::Args)]
pub struct Party {
    /// The party's name in the graph
    name: String,
    #[command(flatten)]
    dir: Dir,
}

pub fn run(command: Command) -> anyhow::Result<ExitCode> {
    match command {
        Command::Up(args) => up(&args)?,
        Command::Down(dir) => {
            let ended = count(Testnet::open(&dir.path)?.down()? as u64, "peer");
            print::note(&format!("Stopped {ended}. The homes stay in {}.", dir.path.display()));
        }
        Command::Stop(Party { name, dir }) => {
            let mut testnet = Testnet::open(&dir.path)?;
            let now = if testnet.stop(&name)? { "has stopped" } else { "was not running" };
            let name = testnet.member(&name)?.name();
            let again = dir.command(&format!("start {}", quote(name)));
            print::note(&format!("{name} {now}. To start it again:\n  {again}"));
        }
        Command::Start(Party { name, dir }) => {
            let mut testnet = Testnet::open(&dir.path)?;
            let now = if testnet.start(&name, &options()?)? { "again" } else { "already" };
            print::note(&format!("{} is running {now}.", testnet.member(&name)?.name()));
        }
    }
    Ok(ExitCode::SUCCESS)
}

/// Peers that run this binary. From now on, Ctrl-C ends them rather than this process.
pub fn options() -> anyhow::Result<Options> {
    let options = Options::new(std::env::current_exe().context("cannot find the cusp binary")?);
    let interrupt = options.interrupt.clone();
    platform::on_exit_request(move || interrupt.store(true, Ordering::Relaxed))?;
    Ok(options)
}

fn up(args: &Up) -> anyhow::Result<()> {
    let graph = Graph::read(&args.graph).with_context(|| args.graph.display().to_string())?;
    for warning in graph.warnings() {
        print::note(&format!("warning: {warning}"));
    }
    let mut options = options()?;
    (options.delay, options.epoch) = (args.delay, args.epoch);
    let testnet = Testnet::up(&graph, &args.dir.path, &options)?;
    if testnet.began_with_gaps() {
        print::note(
            "warning: the first standing results have blind spots that the graph does not: a peer hit a limit, or was too slow on this machine",
        );
    }
    if args.json {
        return print::json(&json(&testnet, &args.dir.path)?);
    }
    let tour = Tour::of(&graph);
    let roles = [
        ("the controller", Some(tour.controller)),
        ("a cusp", tour.cusp),
        ("a focal point", tour.focal_point),
    ];
    let mut lines = Vec::new();
    let mut last = "";
    for (role, vertex) in roles {
        let Some(vertex) = vertex.map(|vertex| &graph.vertices()[vertex]) else { continue };
        let member = testnet.member(graph.parties()[vertex.party()].name())?;
        let (home, service) = (member.home().to_string_lossy(), printable(vertex.service()));
        last = member.name();
        lines.push(if args.tour {
            format!("{role}\t{home}\t{service}")
        } else if service == DEFAULT_SERVICE {
            format!("  cusp dashboard --home {}  # {role}", quote(&home))
        } else {
            format!(
                "  cusp dashboard --home {} --service {}  # {role}",
                quote(&home),
                quote(&service)
            )
        });
    }
    if !args.tour {
        let peers = count(testnet.members().len() as u64, "peer");
        let homes = args.dir.path.join("NAME");
        lines.insert(0, format!("Started {peers}, each with its home at {}.", homes.display()));
        lines.insert(1, "\nOpen any party's dashboard:".into());
        let stop = args.dir.command(&format!("stop {}", quote(&printable(last))));
        lines.push(format!("\nStop one party, to see a blind spot:\n  {stop}"));
        lines.push(format!("\nEnd them all:\n  {}", args.dir.command("down")));
    }
    print::out(&lines.join("\n"));
    Ok(())
}

fn json(testnet: &Testnet, dir: &Path) -> anyhow::Result<serde_json::Value> {
    let mut parties = Vec::new();
    for member in testnet.members() {
        let home = std::path::absolute(member.home())?;
        let (name, home, pid) = (member.name(), home.to_string_lossy(), member.pid()?);
        parties.push(serde_json::json!({ "name": name, "home": home, "pid": pid }));
    }
    Ok(
        serde_json::json!({ "dir": std::path::absolute(dir)?.to_string_lossy(), "parties": parties }),
    )
}

impl Dir {
    /// The command line that does `what` to the testnet in this folder.
    fn command(&self, what: &str) -> String {
        if self.path == Path::new(DEFAULT_DIR) {
            return format!("cusp testnet {what}");
        }
        format!("cusp testnet {what} --dir {}", quote(&self.path.to_string_lossy()))
    }
}
