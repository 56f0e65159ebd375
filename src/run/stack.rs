//! Reads the stacks that Python prints.

/// The line numbers of the frames in `file`, in the order in which they are printed.
pub fn lines_in(stack: &str, file: &str) -> Vec<u32> {
    let prefix = format!("File \"{file}\", line ");
    let number_in = |frame: &str| {
        let rest = frame.trim_start().strip_prefix(&prefix)?;
        rest.split([',', ' ']).next()?.parse().ok()
    };
    stack.lines().filter_map(number_in).collect()
}

/// `faulthandler`'s dump without the worker's frames; empty if no other is left.
pub fn without_own_frames(dump: &str) -> String {
    const OWN_FILES: [&str; 3] = ["\"<docheck ", "\"<string>\"", "\"<frozen importlib"];
    let mut shown = String::new();
    for line in dump.lines() {
        let is_own = OWN_FILES.iter().any(|name| line.contains(name));
        if is_own || line.is_empty() || line.starts_with("Extension modules") {
            continue;
        }
        shown.push_str(&without_thread_address(line));
        shown.push('\n');
    }
    if shown.contains("File \"") {
        shown
    } else {
        String::new()
    }
}

/// Removes the thread's address, which differs from run to run.
fn without_thread_address(line: &str) -> String {
    match line.split_once(" 0x") {
        Some((thread, from_address)) if !line.starts_with(' ') => {
            let (_, rest) = from_address.split_once(' ').unwrap_or_default();
            format!("{thread} {rest}")
        }
        _ => line.to_owned(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const DUMP: &str = "Current thread 0x00007f (most recent call first):\n  \
        File \"a.md\", line 3 in wait\n  \
        File \"a.md\", line 9 in <module>\n  \
        File \"<docheck group>\", line 1 in run\n";

    #[test]
    fn frames_of_one_file() {
        assert_eq!(lines_in(DUMP, "a.md"), [3, 9]);
        assert!(lines_in(DUMP, "b.md").is_empty());
    }

    #[test]
    fn the_workers_frames_and_addresses_go() {
        let shown = without_own_frames(DUMP);
        assert!(shown.starts_with("Current thread (most recent call first):\n"));
        assert!(shown.ends_with("line 9 in <module>\n"));
        assert_eq!(
            without_own_frames("Thread 0x1 (x):\n  File \"<string>\", line 1\n"),
            ""
        );
    }
}
