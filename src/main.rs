fn main() -> std::process::ExitCode {
    knobhunt::main()
}
