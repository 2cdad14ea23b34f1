//! Takes what a row or an entry says of its company into the details, or into a caveat.

use super::dates::is_over;
use super::mention::{Caveat, Effect, Mention};
use super::signs::word_count;
use super::topic::is_only_dated;
use super::vocabulary::{Sense, Words};
use super::{Details, Role, dates};
use crate::countries;
use crate::text::{quoted, shortened};

/// The longest detail that is kept, in characters, and the most values in one.
const MAX_DETAIL: usize = 300;
const MAX_VALUES: usize = 50;

/// How a list says that its publisher runs a program itself, so that its maker gets no data.
const OWN_HOSTING: [&str; 7] = [
    "self-hosted",
    "self hosted",
    "self-operated",
    "selbst betrieben",
    "selbst gehostet",
    "auto-héberg",
    "zelf gehost",
];

/// How a remark hints that a company has been left.
const LEAVING: [&str; 4] = ["closed", "migrated to", "moved to", "switched to"];
/// Marks that say no.
const CROSSES: [&str; 6] = ["0", "❌", "✗", "✘", "✖", "☐"];

impl Mention<'_> {
    /// Takes in one `value`, which stands under `header`.
    pub(super) fn learn(&mut self, role: Role, header: &str, value: &str) {
        if role == Role::Status && CROSSES.contains(&value) && Words::of(header).has(Sense::Current)
        {
            return self.note(Effect::Excluded.because(says(header, value)));
        } else if is_blank(value) {
            return;
        }
        let printed = || Some(shortened(&value.replace('\n', ", ").replace(",,", ","), MAX_DETAIL));
        let mut more = Details::default();
        match role {
            Role::Purpose => {
                more.purpose = printed();
                if value.len() < 100
                    && Words::of(value).starts_with(Sense::Former)
                    && Words::of(value).deny(Sense::Use)
                {
                    self.heed(value);
                }
            }
            Role::Location => {
                (more.location, more.countries) =
                    (printed(), countries::find(&shortened(value, 1000)))
            }
            Role::Data => more.data = values(value),
            // A bare "Yes" would mean nothing away from its header.
            Role::Criticality if is_yes_or_no(value) => {
                more.criticality = Some(shortened(&format!("{header}: {value}"), MAX_DETAIL))
            }
            Role::Criticality => more.criticality = printed(),
            Role::TransferBasis => more.transfer_basis = printed(),
            Role::Contracts => more.contracts = values(value),
            Role::CriticalFunctions => more.critical_functions = values(value),
            Role::Status => self.note(status(header, value)),
            Role::EndDate => self.note(end(header, value)),
            Role::Name | Role::Id | Role::Supplier | Role::SubProcessors => {}
        }
        self.details.absorb(more);
    }

    /// Takes in free text beside the name, which may say "removed in May" or "planned".
    pub(super) fn heed(&mut self, remark: &str) {
        // As in "Removed in May 2024. It sent our mail."
        let first = remark
            .split_once(". ")
            .map(|(first, _)| first)
            .filter(|first| first.ends_with(char::is_numeric));
        for part in remark.split(['(', ')', '[', ']', '\n', '—', '–']).take(20).chain(first) {
            let part = part.trim_matches(|c: char| !c.is_alphanumeric());
            let words = Words::of(part);
            // "Removed in May 2024" says so, but "Archived mail" is a purpose.
            let is_dated = dates::find(part).is_some() || part.contains("20");
            let says_only_that = words.0.iter().skip(1).all(|w| {
                w.is_filler() || w.is_any(&[Sense::Use, Sense::Current, Sense::Subprocessor])
            });
            let is_remark = word_count(part) <= 8 && (is_dated || says_only_that);
            let has_passed = is_remark && dates::has_passed(part);
            let effect = match () {
                () if is_remark
                    && words.starts_with(Sense::Former)
                    && is_about_itself(part)
                    && is_over(part) =>
                {
                    Effect::Excluded
                }
                () if has_passed
                    && words.has(Sense::End)
                    && is_only_dated(part)
                    && !words.has(Sense::Contract) =>
                {
                    Effect::Excluded
                }
                () if is_dated
                    && is_remark
                    && LEAVING.iter().any(|phrase| part.to_lowercase().contains(phrase)) =>
                {
                    Effect::Suspect
                }
                // "Contract ended 2023" leaves open whether another followed.
                () if is_remark
                    && is_dated
                    && words.starts_with(Sense::Contract)
                    && words.has(Sense::Former)
                    && is_over(part) =>
                {
                    Effect::Doubtful
                }
                () if word_count(part) <= 6
                    && OWN_HOSTING.iter().any(|phrase| part.to_lowercase().contains(phrase)) =>
                {
                    Effect::Suspect
                }
                () if words.starts_with(Sense::Planned) && word_count(part) <= 8 => Effect::Suspect,
                () if words.has(Sense::Former) && (is_remark || part.contains("no longer")) => {
                    Effect::Suspect
                }
                () => continue,
            };
            self.note(effect.because(format!("it is marked {}", quoted(part))));
        }
    }
}

impl Details {
    /// Adds what another row or column says of the same company.
    pub(super) fn absorb(&mut self, more: Self) {
        for (own, more) in [
            (&mut self.purpose, more.purpose),
            (&mut self.location, more.location),
            (&mut self.criticality, more.criticality),
            (&mut self.transfer_basis, more.transfer_basis),
        ] {
            match (own.as_mut(), more) {
                (None, more) => *own = more,
                (Some(own), Some(more))
                    if own.len() < 2 * MAX_DETAIL
                        && !own.split("; ").any(|part| part == more)
                        && *own != more =>
                {
                    *own += &format!("; {more}");
                }
                _ => {}
            }
        }
        for (own, more) in [
            (&mut self.countries, more.countries),
            (&mut self.data, more.data),
            (&mut self.contracts, more.contracts),
            (&mut self.critical_functions, more.critical_functions),
        ] {
            for value in more {
                if own.len() < 5 * MAX_VALUES && !own.contains(&value) {
                    own.push(value);
                }
            }
        }
    }
}

/// The reason for a caveat that comes from one cell.
pub(super) fn says(header: &str, value: &str) -> String {
    format!("{} says {}", quoted(header), quoted(value))
}

/// Whether a cell says that there is nothing to say.
pub(super) fn is_blank(text: &str) -> bool {
    !text.contains(char::is_alphanumeric)
        || (text.len() < 24
            && matches!(Words::of(&text.replace('/', "").replace("(intern)", "")).0[..], [word] if word.is(Sense::Blank)))
}

pub(super) fn is_yes_or_no(text: &str) -> bool {
    text.len() < 8
        && matches!(Words::of(text).0[..], [word] if word.is_any(&[Sense::Yes, Sense::No]))
}

/// The parts of a cell that lists several things. A comma within brackets parts nothing.
fn values(text: &str) -> Vec<String> {
    let mut depth = 0_usize;
    let parts = text.split(|c| {
        depth = (depth + usize::from(c == '(')).saturating_sub(usize::from(c == ')'));
        c == '\n' || (depth == 0 && matches!(c, ',' | ';'))
    });
    let parts = parts.map(|part| part.trim().trim_start_matches("and ").trim_end_matches('.'));
    parts
        .filter(|part| !is_blank(part))
        .take(MAX_VALUES)
        .map(|part| shortened(part, MAX_DETAIL))
        .collect()
}

/// Whether a remark such as "Replaced by Postmark" ends this company, and not another or some paper.
fn is_about_itself(remark: &str) -> bool {
    let is_replaced = remark
        .split(' ')
        .nth(1)
        .is_some_and(|word| ["by", "durch", "par", "door", "por"].contains(&word));
    is_replaced || is_only_dated(remark)
}

fn status(header: &str, value: &str) -> Option<Caveat> {
    let words = Words::of(value);
    let is_unused = value.eq_ignore_ascii_case("not used");
    let is_no = words.starts_with(Sense::No)
        && (is_unused || words.has(Sense::Current) || Words::of(header).has(Sense::Current));
    let is_former = words.has(Sense::Former) || words.name_an_archive() || is_no;
    // "Active, to be removed" and "Replaced Mailgun" are about a company that is in use.
    let is_verdict =
        |clause: &str| matches!(Words::of(clause).0[..], [word] if word.is(Sense::Former));
    let is_plain = (is_no || !words.has(Sense::Current))
        && !words.has(Sense::Planned)
        && is_over(value)
        && (words.0.len() == 1
            || value.split([',', ';', '(']).next().is_some_and(is_verdict)
            || (words.0.len() <= 6
                && ((words.are_ordinary() && !words.has(Sense::Location))
                    || is_about_itself(value))))
        && !["to be", "will"].iter().any(|later| value.to_lowercase().contains(later));
    let effect = match () {
        () if is_former && is_plain => Effect::Excluded,
        () if is_former || words.has(Sense::Planned) || words.starts_with(Sense::No) => {
            Effect::Suspect
        }
        // A word that nobody foresaw may mean that it has ended.
        () if matches!(words.0[..], [word] if !word.is_known()) && value.len() > 3 => {
            Effect::Suspect
        }
        () => return None,
    };
    effect.because(says(header, value))
}

/// A contract that has run out has often been renewed, whereas "Used until" is a plain statement.
/// A bare "End date" could be either.
fn end(header: &str, value: &str) -> Option<Caveat> {
    let header_words = Words::of(header);
    let is_yes = is_yes_or_no(value) && Words::of(value).starts_with(Sense::Yes);
    let effect = match () {
        () if header_words.has_any(&[Sense::Former, Sense::Use])
            || header.to_lowercase().contains("remov") =>
        {
            Effect::Excluded
        }
        () if header_words.has(Sense::Contract) || header.to_lowercase().contains("expir") => {
            Effect::Suspect
        }
        () => Effect::Doubtful,
    };
    let has_ended = is_yes || (dates::has_passed(value));
    effect.because(says(header, value)).filter(|_| has_ended)
}
