//! What `cusp_protocol` made public in the first release.

use cusp_protocol::hello::{Hello as _, read as _, request as _};
use cusp_protocol::limits::{
    FINISH_GRACE as _, Limits as _, MAX_REQUEST_BYTES as _, MAX_RESPONSE_BYTES as _,
    MAX_SERVICE_NAME as _, SILENCE as _,
};
use cusp_protocol::{
    Assessment as _, BlindSpots as _, Branch as _, Child as _, ChildState as _, Config as _,
    DEFAULT_EPOCH as _, DEFAULT_SERVICE as _, Directory as _, Done as _, Event as _, Failure as _,
    Finding as _, InvalidId as _, Job as _, Limits as _, Listing as _, Mode as _, Modes as _,
    Named as _, Now as _, Output as _, PROTOCOL as _, Party as _, PeerKey as _, PublicId as _,
    Reason as _, ReplyId as _, RequestId as _, RunId as _, Secret as _, Service as _,
    Standing as _, StartError as _, Totals as _, UnknownMode as _, Verdict as _,
};

fn parts() {
    variants!(cusp_protocol::ChildState: Waiting Asked Answered Failed);
    variants!(cusp_protocol::Event: Progress Concluded Standing);
    variants!(cusp_protocol::Listing: Peer Public Opaque);
    variants!(cusp_protocol::Mode: Paper Blinded Standing);
    members!(cusp_protocol::Mode: ALL as_str);
    variants!(cusp_protocol::Output: Request Reply Work Event);
    variants!(cusp_protocol::Reason: Unreachable Refused Invalid Limit Unconfirmed Opaque Public);
    members!(cusp_protocol::Reason: ALL as_str);
    variants!(cusp_protocol::StartError: NoSuchService NotAWalk);
    variants!(cusp_protocol::Verdict: Found Unknown Clear);
    members!(cusp_protocol::Verdict: as_str);
    fields!(cusp_protocol::hello::Hello: version epoch unix modes);
    fields!(cusp_protocol::limits::Limits: open_per_customer open_total query_burst
        queries_per_minute max_entries retry_pulls);
    fields!(cusp_protocol::Assessment: mode verdict exact parties focal_points looped findings
        blind_spots branches);
    members!(cusp_protocol::Assessment: new concluded);
    fields!(cusp_protocol::Branch: name parties blind_spots failure);
    members!(cusp_protocol::Branch: new);
    fields!(cusp_protocol::Child: name listing);
    fields!(cusp_protocol::Config: services epoch standing adopted directory answer_delay limits);
    fields!(cusp_protocol::Directory: names lists);
    fields!(cusp_protocol::Failure: reason detail);
    fields!(cusp_protocol::Finding: via focal_points downstream named published);
    members!(cusp_protocol::Finding: new);
    members!(cusp_protocol::Job: urgent run);
    members!(cusp_protocol::Modes: contains iter);
    fields!(cusp_protocol::Named: id name focal used_by);
    members!(cusp_protocol::Named: new);
    fields!(cusp_protocol::Now: monotonic unix);
    members!(cusp_protocol::Party: reconfigure start_walk finish cancel standing overheard totals
        handle_request handle_response handle_work handle_timeout next_wake poll);
    members!(cusp_protocol::PeerKey: new as_bytes);
    members!(cusp_protocol::PublicId: new is_lei as_str);
    fields!(cusp_protocol::ReplyId: 0);
    members!(cusp_protocol::Secret: from_bytes as_bytes);
    fields!(cusp_protocol::Service: name customers children modes confirmed);
    fields!(cusp_protocol::Standing: epoch at assessment current);
    fields!(cusp_protocol::Totals: queries_sent pulls_sent requests_sent queries_answered refusals
        open_queries bytes_sent bytes_received);
}
