//! What a subscriber hears of a fault.

use std::fs::File;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::time::Duration;

use phaseloop::net::TcpListener;
use phaseloop::timeout;
use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};

use crate::support::*;

pub fn a_failing_accept_is_logged_once_for_each_spell() {
    static WARNINGS: AtomicUsize = AtomicUsize::new(0);
    let count = || (WARNINGS.fetch_add(1, SeqCst), std::io::sink()).1;
    tracing_subscriber::fmt().with_env_filter("warn").with_writer(count).init();
    setrlimit(Resource::Nofile, Rlimit { current: Some(32), ..getrlimit(Resource::Nofile) })
        .unwrap();
    run_task(async {
        let mut listener = TcpListener::bind("127.0.0.1:0").await?;
        for spell in 1..=2 {
            let _client = std::net::TcpStream::connect(listener.local_addr()?)?;
            let all_descriptors =
                Vec::from_iter(std::iter::from_fn(|| File::open("/dev/null").ok()));
            while WARNINGS.load(SeqCst) < spell {
                assert!(timeout(SHORT, listener.accept()).await.is_err());
            }
            assert!(timeout(Duration::from_millis(100), listener.accept()).await.is_err());
            drop(all_descriptors);
            listener.accept().await;
            assert!(timeout(SHORT, listener.accept()).await.is_err());
            assert_eq!(WARNINGS.load(SeqCst), spell);
        }
        Ok(())
    });
}
