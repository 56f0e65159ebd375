//! The file that a block names.

use std::sync::LazyLock;

use regex_lite::Regex;

use crate::extract::Block;
use crate::plan::markers::words::split_words;

/// By its title, its caption, or a comment on its first line.
pub fn name_shown_by(block: &Block<'_>) -> Option<String> {
    static FILE: LazyLock<Regex> =
        LazyLock::new(|| Regex::new(r"^(\./)?[\w./-]*\w\.[A-Za-z]\w{0,7}$").expect("valid"));
    let words = split_words(block.attributes);
    let titles = words
        .iter()
        .filter(|word| matches!(&*word.name, "title" | "filename"));
    let mut names: Vec<_> = titles.filter_map(|word| word.value.as_deref()).collect();
    names.extend(block.option("caption"));
    let mut lines = block.lines.iter().map(|line| line.text.trim());
    let first = lines.find(|line| !line.is_empty() && !line.starts_with("#!"));
    // Without a language to go by, `# shop.total` would be taken for a file.
    let is_of_its_language = |name: &&str| name.ends_with(".py") == block.is_python();
    let comment = first.and_then(|line| line.strip_prefix("# "));
    names.extend(
        comment
            .filter(is_of_its_language)
            .filter(|_| !block.language.is_empty()),
    );
    names.extend(comment.filter(|name| name.ends_with(".py") && block.language.is_empty()));
    let mut names = names.into_iter().map(|name| name.trim().trim_matches('`'));
    names
        .find(|name| FILE.is_match(name))
        .and_then(inside_folder)
}

/// The name without `./`, unless it could lead out of the page's folder on some system.
pub fn inside_folder(name: &str) -> Option<String> {
    let name = name.trim_start_matches("./");
    let is_plain = |part: &str| !part.trim_matches(['.', ' ']).is_empty();
    let is_safe = !name.contains(['\\', ':', '\0']) && name.split('/').all(is_plain);
    is_safe.then(|| name.to_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_name_leads_out_of_the_folder() {
        for name in [
            "../a",
            "a/../../b",
            "/a",
            "C:a",
            "a\\b",
            "a/",
            ".",
            "",
            ".. /a",
        ] {
            assert_eq!(inside_folder(name), None, "{name}");
        }
        assert_eq!(inside_folder("./a/.env").as_deref(), Some("a/.env"));
    }
}
