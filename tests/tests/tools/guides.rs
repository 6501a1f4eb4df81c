//! Follows the manual's guides word for word, in an empty folder.
//!
//! A block of code after "This is `PATH`" is a file. Any other `sh` block is run. A `text` block
//! after it has lines that it must print, where a closing `...` stands for the rest of a line.
//! With `GLISSADE_TEST_UPDATE=1`, the guides get the numbers and the pictures of this run.

use std::process::Command;
use std::{env, fs};

use glissade_system_tests::{Case, checkout, command, executable, has_precice, run};

/// Results differ by this much between processors, since rounding changes the particles' noise.
const TOLERANCE: f64 = 0.03;

/// A page's blocks of code, each with the file that it is, if any, and its language.
pub(crate) fn blocks(page: &str) -> Vec<(Option<&str>, &str, &str)> {
    let parts: Vec<_> = page.split("```").collect();
    let blocks = parts.as_chunks::<2>().0.iter().map(|[prose, block]| {
        let named = prose.rsplit_once("This is `");
        let (language, code) = block.split_once('\n').unwrap();
        (named.and_then(|it| it.1.split('`').next()), language, code)
    });
    blocks.collect()
}

/// The line as the guide should show it, if `printed` has the words of `shown`, and whether its
/// numbers agree too.
fn compare(shown: &str, printed: &str) -> Option<(String, bool)> {
    let number = |word: &str| word.trim_end_matches([',', ';']).parse::<f64>().ok();
    let (mut words, mut line, mut agrees) = (printed.split_whitespace(), Vec::new(), true);
    for old in shown.split(' ') {
        if old == "..." {
            words = "".split_whitespace();
        }
        if old.is_empty() || old == "..." {
            line.push(old);
            continue;
        }
        let new = words.next()?;
        match number(old).zip(number(new)) {
            Some((a, b)) => {
                // Two close values may be rounded to either side of the last digit.
                let decimals = old.split_once('.').filter(|it| !it.1.contains('e'));
                let digits = decimals.map(|it| it.1.trim_end_matches([',', ';']).len());
                let rounding = digits.map_or(0.0, |digits| 0.1_f64.powi(digits as i32));
                agrees &= (a - b).abs() <= TOLERANCE * a.abs() + rounding;
            }
            None if old == new => {}
            None => return None,
        }
        line.push(new);
    }
    words.next().is_none().then(|| (line.join(" "), agrees))
}

/// A shell in the case's folder, with the executables on its `PATH`.
fn shell(case: &Case, code: &str) -> Command {
    let mut shell = Command::new("bash");
    for (name, value) in command("glissade").get_envs() {
        match value {
            Some(value) => shell.env(name, value),
            None => shell.env_remove(name),
        };
    }
    let (own, usual) = (executable(""), env::var_os("PATH").unwrap());
    let path = env::join_paths([own].into_iter().chain(env::split_paths(&usual)));
    shell.env("PATH", path.unwrap()).current_dir(case.dir());
    shell.args(["-e", "-o", "pipefail", "-c", code]);
    shell
}

/// Returns the folder as the guide leaves it.
pub(crate) fn follow(guide: &str) -> Case {
    let (docs, case) = (checkout().join("docs"), Case::empty());
    let page = fs::read_to_string(docs.join(guide)).unwrap();
    let is_update = env::var_os("GLISSADE_TEST_UPDATE").is_some();
    let blocks = blocks(&page);
    // Prose and blocks take turns.
    let mut parts: Vec<_> = page.split("```").map(String::from).collect();
    for (index, &(file, language, code)) in blocks.iter().enumerate() {
        if let Some(file) = file {
            case.write(file, code);
        } else if language == "sh" {
            let next = blocks.get(index + 1).filter(|next| next.1 == "text");
            let shown = next.map_or("", |next| next.2);
            let outcome = run(&mut shell(&case, code));
            let is_failure = shown.lines().any(|line| line.starts_with("error:"));
            let report = format!("{guide}:\n{code}printed:\n{}", outcome.text);
            assert_eq!(outcome.status != Some(0), is_failure, "{report}");
            let (mut printed, mut fresh) = (outcome.text.lines(), String::new());
            for line in shown.lines() {
                let found = printed.find_map(|printed| compare(line, printed));
                let (new, agrees) = found.unwrap_or_else(|| panic!("no `{line}` in {report}"));
                assert!(agrees || is_update, "`{line}` is not what {report}");
                fresh += &(new + "\n");
            }
            if next.is_some() {
                parts[2 * index + 3] = format!("text\n{fresh}");
            }
        }
    }
    for rest in page.split("](guides/").skip(1) {
        let name = rest.split(')').next().unwrap();
        assert!(case.path(name).exists(), "{guide} does not draw {name}");
        if is_update {
            fs::copy(case.path(name), docs.join("guides").join(name)).unwrap();
        }
    }
    if is_update {
        fs::write(docs.join(guide), parts.join("```")).unwrap();
    }
    case
}

#[test]
fn a_shown_line_needs_its_words_and_nearly_its_numbers() {
    let agrees = |shown, printed| compare(shown, printed).map(|it| it.1);
    assert_eq!(agrees("peak 0.200 m ...", "peak  0.204 m +4 %"), Some(true));
    assert_eq!(agrees("peak 0.200 m ...", "peak 0.215 m +4 %"), Some(false));
    assert_eq!(agrees("peak 0.200 m", "peak NaN m"), Some(false));
    assert_eq!(agrees("peak 0.200 m", "peak 0.2 mm"), None);
    assert_eq!(agrees("peak 0.200", "peak 0.2 m"), None);
}

#[test]
fn a_solid_of_ones_own_is_swapped_in() {
    if has_precice() {
        follow("own-solid.md");
    }
}

#[test]
fn the_convergence_study_converges() {
    follow("convergence.md");
}

#[test]
fn a_failing_run_is_mended() {
    let summary = follow("troubleshooting.md").summary("case/fluid-sph");
    assert_eq!(summary["warnings"], serde_json::json!([]));
}
