//! What the headings and sentences above each block of a document say about it.

use super::document::{Block, Document, Line, LineKind};
use super::headers;
use super::mention::{Caveat, Effect};
use super::signs::word_count;
use super::topic::{Topic, announces, is_limited, is_unrelated, of_archive, topic};
use super::vocabulary::Sense::*;
use super::vocabulary::Words;
use crate::text::quoted;

#[derive(Clone, Default)]
pub(super) struct Context {
    /// The block of the nearest heading above, counted from 1, or 0 if there is none.
    pub(super) section: usize,
    /// Whether the title, or any heading above, speaks of sub-processors.
    pub(super) is_announced: bool,
    /// Whether the nearest heading does, or a sentence that leads up to the block.
    pub(super) is_introduced: bool,
    /// With the words that set it, in quotes.
    pub(super) topic: Option<(Topic, String)>,
}

/// The context of each block.
pub(super) fn contexts(document: &Document) -> Vec<Context> {
    let root = Context { is_announced: announces(&document.title), ..Context::default() };
    // The open headings, each with its level. A label is a heading in all but markup, and ranks lowest.
    let mut open: Vec<(u8, Context)> = Vec::new();
    let mut label: Option<(Context, Option<usize>)> = None;
    let mut contexts = Vec::with_capacity(document.blocks.len());
    for (at, block) in document.blocks.iter().enumerate() {
        match block.line().map(|line| line.kind) {
            Some(LineKind::Heading(level)) => {
                open.retain(|(outer, _)| *outer < level);
                label = None;
            }
            // A bullet is a label only for the bullets below it.
            Some(LineKind::Bullet { depth, .. }) => {
                label = label.filter(|(_, own)| own.is_none_or(|own| own < depth));
            }
            _ => {}
        }
        let section = open.last().map_or(&root, |(_, context)| context).clone();
        let mut context = label.as_ref().map_or(&section, |(context, _)| context).clone();
        match block {
            Block::Table(table) => {
                context = context.below(&table.title);
                let is_unrelated =
                    table.is_sheet && !announces(&table.title) && is_unrelated(&table.title);
                let unrelated = is_unrelated.then(|| (Topic::Unrelated, quoted(&table.title)));
                context.topic = context.topic.or(unrelated);
                // What a sentence says of one table, it does not say of the next.
                // A label such as "Former" may, or may not.
                label = label.and_then(|(mut inner, depth)| {
                    let (topic, _) = inner
                        .topic
                        .as_mut()
                        .filter(|(topic, _)| *topic == Topic::Former && section.topic.is_none())?;
                    *topic = Topic::Mixed;
                    Some((inner, depth))
                });
            }
            Block::Line(line) => match line.kind {
                LineKind::Heading(level) => {
                    let inner = Context { section: at + 1, is_introduced: false, ..section };
                    open.push((level, inner.below(&line.cell.text)));
                }
                LineKind::Bullet { depth, .. }
                    if (is_label(line) || has_children(document, at, depth))
                        && (label.is_none() || topic(&line.cell.text).is_some()) =>
                {
                    label = Some((context.clone().below(&line.cell.text), Some(depth)));
                }
                LineKind::Text if !line.continues || is_bold(line) => {
                    // A sentence just below a label such as "Sub-processors" stays within it.
                    let is_within = word_count(&line.cell.text) > 6
                        && contexts.last().is_some_and(|above: &Context| {
                            (context.is_introduced && !above.is_introduced)
                                || (context.topic.is_some() && above.topic.is_none())
                        })
                        && at
                            .checked_sub(1)
                            .and_then(|at| document.blocks[at].line())
                            .is_some_and(|above| word_count(&above.cell.text) <= 8);
                    let outer = if is_within { &context } else { &section };
                    label = led_up_to(line, outer).map(|inner| (inner, None)).or(label);
                }
                _ => {}
            },
        }
        contexts.push(context);
    }
    contexts
}

/// The block of the first heading of the highest level, if it says that sub-processors follow.
pub(super) fn title(document: &Document) -> Option<usize> {
    let mut headings = document.lines().filter_map(|(at, line)| match line.kind {
        LineKind::Heading(level) => Some((level, at, line)),
        _ => None,
    });
    let first = headings.next()?;
    // A contract's annex may have a higher level than its clauses, but a menu is short.
    let (_, at, line) = headings.take(2).find(|later| later.0 == 1 && first.0 > 2).unwrap_or(first);
    announces(&line.cell.text).then_some(at)
}

impl Context {
    /// The context below a heading.
    pub(super) fn below(mut self, heading: &str) -> Self {
        if announces(heading) {
            (self.is_announced, self.is_introduced) = (true, true);
            // "Sub-processors" below "Former" are former ones, but below "Changes" they are the list.
            let former =
                self.topic.filter(|(topic, _)| matches!(topic, Topic::Former | Topic::Stored));
            self.topic = former.map(|(_, heading)| (Topic::Former, heading));
        }
        if word_count(heading) <= 12 && Words::of(heading).has(Current) {
            self.topic = None;
        }
        self.topic = topic(heading)
            .or_else(|| of_archive(heading))
            .map(|topic| (topic, quoted(heading)))
            .or(self.topic);
        self
    }

    /// What the context means for a company that stands in it, in a row or line that says `text`.
    pub(super) fn caveat(&self, text: &str) -> Option<Caveat> {
        let (topic, heading) = self.topic.as_ref()?;
        let effect = match topic {
            Topic::Former | Topic::Denied | Topic::Cookies => Effect::Excluded,
            Topic::Changes if Words::of(text).has(Former) => Effect::Excluded,
            Topic::Changes | Topic::Disowned | Topic::Stored => Effect::Doubtful,
            Topic::Mixed | Topic::Planned => Effect::Suspect,
            Topic::Contact | Topic::Unrelated => return None,
        };
        effect.because(format!("it stands under {heading}"))
    }

    /// Whether names here are unlikely to be those of sub-processors.
    pub(super) fn is_aside(&self) -> bool {
        self.topic
            .as_ref()
            .is_some_and(|(topic, _)| !matches!(topic, Topic::Mixed | Topic::Planned))
    }
}

fn is_bold(line: &Line) -> bool {
    line.cell.bold.first().is_some_and(|bold| bold.len() + 2 >= line.cell.text.len())
}

fn is_label(line: &Line) -> bool {
    word_count(&line.cell.text) <= 8 && (is_bold(line) || line.cell.text.ends_with(':'))
}

fn has_children(document: &Document, at: usize, depth: usize) -> bool {
    let next = document.blocks.get(at + 1).and_then(Block::line).map(|line| line.kind);
    matches!(next, Some(LineKind::Bullet { depth: inner, .. }) if inner > depth)
}

/// The context after a line that is a label or a sentence such as "We no longer use these:".
fn led_up_to(line: &Line, section: &Context) -> Option<Context> {
    let text = line.cell.text.as_str();
    if word_count(text) <= 8
        && ["Signed for", "Signed by", "Signed on behalf"]
            .iter()
            .any(|start| text.starts_with(start))
    {
        return Some(Context { topic: Some((Topic::Contact, quoted(text))), ..section.clone() });
    }
    let is_short = word_count(text) <= 6 && !text.ends_with('.') && !text.contains(": ");
    // A bare "Removed" may be the status of the card that it stands on.
    let is_heading = is_short
        && (announces(text) || (word_count(text) > 1 && topic(text) == Some(Topic::Former)));
    if is_heading || (is_label(line) && (is_bold(line) || topic(text).is_some())) {
        // "Contact:" within one company's entry does not make the next company a contact.
        let is_field = text.ends_with(':')
            && headers::is_for_details(text)
            && topic(text) != Some(Topic::Former);
        return (!is_field).then(|| section.clone().below(text));
    }
    let sentence = text.trim_end_matches('.').rsplit(". ").next().unwrap_or(text);
    let (words, lower) = (Words::of(sentence), sentence.to_lowercase());
    let points_ahead = text.ends_with(':')
        || ["following", "below", "these", "folgende"].iter().any(|word| lower.contains(word));
    let mut context = section.clone();
    let speaks_of_them = |words: &Words| {
        words.has_any(&[Subprocessor, Company]) && words.has_any(&[Subprocessor, Use])
    };
    // "We share data with vendors. They include:" takes two sentences to say it.
    let names_them_next = text.ends_with(':')
        && Words(words.0[words.0.len().saturating_sub(3)..].to_vec()).has(Company)
        && ["following", "suivant", "folgende", "volgende", "siguiente", "seguenti"]
            .iter()
            .any(|word| lower.contains(word));
    if speaks_of_them(&words)
        || names_them_next
        || (text.ends_with(':') && speaks_of_them(&Words::of(text)))
    {
        (context.is_announced, context.is_introduced) = (true, true);
    }
    let ended = [
        "no longer",
        "stopped using",
        "stopped working",
        "ceased",
        "formerly used",
        "were removed",
        "previously used",
        "been removed",
        "nicht mehr",
        "niet meer",
        "utilisons plus",
        "ya no",
        "non più",
    ];
    if ended.iter().any(|phrase| lower.contains(phrase)) && !words.has(If) {
        // A long sentence may be about something else, such as data that is no longer needed.
        let clause = sentence.split(", and ").next().filter(|clause| clause.contains("following"));
        let is_plain = word_count(clause.unwrap_or(sentence)) <= 14
            && !words.has(Current)
            && !is_limited(sentence)
            && !lower.split(" no longer").next().is_some_and(|subject| subject.ends_with("data"));
        context.topic =
            Some((if is_plain { Topic::Former } else { Topic::Mixed }, quoted(sentence)));
    } else if words.has(Former) && !words.has(If) && text.ends_with(':') && words.0.len() <= 14 {
        context.topic = Some((Topic::Mixed, quoted(sentence)));
    } else if words.deny(Use) || words.deny(Subprocessor) {
        let topic = match () {
            () if is_limited(sentence) => return points_ahead.then_some(context),
            () if words.0.len() <= 8 && !words.has(Data) => Topic::Denied,
            () if lower.contains("are not") && words.deny(Subprocessor) => Topic::Disowned,
            () => Topic::Mixed,
        };
        context.topic = Some((topic, quoted(sentence)));
    }
    points_ahead.then_some(context)
}
