// The commonest errors of the language have V8's wording, and a stack that starts with it.
const attempts = [
  () => undefined.name,
  () => (null.name = 1),
  () => { early; let early; },
  () => nowhere,
];
for (const attempt of attempts) {
  try {
    attempt();
  } catch (error) {
    console.log(error.stack.split('\n')[0]);
  }
}

// == outcome (exit 0)
// TypeError: Cannot read properties of undefined (reading 'name')
// TypeError: Cannot set properties of null (setting 'name')
// ReferenceError: Cannot access 'early' before initialization
// ReferenceError: nowhere is not defined
