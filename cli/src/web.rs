//! `cusp web`

use std::process::ExitCode;

use crate::global::Global;
use crate::print;

#[derive(clap::Args)]
#[command(
    after_help = "The page is served to this computer alone. The address that is printed signs a \
    browser in, so keep it to yourself. To reach the page of a server, use an SSH tunnel with the same \
    port at both ends."
)]
pub struct Args {
    /// The port on 127.0.0.1 [default: a free one]
    #[arg(long, value_name = "N")]
    port: Option<u16>,
    /// Only print the address, and open no browser
    #[arg(long)]
    no_open: bool,
}

pub fn run(args: Args, global: &Global) -> anyhow::Result<ExitCode> {
    let mut options = cusp_web::Options::new(global.path()?);
    options.service.clone_from(&global.service);
    options.port = args.port.unwrap_or_default();
    options.open = !args.no_open;
    cusp_web::serve(options, |address| {
        print::out(address);
        print::note(
            "Open that address in your browser. Leave this running while you work; Ctrl-C ends it.",
        );
    })?;
    Ok(ExitCode::SUCCESS)
}
