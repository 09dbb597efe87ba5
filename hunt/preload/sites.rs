//! Reduces a JavaScript stack to a site: which function of Node was called, and from where.

use std::collections::{HashMap, HashSet};
use std::ffi::c_int;
use std::rc::Rc;

use crate::node::v8::{Isolate, MAX_FRAMES, StackFrame};
use crate::process::Process;
use crate::protocol::{Event, Frame, Key, Scope, Site, SiteIds, hash};

/// Modules of Node that only pass a call on, so that their name tells the user nothing.
const WRAPPERS: [&str; 7] = [
    "node:internal/util",
    "node:internal/process/",
    "node:internal/async_",
    "node:internal/per_context/",
    "node:async_hooks",
    "node:diagnostics_channel",
    "node:events",
];
/// Modules of Node that start I/O for reasons of their own, as a package does.
const NODE_TOOLS: [&str; 2] = ["node:internal/test_runner/", "node:internal/modules/"];
const PACKAGE_FOLDERS: [&str; 6] =
    ["/node_modules/", "/.yarn/", "/opt/yarn", "/corepack/", "/usr/share/nodejs/", "/usr/lib/"];
/// Enough to tell the calls of a shared helper, such as `sleep`, apart.
const MAX_USER_FRAMES: usize = 3;
const NODE_TEST_RUNNER: &str = NODE_TOOLS[0];
const TEST_FILE_MARKS: [&str; 5] = [".test.", ".spec.", "/test/", "/tests/", "/__tests__/"];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Owner {
    /// Code with no name, WebAssembly, and `describe.js`.
    Nobody,
    Node,
    Package,
    User,
}

struct Script {
    url: String,
    /// The same in every checkout and every run.
    name: u64,
    owner: Owner,
    is_test_file: bool,
}

/// What a stack says about a point. The keys are unset where the stack has nothing to say.
#[derive(Clone, Copy, Default)]
pub struct Origin {
    pub site: Key,
    /// The nearest site with a frame of the user's.
    pub user_site: Key,
    /// The same two sites, for the log. A run that describes a finding traces them further back,
    /// which must not change the names of its points.
    pub logged: SiteIds,
    pub scope: Scope,
    /// Whether it is that of a TCP or UDP socket.
    pub is_network: bool,
}

#[derive(Clone, Copy, Default)]
pub struct Stack {
    pub origin: Origin,
    pub has_frames: bool,
    /// Whether the innermost frame belongs to Node's timers.
    pub is_in_timers: bool,
    pub test_file: Option<u64>,
}

/// A script's name without the project's folder, and whose the script is. A file outside the
/// project keeps only its last part, because temporary folders have new names in every run.
pub fn identify(url: &str, project_folder: &str) -> (String, Owner) {
    if url.is_empty() || url.starts_with("/proc/") || url.starts_with("wasm:") {
        return (String::new(), Owner::Nobody);
    }
    if url.starts_with("node:") {
        return (url.to_owned(), Owner::Node);
    }
    let path = url.strip_prefix("file://").map_or(url.to_owned(), |path| path.replace("%20", " "));
    let path = path.split('?').next().unwrap_or_default();
    let inside = path.strip_prefix(project_folder).filter(|rest| rest.starts_with('/'));
    let is_package = PACKAGE_FOLDERS.iter().any(|folder| inside.unwrap_or(path).contains(folder));
    let name = inside.unwrap_or(&path[path.rfind('/').unwrap_or(0)..]);
    (name.to_owned(), if is_package { Owner::Package } else { Owner::User })
}

/// One for each isolate, since script ids are per isolate.
#[derive(Default)]
pub struct Sites {
    scripts: HashMap<c_int, Rc<Script>>,
    /// From the exact key, which is cheap to work out, to the whole key.
    known: HashMap<u64, Key>,
    /// The scripts that were outermost on the first stack of a test, a file or the thread.
    entries: HashSet<u64>,
    pub has_entry_of_scope: bool,
}

impl Sites {
    fn script(&mut self, frame: StackFrame, process: &Process) -> Rc<Script> {
        let describe = || {
            let url = frame.script_name();
            let (name, owner) = identify(&url, &process.project_folder);
            if owner == Owner::User && process.is_describing {
                let event = Event::SourceMap { file: url.clone(), url: frame.source_map_url() };
                process.memory.record(&event);
            }
            let is_test_file =
                owner == Owner::User && TEST_FILE_MARKS.iter().any(|mark| name.contains(mark));
            Rc::new(Script { url, name: hash(name), owner, is_test_file })
        };
        Rc::clone(self.scripts.entry(frame.script_id()).or_insert_with(describe))
    }

    /// Only Node or an addon may be the caller, and not V8 itself.
    pub unsafe fn capture(&mut self, process: &'static Process) -> Stack {
        let isolate = process.v8.isolate().filter(|isolate| isolate.state().is_in_script());
        // SAFETY: a script has called Node or an addon.
        isolate.map(|isolate| unsafe { self.walk(isolate, process) }).unwrap_or_default()
    }

    /// See [`Isolate::stack`] for where this may be called.
    pub unsafe fn walk(&mut self, isolate: Isolate, process: &Process) -> Stack {
        // SAFETY: the caller vouches for the place.
        let frames = unsafe { isolate.stack() }.map(|frame| (frame, self.script(frame, process)));
        let mut frames = Vec::from_iter(frames);
        let is_whole = frames.len() < MAX_FRAMES as usize;
        frames.retain(|(_, script)| script.owner != Owner::Nobody);
        let is_in = |script: &Script, modules: &[&str]| {
            modules.iter().any(|module| script.url.starts_with(module))
        };
        let caller = frames
            .iter()
            .position(|(_, script)| script.owner != Owner::Node || is_in(script, &NODE_TOOLS));
        let origin = caller.map_or(Origin::default(), |caller| {
            let api = frames[..caller].iter().rfind(|(_, script)| !is_in(script, &WRAPPERS));
            let user = frames.iter().filter(|(_, script)| script.owner == Owner::User);
            let user = Vec::from_iter(user.take(MAX_USER_FRAMES));
            let site = self.name(api, &frames[caller], &user, process);
            let user_site = if user.is_empty() { Key::default() } else { site };
            let mut logged = SiteIds { caller: site.exact, user: user_site.exact };
            if process.is_describing && !user.is_empty() {
                let in_test =
                    frames[caller..].iter().skip_while(|(_, script)| script.owner != Owner::User);
                let in_test = in_test.take_while(|(_, script)| !is_in(script, &[NODE_TEST_RUNNER]));
                let all = Vec::from_iter(in_test.filter(|(_, script)| script.owner == Owner::User));
                if !std::mem::replace(&mut self.has_entry_of_scope, true) && is_whole {
                    self.entries.extend(all.last().map(|(_, script)| script.name));
                }
                let has_test =
                    all.iter().any(|(_, it)| it.is_test_file || self.entries.contains(&it.name));
                logged.caller = self.name(api, &frames[caller], &all, process).exact;
                // After an `await` the test is off the stack, so its line is inherited.
                logged.user = if has_test { logged.caller } else { 0 };
            }
            Origin { site, user_site, logged, ..Origin::default() }
        });
        let test_file = frames.iter().rfind(|(_, script)| script.is_test_file);
        Stack {
            origin,
            has_frames: !frames.is_empty(),
            is_in_timers: frames.first().is_some_and(|(_, script)| script.url.ends_with("timers")),
            test_file: test_file.map(|(_, script)| script.name),
        }
    }

    /// Also writes the site to the log, the first time.
    fn name(
        &mut self,
        api: Option<&(StackFrame, Rc<Script>)>,
        caller: &(StackFrame, Rc<Script>),
        user: &[&(StackFrame, Rc<Script>)],
        process: &Process,
    ) -> Key {
        let function = api.map(|(frame, _)| frame.function_name()).unwrap_or_default();
        let frames = || [caller].into_iter().chain(user.iter().copied());
        let start = Key::default().with(hash(&function));
        let with_position = |key: Key, (frame, script): &(StackFrame, Rc<Script>)| {
            let at = frame.location();
            key.with(script.name).with(at.line as u64).with(at.column as u64)
        };
        let exact = frames().fold(start, with_position).exact;
        *self.known.entry(exact).or_insert_with(|| {
            let to_frame = |(frame, script): &(StackFrame, Rc<Script>)| {
                let (file, at) = (script.url.clone(), frame.location());
                Frame { file, line: at.line as u32, column: at.column as u32 }
            };
            let module = api.map(|(_, script)| script.url.clone()).unwrap_or_default();
            let (api, caller) = ((module, function), to_frame(caller));
            let user = user.iter().copied().map(to_frame).collect();
            process.memory.record(&Event::Site(Site { id: exact, api, caller, user }));
            let with_function = |key: Key, (frame, script): &(StackFrame, Rc<Script>)| {
                key.with(script.name).with(hash(frame.function_name()))
            };
            Key { exact, portable: frames().take(2).fold(start, with_function).portable }
        })
    }
}
