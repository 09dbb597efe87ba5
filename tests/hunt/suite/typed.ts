import fs from 'node:fs';

interface Settings {
  loaded: boolean;
}

type Unused = { [Key in keyof Settings]: string };

const settings: Settings = { loaded: false };
fs.stat('.', () => (settings.loaded = true));
setTimeout(() => (process.exitCode = settings.loaded ? 0 : 1), 40);
