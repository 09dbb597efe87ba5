// Two records get their time stamps from separate readings, and are expected to be equal.
const now = Date.now();
const record = { createdAt: now, updatedAt: Date.now() };
done(record.createdAt === record.updatedAt);

function done(ok) {
  console.log(ok ? 'ok' : 'race');
  process.exitCode = ok ? 0 : 1;
}
