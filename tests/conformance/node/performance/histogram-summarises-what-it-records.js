// A histogram keeps three figures of each value, and counts those above its range apart.
const attempt = (run) => {
  try {
    console.log(run());
  } catch (error) {
    console.log(error.name, error.code, error.message);
  }
};
const { createHistogram, monitorEventLoopDelay } = require('node:perf_hooks');
const histogram = createHistogram();
console.log(histogram.count, histogram.mean, histogram.percentiles, histogram.minBigInt, histogram.percentile(50));
for (const value of [1, 5, 5n, 70, 900, 123456, 123456789]) histogram.record(value);
console.log(histogram.min, histogram.max, Math.round(histogram.mean), Math.round(histogram.stddev), histogram.percentiles);
console.log([1, 30, 50, 60, 99, 100].map((percent) => histogram.percentile(percent)).join());
const narrow = createHistogram({ highest: 1000 });
narrow.record(1e9);
narrow.record(3);
histogram.reset();
histogram.add(narrow);
console.log(narrow.count, narrow.exceeds, histogram.percentilesBigInt);
[
  () => histogram.record(-1), () => histogram.record('1'), () => histogram.percentile(0), () => histogram.add({}),
  () => createHistogram({ figures: 6 }), () => monitorEventLoopDelay({ resolution: 0 }),
].forEach(attempt);

// == outcome (exit 0)
// 0 NaN Map(1) { 100 => 0 } 9223372036854775807n 0
// 1 123469823 17651646 43186734 Map(5) {
//   0 => 1,
//   50 => 70,
//   75 => 123456,
//   87.5 => 123404288,
//   100 => 123404288
// }
// 1,5,70,70,123469823,123469823
// 1 1 Map(2) { 0 => 3n, 100 => 3n }
// RangeError ERR_OUT_OF_RANGE The value of "val" is out of range. It must be >= 1 && <= 9007199254740991. Received -1
// TypeError ERR_INVALID_ARG_TYPE The "val" argument must be of type number. Received type string ('1')
// RangeError ERR_OUT_OF_RANGE The value of "percentile" is out of range. It must be > 0 && <= 100. Received 0
// TypeError ERR_INVALID_ARG_TYPE The "other" argument must be an instance of RecordableHistogram. Received an instance of Object
// RangeError ERR_OUT_OF_RANGE The value of "options.figures" is out of range. It must be >= 1 && <= 5. Received 6
// RangeError ERR_OUT_OF_RANGE The value of "options.resolution" is out of range. It must be >= 1 && <= 9007199254740991. Received 0
