fn main() -> std::process::ExitCode {
    docheck::front::cli::main()
}
