// The process's arguments, environment variables, working directory and clock.

const native = require('native:process');
const realm = require('native:realm');

const errors = () => require('../../../shared/errors');

exports.features = {
  inspector: false, debug: false, uv: false, ipv6: true, tls_alpn: false, tls_sni: false, tls_ocsp: false, tls: false,
  openssl_is_boringssl: false, cached_builtins: true, require_module: true, quic: false, typescript: 'strip',
};

exports.makeArgv = () => {
  const script = { '[eval]': [], '[stdin]': ['-'] }[realm.scriptName] ?? [realm.scriptName];
  return [native.executable(), ...script, ...realm.scriptArguments];
};

/** @returns {Record<string, string>} A copy that turns whatever is put into it into a string. */
exports.makeEnv = () => {
  const env = new Proxy(Object.fromEntries(native.environment()), {
    set: (variables, name, value) => Reflect.set(variables, `${/** @type {string} */ (name)}`, `${value}`),
  });
  require('../../../web/clone/marks').ordinary.add(env);
  return env;
};

exports.cwd = function cwd() {
  const path = native.cwd();
  if (path !== undefined) return path;
  throw Object.assign(new Error('ENOENT: no such file or directory, uv_cwd'), { code: 'ENOENT' });
};

/** @param {string} directory */
exports.chdir = function chdir(directory) {
  require('../../../shared/validate').validateString(directory, 'directory');
  require('native:simulation').refuse('process.chdir');
  const [path, errno] = [native.cwd(), native.chdir(directory)];
  if (errno === 0) return;
  const [code, meaning] = errors().describeErrno(errno);
  const error = new Error(`${code}: ${meaning}, chdir '${path}' -> '${directory}'`);
  throw Object.assign(error, { errno, code, syscall: 'chdir', path, dest: directory });
};

/** @param {number | string} [mask] */
exports.umask = function umask(mask) {
  if (mask === undefined) return realm.isSimulated ? 0o022 : native.umask();
  const bits = typeof mask === 'string' && /^[0-7]+$/.test(mask) ? parseInt(mask, 8) : mask;
  require('../../../shared/validate').validateInteger(bits, 'mask', 0, 2 ** 32 - 1);
  require('native:simulation').refuse('setting process.umask');
  return native.umask(Number(bits) & 0o777);
};

const NANOSECONDS = 1e9;
const nanoseconds = () => Math.round(realm.now() * 1e6);

/** @param {[number, number]} [time] An earlier result, to get the time since. */
function hrtime(time) {
  let elapsed = nanoseconds();
  if (time !== undefined) {
    if (!Array.isArray(time)) throw errors().invalidArgType('time', 'Array', time);
    if (time.length !== 2) throw errors().outOfRange('time', '2', /** @type {number[]} */ (time).length);
    elapsed -= time[0] * NANOSECONDS + time[1];
  }
  const seconds = Math.floor(elapsed / NANOSECONDS);
  return [seconds, elapsed - seconds * NANOSECONDS];
}
hrtime.bigint = () => BigInt(nanoseconds());
exports.hrtime = hrtime;
