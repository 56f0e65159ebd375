//! Lists of required modules and distributions.

const COMPARISON_SIGNS: [char; 5] = ['<', '>', '=', '!', '~'];

/// Splits at commas and blanks, except inside a specifier such as `numpy >=1,<3`.
pub fn split_requirements(list: &str) -> Vec<String> {
    let mut requirements: Vec<String> = Vec::new();
    for word in list.split([',', ' ', ';']).filter(|word| !word.is_empty()) {
        match requirements.last_mut() {
            Some(last) if last.ends_with(COMPARISON_SIGNS) => last.push_str(word),
            Some(last) if word.starts_with(COMPARISON_SIGNS) => {
                if last.contains(COMPARISON_SIGNS) {
                    last.push(',');
                }
                last.push_str(word);
            }
            _ => requirements.push(word.to_owned()),
        }
    }
    requirements
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_specifier_stays_with_its_name() {
        let cases: [(&str, &[&str]); 4] = [
            ("", &[]),
            ("a, b c;d", &["a", "b", "c", "d"]),
            ("numpy >= 2, scipy", &["numpy>=2", "scipy"]),
            ("numpy >=1,<3 scipy!=1.2", &["numpy>=1,<3", "scipy!=1.2"]),
        ];
        for (list, requirements) in cases {
            assert_eq!(split_requirements(list), requirements, "{list}");
        }
    }
}
