//! The question to put to the suppliers whose chains lead to one provider.

use serde::Serialize;

use super::Provider;
use crate::words::all;

/// A draft message. It names no supplier but its recipient, so each gets a copy of its own.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Question {
    /// The direct sub-processor to send it to.
    pub to: String,
    /// The subject line.
    pub subject: String,
    /// The text, in lines that are not wrapped.
    pub body: String,
}

impl Provider {
    /// One draft for each direct sub-processor where a chain to this provider begins, signed by
    /// `organisation`. The nearest come first.
    pub fn questions(&self, organisation: &str) -> Vec<Question> {
        let name = &self.name;
        let mut chains: Vec<_> = self.chains.iter().filter(|chain| chain.steps.len() > 1).collect();
        chains.sort_by_key(|chain| (chain.somewhere_below, chain.steps.len()));
        let question = |chain: &super::Chain| {
            let between: Vec<String> =
                chain.steps[1..chain.steps.len() - 1].iter().map(|s| s.name.clone()).collect();
            let grounds = match (chain.somewhere_below, between.is_empty()) {
                (true, _) => format!(
                    "Our check shows that {name} lies somewhere in your chain of sub-processors."
                ),
                (false, true) => format!("Your list of sub-processors names {name}."),
                (false, false) => format!(
                    "The published lists show that your sub-processors lead to {name}, by way of {}.",
                    all(&between)
                ),
            };
            let body = format!(
                "We are reviewing our data protection impact assessment (GDPR Art. 35). {grounds}\n\n\
                 Please tell us, for the data that you process for us:\n\n\
                 1. Does any of it reach {name}? If so, which categories, and for what purpose?\n\
                 2. In what form does it get there? If it is encrypted or pseudonymised, who holds the keys?\n\
                 3. Does it carry identifiers, such as e-mail addresses or customer numbers, by which \
                 {name} could link it with data from elsewhere?\n\
                 4. In which countries is it processed, and on what basis is it transferred?\n\
                 5. Could our data be kept away from {name}, if we asked for that?\n\n\
                 {organisation}"
            );
            let subject = format!("Our data and {name}");
            Question { to: chain.steps[0].name.clone(), subject, body }
        };
        chains.into_iter().map(question).collect()
    }
}
