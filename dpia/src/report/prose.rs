//! What every report says about its method and limits.

use cusp_protocol::{Assessment, Mode};

pub(super) const CANDIDATES: &str = "Findings are candidates. A shared party is a risk only if the \
    data that reaches it by different routes can be linked, and that takes a person to judge.";

pub(super) const NO_REPLACEMENT: &str = "cusp does not replace the list of sub-processors that the \
    GDPR requires. A controller must have the identity of every processor and sub-processor at \
    hand (Art. 28; EDPB Opinion 22/2024). This report is a cross-check on that list.";

/// How far the result can be trusted. A graph may end where the chain does not.
pub(super) fn trust(result: &Assessment) -> String {
    if result.mode.is_none() && result.exact {
        return "The count is exact for the graph, which may itself be partial.".into();
    }
    crate::words::trust(result)
}

/// How the result came about, in paragraphs.
pub(super) fn method(result: &Assessment) -> Vec<&'static str> {
    let purpose = "Data that is harmless in separate hands can be linked, unmasked or decrypted \
        where it comes together again. This assessment looks for such places in the chain of \
        sub-processors, at any depth. It feeds the assessment of risks and of measures under GDPR \
        Art. 35(7)(c) and (d); a change in it is cause for the review under Art. 35(11).";
    let protocol = "Each party that runs a cusp peer answers its own customers with pseudonyms for \
        itself and the parties below it, so no supplier list is handed over. A party is named here \
        only if it is listed by a public id, has adopted one, or is on a list that this \
        organisation holds. The protocol is based on Graßhoff, Jensen, Hansen and Gruschka, \
        \"Identification of Compositional Risks in Data Protection Impact Assessments and Beyond\".";
    let mode = match result.mode {
        None => {
            return vec![
                purpose,
                "This result was read off a graph of customers and suppliers that this \
                 organisation holds. No supplier was asked, so it is as complete and as current as \
                 that graph.",
            ];
        }
        Some(Mode::Blinded) => {
            "In blinded mode, used here, the chain is asked afresh, and pseudonyms hold for one \
             query only. The count is exact for the part of the chain that answers."
        }
        Some(Mode::Standing) => {
            "In standing mode, used here, all parties renew their answers at a fixed interval, and \
             the assessment reads the latest. The count is exact for the part of the chain that \
             answers."
        }
        Some(Mode::Paper) => {
            "In paper mode, used here, the protocol runs as it was published. It also counts the \
             parties below a focal point, so each count is an upper bound."
        }
    };
    vec![purpose, protocol, mode]
}

/// What the result does not show, one limit each.
pub(super) fn limits(result: &Assessment, has_rules: bool) -> Vec<&'static str> {
    let published = result.findings.iter().any(|finding| finding.published);
    let limits = [
        (true, CANDIDATES),
        (true, NO_REPLACEMENT),
        (
            result.mode.is_some(),
            "The result rests on what each party enters. One that leaves out a sub-processor, or \
             lies, can hide or invent a focal point.",
        ),
        (
            !result.blind_spots.is_empty(),
            "Nothing is known of what lies behind a blind spot. It may hide further focal points.",
        ),
        (
            published,
            "Some findings rest on lists that suppliers have published, which may be partial or out \
             of date.",
        ),
        (
            has_rules,
            "cusp sees who uses whom, and not what data they pass on. Rules are tested on the \
             labels that this organisation entered, as if all that goes to a sub-processor reached \
             every party below it.",
        ),
        (true, "Severity and likelihood are the organisation's own. cusp suggests no rating."),
    ];
    limits.into_iter().filter(|(applies, _)| *applies).map(|(_, text)| text).collect()
}

/// The words that a reader needs, with their meanings.
pub(super) const TERMS: [(&str, &str); 5] = [
    ("Party", "One organisation in the chain."),
    ("Focal point", "A party that two or more different parties in the chain use."),
    ("Downstream", "Any other party that two or more direct sub-processors lead to."),
    ("Via", "The direct sub-processors that lead to a finding."),
    ("Blind spot", "A place where the chain could not be followed."),
];
