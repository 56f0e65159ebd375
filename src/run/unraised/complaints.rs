//! Reads what Python writes to standard error about failures that it cannot raise.

#[derive(Debug, PartialEq, Eq)]
pub enum Complaint<'t> {
    NeverAwaited {
        /// The coroutine's name, without its class or outer function.
        name: &'t str,
        /// Where the coroutine's last reference was dropped. Python omits this if warnings are
        /// errors.
        dropped_at: Option<Frame<'t>>,
    },
    Uncaught {
        /// Such as "a thread".
        raised_in: &'static str,
        exception: &'t str,
        /// Outermost first.
        frames: Vec<Frame<'t>>,
    },
    /// A process that `multiprocessing` spawned looked in vain for something that the page defines.
    PageNotImported,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Frame<'t> {
    pub file: &'t str,
    pub line: u32,
}

/// The words before the traceback of an exception that nobody caught, and where it was raised.
const HEADINGS: [(&str, &str); 5] = [
    ("Exception in thread ", "a thread"),
    ("Exception ignored in thread started by", "a thread"),
    ("Task exception was never retrieved", "an asyncio task"),
    ("Future exception was never retrieved", "an asyncio future"),
    ("Exception in callback ", "an asyncio callback"),
];

/// No traceback of Python's is much longer, and looking further would be quadratic.
const MOST_TRACEBACK_LINES: usize = 4000;

pub fn read(stderr: &str) -> Vec<Complaint<'_>> {
    let lines: Vec<_> = stderr.lines().collect();
    let mut complaints = Vec::new();
    for (index, line) in lines.iter().enumerate() {
        complaints.extend(never_awaited(line));
        // A logger may have put its own words in front.
        if let Some((_, raised_in)) = HEADINGS.iter().find(|(words, _)| line.contains(words)) {
            complaints.extend(uncaught(raised_in, &lines[index + 1..]));
        }
    }
    if stderr.contains("multiprocessing") && lines.iter().any(|line| is_missing_from_main(line)) {
        complaints.push(Complaint::PageNotImported);
    }
    complaints
}

fn never_awaited(line: &str) -> Option<Complaint<'_>> {
    let (before, quoted) = line.split_once("RuntimeWarning: coroutine '")?;
    let qualified_name = quoted.strip_suffix("' was never awaited")?;
    Some(Complaint::NeverAwaited {
        name: qualified_name.rsplit('.').next()?,
        dropped_at: warning_frame(before),
    })
}

/// Reads `FILE:LINE: `.
fn warning_frame(text: &str) -> Option<Frame<'_>> {
    let (file, line) = text.strip_suffix(": ")?.rsplit_once(':')?;
    let line = line.parse().ok()?;
    Some(Frame { file, line })
}

/// Reads `  File "FILE", line LINE, in NAME`, with or without an exception group's bars.
fn traceback_frame(text: &str) -> Option<Frame<'_>> {
    let rest = text
        .trim_start_matches([' ', '|'])
        .strip_prefix("File \"")?;
    let (file, rest) = rest.split_once("\", line ")?;
    let line = rest.split(',').next()?.parse().ok()?;
    Some(Frame { file, line })
}

/// Reads the first traceback in `lines`, which ends at the line that names the exception.
fn uncaught<'t>(raised_in: &'static str, lines: &[&'t str]) -> Option<Complaint<'t>> {
    let mut frames = Vec::new();
    for line in lines.iter().take(MOST_TRACEBACK_LINES) {
        frames.extend(traceback_frame(line));
        let exception = line.strip_prefix("  | ").unwrap_or(line);
        if !frames.is_empty() && exception.starts_with(|first: char| !first.is_whitespace()) {
            return Some(Complaint::Uncaught {
                raised_in,
                exception,
                frames,
            });
        }
    }
    None
}

/// Whether pickle failed to find a name in `__main__`. Its message changed in Python 3.14.
fn is_missing_from_main(line: &str) -> bool {
    let Some(message) = line.strip_prefix("AttributeError: ") else {
        return false;
    };
    message.starts_with("module '__main__' has no attribute")
        || (message.starts_with("Can't get attribute") && message.contains("<module '__main__'"))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn frame(file: &str, line: u32) -> Frame<'_> {
        Frame { file, line }
    }

    #[test]
    fn a_coroutine_with_and_without_a_place() {
        let stderr = "c:/a.md:7: RuntimeWarning: coroutine 'Shop.open' was never awaited\n  \
            shop.open()\n\
            RuntimeWarning: Enable tracemalloc to get the object allocation traceback\n\
            RuntimeWarning: coroutine 'main' was never awaited\n";
        let never_awaited = |name, dropped_at| Complaint::NeverAwaited { name, dropped_at };
        assert_eq!(
            read(stderr),
            [
                never_awaited("open", Some(frame("c:/a.md", 7))),
                never_awaited("main", None)
            ]
        );
    }

    #[test]
    fn a_traceback_ends_at_its_exception() {
        let stderr = "ERROR:asyncio:Task exception was never retrieved\n\
            future: <Task finished>\n\
            Traceback (most recent call last):\n  \
            File \"a.md\", line 3, in outer\n    inner()\n  \
            File \"lib.py\", line 9, in inner\n\
            ValueError: bad\n\
            later words\n";
        let expected = Complaint::Uncaught {
            raised_in: "an asyncio task",
            exception: "ValueError: bad",
            frames: vec![frame("a.md", 3), frame("lib.py", 9)],
        };
        assert_eq!(read(stderr), [expected]);
    }

    #[test]
    fn other_words_are_no_complaint() {
        for stderr in [
            "Exception in thread \"main\" java.lang.Error\n\tat Main.main(Main.java:3)\n",
            "Traceback (most recent call last):\n  File \"a.md\", line 1\nValueError\n",
            "a.md:1: RuntimeWarning: divide by zero\n",
            "AttributeError: module '__main__' has no attribute 'x'\n",
        ] {
            assert_eq!(read(stderr), [], "{stderr}");
        }
    }
}
