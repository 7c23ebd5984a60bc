//! The `ifcxml` command. It is in the library, where the Python package calls it too.

fn main() -> std::process::ExitCode {
    ifcxml::command::run(std::env::args_os().collect()).into()
}
