//! `BY_VALUE`: whether two texts spell the same Python value, of the same type.

const MOST_NESTING: usize = 64;

/// False too if either is no value. A comment after a value is dropped.
pub fn are_equal(want: &str, got: &str) -> bool {
    let want = spelling(want, true);
    want.is_some() && want == spelling(got, false)
}

/// The one spelling that all ways of writing the value have in common.
fn spelling(text: &str, may_have_remarks: bool) -> Option<String> {
    let mut reader = Reader {
        rest: text,
        depth: 0,
        may_have_remarks,
    };
    let value = reader.value(false)?;
    reader.skip_blanks();
    reader.rest.is_empty().then_some(value)
}

struct Reader<'t> {
    rest: &'t str,
    depth: usize,
    may_have_remarks: bool,
}

impl<'t> Reader<'t> {
    fn skip_blanks(&mut self) {
        self.rest = self.rest.trim_start();
        while self.may_have_remarks && self.rest.starts_with('#') {
            self.rest = self
                .rest
                .split_once('\n')
                .unwrap_or_default()
                .1
                .trim_start();
        }
    }

    fn take(&mut self, mark: char) -> bool {
        self.skip_blanks();
        let rest = self.rest.strip_prefix(mark);
        self.rest = rest.unwrap_or(self.rest);
        rest.is_some()
    }

    /// Inside a call such as `OrderedDict(...)`, order may matter, and `keeps_order` is set.
    fn value(&mut self, keeps_order: bool) -> Option<String> {
        for (opening, closing) in [('[', ']'), ('(', ')'), ('{', '}')] {
            if !self.take(opening) {
                continue;
            }
            let (mut items, has_comma) = self.items(closing, false)?;
            if opening == '{' && !keeps_order {
                items.sort();
            }
            if opening == '(' && items.len() == 1 && !has_comma {
                return items.pop();
            }
            return Some(format!("{opening}{}{closing}", items.join(",")));
        }
        let is_in_word = |it: char| it.is_alphanumeric() || "_.+-".contains(it);
        let length = self.rest.len() - self.rest.trim_start_matches(is_in_word).len();
        let word;
        (word, self.rest) = self.rest.split_at(length);
        if self.rest.starts_with(['\'', '"']) {
            return self.string(word);
        }
        if self.rest.starts_with('(') {
            return self.call(word);
        }
        scalar(word)
    }

    /// After the opening bracket. Also says whether there was a comma.
    fn items(&mut self, closing: char, keeps_order: bool) -> Option<(Vec<String>, bool)> {
        self.depth += 1;
        let mut items = Vec::new();
        let mut has_comma = false;
        while self.depth <= MOST_NESTING && !self.take(closing) {
            let mut item = self.keyword().to_owned() + &self.value(keeps_order)?;
            if closing == '}' && self.take(':') {
                item = format!("{item}:{}", self.value(false)?);
            }
            items.push(item);
            if self.take(',') {
                has_comma = true;
            } else if !self.rest.starts_with(closing) {
                return None;
            }
        }
        self.depth -= 1;
        (self.depth < MOST_NESTING).then_some((items, has_comma))
    }

    /// `name=` before an argument, or nothing.
    fn keyword(&mut self) -> &'t str {
        let after_name = self
            .rest
            .trim_start_matches(|it: char| it.is_alphanumeric() || it == '_');
        let Some(rest) = after_name.strip_prefix('=') else {
            return "";
        };
        let keyword = &self.rest[..self.rest.len() - rest.len()];
        self.rest = rest;
        keyword
    }

    fn call(&mut self, name: &str) -> Option<String> {
        self.take('(');
        let (mut arguments, _) = self.items(')', name != "frozenset")?;
        let numpy_class = name.strip_prefix("np.").unwrap_or_default();
        let scalars = ["int", "uint", "float", "str_", "bool"];
        if scalars.iter().any(|it| numpy_class.starts_with(it)) && arguments.len() == 1 {
            return arguments.pop();
        }
        Some(format!("{name}({})", arguments.join(",")))
    }

    fn string(&mut self, prefix: &str) -> Option<String> {
        let kind = match prefix {
            "" | "u" => "",
            "b" => "b",
            _ => return None,
        };
        let mut characters = self.rest.chars();
        let quote = characters.next()?;
        let mut text = String::new();
        loop {
            match characters.next()? {
                end if end == quote => break,
                '\n' => return None,
                '\\' => text.push(unescaped(&mut characters)?),
                other => text.push(other),
            }
        }
        self.rest = characters.as_str();
        Some(format!("{kind}{text:?}"))
    }
}

/// Reads what follows a backslash.
fn unescaped(characters: &mut std::str::Chars<'_>) -> Option<char> {
    let digits = match characters.next()? {
        'n' => return Some('\n'),
        'r' => return Some('\r'),
        't' => return Some('\t'),
        itself @ ('\\' | '\'' | '"') => return Some(itself),
        'x' => 2,
        'u' => 4,
        'U' => 8,
        _ => return None,
    };
    let code: String = characters.take(digits).collect();
    char::from_u32(u32::from_str_radix(&code, 16).ok()?)
}

fn scalar(word: &str) -> Option<String> {
    match word {
        "True" | "np.True_" => return Some("True".to_owned()),
        "False" | "np.False_" => return Some("False".to_owned()),
        "None" => return Some(word.to_owned()),
        _ => {}
    }
    let number = word.replace('_', "");
    let digits = number.strip_prefix('-').unwrap_or(&number);
    if !digits.starts_with(|first: char| first.is_ascii_digit() || first == '.') {
        return None;
    }
    if digits.chars().all(|it| it.is_ascii_digit()) {
        return Some(number);
    }
    // Its spelling always has a point or an exponent, so it is never that of an integer.
    Some(format!("{:?}", number.parse::<f64>().ok()?))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spelling_and_order_do_not_count() {
        for (want, got) in [
            ("{ \"b\": {2, 1},\n 'a': u'x', }", "{'a': 'x', 'b': {1, 2}}"),
            ("0.50  # a half", "0.5"),
            ("[1_000, True]", "[np.int64(1000), np.True_]"),
            ("\"it's \\xe9\"", "'it\\'s é'"),
            ("Box( lid=\"a\" )", "Box(lid='a')"),
        ] {
            assert!(are_equal(want, got), "{want}");
        }
    }

    #[test]
    fn type_and_content_do() {
        let deep = "[".repeat(10_000);
        for (want, got) in [
            ("1", "1.0"),
            ("1", "True"),
            ("'1'", "b'1'"),
            ("[1, 2]", "[2, 1]"),
            ("[1]", "(1,)"),
            ("(1,)", "(1)"),
            ("{1: 2}", "{1, 2}"),
            ("'a b'", "'a  b'"),
            ("OrderedDict({1: 1, 2: 2})", "OrderedDict({2: 2, 1: 1})"),
            ("1", "1 # printed"),
            ("'a', 'b'", "'a'"),
            (&deep, &deep),
        ] {
            assert!(!are_equal(want, got), "{want}");
        }
    }
}
