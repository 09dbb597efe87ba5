// Observers are called in the order they were made, and their microtasks wait for all of them.
const [a, b] = [document.createElement("a"), document.createElement("b")];
const observer = (name) => new MutationObserver((records) => {
  console.log(name, records.map((record) => record.attributeName).join());
  queueMicrotask(() => console.log(name, "microtask"));
  if (name === "second" && !a.title) a.title = "again";
});
const [first, second, third] = ["first", "second", "third"].map(observer);
second.observe(b, { attributes: true });
first.observe(a, { attributes: true });
third.observe(a, { attributeFilter: ["lang"] });
b.lang = "en";
queueMicrotask(() => console.log("queued after the first mutation"));
a.lang = "en";
a.dir = "ltr";
console.log("taken", String(third.takeRecords().length));

// == outcome (exit 0)
// taken 1
// first lang,dir
// second lang
// queued after the first mutation
// first microtask
// second microtask
// first title
// first microtask
