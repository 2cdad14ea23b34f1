//! When two names may be those of one company.

use std::collections::HashSet;
use std::sync::LazyLock;

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use crate::text;

/// Legal forms in lower case, without their dots and spaces: "spzoo" is "Sp. z o.o.".
const LEGAL_FORMS: &str = "inc llc corp pbc ltd plc llp lp ulc uc dac co company unlimited pty pte \
     pvt private gmbh ggmbh mbh ag kg kgaa ug ohg se ev eg sa sau sas sasu sarl sca eurl snc srl \
     spa sl slu bv bvba nv vof ab as asa aps oy oyj ou uab sia sro kft zrt spzoo sp zoo ead ood \
     eood lda ltda kk gk sdn bhd cv cie";

/// What else may end a name without being part of it: forms in full, run together, or with a rider.
const OTHER_ENDINGS: &str = "incorporated corporation limited aktiengesellschaft aktiebolag cokg \
     coltd ptyltd pteltd pvtltd publ haftungsbeschrankt";

/// The forms that may stand before a name, and are no word or initials: "UAB Hostinger".
const LEADING_FORMS: [&str; 6] = ["uab", "sia", "sarl", "sasu", "eurl", "oy"];

/// The one rule for "may be the same company": two names may be, if this gives both the same text.
///
/// It passes over letter case, accents, spaces, punctuation and legal forms. The result is empty
/// only if the name is. For the stricter "the same name", see [`text::fold`].
///
/// ```
/// use cusp_lists::names::company_key;
///
/// assert_eq!(company_key("Formspree, Inc."), company_key("formspree"));
/// assert_ne!(company_key("Formspree Labs"), company_key("formspree"));
/// ```
pub fn company_key(name: &str) -> String {
    let plain = unaccented(name);
    let mut words = words(&plain);
    while let Some(length) = closing_form(&words) {
        words.truncate(words.len() - length);
    }
    let is_preamble = |word: &str| word == "the" || LEADING_FORMS.contains(&word);
    let skipped = usize::from(words.len() > 1 && is_preamble(&words[0]));
    let mut key = String::with_capacity(plain.len());
    for word in &words[skipped..] {
        // "Site 1 23" is not "Site 12 3".
        if key.ends_with(char::is_numeric) && word.starts_with(char::is_numeric) {
            key.push(' ');
        }
        key.push_str(word);
    }
    [key, plain].into_iter().find(|key| !key.is_empty()).unwrap_or_else(|| name.to_owned())
}

/// Whether `word`, in lower case and without dots, is a legal form such as "inc" or "gmbh".
pub(crate) fn is_legal_form(word: &str) -> bool {
    static FORMS: LazyLock<HashSet<&str>> =
        LazyLock::new(|| LEGAL_FORMS.split_whitespace().collect());
    FORMS.contains(word)
}

/// [`text::fold`], and then Latin and Greek letters lose their accents: "Ørsted Zürich" gives
/// "orsted zurich". Trade mark signs go too.
pub(crate) fn unaccented(name: &str) -> String {
    if name.is_ascii() {
        return text::fold(name);
    }
    let folded = text::fold(&name.replace(['™', '®', '©'], " "));
    let mut plain = String::with_capacity(folded.len());
    for c in folded.nfd() {
        match c {
            // The marks of other scripts tell one word from another, and so they stay.
            '\u{300}'..='\u{36f}' => {}
            'æ' => plain.push_str("ae"),
            'œ' => plain.push_str("oe"),
            'ø' => plain.push('o'),
            'ł' => plain.push('l'),
            'đ' | 'ð' => plain.push('d'),
            _ => plain.push(c),
        }
    }
    plain
}

/// Whether `name` has a legal form after its last word.
pub(crate) fn ends_in_legal_form(name: &str) -> bool {
    closing_form(&words(&unaccented(name))).is_some()
}

fn words(plain: &str) -> Vec<String> {
    let words = plain.split([' ', ',', '(', ')']).map(letters_and_digits);
    words.filter(|word| !matches!(word.as_str(), "" | "and" | "und" | "et")).collect()
}

fn letters_and_digits(word: &str) -> String {
    word.chars().filter(|&c| c.is_alphanumeric() || is_combining_mark(c)).collect()
}

/// How many words at the end make up a legal form, if some word comes before it.
fn closing_form(words: &[String]) -> Option<usize> {
    (1..words.len().min(5)).rev().find(|&length| {
        let last = &words[words.len() - length..];
        // Only initials join up, as in "S. à r. l.". "Go Inc" does not end in a form "goinc".
        if length > 1 && last.iter().any(|word| word.len() > 2) {
            return false;
        }
        let form = last.concat();
        (is_legal_form(&form) && form != "zoo")
            || OTHER_ENDINGS.split_whitespace().any(|ending| ending == form)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_of_one_company_agree() {
        for (one, other) in [
            ("Formspree, Inc.", "formspree"),
            ("Amazon Web Services, Inc.", "AMAZON WEB SERVICES Incorporated"),
            ("Müller & Söhne GmbH & Co. KG", "Muller und Sohne"),
            ("Acme S.à r.l.", "Acme S. A."),
            ("Łódź Soft Sp. z o.o.", "LodzSoft"),
            ("Ørsted A/S", "Orsted AB (publ)"),
            ("The Rocket Group, L.L.C.", "Rocket Group™ Pty Ltd"),
            ("UAB \"Hostas\"", "Hostas, UAB"),
            ("Acme Co.,Ltd.", "Acme Private Limited"),
        ] {
            assert_eq!(company_key(one), company_key(other), "{one}");
        }
    }

    #[test]
    fn other_companies_stay_apart() {
        for (one, other) in [
            ("Acme", "Acme Labs"),
            ("acme.se", "acme.co"),
            ("Berlin Zoo", "Berlin"),
            ("AB Tasty", "Tasty"),
            ("Site 1 23", "Site 12 3"),
            ("ガス", "カス"),
        ] {
            assert_ne!(company_key(one), company_key(other), "{one}");
        }
    }

    #[test]
    fn only_an_empty_name_has_an_empty_key() {
        for name in ["Inc.", "The", "and", "&", "???", " ", "\u{200b}", "雲"] {
            assert!(!company_key(name).is_empty(), "{name:?}");
        }
        assert_eq!(company_key(""), "");
    }
}
