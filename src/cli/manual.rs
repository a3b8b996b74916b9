//! `knobhunt completions` and `knobhunt man`, both derived from the definitions of the arguments.

use clap::CommandFactory;
use clap_mangen::Man;

use super::{Cli, Console, Exit};

pub(super) fn completions(shell: clap_complete::Shell, console: &Console) -> Exit {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "knobhunt", &mut script);
    console.result(&String::from_utf8_lossy(&script));
    Exit::Clean
}

type Section = fn(&Man, &mut dyn std::io::Write) -> std::io::Result<()>;

const OPENING_SECTIONS: [Section; 5] = [
    Man::render_title,
    Man::render_name_section,
    Man::render_synopsis_section,
    Man::render_options_section,
    Man::render_extra_section,
];

/// One page, with a section for the options of each subcommand.
pub(super) fn man(console: &Console) -> Exit {
    let top = Cli::command();
    // The examples come last, and roff keeps their layout between `.nf` and `.fi`.
    let mut page = render(&top, &OPENING_SECTIONS).replace(".SH EXTRA", ".SH EXAMPLES\n.nf");
    page += ".fi\n";
    for command in top.get_subcommands().filter(|command| !command.is_hide_set()) {
        if !command.has_subcommands() {
            page += &subcommand_section(command.get_name(), command);
        }
        for inner in command.get_subcommands() {
            page += &subcommand_section(&format!("{} {}", command.get_name(), inner.get_name()), inner);
        }
    }
    console.result(&page);
    Exit::Clean
}

fn subcommand_section(name: &str, command: &clap::Command) -> String {
    let about = command.get_about().map_or(String::new(), ToString::to_string);
    let options = render(command, &[Man::render_options_section]).replace(".SH ", ".SS ");
    format!(".SH \"KNOBHUNT {}\"\n{about}\n{options}", name.to_uppercase())
}

fn render(command: &clap::Command, sections: &[Section]) -> String {
    let man = Man::new(command.clone());
    let mut page = Vec::new();
    for section in sections {
        section(&man, &mut page).expect("writing to memory cannot fail");
    }
    String::from_utf8_lossy(&page).into_owned()
}
