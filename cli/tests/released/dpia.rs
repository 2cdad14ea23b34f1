//! What `cusp_dpia` made public in the first release.

use cusp_dpia::catalogue::{Catalogue as _, CatalogueError as _, MAX_BYTES as _};
use cusp_dpia::check::{Ranked as _, check as _, labels as _, ranking as _};
use cusp_dpia::graph::{
    Edge as _, Graph as _, GraphError as _, Listed as _, MAX_BYTES as _, Party as _,
    UnknownName as _, Vertex as _,
};
use cusp_dpia::ids::{IdError as _, parse as _};
use cusp_dpia::list::{
    Entry as _, List as _, ListError as _, MAX_BYTES as _, Options as _, Skipped as _,
};
use cusp_dpia::register::{
    Change as _, ChangeKind as _, Changes as _, Decision as _, Entry as _, EntryId as _,
    Error as _, Event as _, EventKind as _, Level as _, Presence as _, Recorded as _,
    Register as _, Status as _, Subject as _, Summary as _, Treatment as _, Way as _,
};
use cusp_dpia::report::{Error as _, Report as _};
use cusp_dpia::rules::{
    Breach as _, InvalidRule as _, Outcome as _, Policy as _, Rule as _, RuleCheck as _, label as _,
};
use cusp_dpia::text::{DecodeError as _, FileError as _, clean as _, decode as _};
use cusp_dpia::words::{
    age as _, count as _, headline as _, list as _, meaning as _, printable as _, reason as _,
    trust as _, whom_to_ask as _,
};

fn parts() {
    variants!(cusp_dpia::catalogue::CatalogueError: File Decode Quote NoHeader Row);
    members!(cusp_dpia::catalogue::Catalogue: built_in load parse names name_of id_of parse_id
        warnings);
    fields!(cusp_dpia::check::Ranked: name id used_by via);
    variants!(cusp_dpia::graph::GraphError: File Decode Quote NoHeader Row Archive Spreadsheet
        OneTemplate NoRegister TwoRegisters NoColumns Register In Empty);
    variants!(cusp_dpia::graph::Listed: Peer Public Opaque);
    members!(cusp_dpia::graph::Listed: as_str);
    members!(cusp_dpia::graph::Edge: customer supplier listed);
    members!(cusp_dpia::graph::Graph: read parse read_any parse_any parties vertices
        other_spellings edges edges_from labels default_source find find_party source is_register
        warnings);
    members!(cusp_dpia::graph::Party: name id);
    members!(cusp_dpia::graph::Vertex: name party service);
    variants!(cusp_dpia::ids::IdError: Checksum Name Malformed);
    variants!(cusp_dpia::list::ListError: File Decode Quote Archive Format TooMuch NoNameColumn
        NoSuchColumn Empty);
    fields!(cusp_dpia::list::Entry: name id doubt);
    fields!(cusp_dpia::list::List: subprocessors skipped warnings);
    members!(cusp_dpia::list::List: read parse);
    fields!(cusp_dpia::list::Options: catalogue column of);
    fields!(cusp_dpia::list::Skipped: place text reason);
    variants!(cusp_dpia::register::ChangeKind: Verdict New Grew Shrank Merged Hidden Gone
        MoreBlindSpots FewerBlindSpots SubProcessors Parties);
    variants!(cusp_dpia::register::Error: NoSuchEntry Merged Blank TooLong);
    variants!(cusp_dpia::register::EventKind: Opened Inherited MergedInto Grew Changed Cleared
        Reopened Hidden SeenAgain Closed Returned);
    variants!(cusp_dpia::register::Level: Negligible Limited Significant Maximum);
    members!(cusp_dpia::register::Level: ALL as_str);
    variants!(cusp_dpia::register::Presence: Seen Hidden Closed Merged);
    variants!(cusp_dpia::register::Status: Open Reopened Accepted Mitigating Eliminating Closed
        Merged);
    members!(cusp_dpia::register::Status: as_str needs_decision);
    variants!(cusp_dpia::register::Subject: Finding Loop BothLabels);
    variants!(cusp_dpia::register::Treatment: Accept Mitigate Eliminate);
    members!(cusp_dpia::register::Treatment: ALL as_str);
    variants!(cusp_dpia::register::Way: ChangeProvider RemoveFlow ApplyPet RemoveProcessing);
    members!(cusp_dpia::register::Way: ALL as_str phrase);
    fields!(cusp_dpia::register::Change: kind via text);
    members!(cusp_dpia::register::Changes: between is_empty iter sentences worse);
    fields!(cusp_dpia::register::Decision: treatment owner reason review severity likelihood);
    members!(cusp_dpia::register::Decision: due);
    fields!(cusp_dpia::register::Entry: id subject finding upper_bound breaches presence
        first_seen last_seen events);
    members!(cusp_dpia::register::Entry: status is_live title counts meaning);
    members!(cusp_dpia::register::EntryId: number);
    fields!(cusp_dpia::register::Event: at kind);
    fields!(cusp_dpia::register::Recorded: number entry at about decision);
    members!(cusp_dpia::register::Register: summaries summary restore observe decide entries log
        get find entry_for decisions decision);
    fields!(cusp_dpia::register::Summary: entry decision decisions);
    members!(cusp_dpia::register::Summary: history);
    variants!(cusp_dpia::report::Error: NotPia NotResult NoLabels Layout);
    fields!(cusp_dpia::report::Report: organisation service result assessed previous last_change
        policy register cautions generated zone);
    members!(cusp_dpia::report::Report: csv html json markdown pia from_result);
    variants!(cusp_dpia::rules::InvalidRule: Label Same);
    variants!(cusp_dpia::rules::Outcome: Breached Unverified Unused Kept);
    members!(cusp_dpia::rules::Outcome: phrase);
    fields!(cusp_dpia::rules::Breach: rule via carriers parties named direct);
    fields!(cusp_dpia::rules::Policy: labels rules);
    members!(cusp_dpia::rules::Policy: new check breaches carriers);
    fields!(cusp_dpia::rules::Rule: labels);
    members!(cusp_dpia::rules::Rule: new);
    fields!(cusp_dpia::rules::RuleCheck: rule outcome breaches doubts);
    members!(cusp_dpia::rules::RuleCheck: grounds);
    variants!(cusp_dpia::text::DecodeError: NotText Damaged);
    variants!(cusp_dpia::text::FileError: Io TooLarge);
}
