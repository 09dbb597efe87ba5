//! Pool jobs that only compute. They use no file, so an outline can hold them.

use rquickjs::IntoJs;

use crate::js::{Function, Object, outline, realm, stack};
use phaseloop::phases::{Source, describe_next};

/// Calls `done` with what `work` returns. `caller` names the job in a trace; see `crypto.d.ts`.
pub(super) fn start<T: IntoJs<'static> + Send + 'static>(
    caller: &Object,
    work: impl FnOnce() -> T + Send + 'static,
    done: Function,
) {
    describe_next(|| source(caller));
    outline::queue_work(work, move |result| {
        realm::call(&done, (result,));
        outline::Reach::Script
    });
}

fn source(caller: &Object) -> Source {
    let locate = || caller.get::<_, Function>("locate")?.call(());
    match locate().map_err(|error| realm::current().caught(error)).map(stack::source_in) {
        Ok((source, name)) => {
            let api = caller.get::<_, String>("api").unwrap_or_default();
            source.operation(name.clone(), &api).label(name)
        }
        Err(_) => Source::new("", 0),
    }
}
