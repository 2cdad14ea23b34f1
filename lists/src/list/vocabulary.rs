//! What the words of headers, headings and remarks mean, in the languages of the EU.

use std::collections::HashMap;
use std::sync::LazyLock;

use crate::names::unaccented;

/// What a word speaks of. Each is a section of `vocabulary.txt`, which says more.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Sense {
    Tool,
    Name,
    Company,
    Subprocessor,
    Id,
    Purpose,
    Category,
    Location,
    Address,
    Data,
    Criticality,
    Safeguard,
    Transfer,
    Status,
    End,
    Contract,
    Function,
    Date,
    Other,
    Customer,
    Supplier,
    Filler,
    Of,
    And,
    Former,
    Archive,
    Current,
    Planned,
    Yes,
    No,
    Cookie,
    Changes,
    Contact,
    Total,
    Blank,
    Use,
    Cue,
    If,
    Common,
}

/// A word, with all that it can mean.
#[derive(Clone, Copy, Default)]
pub(super) struct Word(u64);

/// The first words of a text.
pub(super) struct Words(pub(super) Vec<Word>);

const MAX_WORDS: usize = 60;

impl Word {
    const NUMBER: Self = Self(1 << Sense::Common as u64 | 1 << 63);

    pub(super) fn is(self, sense: Sense) -> bool {
        self.0 & (1 << sense as u64) != 0
    }

    /// The first of `senses` that it has.
    pub(super) fn first_of(self, senses: &[Sense]) -> Option<Sense> {
        senses.iter().copied().find(|&sense| self.is(sense))
    }

    pub(super) fn is_any(self, senses: &[Sense]) -> bool {
        self.first_of(senses).is_some()
    }

    /// Whether it is an ordinary word, or a number.
    pub(super) fn is_known(self) -> bool {
        self.0 != 0
    }

    fn is_number(self) -> bool {
        self.0 == Self::NUMBER.0
    }

    /// Whether it only joins other words.
    pub(super) fn is_filler(self) -> bool {
        self.is_any(&[Sense::Filler, Sense::Of, Sense::And])
    }
}

impl Words {
    pub(super) fn of(text: &str) -> Self {
        let end = text.char_indices().nth(8 * MAX_WORDS).map_or(text.len(), |(at, _)| at);
        let plain =
            unaccented(&text[..end]).replace(['&', '/', '+'], " and ").replace("n't", " not");
        let parts = plain.split(|c: char| !c.is_alphanumeric()).filter(|part| !part.is_empty());
        let parts: Vec<&str> = parts.take(MAX_WORDS).collect();
        let (mut words, mut rest) = (Vec::with_capacity(parts.len()), &parts[..]);
        while let [first, after @ ..] = rest {
            // "Sub-processor" and "no longer" are one word each.
            let pair = after.first().and_then(|second| LEXICON.whole(&[*first, second].concat()));
            words.push(pair.unwrap_or_else(|| LEXICON.look_up(first)));
            rest = if pair.is_some() { &after[1..] } else { after };
            // "No longer active" does not speak of what is current.
            if let [.., before, last] = &mut words[..]
                && before.is(Sense::Former)
                && last.is(Sense::Current)
            {
                *last = Word(1 << Sense::Use as u64);
            }
        }
        Self(words)
    }

    pub(super) fn has(&self, sense: Sense) -> bool {
        self.0.iter().any(|word| word.is(sense))
    }

    pub(super) fn has_any(&self, senses: &[Sense]) -> bool {
        self.0.iter().any(|word| word.is_any(senses))
    }

    pub(super) fn starts_with(&self, sense: Sense) -> bool {
        self.0.first().is_some_and(|word| word.is(sense))
    }

    /// Whether they deny what `sense` stands for, as "do not use" and "not our sub-processors" do.
    pub(super) fn deny(&self, sense: Sense) -> bool {
        let meaningful: Vec<&Word> = self.0.iter().filter(|word| !word.is_filler()).collect();
        let is_denial =
            |word: &Word| word.is(Sense::No) || (word.is(Sense::Former) && sense == Sense::Use);
        meaningful.windows(2).any(|pair| is_denial(pair[0]) && pair[1].is(sense))
    }

    /// Whether, as a heading or a status, they speak of an archive: "Archive 2023" and "Vendor
    /// archive" do, but not "Archive storage" or "Acme Archive".
    pub(super) fn name_an_archive(&self) -> bool {
        let Some(at) = self.0.iter().position(|word| word.is(Sense::Archive)) else { return false };
        let is_neutral = |word: &Word| {
            word.is_filler()
                || word.is_any(&[Sense::Subprocessor, Sense::Company])
                || word.is_number()
        };
        (at == 0 || self.0[at - 1].is_any(&[Sense::Subprocessor, Sense::Company]))
            && self.0[at + 1..].iter().all(is_neutral)
    }

    /// Whether there is no word in them that could be a name, as in "Hosting and storage".
    pub(super) fn are_ordinary(&self) -> bool {
        self.0.iter().all(|word| word.is_known())
    }
}

#[derive(Default)]
struct Lexicon {
    words: HashMap<String, Word>,
    beginnings: HashMap<String, Word>,
    endings: HashMap<String, Word>,
}

static LEXICON: LazyLock<Lexicon> = LazyLock::new(|| {
    let (mut lexicon, mut section) = (Lexicon::default(), 0);
    let lines = include_str!("vocabulary.txt").lines().filter(|line| !line.starts_with('#'));
    for word in lines.flat_map(str::split_whitespace) {
        let (entries, word) = match (word.strip_suffix('*'), word.strip_prefix('*')) {
            _ if word.starts_with('[') => {
                section += 1;
                continue;
            }
            (Some(beginning), _) => (&mut lexicon.beginnings, beginning),
            (_, Some(ending)) => (&mut lexicon.endings, ending),
            _ => (&mut lexicon.words, word),
        };
        entries.entry(unaccented(word).replace('-', "")).or_default().0 |= 1 << (section - 1);
    }
    lexicon
});

impl Lexicon {
    fn whole(&self, word: &str) -> Option<Word> {
        let singular = word.strip_suffix('s').filter(|stem| stem.len() > 2);
        let in_y = || self.words.get(&format!("{}y", word.strip_suffix("ies")?));
        self.words.get(word).or_else(|| self.words.get(singular?)).or_else(in_y).copied()
    }

    /// A compound has the sense of its last part: a "Serverstandort" is a "Standort".
    fn look_up(&self, word: &str) -> Word {
        if word.bytes().all(|byte| byte.is_ascii_digit()) {
            return Word::NUMBER;
        }
        let cuts = || word.char_indices().map(|(at, _)| at).chain([word.len()]).take(40);
        let by_ending = || cuts().find_map(|at| self.endings.get(&word[at..]).copied());
        let by_start = || cuts().filter_map(|at| self.beginnings.get(&word[..at]).copied()).last();
        let named = || self.whole(word.strip_suffix("name")?);
        self.whole(word).or_else(named).or_else(by_ending).or_else(by_start).unwrap_or_default()
    }
}

#[cfg(test)]
mod tests {
    use super::Sense::*;
    use super::*;

    #[test]
    fn the_sections_of_the_file_are_in_the_order_of_the_senses() {
        let senses = [
            Tool,
            Name,
            Company,
            Subprocessor,
            Id,
            Purpose,
            Category,
            Location,
            Address,
            Data,
            Criticality,
            Safeguard,
            Transfer,
            Status,
            End,
            Contract,
            Function,
            Date,
            Other,
            Customer,
            Supplier,
            Filler,
            Of,
            And,
            Former,
            Archive,
            Current,
            Planned,
            Yes,
            No,
            Cookie,
            Changes,
            Contact,
            Total,
            Blank,
            Use,
            Cue,
            If,
            Common,
        ];
        let sections = include_str!("vocabulary.txt").lines().filter(|line| line.starts_with('['));
        assert!(sections.eq(senses.map(|sense| format!("[{sense:?}]"))));
        assert!(senses.iter().enumerate().all(|(at, &sense)| sense as usize == at));
    }

    #[test]
    fn compounds_plurals_and_pairs_are_known() {
        assert!(Words::of("Serverstandort").starts_with(Location));
        assert!(Words::of("Sous-traitants").starts_with(Subprocessor));
        assert!(Words::of("Υπεργολάβος").starts_with(Subprocessor));
        assert!(Words::of("No longer used").starts_with(Former));
        assert!(!Words::of("Hollowbrook Hosting").are_ordinary());
    }
}
