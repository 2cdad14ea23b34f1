//! What a report says about its method and limits. It claims no evidence that the result lacks.

use cusp_protocol::Mode;

use crate::view::View;

pub(super) const CANDIDATES: &str = "Findings are candidates. A shared party is a risk only if the \
    data that reaches it by different routes can be linked, and that takes a person to judge.";

pub(super) const NO_REPLACEMENT: &str = "cusp does not replace the list of sub-processors that the \
    GDPR requires. A controller must have the identity of every processor and sub-processor at \
    hand (Art. 28; EDPB Opinion 22/2024). This report is a cross-check on that list.";

const PURPOSE: &str = "Data that is harmless in separate hands can be linked, unmasked or decrypted \
    where it comes together again. This assessment looks for such places in the chain of \
    sub-processors, at any depth. It feeds the assessment of risks and of measures under GDPR \
    Art. 35(7)(c) and (d); a change in it is cause for the review under Art. 35(11).";

const GRAPH: &str = "This result was read off a graph of customers and suppliers that this \
    organisation holds. No supplier was asked, so it is as complete and as current as that graph.";

const LISTS: &str = "cusp started from this organisation's own list of sub-processors. Wherever a \
    company's published list was held, it followed that list to the companies on it, and so on \
    downwards. Two entries count as one company if they have the same id, such as a domain, or \
    failing that the same name.";

const NO_ANSWER: &str = "No supplier answered a query, so the result shows nothing but what is on \
    the lists that this organisation holds.";

const PEERS: &str = "Each party that runs a cusp peer answers its own customers with pseudonyms for \
    itself and the parties below it, so no supplier list is handed over. A party is named here \
    only if it is listed by a public id, has adopted one, or is on a list that this \
    organisation holds. The protocol is based on Graßhoff, Jensen, Hansen and Gruschka, \
    \"Identification of Compositional Risks in Data Protection Impact Assessments and Beyond\".";

/// How the result came about, in paragraphs.
pub(super) fn method(view: &View) -> Vec<&'static str> {
    let Some(mode) = view.report.result.mode else { return vec![PURPOSE, GRAPH] };
    let mut paragraphs = vec![PURPOSE];
    paragraphs.extend((!view.providers.publishers().is_empty()).then_some(LISTS));
    match view.report.peers_answered() {
        0 => paragraphs.push(NO_ANSWER),
        _ => paragraphs.extend([PEERS, of_mode(mode)]),
    }
    paragraphs
}

fn of_mode(mode: Mode) -> &'static str {
    match mode {
        Mode::Blinded => {
            "In blinded mode, used here, the chain is asked afresh, and pseudonyms hold for one \
             query only. The count is exact for the part of the chain that answers."
        }
        Mode::Standing => {
            "In standing mode, used here, all parties renew their answers at a fixed interval, and \
             the assessment reads the latest. The count is exact for the part of the chain that \
             answers."
        }
        Mode::Paper => {
            "In paper mode, used here, the protocol runs as it was published. It also counts the \
             parties below a focal point, so each count is an upper bound."
        }
    }
}

/// What the result does not show, one limit each.
pub(super) fn limits(view: &View) -> Vec<&'static str> {
    let result = &view.report.result;
    let published = result.findings.iter().any(|finding| finding.published);
    let limits = [
        (true, CANDIDATES),
        (true, NO_REPLACEMENT),
        (
            view.report.peers_answered() > 0,
            "The result rests on what each party enters. One that leaves out a sub-processor, or \
             lies, can hide or invent a focal point.",
        ),
        (
            result.mode.is_some(),
            "Where suppliers run peers, one company with two peers counts as two parties, unless \
             its customer gives both the same id. Data that meets at such a company is not seen.",
        ),
        (
            !result.blind_spots.is_empty(),
            "Nothing is known for sure of what lies behind a blind spot. It may hide further focal \
             points.",
        ),
        (
            published || !(view.is_of_graph() || view.providers.publishers().is_empty()),
            "Lists that suppliers have published may be partial or out of date. They cover all of \
             a supplier's customers, so this organisation's data need not reach every company on them.",
        ),
        (
            view.providers.shared().iter().any(|provider| provider.matched_by_name),
            "A provider that is marked \"matched by name\" has no id on some lists. It may be two \
             companies of one name.",
        ),
        (
            !view.report.policy.labels.is_empty() || !view.rules.is_empty(),
            "cusp sees who uses whom, and not what data they pass on. It goes by the labels that \
             this organisation entered, as if all that goes to a sub-processor reached every party \
             below it.",
        ),
        (true, "Severity and likelihood are the organisation's own. cusp suggests no rating."),
    ];
    limits.into_iter().filter(|(applies, _)| *applies).map(|(_, text)| text).collect()
}

/// The words that a reader needs, with their meanings.
pub(super) const TERMS: [(&str, &str); 9] = [
    ("Party", "One organisation in the chain."),
    ("Focal point", "A party that two or more different parties in the chain use."),
    ("Downstream", "Any other party that two or more direct sub-processors lead to."),
    ("Provider", "A focal point or downstream party whose name is known."),
    ("Tier", "Tier 1 is the direct sub-processors, tier 2 is what they list, and so on."),
    ("Via", "The direct sub-processors that lead to a provider or a finding."),
    ("Peer", "A copy of cusp that a supplier runs, and that answers for its chain."),
    ("Blind spot", "A place where the chain could not be followed."),
    ("EEA", "The European Economic Area. A transfer out of it needs a basis (GDPR Chapter V)."),
];
