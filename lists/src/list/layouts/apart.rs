//! Where a document has a list that it calls one of sub-processors, the names in its other parts do
//! not count: a menu above the title, the parties to a contract, or a policy's other clauses.

use super::Page;
use crate::list::mention::{Effect, Mention};
use crate::list::signs::Sign;
use crate::list::topic::Topic;

pub(super) const REASON: &str = "it stands apart from the list, and may not be a company on it";

pub(super) fn set_aside(page: &Page, mentions: &mut Vec<Mention>) {
    let is_within = |at: usize| page.contexts[at].is_announced && !page.is_above_title(at);
    let is_listed = |mention: &&Mention| {
        mention.effect().is_none()
            && !page.publisher.is(&mention.name.text)
            && mention.sign >= Sign::Company
            && is_within(mention.blocks.start)
    };
    if mentions.iter().filter(is_listed).count() < 2 {
        return;
    }
    let is_apart = |at: usize| page.document.blocks[at].line().is_some() && !is_within(at);
    mentions.retain(|mention| {
        !is_apart(mention.blocks.start) || !page.publisher.is(&mention.name.text)
    });
    for mention in mentions {
        let at = mention.blocks.start;
        let is_signature = mention.sign < Sign::Known
            && matches!(page.contexts[at].topic, Some((Topic::Contact, _)));
        if is_signature || (is_apart(at) && (page.is_long() || page.is_above_title(at))) {
            mention.note(Effect::Doubtful.because(REASON));
        }
    }
}
