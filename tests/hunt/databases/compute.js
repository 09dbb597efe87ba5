/**
 * Keeps the processor busy for about this long. It reads no clock that `hunt` controls.
 * @param {number} milliseconds
 */
module.exports = function compute(milliseconds) {
  const start = process.cpuUsage();
  while (process.cpuUsage(start).user < milliseconds * 1000);
};
