// Signal events and process.kill.

const native = require('native:process');
const realm = require('native:realm');
const { invalidArgType, nodeError, systemError } = require('../../../shared/errors');

const NUMBERS = Object.assign(Object.create(null), native.signals());
/** @type {Set<string>} */
const watched = new Set();

/** @type {(process: any, name: string) => void} */
exports.watch = (process, name) => {
  const number = NUMBERS[name];
  if (number === undefined || watched.has(name)) return;
  const errno = native.watchSignal(number, name, () => process.emit(name, name, number));
  if (errno !== 0) throw systemError(errno, 'uv_signal_start');
  watched.add(name);
};

/** @type {(process: any, name: string) => void} */
exports.unwatchIfUnused = (process, name) => {
  if (process.listenerCount(name) === 0 && watched.delete(name)) native.unwatchSignal(name);
};

const IGNORED_BY_DEFAULT = ['SIGCHLD', 'SIGCONT', 'SIGPIPE', 'SIGURG', 'SIGWINCH'];
/** A shell reports death by a signal as this plus its number. */
const KILLED = 128;

/** @type {(process: any, pid: number, number: number) => number} */
function simulateKill(process, pid, number) {
  if (pid !== process.pid) require('native:simulation').refuse('a signal to another process');
  const survives = [...watched, ...IGNORED_BY_DEFAULT].some((name) => NUMBERS[name] === number);
  return survives || number === 0 ? native.kill(native.pid, number) : realm.exit(KILLED + number);
}

/** @type {typeof simulateKill} */
exports.send = (process, pid, number) =>
  (realm.isSimulated ? simulateKill(process, pid, number) : native.kill(pid, number));

/** @type {(process: any) => (pid: any, signal?: any) => true} */
exports.makeKill = (process) => function kill(pid, signal) {
  const isWhole = (typeof pid === 'number' || typeof pid === 'string') && Number(pid) === (Number(pid) | 0);
  if (!isWhole) throw invalidArgType('pid', 'number', pid);
  const number = Number.isInteger(signal) ? signal : NUMBERS[signal || 'SIGTERM'];
  if (number === undefined) throw nodeError(TypeError, 'ERR_UNKNOWN_SIGNAL', `Unknown signal: ${signal}`);
  const errno = process._kill(Number(pid), number);
  if (errno) throw systemError(errno, 'kill');
  return true;
};
