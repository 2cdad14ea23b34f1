//! The words that may follow a company's name without making it another company's.
//!
//! The lists are closed on purpose. "Consulting", "Logistics" or "Partners" after a well-known
//! name is usually somebody else, and so is any word that nobody thought of.

use std::collections::{HashMap, HashSet};
use std::sync::LazyLock;

use crate::names::is_legal_form;

/// What a word after a name says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// The legal form that most providers with an ordinary word for a name have.
    AmericanForm,
    /// Any other legal form.
    LegalForm,
    /// A country, region or seat.
    Place,
    /// A word that any online service puts after its name.
    Online,
    /// A line of business or a product.
    Trade,
    /// A word that joins two names.
    Joint,
}

const WORDS: [(Kind, &str); 5] = [
    (Kind::AmericanForm, "inc llc corp pbc"),
    (
        Kind::Place,
        "eu eea europe european emea apac americas america north asia pacific international \
         global worldwide us usa united states uk kingdom ireland irland irlande germany \
         deutschland allemagne france frankreich netherlands niederlande nederland belgium \
         luxembourg luxemburg switzerland schweiz suisse austria osterreich spain italy portugal \
         poland sweden norway denmark finland estonia bulgaria romania czech canada mexico brazil \
         brasil australia zealand india japan singapore korea china israel philippines dublin \
         frankfurt london paris amsterdam berlin",
    ),
    (Kind::Online, "cloud api apis ai app platform hq affiliates subsidiaries its"),
    (
        Kind::Trade,
        "technologies technology tech software systems system labs lab services service web \
         online internet networks network communications computing data digital operations \
         holdings holding group enterprise enterprises business platforms products \
         resources infrastructure hosting storage database cdn dns compute workers pages security \
         identity analytics search maps places fonts ads advertising marketing sales support crm \
         mail email messaging sms voice video chat meet meetings teams office workspace suite \
         apps drive docs sheets forms calendar translate translation translator speech vision \
         cognitive payments payment pay billing sign esign esignature monitoring logs actions \
         management desk studio foundry federal government e for",
    ),
    (Kind::Joint, "and by via"),
];

/// Words that name a product after a distinctive name, as in "Google Cloud Vertex API". Unlike the
/// others, each can be a company's name too, so they say nothing where they stand alone.
const PRODUCTS: &str = "accounts active admob adsense adwords aiplatform amplify apigateway apm \
    appengine artifact athena atlas audience auth authentication aurora automation backup bigtable \
    blob bot browser build cache captcha chime chronicle classroom cloudtrail cloudwatch \
    codespaces comprehend connect console container containers copilot cosmos dataflow db defender \
    delivery devops dialogflow directory document documents dynamodb ecs edge eks elasticache \
    embeddings engine excel fargate files firestore flex functions gateway genai generative \
    geocoding glacier graph id images insights intelligence intune key kinesis kms kubernetes \
    language lex lightsail live llm logging lookup machine learning manager models monitor \
    notification notifications object observability ocr opensearch pinpoint polly powerpoint \
    programmable pub push queue rekognition registry relational run sagemaker sdk sentinel server \
    servers shield simple spanner sql stream sub text textract to transcribe trust tunnel vault \
    verify vertex waf wallet warp whisper word workmail zero \
    checkout exchange issuing radar tax terminal face form recognition recognizer safety real user \
    tracking tracing replay session synthetics";

pub(super) fn is_product_word(token: &str) -> bool {
    static WORDS: LazyLock<HashSet<&str>> = LazyLock::new(|| PRODUCTS.split_whitespace().collect());
    WORDS.contains(token)
}

pub(super) fn kind(token: &str) -> Option<Kind> {
    static KINDS: LazyLock<HashMap<&str, Kind>> = LazyLock::new(|| {
        let words = WORDS
            .iter()
            .rev()
            .flat_map(|&(kind, words)| words.split_whitespace().map(move |word| (word, kind)));
        words.collect()
    });
    KINDS.get(token).copied().or_else(|| is_legal_form(token).then_some(Kind::LegalForm))
}

/// Whether `token` says nothing about which company is meant.
pub(crate) fn is_qualifier(token: &str) -> bool {
    kind(token).is_some()
}

/// Whether `token` is a legal form and nothing else, so that a name surely ends with it.
pub(super) fn ends_a_name(token: &str) -> bool {
    is_legal_form(token)
        && !matches!(token, "co" | "company" | "private" | "unlimited" | "as" | "spa" | "zoo")
}
