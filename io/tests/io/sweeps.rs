//! What only the Rust API of a sweep offers.

use std::sync::{Arc, Mutex};

use hjbkit_io::{Error, ProblemFile, Request, SweepRequest, Vary};

const DRIFT: &str = r#"
parameters = { mu = 1 }
state = { x = [0, inf] }
dynamics = { dx = "mu*dt + dW" }
minimize = { exit = 1 }
"#;

#[test]
fn the_monitor_hears_of_each_combination_and_can_end_the_sweep() {
    let file = ProblemFile::parse(DRIFT).unwrap();
    let request = SweepRequest::new(Request::default().at("1")).vary(Vary::new("mu", [1, 2]));
    let heard = Arc::new(Mutex::new(Vec::new()));
    let log = heard.clone();
    let listen = move |share| {
        log.lock().unwrap().push(share);
        true
    };
    let values = file.sweep(&request.clone().monitor(listen)).unwrap().table().numbers("value").unwrap();
    assert!((values[1] / (-4.0_f64).exp() - 1.0).abs() < 1e-6);
    assert_eq!(*heard.lock().unwrap(), [0.5, 1.0]);
    for limit in [0.5, 1.0] {
        let stopped = request.clone().monitor(move |share| share < limit);
        assert_eq!(file.sweep(&stopped).unwrap_err(), Error::Interrupted);
    }
}
