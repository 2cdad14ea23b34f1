//! `cusp id`

use std::process::ExitCode;

use crate::global::Global;
use crate::print;

#[derive(clap::Args)]
pub struct Args {}

pub fn run(_: Args, global: &Global) -> anyhow::Result<ExitCode> {
    print::out(&global.open()?.id().to_string());
    Ok(ExitCode::SUCCESS)
}
