// A measure runs between marks or times, and entries are listed by their start.
const attempt = (run) => {
  try {
    console.log(run());
  } catch (error) {
    console.log(error.name, error.code, error.message);
  }
};
console.log(performance.mark('late', { startTime: 9, detail: 1 }));
performance.mark('early', { startTime: 2 });
performance.measure('between', 'early', 'late');
performance.measure('after', { start: 3, duration: 4 });
performance.measure('before', { end: 'late', duration: 1 });
console.log(JSON.stringify(performance.getEntries()));
performance.clearMarks('early');
performance.clearMeasures('after');
console.log(performance.getEntriesByType('measure').length, performance.getEntriesByName('early'));
[
  () => performance.measure('m', 'early'), () => performance.mark(), () => performance.mark('m', { startTime: -1 }),
  () => performance.measure('m', { start: 1 }, 'late'), () => performance.measure('m', { start: 1, end: 2, duration: 1 }),
].forEach(attempt);

// == outcome (exit 0)
// PerformanceMark {
//   name: 'late',
//   entryType: 'mark',
//   startTime: 9,
//   duration: 0,
//   detail: 1
// }
// [{"name":"early","entryType":"mark","startTime":2,"duration":0,"detail":null},{"name":"between","entryType":"measure","startTime":2,"duration":7,"detail":null},{"name":"after","entryType":"measure","startTime":3,"duration":4,"detail":null},{"name":"before","entryType":"measure","startTime":8,"duration":1,"detail":null},{"name":"late","entryType":"mark","startTime":9,"duration":0,"detail":1}]
// 2 []
// SyntaxError 12 The "early" performance mark has not been set
// TypeError ERR_MISSING_ARGS The "name" argument must be specified
// TypeError ERR_PERFORMANCE_INVALID_TIMESTAMP -1 is not a valid timestamp
// TypeError ERR_PERFORMANCE_MEASURE_INVALID_OPTIONS endMark must not be specified
// TypeError ERR_PERFORMANCE_MEASURE_INVALID_OPTIONS Must not have options.start, options.end, and options.duration specified
