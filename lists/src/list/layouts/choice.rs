//! Which of the layouts' candidates count, and with what caveats.

use super::{Candidate, Evidence, Page, apart};
use crate::list::mention::{Effect, Mention};
use crate::list::outline::Context;
use crate::list::signs::{Sign, ends_in_legal_form};

impl Page<'_> {
    pub(super) fn context_of(&self, candidate: &Candidate) -> Option<&Context> {
        let first = candidate.mentions.first().map(|mention| mention.blocks.start);
        self.contexts.get(candidate.block.or(first)?)
    }

    /// Whether a candidate counts whatever else the document holds.
    pub(super) fn is_convincing(&self, candidate: &Candidate) -> bool {
        let Some(context) = self.context_of(candidate) else { return false };
        let companies =
            || candidate.mentions.iter().filter(|mention| mention.sign >= Sign::Company);
        let is_stranger = |mention: &Mention| !self.publisher.is(&mention.name.text);
        let is_menu = candidate.block.is_some_and(|at| self.is_above_title(at));
        // A contract names companies in many clauses and in its table of parties, but has one list.
        let is_in_other_part = (self.is_long() || candidate.block.is_some())
            && self.best.is_some()
            && self.announces
            && !context.is_announced;
        match candidate.evidence {
            Evidence::Declared | Evidence::Prose => true,
            Evidence::Weak => false,
            // The publisher's own name is no list, unless it is that of its affiliates under their heading.
            Evidence::Companies if !companies().any(is_stranger) => {
                context.is_introduced && companies().count() > 1 && !context.is_aside()
            }
            Evidence::Companies if is_menu || is_in_other_part => false,
            Evidence::Companies if companies().any(|mention| mention.sign == Sign::Known) => true,
            // Two names with legal forms may be the parties to a contract, and one the author.
            Evidence::Companies if context.is_aside() => {
                candidate.mentions.iter().all(|mention| !mention.counts())
            }
            Evidence::Companies if context.is_announced => {
                companies().count() > 1 || self.best.is_none() || candidate.block.is_some()
            }
            Evidence::Companies => {
                candidate.block.is_some() || (companies().count() > 2 && self.best.is_none())
            }
        }
    }

    /// Decides on a candidate that had to wait for the others. It tells whether the user should
    /// hear of it, and gives its mentions a caveat if they do not simply count.
    pub(super) fn settle(&self, candidate: &mut Candidate, free_lines: usize) -> bool {
        let is_table = candidate.block.is_some();
        candidate.mentions.retain(|mention| !self.claimed[mention.blocks.start]);
        if !is_table || self.is_long() {
            candidate.mentions.retain(|mention| !self.publisher.is(&mention.name.text));
        }
        let Some(context) = self.context_of(candidate) else { return false };
        let named =
            candidate.mentions.iter().filter(|mention| mention.sign >= Sign::Plausible).count();
        let has_known = candidate.mentions.iter().any(|mention| mention.sign == Sign::Known);
        let has_names = 2 * named > candidate.mentions.len();
        let is_whole_file = 2 * candidate.mentions.len() >= free_lines && self.best.is_none();
        let is_only_list = self.best.is_none()
            && (is_table || context.is_introduced || (context.is_announced && named > 2));
        let caveat = match () {
            () if self.best.is_some()
                && candidate.block.is_some_and(|at| self.is_above_title(at)) =>
            {
                Effect::Doubtful.because(apart::REASON)
            }
            () if is_table && self.kinds.contains(&candidate.kind) && !context.is_aside() => None,
            // Among a contract's clauses and signatures, a name or two with nothing to back them are no list.
            () if self.is_long()
                && !(context.is_announced
                    && has_names
                    && (named > 1 || candidate.evidence > Evidence::Weak))
                && !has_known =>
            {
                return false;
            }
            () if self.is_long() && is_only_list && !context.is_aside() => {
                Effect::Suspect.because("only the way it is set out suggests a company")
            }
            () if is_table && is_only_list && (has_names || free_lines == 0) => None,
            () if !has_names || context.is_aside() => {
                if !is_table {
                    return false;
                }
                Effect::Excluded.because("its table does not read as one of sub-processors")
            }
            () if is_only_list || is_whole_file => None,
            () if self.kinds.contains(&candidate.kind)
                && (context.is_announced || !self.announces) =>
            {
                Effect::Suspect.because("only the way it is set out suggests a company")
            }
            () if !self.is_long()
                && context.is_announced
                && candidate.evidence > Evidence::Weak =>
            {
                Effect::Suspect.because("it stands apart from the rest of the list")
            }
            () if is_table
                || (context.is_introduced && named > 1)
                || (context.is_announced && candidate.evidence > Evidence::Weak)
                || has_known =>
            {
                Effect::Doubtful.because(apart::REASON)
            }
            () => return false,
        };
        candidate.note(caveat);
        true
    }

    /// Gives a caveat to names in lines that count, if they stand where a list would not.
    pub(super) fn qualify(&self, found: &mut [Mention], evidence: Evidence) {
        let is_beside_table = self.best == Some(Evidence::Declared)
            && evidence < Evidence::Declared
            && found.len() < 3;
        for mention in found {
            if self.is_long() && self.publisher.is(&mention.name.text) {
                let is_entity = ends_in_legal_form(&mention.name.text);
                let effect = if is_entity { Effect::Suspect } else { Effect::Excluded };
                mention.note(effect.because("it bears the name of the list's publisher"));
            } else if self.is_long() && !self.contexts[mention.blocks.start].is_announced {
                mention
                    .note(Effect::Suspect.because("no heading above it speaks of sub-processors"));
            } else if is_beside_table {
                mention.note(Effect::Suspect.because("it stands outside the table"));
            }
        }
    }
}
