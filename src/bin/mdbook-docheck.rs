fn main() -> std::process::ExitCode {
    docheck::front::mdbook::main()
}
