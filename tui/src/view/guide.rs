//! What to do next, or why there is nothing to show.

use cusp_protocol::Verdict;

use crate::app::{App, Peer, View};
use crate::lists::{Detail, Pane};
use crate::theme::{self, ACCENT, QUIET};
use crate::widgets::prose::Prose;

const PURPOSE: &str = "cusp tells you whether your suppliers, at any depth, rely on the same \
                       sub-processor, while nobody hands over a supplier list.";

/// The steps that matter more than any row, for a party that is still being set up.
pub(super) fn urgent(app: &App) -> Option<Detail> {
    let is_new = app.service.subprocessors.is_empty() && !app.service.confirmed;
    (app.view == View::Overview && is_new).then(|| next_steps(app))
}

/// What to show when no row is selected.
pub(super) fn idle(app: &App) -> Detail {
    let mut prose = Prose::default();
    if !app.list(app.pane()).rows().is_empty() {
        prose.styled(QUIET, "No row is selected.");
        return Detail::new("Details", prose);
    }
    match app.view {
        View::Overview if app.run().is_some() => {
            prose.say("Each sub-processor asks its own in turn, and answers in pseudonyms. One that gives no answer becomes a blind spot, and the others still count.");
            prose.gap().say("The run goes on if you close the dashboard.");
            return Detail::new("What is happening", prose);
        }
        View::Overview if app.result().is_none() => return next_steps(app),
        View::Overview => return nothing_found(app, Pane::Findings),
        View::Overheard if app.service.overheard.is_some() => {
            return nothing_found(app, Pane::Overheard);
        }
        View::Overheard => {
            prose.say("No customer's run has passed through since the peer started.").gap().say(
                "To answer a customer, our peer asks our own sub-processors, and so gets a private \
             result for free. The latest one appears here. Who asked, and when, is never kept.",
            )
        }
        View::Risks => prose.say("The register is empty.").gap().say(
            "Each finding gets an entry here, which follows it from run to run. You record whether \
             to accept, mitigate or eliminate it, and `cusp report` turns that into a DPIA annex.",
        ),
        View::History => {
            prose.say("No result has been recorded yet. Press r to run an assessment.")
        }
        View::Customers => {
            prose.say("Nobody may ask about this service. A controller needs no customers.").gap();
            step(
                &mut prose,
                "cusp allow NAME PEER_ID",
                "Let a customer ask. It sends you its `cusp id`.",
            );
            options(app, &mut prose)
        }
    };
    Detail::new(
        if app.view == View::Overheard { "Learnt while answering" } else { app.pane().title() },
        prose,
    )
}

fn nothing_found(app: &App, pane: Pane) -> Detail {
    let mut prose = Prose::default();
    let verdict = pane.view(app).map(|view| view.report.result.verdict);
    prose.say(match verdict {
        _ if app.service.subprocessors.is_empty() => "This service lists no sub-processors, so nothing can meet below it.",
        Some(Verdict::Clear) => "Each party below us has one customer in this chain, so the data that we send down different branches does not meet again.",
        _ => "Nothing met in the part of the chain that was seen. Press r for a run of our own.",
    });
    if !app.service.customers.is_empty() {
        prose.gap().say(
            "A result covers only what lies below us. It never tells us whether we are a focal \
             point for someone above.",
        );
    }
    Detail::new("What this means", prose)
}

fn next_steps(app: &App) -> Detail {
    let mut prose = Prose::default();
    if app.peer == Peer::NoHome {
        prose.say(PURPOSE).gap().say("No party has been set up in this home yet.").gap();
        step(
            &mut prose,
            "cusp init --name NAME",
            "Set up your organisation. This screen then moves on.",
        );
        step(&mut prose, "cusp demo", "Or see cusp at work on an example first.");
        options(app, &mut prose);
        return Detail::new("Welcome", prose);
    }
    if app.service.subprocessors.is_empty() && !app.service.confirmed {
        prose.say("List your sub-processors. This screen follows as you do.").gap();
        step(&mut prose, "cusp import FILE", "Read them from a spreadsheet or a saved web page.");
        step(
            &mut prose,
            "cusp id",
            "Send this to a supplier that runs cusp. It sends back a `cusp add` line to paste.",
        );
    }
    if !app.service.confirmed {
        step(&mut prose, "cusp confirm", "Say that the list is complete, even if it is empty.");
    }
    if app.peer != Peer::Running {
        step(&mut prose, "cusp run", "Start the peer, in another terminal.");
    }
    step(&mut prose, "Press r", "Run an assessment.");
    if app.peer != Peer::Running || !app.service.confirmed {
        options(app, &mut prose);
    }
    Detail::new("What to do next", prose)
}

fn step(prose: &mut Prose, command: &str, effect: &str) {
    prose.term(theme::bold(ACCENT), command, effect);
}

fn options<'a>(app: &App, prose: &'a mut Prose) -> &'a mut Prose {
    match &app.home_flag {
        Some(flag) => prose.gap().styled(QUIET, format!("To reach this home, add {flag}")),
        None => prose,
    }
}
