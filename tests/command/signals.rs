//! What a signal does to a script with and without listeners.

use std::os::unix::process::ExitStatusExt;

use crate::support::*;

#[test]
fn a_signal_is_heard_each_time_it_has_a_listener_and_kills_when_it_has_none() {
    let signals = [("SIGIO", 29), ("SIGPWR", 30), ("SIGTERM", 15), ("SIGFPE", 8), ("SIGILL", 4)];
    for (name, number) in signals {
        let script = format!(
            "const send = () => process.kill(process.pid, '{name}');
             const hear = () => new Promise((resolve) => {{ process.once('{name}', resolve); send(); }});
             setTimeout(() => console.log('survived'), 30000);
             hear().then(console.log).then(hear).then(console.log).then(send);"
        );
        let folder = Folder::new();
        let output = folder.command(&["-e", &script]).output().unwrap();
        assert_eq!(String::from_utf8(output.stdout).unwrap(), format!("{name}\n{name}\n"));
        assert_eq!(output.status.signal(), Some(number), "{name}");
    }
}
