//! The examples in `--help`, and the shells' completions.

use std::process::Command;

use glissade_system_tests::{Case, command, run};

#[test]
fn each_command_has_an_example_whose_options_exist() {
    let away = Case::empty();
    for name in ["run", "check", "couple", "report", "new", "completions"] {
        let help = run(command("glissade").args([name, "--help"])).text;
        let (_, examples) = help.split_once("\nExample").expect(name);
        for example in examples.lines().skip(1) {
            let (_, words) = example.split_once("glissade ").expect(example);
            assert!(words.starts_with(name), "{example}");
            // There is no case yet, so a run gets no further than the command line.
            let outcome = run(&mut away.participant("glissade", "", words.trim_end_matches(')')));
            let is_accepted = outcome.status == Some(0) || outcome.text.contains("no such folder");
            assert!(is_accepted, "{example}: {}", outcome.text);
        }
    }
}

#[test]
fn bash_completes_commands_options_and_tutorials() {
    let script = run(command("glissade").args(["completions", "bash"])).text;
    for (words, completed) in [
        ("rep", "report"),
        ("run case --end", "--end-time"),
        ("new taylor-g", "taylor-green"),
    ] {
        let ask = format!(
            "COMP_WORDS=(glissade {words}); COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1))
            _glissade glissade \"${{COMP_WORDS[-1]}}\" \"${{COMP_WORDS[-2]}}\"; echo \"${{COMPREPLY[@]}}\""
        );
        let reply = run(Command::new("bash").args(["-c", &format!("{script}\n{ask}")]));
        assert_eq!(reply.text.trim(), completed);
    }
    for shell in ["zsh", "fish"] {
        run(command("glissade").args(["completions", shell])).expect(0, &["end-time"]);
    }
}
