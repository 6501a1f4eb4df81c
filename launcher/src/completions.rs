//! `glissade completions`.

use clap_complete::Shell;
use glissade_coupling::supervision::say;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The shell that is to read the script
    shell: Shell,
}

pub(crate) fn print(args: &Args, command: clap::Command) {
    // `glissade new` checks the name itself, so that it can suggest a near one.
    let mut command = command.mut_subcommand("new", |new| {
        new.mut_args(|arg| match arg.get_id() == "case" {
            true => arg.value_parser(crate::new::names()),
            false => arg,
        })
    });
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut command, "glissade", &mut script);
    say(String::from_utf8_lossy(&script).trim_end());
}
