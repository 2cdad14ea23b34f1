//! Names within sentences, such as "Cards are charged by **Stripe**."

use std::collections::HashSet;

use super::{Candidate, Evidence, Page, kind_of};
use crate::list::document::{Line, LineKind};
use crate::list::mention::{Effect, Mention};
use crate::list::sentences::Sentence;
use crate::list::signs::{Sign, is_in_small_letters, is_network};
use crate::list::spotting::{self, Spot};
use crate::list::vocabulary::{Sense, Words};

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
    let is_announced = || {
        let speaks_of_them =
            |(_, line): &(usize, &Line)| Words::of(&line.cell.text).has(Sense::Subprocessor);
        (page.announces || lines.iter().any(speaks_of_them))
            && found.iter().any(|(_, sentence)| sentence.tells_of_use())
    };
    let is_the_list = page.best.is_none()
        && (2 * companies >= found.len() || (!page.is_long() && is_announced()));
    found.retain(|(mention, sentence)| {
        is_the_list || (mention.sign >= Sign::Company && sentence.tells_of_use())
    });
    let mut candidate =
        Candidate { evidence: Evidence::Prose, kind: kind_of("prose"), ..Candidate::default() };
    let ids = |mention: &Mention| page.judge.companies(&mention.name.text);
    let listed: HashSet<_> = found.iter().flat_map(|(mention, _)| ids(mention)).collect();
    let unmarked = lines.iter().flat_map(|&(at, line)| unmarked(page, at, line));
    let unmarked: Vec<_> = unmarked
        .filter(|(mention, _)| !ids(mention).iter().any(|id| listed.contains(id)))
        .collect();
    let first = unmarked.iter().find(|(_, sentence)| sentence.caveat().is_none());
    if let Some((first, _)) = first.filter(|_| page.best.is_none()) {
        let line =
            page.document.blocks[first.blocks.start].line().map_or("", |line| &line.cell.text);
        let reason = "the companies stand in running text, where not every name can be told";
        candidate.notes.skip(first.place, line, reason).doubtful = true;
    }
    found.extend(unmarked);
    let mut seen = HashSet::new();
    found.retain(|(mention, sentence)| {
        seen.insert((mention.name.text.clone(), sentence.caveat().is_some()))
    });
    for (mut mention, sentence) in found {
        mention.note(sentence.caveat());
        if !is_the_list || mention.sign < Sign::Company {
            mention.note(Effect::Suspect.because("it is only named in running text"));
        }
        if mention.sign < Sign::Company
            && is_in_small_letters(&mention.name.text)
            && !mention.name.text.contains(char::is_numeric)
        {
            mention.note(
                Effect::Doubtful
                    .because("it is in bold, and may be a name or only a stressed word"),
            );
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
        let is_small = least == Sign::Plausible && is_in_small_letters(text);
        let sign =
            page.judge.sign_of(&name).max(if is_small { Sign::Plausible } else { Sign::Ordinary });
        // A link is as often to a policy or a profile, as in "see our repository on GitHub".
        let is_meant = least == Sign::Plausible
            || (sentence.tells_of_use()
                && !text.contains(['.', '@'])
                && !Words::of(text).has(Sense::Other));
        let is_defined = line.cell.text[..start].ends_with(['"', '“', '„']);
        // As in "**Hosting.** Your data is with Acme".
        let is_label = start == 0
            && sign < Sign::Company
            && line.cell.text[text.trim_end_matches('.').len()..].starts_with([':', '.']);
        (sign >= least && is_meant && !is_defined && !is_label && !page.publisher.is(text))
            .then(|| (Mention::new(&line.place, name, sign, at), sentence))
    };
    bold.chain(linked).filter_map(mention).collect()
}

/// The names that nothing sets apart, in sentences about using them.
fn unmarked<'a>(page: &Page<'a>, at: usize, line: &'a Line) -> Vec<(Mention<'a>, Sentence)> {
    let (text, context) = (&line.cell.text, &page.contexts[at]);
    let is_item = context.is_introduced && matches!(line.kind, LineKind::Bullet { .. });
    let mention = |Spot { range, sign, is_cued, .. }| {
        let (name, sentence) =
            (&text[range.clone()], Sentence::around(text, range.start, range.end));
        let is_meant = match sign {
            // "Follow us on LinkedIn" stands on many a list.
            _ if is_network(name)
                && !is_cued
                && !(context.is_introduced && sentence.tells_of_use()) =>
            {
                false
            }
            // Beside a list, a sentence must say outright that the company is used as well.
            _ if page.best.is_some() && !is_item => {
                context.is_introduced
                    && is_cued
                    && sentence.tells_of_use()
                    && sentence.caveat().is_none()
                    && !sentence.looks_ahead()
                    && !is_network(name)
            }
            Sign::Known => context.is_introduced || sentence.tells_of_use(),
            _ => context.is_introduced,
        };
        let is_marked = line.cell.bold.iter().any(|bold| bold == name);
        let mut mention = Mention::new(&line.place, line.cell.part(name), sign, at);
        mention.note(Effect::Suspect.because("it is only named in running text"));
        (is_meant && !is_marked && !page.publisher.is(name)).then_some((mention, sentence))
    };
    spotting::names_in(text, &page.judge).into_iter().filter_map(mention).collect()
}
