//! The views of the results on screen. Each is worked out again only when something in it has changed.

use cusp_dpia::report::Report;
use cusp_dpia::view::View;
use cusp_protocol::Assessment;

use super::App;

#[derive(Default)]
pub(crate) struct Shown {
    /// The view of the party's own result.
    pub(crate) own: Option<View>,
    /// The view of the result that it got while answering a customer.
    pub(crate) overheard: Option<View>,
}

impl Shown {
    /// To be called when the register, the lists or the date have changed.
    pub(super) fn forget(&mut self) {
        *self = Self::default();
    }
}

impl App {
    pub(super) fn renew_views(&mut self) {
        let Shown { own, overheard } = std::mem::take(&mut self.shown);
        let is_outdated = self.result().is_some_and(|record| match &self.settings {
            Some(settings) => record.needs_new_run(settings),
            None => {
                let covered = record.assessment.branches.iter().map(|branch| &branch.name);
                !covered.eq(self.service.subprocessors.iter().map(|child| &child.name))
            }
        });
        let result = self.result().map(|record| &record.assessment);
        self.shown = Shown {
            own: result.map(|result| self.view_of(result, is_outdated, own)),
            overheard: self
                .service
                .overheard
                .as_ref()
                .map(|result| self.view_of(result, is_outdated, overheard)),
        };
    }

    /// The result, read with the labels and rules as they are now.
    fn view_of(&self, result: &Assessment, is_outdated: bool, earlier: Option<View>) -> View {
        let policy = self.service.policy();
        let is_same = |View { report, .. }: &View| {
            (&report.result, &report.policy, report.outdated) == (result, &policy, is_outdated)
        };
        if let Some(view) = earlier.filter(is_same) {
            return view;
        }
        let mut report = Report::with_register(
            &self.status.name,
            result.clone(),
            self.register.clone(),
            self.now,
        );
        report.service.clone_from(&self.service.name);
        report.zone = self.zone.clone();
        report.sources = self.sources.clone();
        report.policy = policy;
        if is_outdated {
            report.mark_outdated();
        }
        View::of(report)
    }
}
