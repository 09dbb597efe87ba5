// A timer that falls due during a task is queued after what that task posts.
setTimeout(() => console.log('overdue'), 2);
for (const end = performance.now() + 10; performance.now() < end;);
scheduler.postTask(() => console.log('task'));
setTimeout(() => console.log('0 ms'));
scheduler.postTask(() => console.log('background'), { priority: 'background' });

// == outcome (exit 0)
// task
// 0 ms
// overdue
// background
