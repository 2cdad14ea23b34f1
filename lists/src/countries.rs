//! The countries that a cell of a list names, as two-letter codes of ISO 3166-1.

use std::collections::{BTreeMap, HashMap};
use std::sync::LazyLock;

use crate::names::unaccented;

/// The code for "somewhere in the EU or the EEA", where a list names no single country.
const EU: &str = "EU";

/// The 27 members of the EU, then Iceland, Liechtenstein and Norway, then the parts of Finland and
/// France that are in the EU and have codes of their own.
const EEA: &str = "AT BE BG CY CZ DE DK EE ES FI FR GR HR HU IE IT LT LU LV MT NL PL PT RO SE SI SK \
                   IS LI NO AX GF GP MF MQ RE YT";

/// The codes of American states, which follow a town: "Wilmington, DE" is not in Germany.
const STATES: &str = "AL AK AZ AR CA CO CT DC DE FL GA HI ID IL IN IA KS KY LA ME MD MA MI MN MS MO \
                      MT NE NV NH NJ NM NY NC ND OH OK OR PA RI SC SD TN TX UT VT VA WA WV WI WY";

/// Capitals that name a country even in running text, where "IT" or "NO" would not.
const INITIALS: [(&str, &str); 10] = [
    ("US", "US"),
    ("UK", "GB"),
    ("EU", EU),
    ("UE", EU),
    ("EEA", EU),
    ("EWR", EU),
    ("EEE", EU),
    ("EER", EU),
    ("UAE", "AE"),
    ("EUA", "US"),
];

/// The most words in the name of a place.
const MAX_WORDS: usize = 7;

/// The countries that `text` names, each once, in the order of mention.
///
/// It knows English names, the names of the usual countries in the EU's main languages, codes, and
/// the towns and states where data centres stand. "EU" and "EEA" give the code `EU`. What it does
/// not know gives nothing, and so do "Global" and "Europe", which reach beyond the EEA.
///
/// ```
/// use cusp_lists::countries::find;
///
/// assert_eq!(find("USA, Germany (Frankfurt)"), ["US", "DE"]);
/// assert_eq!(find("Irland"), ["IE"]);
/// ```
pub fn find(text: &str) -> Vec<String> {
    let parts: Vec<Part> = text.split(is_separator).map(Part::read).collect();
    let mut found: Vec<&str> = Vec::new();
    for (at, part) in parts.iter().enumerate() {
        let before = at.checked_sub(1).map(|at| &parts[at]);
        let codes = match part.lone_code {
            Some(code) if before.is_some_and(|before| before.is_town_in_state(code)) => vec!["US"],
            Some(code) => country_of_code(code).into_iter().collect(),
            // In "Dublin, Ohio" the town says nothing.
            None if part.is_town && parts.get(at + 1).is_some_and(Part::is_state) => Vec::new(),
            None => part.codes.clone(),
        };
        for code in codes {
            if !found.contains(&code) {
                found.push(code);
            }
        }
    }
    found.into_iter().map(str::to_owned).collect()
}

/// The English name for a code that [`find`] gives, in any letter case.
pub fn name(code: &str) -> Option<&'static str> {
    PLACES.names.get(code.to_ascii_uppercase().as_str()).copied()
}

/// Whether a code is that of a country in the European Economic Area, or is `EU`.
pub fn is_in_eea(code: &str) -> bool {
    EEA.split_whitespace().chain([EU]).any(|member| member.eq_ignore_ascii_case(code))
}

fn is_separator(c: char) -> bool {
    ",;/|()[]&+:\n".contains(c)
}

fn country_of_code(code: &str) -> Option<&'static str> {
    let initials = INITIALS.iter().find(|(initials, _)| *initials == code).map(|&(_, code)| code);
    // "NA" stands for North America or "not applicable" far more often than for Namibia.
    let listed = || PLACES.names.get_key_value(code).map(|(&code, _)| code).filter(|&c| c != "NA");
    initials.or_else(listed)
}

/// The text between two separators.
#[derive(Default)]
struct Part<'a> {
    /// Two capitals that stand alone, or before an American postcode.
    lone_code: Option<&'a str>,
    codes: Vec<&'static str>,
    /// Whether it has words, and none of them names a country or a state.
    is_town: bool,
    names_state: bool,
}

impl<'a> Part<'a> {
    fn read(text: &'a str) -> Self {
        let written: Vec<&str> = words(text).collect();
        let is_code = |word: &str| word.len() == 2 && word.bytes().all(|b| b.is_ascii_uppercase());
        if let [code, postcode @ ..] = &written[..]
            && is_code(code)
            && postcode.iter().all(|word| word.bytes().all(|byte| byte.is_ascii_digit()))
        {
            return Self { lone_code: Some(code), ..Self::default() };
        }
        let plain: Vec<String> = written.iter().map(|word| plain_word(word)).collect();
        let mut part = Self { is_town: !plain.is_empty(), ..Self::default() };
        let mut at = 0;
        while at < plain.len() {
            let (length, place) = place_at(&written[at..], &plain[at..]);
            // "non-EU" and "outside the EEA" name no country, and least of all that one.
            let negated = plain[at.saturating_sub(3)..at].iter().any(|word| is_negation(word));
            if let Some((code, kind)) = place.filter(|_| !negated) {
                part.codes.push(code);
                part.is_town &= kind == Kind::Town;
                part.names_state |= kind == Kind::State;
            }
            at += length;
        }
        part
    }

    fn is_state(&self) -> bool {
        let is_only_a_state = |code| is_state_code(code) && country_of_code(code).is_none();
        self.names_state || self.lone_code.is_some_and(is_only_a_state)
    }

    /// Whether `code` after this part is an American state. After "Berlin", "DE" is not.
    fn is_town_in_state(&self, code: &str) -> bool {
        let is_abroad = self.codes.iter().any(|&known| known != "US");
        self.is_town
            && is_state_code(code)
            && (!is_abroad || country_of_code(code).is_none())
            && (self.codes == ["US"] || !is_in_eea(code))
    }
}

fn is_state_code(code: &str) -> bool {
    STATES.split_whitespace().any(|state| state == code)
}

fn is_negation(word: &str) -> bool {
    ["non", "outside", "except", "excluding", "ausserhalb", "hors", "fuera", "buiten"]
        .contains(&word)
}

/// The longest name of a place that these words start with, and how many words it takes.
fn place_at(written: &[&str], plain: &[String]) -> (usize, Option<(&'static str, Kind)>) {
    let named = (1..=plain.len().min(MAX_WORDS))
        .rev()
        .find_map(|length| Some((length, *PLACES.codes.get(&plain[..length].join(" "))?)));
    if let Some((length, place)) = named {
        return (length, Some(place));
    }
    let capitals = written[0].replace('.', "");
    let initials = INITIALS.iter().find(|(initials, _)| *initials == capitals);
    (1, initials.map(|&(_, code)| (code, Kind::Country)))
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    let is_gap = |c: char| c.is_whitespace() || "-–—_*\"'’".contains(c);
    text.split(is_gap).map(|word| word.trim_end_matches('.')).filter(|word| !word.is_empty())
}

fn plain_word(word: &str) -> String {
    let mut plain = unaccented(word);
    plain.retain(char::is_alphanumeric);
    plain
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Country,
    State,
    /// A town, or a cloud's region.
    Town,
}

#[derive(Default)]
struct Places {
    /// The English name of each code.
    names: BTreeMap<&'static str, &'static str>,
    /// The code for each name, as its plain words with a space between them.
    codes: HashMap<String, (&'static str, Kind)>,
}

/// `countries.tsv` has a line for each country: code, name, other names, towns and states.
static PLACES: LazyLock<Places> = LazyLock::new(|| {
    let mut places = Places::default();
    for line in include_str!("countries.tsv").lines() {
        let mut cells = line.split('\t');
        let (Some(code), Some(name)) = (cells.next(), cells.clone().next()) else { continue };
        places.names.insert(code, name);
        for (cell, kind) in cells.zip([Kind::Country, Kind::Country, Kind::Town, Kind::State]) {
            for name in cell.split(';').filter(|name| !name.is_empty()) {
                let key = words(name).map(plain_word).collect::<Vec<_>>().join(" ");
                places.codes.insert(key, (code, kind));
            }
        }
    }
    places
});

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cells_give_their_countries_in_order() {
        for (text, codes) in [
            ("USA, Germany (Frankfurt)", "US DE"),
            ("U.S. and the U.K.", "US GB"),
            ("États-Unis / Pays-Bas", "US NL"),
            ("Vereinigte Staaten von Amerika; Österreich", "US AT"),
            ("EU/EEA", "EU"),
            ("European Union or United States of America", "EU US"),
            ("DE, IE, CA", "DE IE CA"),
            ("Northern Ireland", "GB"),
            ("Papua New Guinea", "PG"),
            ("AWS eu-west-1, eu-west-2 and us-east-1", "IE GB US"),
        ] {
            assert_eq!(find(text).join(" "), codes, "{text}");
        }
    }

    #[test]
    fn an_american_address_names_no_other_country() {
        for text in [
            "San Francisco, CA 94105",
            "Wilmington, DE, USA",
            "Foster City, CA",
            "Dublin, Ohio",
            "Dublin, OH",
            "Atlanta, Georgia",
            "New Mexico",
            "New Jersey",
        ] {
            assert_eq!(find(text), ["US"], "{text}");
        }
        assert_eq!(find("Berlin, DE"), ["DE"]);
        assert_eq!(find("Gunzenhausen, DE"), ["DE"]);
        assert_eq!(find("Toronto, CA"), ["CA"]);
    }

    #[test]
    fn ordinary_words_name_no_country() {
        for text in ["", "Global", "Europe", "N/A", "NA", "IT support", "ask us", "non-EU"] {
            assert!(find(text).is_empty(), "{text}");
        }
        assert!(find("outside the EEA").is_empty());
    }

    #[test]
    fn every_code_has_a_name_that_leads_back_to_it() {
        assert_eq!(PLACES.names.len(), 251);
        for (&code, &english) in PLACES.names.iter().filter(|(code, _)| **code != "GE") {
            assert_eq!(find(english), [code], "{english}");
        }
        assert_eq!((name("de"), name("XX")), (Some("Germany"), None));
        assert!(EEA.split_whitespace().all(|code| name(code).is_some()));
        assert!(is_in_eea("NO") && is_in_eea("EU") && !is_in_eea("CH") && !is_in_eea("GB"));
    }
}
