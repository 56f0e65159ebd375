//! docheck's own markers: in comments, and in a fence's info string.

use std::sync::Arc;
use std::time::Duration;

use super::example::{Condition, Kind};
use super::skip_reason::SkipReason;
use crate::error::suggestion;
use crate::flags::FlagChange;
use crate::settings::values::Seconds;
use crate::text::{Line, Problem, dedent};

const NAMES: [&str; 14] = [
    "ignore", "no_run", "run", "raises", "isolated", "group", "output", "timeout", "stdin",
    "requires", "skipif", "serial", "setup", "cleanup",
];

#[derive(Debug, Clone, Default)]
pub struct Marks {
    pub skip: Option<SkipReason>,
    pub no_run: bool,
    pub run: bool,
    pub raises: Option<Arc<str>>,
    pub group: Option<GroupChoice>,
    pub output: bool,
    /// It shares the namespace and the conditions of the code before it, even where blocks are isolated.
    pub continues: bool,
    pub timeout: Option<Duration>,
    pub stdin: Option<Arc<str>>,
    pub conditions: Vec<Arc<Condition>>,
    pub serial: bool,
    pub flags: FlagChange,
    /// The code is setup or cleanup.
    pub hidden: Option<Kind>,
}

#[derive(Debug, Clone)]
pub enum GroupChoice {
    Isolated,
    Named(String),
}

/// How far a marker's effect goes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Reach {
    Block,
    /// The next examples, up to a blank line.
    Run,
    Example,
    /// Until `Instruction::EndRegion`.
    Region,
    Rest,
    Document,
}

/// What a comment asks for, in whichever tool's spelling.
#[derive(Debug)]
pub enum Instruction<'a> {
    Mark(Reach, Marks),
    Hidden(Marks, Vec<Line<'a>>),
    EndRegion,
    ClearNamespace,
}

/// Text as a Python string literal.
pub fn python_string(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}

impl Marks {
    pub fn skipping(reason: SkipReason) -> Self {
        Self {
            skip: Some(reason),
            ..Self::default()
        }
    }

    pub fn unless(expression: String, skip: SkipReason, is_inert: bool) -> Self {
        Self {
            conditions: vec![Arc::new(Condition {
                expression,
                reason: skip.to_string(),
                skip,
                is_inert,
            })],
            ..Self::default()
        }
    }

    /// `requirement` is a module's name, or a distribution's with a version specifier.
    pub fn requiring(requirement: &str) -> Self {
        Self::unless(
            format!("__docheck__.lacks({})", python_string(requirement)),
            SkipReason::Requires(requirement.into()),
            false,
        )
    }

    pub fn for_python(specifier: &str) -> Self {
        let expression = format!("not __docheck__.python_is({})", python_string(specifier));
        Self::unless(expression, SkipReason::ForPython(specifier.into()), true)
    }

    pub fn faulty() -> Self {
        Self::skipping(SkipReason::FaultyMarker)
    }

    /// Lays `later` over these.
    pub fn add(&mut self, later: &Self) {
        self.skip = self.skip.take().or(later.skip.clone());
        // `run` on a block undoes the whole file's `no_run`.
        self.no_run = later.no_run || self.no_run && !later.run;
        self.run |= later.run;
        self.output |= later.output;
        self.continues |= later.continues;
        self.serial |= later.serial;
        self.raises = later.raises.clone().or(self.raises.take());
        self.group = later.group.clone().or(self.group.take());
        self.stdin = later.stdin.clone().or(self.stdin.take());
        self.timeout = later.timeout.or(self.timeout);
        self.hidden = later.hidden.or(self.hidden);
        self.conditions.extend(later.conditions.iter().cloned());
        self.flags = self.flags.then(later.flags);
    }

    fn read(&mut self, word: &Word) -> Result<(), String> {
        let name = word.name.as_str();
        match (name, word.value.as_deref()) {
            _ if word.unclosed => {
                return Err(format!("the value of `{name}` has no closing quote"));
            }
            ("ignore", None) => self.skip = Some(SkipReason::Marked("ignore".into())),
            ("no_run", None) => self.no_run = true,
            ("run", None) => self.run = true,
            ("isolated", None) => self.group = Some(GroupChoice::Isolated),
            ("output", None) => self.output = true,
            ("serial", None) => self.serial = true,
            ("setup", None) => self.hidden = Some(Kind::Setup),
            ("cleanup", None) => self.hidden = Some(Kind::Cleanup),
            ("raises", class) => self.raises = Some(class.unwrap_or("").into()),
            ("stdin", Some(text)) => self.stdin = Some(text.into()),
            ("group" | "timeout" | "stdin" | "requires" | "skipif", None | Some("")) => {
                return Err(format!(
                    "the marker `{name}` needs a value, as in `{name}=...`"
                ));
            }
            ("group", Some(group)) => self.group = Some(GroupChoice::Named(group.to_owned())),
            ("timeout", Some(seconds)) => {
                let seconds = seconds
                    .parse::<Seconds>()
                    .map_err(|cause| format!("`timeout={seconds}`: {cause}"))?;
                self.timeout = Some(seconds.duration());
            }
            ("requires", Some(names)) => requirements(names)
                .iter()
                .for_each(|name| self.add(&Self::requiring(name))),
            ("skipif", Some(code)) => self.add(&Self::unless(
                code.to_owned(),
                SkipReason::SkipIfMarker(code.into()),
                false,
            )),
            (_, None) if name.starts_with(['+', '-']) => {
                self.flags = self.flags.then(FlagChange::parse_word(name)?)
            }
            _ if NAMES.contains(&name) => {
                return Err(format!("the marker `{name}` takes no value"));
            }
            _ if FlagChange::parse_word(name).is_ok() => {
                return Err(format!("a flag needs its sign: `+{name}`"));
            }
            _ => {
                return Err(format!(
                    "unknown marker `{name}`{}",
                    suggestion(name, NAMES)
                ));
            }
        }
        Ok(())
    }
}

/// Splits at commas and blanks, except inside a specifier such as `numpy >=1,<3`.
pub fn requirements(text: &str) -> Vec<String> {
    const SIGNS: [char; 5] = ['<', '>', '=', '!', '~'];
    let mut found: Vec<String> = Vec::new();
    for word in text.split([',', ' ', ';']).filter(|word| !word.is_empty()) {
        match found.last_mut() {
            Some(last) if last.ends_with(SIGNS) => last.push_str(word),
            Some(last) if word.starts_with(SIGNS) => {
                last.extend([if last.contains(SIGNS) { "," } else { "" }, word])
            }
            _ => found.push(word.to_owned()),
        }
    }
    found
}

/// `name` or `name=value`.
#[derive(Debug, Default)]
pub struct Word {
    pub name: String,
    pub value: Option<String>,
    unclosed: bool,
}

fn words(text: &str) -> Vec<Word> {
    let is_separator = |character: &char| character.is_whitespace() || ",{}".contains(*character);
    let mut characters = text.chars().peekable();
    let mut words = Vec::new();
    loop {
        while characters.next_if(is_separator).is_some() {}
        if characters.peek().is_none() {
            return words;
        }
        let mut word = Word::default();
        word.name.extend(std::iter::from_fn(|| {
            characters.next_if(|next| !is_separator(next) && !"=\"".contains(*next))
        }));
        // A quoted title without a name is read as a value too, so that its words are no markers.
        if characters.next_if_eq(&'=').is_some() || characters.peek() == Some(&'"') {
            let value = word.value.insert(String::new());
            match characters.next_if(|next| matches!(next, '"' | '\'')) {
                Some(quote) => word.unclosed = !read_quoted(&mut characters, quote, value),
                None => value.extend(std::iter::from_fn(|| {
                    characters.next_if(|next| !is_separator(next))
                })),
            }
        }
        words.push(word);
    }
}

fn read_quoted(
    characters: &mut impl Iterator<Item = char>,
    quote: char,
    value: &mut String,
) -> bool {
    while let Some(character) = characters.next() {
        match character {
            _ if character == quote => return true,
            '\\' => match characters.next() {
                Some('n') => value.push('\n'),
                Some('t') => value.push('\t'),
                Some(literal @ ('\\' | '"' | '\'')) => value.push(literal),
                other => value.extend(['\\'].into_iter().chain(other)),
            },
            _ => value.push(character),
        }
    }
    false
}

fn is_near_miss(word: &str) -> bool {
    let plain = |text: &str| text.to_lowercase().replace(['-', '_'], "");
    // Some renderers take a title without quotes, as in `python Run the server`.
    let is_title = word
        .strip_prefix(char::is_uppercase)
        .is_some_and(|rest| rest.chars().all(char::is_lowercase));
    let word = plain(word);
    !is_title
        && NAMES
            .iter()
            .filter(|name| name.len().abs_diff(word.len()) <= 2)
            .map(|name| plain(name))
            .any(|name| {
                name == word
                    || name.len() > 4
                        && name != "setup"
                        && name != "group"
                        && strsim::osa_distance(&name, &word) == 1
            })
}

/// Words that are neither docheck's nor nearly so belong to the renderer, or to `foreign`.
pub fn from_info_string(
    attributes: &str,
    foreign: impl Fn(&Word) -> Option<Marks>,
) -> Result<Marks, String> {
    let mut marks = Marks::default();
    for mut word in words(attributes) {
        word.name = word.name.trim_start_matches('.').to_owned();
        let is_flag = word
            .name
            .strip_prefix(['+', '-'])
            .is_some_and(|name| name.starts_with(char::is_uppercase));
        if let Some(more) = foreign(&word) {
            marks.add(&more);
        } else if is_flag || is_near_miss(&word.name) {
            marks.read(&word)?;
        }
    }
    match marks {
        Marks {
            hidden: Some(_), ..
        } => Err("`setup` and `cleanup` go in a comment, with their code".to_owned()),
        Marks { serial: true, .. } => Err(SERIAL_MISPLACED.to_owned()),
        _ => Ok(marks),
    }
}

const SERIAL_MISPLACED: &str = "`serial` covers a whole document: write `docheck-file: serial`";

/// The code that follows a comment's first line.
pub fn hidden_code<'a>(lines: &[Line<'a>]) -> Vec<Line<'a>> {
    let mut code = lines.to_vec();
    dedent(&mut code);
    code
}

/// `None` if the comment is not docheck's. `lines` starts with its first line of text.
pub fn from_comment<'a>(lines: &[Line<'a>]) -> Option<Result<Instruction<'a>, Problem>> {
    let first = lines.first()?;
    let (prefix, rest) = first.text.trim().split_once(':')?;
    let reach = match prefix.trim_end().to_lowercase().as_str() {
        "docheck" => Reach::Block,
        "docheck-file" | "docheck_file" => Reach::Document,
        _ => return None,
    };
    let mut marks = Marks::default();
    let read_line = |marks: &mut Marks, line: &Line<'a>, text| {
        words(text)
            .iter()
            .try_for_each(|word| marks.read(word))
            .map_err(|message| line.problem(message))
    };
    Some(read_line(&mut marks, first, rest.trim_start_matches(':')).and_then(|()| {
        if marks.hidden.is_some() {
            let code = hidden_code(&lines[1..]);
            if code.iter().all(Line::is_blank) {
                return Err(
                    first.problem("`setup` and `cleanup` need their code on the following lines of the comment")
                );
            }
            return Ok(Instruction::Hidden(marks, code));
        }
        lines[1..].iter().try_for_each(|line| read_line(&mut marks, line, line.text))?;
        match reach {
            Reach::Block if marks.serial => Err(first.problem(SERIAL_MISPLACED)),
            Reach::Document if marks.output => Err(first.problem("`output` marks one block, not a document")),
            _ => Ok(Instruction::Mark(reach, marks)),
        }
    }))
}
