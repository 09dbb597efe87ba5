// Resolves one legacy `Url` against another. Each function changes `url`, which starts as a copy of the base.

const { needsSlashes } = require('./parts');

/** @type {(to: any, from: any, names: string) => void} */
function copy(to, from, names) {
  for (const name of names.split(' ')) to[name] = from[name];
}

/** @type {(url: any) => string[]} */
const segmentsOf = (url) => (url.pathname ? url.pathname.split('/') : []);

/** @param {any} url */
function updatePath(url) {
  if (url.pathname !== null || url.search !== null) url.path = (url.pathname ?? '') + (url.search ?? '');
}

/** @type {(url: any, target: any) => void} For a target with a protocol of its own, such as `https:`. */
function changeProtocol(url, target) {
  copy(url, target, 'protocol auth port search query pathname');
  let { host } = target;
  if (!host && target.protocol !== 'file:') {
    // The first name in the path stands for the missing host.
    const [, first, rest] = /** @type {string[]} */ (/^\/*([^/]*)(.*)$/s.exec(target.pathname ?? ''));
    host = first;
    url.pathname = rest.startsWith('//') ? rest.slice(1) : rest || '/';
  }
  url.host = host || '';
  url.hostname = target.hostname || host;
  url.slashes ||= target.slashes;
  if (url.pathname || url.search) updatePath(url);
}

/** @type {(segments: string[], mayClimb: boolean) => string[]} `mayClimb` keeps a `..` that leads above the start. */
function withoutDots(segments, mayClimb) {
  const kept = [];
  const climbs = [];
  for (const segment of segments) {
    if (segment === '..' && kept.length === 0) climbs.push(segment);
    else if (segment === '..') kept.pop();
    else if (segment !== '.') kept.push(segment);
  }
  return mayClimb ? [...climbs, ...kept] : kept;
}

/** @type {(segments: string[], host: string) => void} */
function prependHost(segments, host) {
  if (host) segments.splice(0, segments[0] === '' ? 1 : 0, host);
}

/** @type {(url: any, host: string | undefined) => void} */
function restoreHost(url, host) {
  url.host = url.hostname = host;
  if (host === undefined || host.indexOf('@') <= 0) return;
  [url.auth, url.host] = host.split('@');
  url.hostname = url.host;
}

/** @type {(url: any, target: any) => void} For a target with the same protocol, or with none. */
function followPath(url, target) {
  const isTargetRooted = Boolean(target.host || target.pathname?.startsWith('/'));
  let mustBeRooted = Boolean(isTargetRooted || url.pathname?.startsWith('/') || (url.host && target.pathname));
  const mayClimb = !mustBeRooted;
  let [segments, added] = [segmentsOf(url), segmentsOf(target)];
  // In a URL such as `mailto:a@b`, the host counts as the path's first segment.
  const isHostInPath = url.protocol && !needsSlashes(url.protocol);
  if (isHostInPath) {
    prependHost(segments, url.host);
    Object.assign(url, { host: '', hostname: '', port: null });
    if (target.protocol) {
      prependHost(added, target.host);
      url.auth = null;
      target = { ...target, host: null, hostname: null, port: null };
    }
    mustBeRooted &&= added[0] === '' || segments[0] === '';
  }

  if (isTargetRooted) {
    if (target.host !== null && target.host !== url.host) url.auth = null;
    if (target.hostname !== null && target.hostname !== url.hostname) url.auth = null;
    if (target.host !== null) copy(url, target, 'host port');
    url.hostname = target.hostname ?? url.hostname;
    segments = added;
  } else if (added.length > 0) {
    segments = [...segments.slice(0, -1), ...added];
  } else if (target.search !== null) {
    if (isHostInPath) restoreHost(url, segments[0]);
    copy(url, target, 'search query');
    return updatePath(url);
  }
  if (isTargetRooted || added.length > 0) copy(url, target, 'search query');
  if (segments.length === 0) return void Object.assign(url, { pathname: null, path: url.search && `/${url.search}` });

  const last = segments.at(-1);
  const isFolder = last === '' || ((last === '.' || last === '..') && (url.host || target.host || segments.length > 1));
  segments = withoutDots(segments, mayClimb);
  if (mustBeRooted && segments[0] !== '') segments.unshift('');
  if (isFolder && !segments.join('/').endsWith('/')) segments.push('');
  const isRooted = segments[0] === '';
  if (isHostInPath) restoreHost(url, isRooted ? '' : segments.shift() ?? '');
  if (!isRooted && (mustBeRooted || (url.host && segments.length > 0))) segments.unshift('');
  url.pathname = segments.length > 0 ? segments.join('/') : null;
  url.path = null;
  updatePath(url);
  url.auth = target.auth || url.auth;
  url.slashes ||= target.slashes;
}

/** @type {(url: any, target: any) => void} */
exports.resolveInto = (url, target) => {
  url.hash = target.hash;
  if (target.slashes && !target.protocol) {
    Object.assign(url, target, { protocol: url.protocol });
    if (needsSlashes(url.protocol) && url.hostname && !url.pathname) url.path = url.pathname = '/';
  } else if (target.protocol && target.protocol !== url.protocol) {
    if (needsSlashes(target.protocol)) changeProtocol(url, target);
    else Object.assign(url, target);
  } else if (target.href !== '') {
    followPath(url, target);
  }
  url.href = url.format();
};
