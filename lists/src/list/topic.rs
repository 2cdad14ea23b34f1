//! What a heading, a label or a sheet's name says of the companies below it.

use std::borrow::Cow;

use super::vocabulary::Sense::{self, *};
use super::vocabulary::{Word, Words};
use super::{dates, headers};

/// Headings that are about the author, though the same words can head a column of companies.
pub(super) const PARTIES: [&str; 7] = [
    "company",
    "processor",
    "contractor",
    "auftragnehmer",
    "auftragsverarbeiter",
    "unternehmen",
    "verwerker",
];

/// How a heading says that the companies below it do not work for its author.
const DISOWNING: [&str; 11] = [
    "trusted by",
    "eu representative",
    "uk representative",
    "not on this list",
    "not listed",
    "not processors",
    "independent controller",
    "separate controller",
    "controller-controller",
    "eigene verantwortliche",
    "eigenständige verantwortliche",
];

/// What limits a denial, as in "not used for training" and "we use none except these".
const LIMITS: [&str; 14] = [
    "used for",
    "use for",
    "by default",
    "except",
    "other than",
    "unless",
    "without",
    "apart from",
    "remaining",
    "updated",
    "außer",
    "sauf",
    "behalve",
    "salvo",
];

/// Words for "former" that can be said of other things too: "past 12 months", "historical data".
const OF_TIME: [&str; 8] =
    ["past", "previous", "historic", "archiv", "früher", "anterior", "precedent", "tidig"];

/// What makes a service of a word such as "cookie", "contact" or "signature".
const SERVICES: [&str; 11] = [
    "consent",
    "banner",
    "einwilligung",
    "management",
    "centre",
    "center",
    "electronic",
    "digital",
    "e-sign",
    "free",
    "form",
];

/// The headings of a key to a table's abbreviations.
const LEGENDS: [&str; 5] = ["legend", "legende", "légende", "abbreviations", "abkürzungen"];

/// What a section is about, where that is not the present sub-processors.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Topic {
    Former,
    /// As in "Current and former sub-processors".
    Mixed,
    Planned,
    /// As in "Services that we do not use".
    Denied,
    /// As below a sentence such as "These are the customer's own tools, and not our sub-processors".
    Disowned,
    /// As in "Archive" and "Old vendors", which may be what has ended, or may be a purpose.
    Stored,
    Cookies,
    Changes,
    Contact,
    /// A workbook's sheet of contracts, staff or the like.
    Unrelated,
}

/// Whether a heading says that sub-processors follow.
pub(super) fn announces(heading: &str) -> bool {
    let name = heading.trim_start_matches(|c: char| !c.is_alphabetic());
    let is_party = || {
        name.split(|c: char| !c.is_alphabetic())
            .any(|word| PARTIES.iter().any(|party| party.eq_ignore_ascii_case(word)))
    };
    let words = Words::of(heading);
    words.has(Subprocessor)
        || (headers::is_for_companies(name) && !is_party() && !words.starts_with(Customer))
}

/// The topic of a heading. "Brevo (formerly Sendinblue)" has none, since it holds a name.
pub(super) fn topic(heading: &str) -> Option<Topic> {
    // A remark may follow the verdict, as in "Historical (none of them holds data now)".
    let before_remark = || {
        let at = heading.find(['(', ':', '–', '—']).or(heading.find(" - "))?;
        let is_mixed = Words::of(&heading[at..]).has(Current);
        let topic = topic_of_whole(&heading[..at]).filter(|topic| *topic == Topic::Former)?;
        Some(if is_mixed { Topic::Mixed } else { topic })
    };
    // Or the remark is the verdict, as in "Version of May 2023 (superseded)".
    let in_remark = || {
        let (version, remark) = heading.split_once('(')?;
        let is_version =
            dates::find(version).is_some() && Words::of(&dates::left_out(version)).are_ordinary();
        topic_of_whole(remark).filter(|topic| is_version && *topic == Topic::Former)
    };
    topic_of_whole(heading).or_else(before_remark).or_else(in_remark)
}

fn topic_of_whole(heading: &str) -> Option<Topic> {
    let heading = without_owner(heading);
    let heading = heading.as_ref();
    let words = Words::of(heading);
    // "Not on this list" and "not processors" deny what the rest of the page says, whatever else they name.
    let lower = heading.to_lowercase();
    let says = |phrases: &[&str]| phrases.iter().any(|phrase| lower.contains(phrase));
    if (words.0.len() <= 12 && says(&DISOWNING)) || LEGENDS.contains(&lower.trim_end_matches(':')) {
        return Some(Topic::Disowned);
    }
    // As in "Sub-processors used until 31 December 2023".
    if words.0.len() <= 9 && words.has(End) && words.has(Use) && dates::has_passed(heading) {
        return Some(Topic::Former);
    }
    let strangers = words.0.iter().filter(|word| !word.is_known()).count();
    let is_about_companies = words.has_any(&[Subprocessor, Company, Tool]);
    if words.0.len() > 12 || strangers > 2 * usize::from(is_about_companies) {
        return None;
    }
    let only = |senses: &[Sense]| {
        let is_neutral =
            |word: &Word| word.is_filler() || word.is_any(&[Subprocessor, Company, Tool, Use]);
        words.0.iter().filter(|word| !is_neutral(word) && !word.is_any(senses)).count()
    };
    // "Historical reporting" is a purpose, but "Historical" by itself is a verdict.
    let is_verdict = |sense| {
        words.has(sense)
            && (only(&[sense]) == 0
                || words.has_any(&[Subprocessor, Company])
                || only(&[sense, Date, Data, Purpose]) == 0
                || (words.starts_with(sense) && heading.contains(" 20"))
                || (is_about_companies && only(&[sense]) < 2))
    };
    Some(match () {
        () if words.has(Former) && words.has(Current) => Topic::Mixed,
        () if words.has(Changes)
            && !words.has(Planned)
            && only(&[Changes, Date, Other, Common]) <= strangers =>
        {
            Topic::Changes
        }
        () if words.has(Former) && words.has(And) && is_about_companies && only(&[Former]) > 0 => {
            Topic::Mixed
        }
        () if is_verdict(Former) && says(&OF_TIME) && !is_only_dated(heading) => Topic::Mixed,
        () if is_verdict(Former) => Topic::Former,
        () if is_verdict(Planned) || (words.has(Planned) && words.has(Changes)) => Topic::Planned,
        () if words.deny(Subprocessor) || words.deny(Use) => {
            if is_limited(heading) {
                Topic::Mixed
            } else {
                Topic::Denied
            }
        }
        () if says(&SERVICES) && !lower.contains("information") => return None,
        () if words.has(Cookie)
            && !words.has(Subprocessor)
            && words.0.len() < 5
            && !words.has(And) =>
        {
            Topic::Cookies
        }
        () if words.has(Contact)
            && !words.has(Subprocessor)
            && !headers::is_for_companies(heading) =>
        {
            Topic::Contact
        }
        () => return None,
    })
}

/// The heading less the name in "Sub-processors of Legacy Systems", which says nothing of the list.
fn without_owner(heading: &str) -> Cow<'_, str> {
    let Some((before, after)) = heading.split_once(" of ") else { return heading.into() };
    if !Words::of(before).has(Subprocessor) || !after.starts_with(char::is_uppercase) {
        return heading.into();
    }
    let remark =
        after.find(['(', '[', ':', '–', '—']).or(after.find(" - ")).map_or("", |at| &after[at..]);
    format!("{before} {remark}").into()
}

/// The topic of a heading such as "Archive 2023" or "Prior sub-processors".
pub(super) fn of_archive(heading: &str) -> Option<Topic> {
    let words = Words::of(&without_owner(heading));
    let is_plain = words.has(Subprocessor) || heading.contains(char::is_numeric);
    words.name_an_archive().then_some(if is_plain { Topic::Former } else { Topic::Stored })
}

/// Whether a denial in `text` holds only in part.
pub(super) fn is_limited(text: &str) -> bool {
    let text = text.to_lowercase();
    LIMITS.iter().any(|phrase| text.contains(phrase))
}

/// Whether `text` says "former" of companies, perhaps with a date, and says nothing else: "Removed in May
/// 2024" does, but not "Replaced Mailgun in May 2024".
pub(super) fn is_only_dated(text: &str) -> bool {
    let words = Words::of(&dates::left_out(text));
    let fits = |word: &Word| {
        word.is_filler()
            || word.is_any(&[
                Former,
                Subprocessor,
                Company,
                Tool,
                Use,
                Current,
                Contract,
                End,
                Date,
            ])
    };
    words.0.iter().all(fits)
}

pub(super) fn is_unrelated(sheet: &str) -> bool {
    let words = Words::of(sheet);
    // "Customer support" is a purpose, but "Our customers" and "Customer companies" are no suppliers.
    let last = words.0.iter().rfind(|word| !word.is_filler());
    words.are_ordinary()
        && ((words.has_any(&[Contract, Criticality, Purpose, Contact]) && !words.has(Company))
            || last.is_some_and(|word| word.is(Customer))
            || (words.starts_with(Customer) && words.0.len() == 2 && words.has(Company)))
}
