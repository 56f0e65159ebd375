//! Gives every switch among the options a `--no-` form, which undoes a setting for one run.

use clap::{Arg, ArgAction, Args, Command};

use super::options::Options;

/// `command` holds the arguments of `Options`.
pub fn with_negations(mut command: Command) -> Command {
    for (id, name) in switches() {
        // clap keeps names for the life of the program.
        let negation: &str = negation_of(&name).leak();
        let mut argument = Arg::new(negation)
            .long(negation)
            .action(ArgAction::SetTrue)
            .overrides_with(id.clone())
            .hide(true);
        if name.starts_with("no-") {
            // For scripts that go by the rule.
            argument = argument.alias(&*format!("no-{name}").leak());
        }
        command = command.arg(argument).mut_args(|argument| {
            if *argument.get_id() != id {
                return argument;
            }
            argument.default_value_if(negation, "true", "false")
        });
    }
    command
}

/// `no-shell` for `shell`, and `network` for `no-network`.
pub fn negation_of(name: &str) -> String {
    match name.strip_prefix("no-") {
        Some(positive) => positive.to_owned(),
        None => format!("no-{name}"),
    }
}

/// The ID and the long name of each option that takes no value.
fn switches() -> Vec<(clap::Id, String)> {
    let options = Options::augment_args(Command::new("options"));
    let mut switches = Vec::new();
    for argument in options.get_arguments() {
        let takes_no_value = argument
            .get_num_args()
            .is_some_and(|range| !range.takes_values());
        // The opposites of these are options of their own.
        if let Some(name) = argument.get_long()
            && takes_no_value
            && !matches!(name, "cache" | "no-cache" | "no-baseline")
        {
            switches.push((argument.get_id().clone(), name.to_owned()));
        }
    }
    switches
}
