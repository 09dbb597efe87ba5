// URL, URLSearchParams and MessageEvent cannot be cloned. Other web objects, and process.env, become plain ones.
const values = [new URL('http://a'), new URLSearchParams(), new MessageEvent('a'), new Event('a'), process.env];
for (const value of values) {
  try {
    console.log(structuredClone(value).constructor.name);
  } catch (error) {
    console.log(error.name, error.message);
  }
}

// == outcome (exit 0)
// DataCloneError Cannot clone object of unsupported type.
// DataCloneError Cannot clone object of unsupported type.
// DataCloneError Cannot clone object of unsupported type.
// Object
// Object
