//! What `cusp_testnet` made public in the first release.

use cusp_testnet::processes::{
    Error as _, MAX_PARTIES as _, Member as _, Options as _, Testnet as _, Tour as _,
};
use cusp_testnet::{Error as _, Options as _, Outcome as _, Progress as _, run as _};

fn parts() {
    variants!(cusp_testnet::Error: UnknownSource UnknownStop SourceStopped Start Peer Runtime);
    variants!(cusp_testnet::processes::Error: TooLarge Missing AlreadyUp Busy Occupied Manifest
        UnknownParty Home Control Exited Slow Interrupted Io);
    members!(cusp_testnet::processes::Member: name home pid);
    fields!(cusp_testnet::processes::Options: program delay epoch interrupt);
    members!(cusp_testnet::processes::Options: new);
    members!(cusp_testnet::processes::Testnet: up began_with_gaps open members member down stop
        start);
    fields!(cusp_testnet::processes::Tour: controller cusp focal_point);
    members!(cusp_testnet::processes::Tour: of);
    fields!(cusp_testnet::Options: mode source all in_memory stop timeout answer_delay);
    fields!(cusp_testnet::Outcome: mode source peers queries requests bytes busiest_bytes seconds
        protocol_seconds results);
    members!(cusp_testnet::Outcome: result);
    fields!(cusp_testnet::Progress: what done total);
}
