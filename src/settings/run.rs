//! The settings that hold for the whole run, resolved once.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use super::globs::Globs;
use super::layers::Layers;
use super::options::{Color, Isolation, Options, Start, Style, Tool};
use super::preset;
use super::stack::Stack;
use super::values::Shard;
use super::variable::Variable;
use crate::also::AlsoSet;
use crate::platform;

/// Keeps each field of `RunSettings` on one line with the rule for its value.
macro_rules! run_settings {
    (|$layers:ident, $stack:ident| $($(#[$doc:meta])* $field:ident: $kind:ty = $value:expr;)+) => {
        #[derive(Debug)]
        pub struct RunSettings {
            $($(#[$doc])* pub $field: $kind,)+
        }

        impl RunSettings {
            pub fn resolve($layers: &Layers) -> Self {
                let mut $stack = Stack(vec![preset::defaults()]);
                $stack.0.extend($layers.iter().map(|layer| &layer.options));
                Self { $($field: $value,)+ }
            }
        }
    };
}

run_settings! { |layers, stack|
    paths: Vec<PathBuf> = starting_paths(layers);
    /// The user chose the paths, which are otherwise the project root.
    has_paths: bool = layers.iter().any(|layer| !layer.options.paths.is_empty());
    modules: Vec<String> = modules(&layers.command_line.options, &stack);
    include: Globs = Globs::union(layers.iter().map(|layer| &layer.include));
    exclude: Globs = Globs::union(layers.iter().map(|layer| &layer.exclude));
    filter: Option<String> = stack.strongest(|layer| layer.filter.clone());
    docstrings: bool = stack.is_on(|layer| layer.docstrings);
    /// An override may add to these; a document's own are in its `ReadOptions`.
    also: AlsoSet = stack.also();
    /// A document's own preset may differ, and is in its `Rules`.
    compat: Option<Tool> = stack.strongest(|layer| layer.compat);
    shard: Option<Shard> = stack.strongest(|layer| layer.shard);
    allow_empty: bool = stack.is_on(|layer| layer.allow_empty);

    /// `None` for one on each processor.
    jobs: Option<NonZeroUsize> = stack.strongest(|layer| layer.jobs);
    fail_fast: bool = stack.is_on(|layer| layer.fail_fast);
    python: Option<PathBuf> = stack.strongest(|layer| layer.python.clone());
    python_arguments: Vec<String> = stack.joined(|layer| &layer.python_arg);
    preload: Vec<String> = stack.joined(|layer| &layer.preload);
    environment: Vec<Variable> = stack.joined(|layer| &layer.env);
    pytest_arguments: Vec<String> = stack.joined(|layer| &layer.pytest_arg);
    checker: Option<String> = stack.strongest(|layer| Some(layer.checker.clone()?.0));
    pdb: bool = stack.is_on(|layer| layer.pdb);
    /// `None` leaves it to the preset.
    isolation: Option<Isolation> = stack.strongest(|layer| layer.isolation);
    start: Start = start(&stack);

    /// `None` leaves it to the front end.
    cache: Option<bool> = stack.strongest(cache_choice);
    api: bool = stack.is_on(|layer| layer.api);
    references: bool = stack.is_on(|layer| layer.references);
    packages: Vec<String> = stack.joined(|layer| &layer.package);
    baseline: PathBuf = baseline_file(layers, &stack);
    no_baseline: bool = stack.strongest(baseline_refusal).unwrap_or(false);

    format: Style = stack.with_default(|layer| layer.format);
    junit: Option<PathBuf> = stack.strongest(|layer| layer.junit.clone());
    junit_strict: bool = stack.is_on(|layer| layer.junit_strict);
    json: Option<PathBuf> = stack.strongest(|layer| layer.json.clone());
    html: Option<PathBuf> = stack.strongest(|layer| layer.html.clone());
    log: Option<PathBuf> = stack.strongest(|layer| layer.log.clone());
    show_output: bool = stack.is_on(|layer| layer.show_output);
    /// On the command line, `-q` and `-v` each undo the other's setting.
    quiet: bool = stack.is_on(|layer| layer.quiet) && layers.command_line.options.verbose != Some(true);
    verbose: bool =
        stack.is_on(|layer| layer.verbose) && layers.command_line.options.quiet != Some(true);
    show_coverage: bool = stack.is_on(|layer| layer.show_coverage);
    fail_under: Option<f64> = stack.strongest(|layer| Some(layer.fail_under?.0));
    durations: usize = stack.with_default(|layer| layer.durations);
    color: Color = stack.with_default(|layer| layer.color);
    fail_build: bool = stack.is_on(|layer| layer.fail_build);
}

fn start(stack: &Stack<'_>) -> Start {
    match stack.strongest(|layer| layer.start) {
        // One settings file serves every system, so asking for a fork where there is none is no error.
        Some(chosen) if platform::CAN_FORK => chosen,
        None if platform::FORKS_SAFELY => Start::Fork,
        _ => Start::Spawn,
    }
}

fn names_what_to_check(options: &Options) -> bool {
    !options.paths.is_empty() || !options.module.is_empty()
}

fn starting_paths(layers: &Layers) -> Vec<PathBuf> {
    // On the command line, `--module` alone means no paths.
    if names_what_to_check(&layers.command_line.options) {
        return layers.command_line.options.paths.clone();
    }
    let all = layers.iter().map(|layer| &layer.options);
    match all.filter(|options| names_what_to_check(options)).last() {
        Some(options) if !options.paths.is_empty() => options.paths.clone(),
        _ => vec![layers.root.clone()],
    }
}

/// Paths on the command line stand in for the settings' modules too.
fn modules(command_line: &Options, stack: &Stack<'_>) -> Vec<String> {
    if names_what_to_check(command_line) {
        return command_line.module.clone();
    }
    stack.joined(|layer| &layer.module)
}

fn cache_choice(layer: &Options) -> Option<bool> {
    if layer.no_cache == Some(true) {
        return Some(false);
    }
    layer.cache
}

/// Naming a baseline undoes a weaker layer's `no-baseline`.
fn baseline_refusal(layer: &Options) -> Option<bool> {
    if layer.no_baseline.is_none() && layer.baseline.is_some() {
        return Some(false);
    }
    layer.no_baseline
}

fn baseline_file(layers: &Layers, stack: &Stack<'_>) -> PathBuf {
    let named = stack.strongest(|layer| layer.baseline.clone());
    named.unwrap_or_else(|| layers.root.join("docheck-baseline.toml"))
}
