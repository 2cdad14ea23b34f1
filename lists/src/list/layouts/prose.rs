//! Names within sentences, such as "Cards are charged by **Stripe**."

use std::collections::HashSet;

use super::{Candidate, Evidence, Page, kind_of};
use crate::list::document::{Line, LineKind};
use crate::list::mention::{Caveat, Effect, Mention};
use crate::list::signs::Sign;
use crate::list::vocabulary::{Sense, Word, Words};

/// The sentence around a name.
pub(in crate::list) struct Sentence {
    before: Words,
    after: Words,
}

pub(super) fn find<'a>(page: &Page<'a>) -> Vec<Candidate<'a>> {
    let is_prose = |(at, line): &(usize, &Line)| {
        let context = &page.contexts[*at];
        !matches!(line.kind, LineKind::Heading(_))
            && !context.is_aside()
            && (context.is_announced || !page.announces || page.best.is_none())
    };
    let lines: Vec<(usize, &Line)> = page.free_lines().filter(is_prose).collect();
    let mut found: Vec<(Mention, Sentence)> =
        lines.iter().flat_map(|&(at, line)| marked(page, at, line)).collect();
    let companies = found.iter().filter(|(mention, _)| mention.sign >= Sign::Company).count();
    let is_announced = |(mention, sentence): &(Mention, Sentence)| {
        page.contexts[mention.blocks.start].is_announced && sentence.tells_of_use()
    };
    let is_the_list = page.best.is_none()
        && (2 * companies >= found.len() || (!page.is_long() && found.iter().all(is_announced)));
    found.retain(|(mention, sentence)| {
        is_the_list || (mention.sign >= Sign::Company && sentence.tells_of_use())
    });
    let mut candidate =
        Candidate { evidence: Evidence::Prose, kind: kind_of("prose"), ..Candidate::default() };
    if page.best.is_none() {
        let ids = |mention: &Mention| page.judge.companies(&mention.name.text);
        let listed: HashSet<_> = found.iter().flat_map(|(mention, _)| ids(mention)).collect();
        let unmarked = lines.iter().flat_map(|&(at, line)| unmarked(page, at, line));
        let unmarked: Vec<_> = unmarked
            .filter(|(mention, _)| !ids(mention).iter().any(|id| listed.contains(id)))
            .collect();
        if let Some((first, _)) = unmarked.iter().find(|(_, sentence)| sentence.caveat().is_none())
        {
            let line =
                page.document.blocks[first.blocks.start].line().map_or("", |line| &line.cell.text);
            let reason = "the companies stand in running text, where only well-known names and legal forms can be told";
            candidate.notes.skip(first.place, line, reason).doubtful = true;
        }
        found.extend(unmarked);
    }
    let mut seen = HashSet::new();
    found.retain(|(mention, sentence)| {
        seen.insert((mention.name.text.clone(), sentence.caveat().is_some()))
    });
    for (mut mention, sentence) in found {
        mention.note(sentence.caveat());
        if !is_the_list || mention.sign < Sign::Company {
            mention.note(Effect::Suspect.because("it is only named in running text"));
        }
        // A sentence may name further companies, which are yet to be reported.
        mention.blocks.end = mention.blocks.start;
        candidate.mentions.push(mention);
    }
    vec![candidate]
}

/// The names in bold, and those that link to their own sites.
fn marked<'a>(page: &Page<'a>, at: usize, line: &'a Line) -> Vec<(Mention<'a>, Sentence)> {
    let bold = line.cell.bold.iter().map(|text| (text, Sign::Plausible));
    let linked = line
        .cell
        .links
        .iter()
        .filter(|link| link.target.contains("//"))
        .map(|link| (&link.text, Sign::Company));
    let mention = |(text, least): (&String, Sign)| {
        let text = text.trim_end_matches([':', ',']);
        let start = line.cell.text.find(text).filter(|_| text.len() + 3 < line.cell.text.len())?;
        let (name, sentence) =
            (line.cell.part(text), Sentence::around(&line.cell.text, start, start + text.len()));
        let sign = page.judge.sign_of(&name);
        // A link is as often to a policy or a profile, as in "see our repository on GitHub".
        let is_meant = least == Sign::Plausible
            || (sentence.tells_of_use()
                && !text.contains(['.', '@'])
                && !Words::of(text).has(Sense::Other));
        let is_defined = line.cell.text[..start].ends_with(['"', '“', '„']);
        (sign >= least && is_meant && !is_defined && !page.publisher.is(text))
            .then(|| (Mention::new(&line.place, name, sign, at), sentence))
    };
    bold.chain(linked).filter_map(mention).collect()
}

/// The names that nothing sets apart, in sentences about using them.
fn unmarked<'a>(page: &Page<'a>, at: usize, line: &'a Line) -> Vec<(Mention<'a>, Sentence)> {
    let (text, context) = (&line.cell.text, &page.contexts[at]);
    let mut found = Vec::new();
    for (range, id) in page.judge.names_in(text) {
        let (name, sentence) =
            (&text[range.clone()], Sentence::around(text, range.start, range.end));
        let is_marked = line.cell.bold.iter().any(|bold| bold.contains(name));
        let is_meant = match id {
            Some(_) => sentence.tells_of_use() || context.is_introduced,
            None => context.is_introduced,
        };
        if is_meant && !is_marked && !page.publisher.is(name) {
            let sign = if id.is_some() { Sign::Known } else { Sign::Company };
            let mut mention = Mention::new(&line.place, line.cell.part(name), sign, at);
            mention.note(Effect::Suspect.because("it is only named in running text"));
            found.push((mention, sentence));
        }
    }
    found
}

impl Sentence {
    /// The sentence of `text` that holds the bytes from `start` to `end`.
    pub(in crate::list) fn around(text: &str, start: usize, end: usize) -> Self {
        let before = &text[text.ceil_char_boundary(start.saturating_sub(250))..start];
        let after = &text[end..text.floor_char_boundary(end + 250)];
        let (before, after) = (before.rsplit(". ").next(), after.split(". ").next());
        Self { before: Words::of(before.unwrap_or("")), after: Words::of(after.unwrap_or("")) }
    }

    /// Whether it has a verb such as "use" or "hosted", or speaks of sub-processors.
    pub(in crate::list) fn tells_of_use(&self) -> bool {
        let senses = [Sense::Use, Sense::Subprocessor];
        self.before.has_any(&senses) || self.after.has_any(&senses)
    }

    /// A caveat if it says that the company is not used, or no longer.
    pub(in crate::list) fn caveat(&self) -> Option<Caveat> {
        let denies = |pair: &[_]| matches!(pair, [not, verb] if is_denial(*not, *verb));
        let just_before = &self.before.0[self.before.0.len().saturating_sub(8)..];
        if just_before.windows(2).any(denies)
            || self.before.0.last().is_some_and(|word| word.is(Sense::No))
        {
            Effect::Excluded.because("its sentence says that it is not used")
        } else if self.before.has(Sense::Former) || self.after.has(Sense::Former) {
            Effect::Doubtful.because("its sentence speaks of something that has ended")
        } else {
            None
        }
    }
}

fn is_denial(not: Word, verb: Word) -> bool {
    not.is_any(&[Sense::No, Sense::Former]) && verb.is(Sense::Use)
}
