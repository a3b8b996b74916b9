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

/// One page, with a section for the options of each subcommand.
pub(super) fn man(console: &Console) -> Exit {
    let rendered = |command: &clap::Command, sections: &[Section]| {
        let (man, mut page) = (Man::new(command.clone()), Vec::new());
        sections.iter().for_each(|section| section(&man, &mut page).expect("memory takes all"));
        String::from_utf8_lossy(&page).into_owned()
    };
    let top = Cli::command();
    let mut page = rendered(
        &top,
        &[
            Man::render_title,
            Man::render_name_section,
            Man::render_synopsis_section,
            Man::render_options_section,
            Man::render_extra_section,
        ],
    )
    .replace(".SH EXTRA", ".SH EXAMPLES\n.nf")
        + ".fi\n";
    for command in top.get_subcommands().filter(|command| !command.is_hide_set()) {
        let inner =
            command.get_subcommands().map(|inner| (format!("{} {}", command.get_name(), inner.get_name()), inner));
        for (name, command) in inner.chain((!command.has_subcommands()).then(|| (command.get_name().into(), command))) {
            let options = rendered(command, &[Man::render_options_section]).replace(".SH ", ".SS ");
            page += &format!(
                ".SH \"KNOBHUNT {}\"\n{}\n{options}",
                name.to_uppercase(),
                command.get_about().map_or(String::new(), ToString::to_string)
            );
        }
    }
    console.result(&page);
    Exit::Clean
}
