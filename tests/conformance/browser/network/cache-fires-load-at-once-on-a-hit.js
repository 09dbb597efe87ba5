// The cache that fires `load` at once on a hit, and from a later task on a miss.
const [cache, target] = [new Map(), new EventTarget()];
function getData(url) {
  if (cache.has(url)) return void target.dispatchEvent(new Event("load"));
  const xhr = new XMLHttpRequest();
  xhr.onload = () => {
    cache.set(url, xhr.response);
    target.dispatchEvent(new Event("load"));
  };
  xhr.open("GET", url);
  xhr.send();
}
function use() {
  console.log("fetching");
  getData("case.js");
  console.log("asked");
}
target.addEventListener("load", () => console.log("loaded"));
target.addEventListener("load", () => setTimeout(use), { once: true });
use();

// == outcome (exit 0)
// fetching
// asked
// loaded
// fetching
// loaded
// asked
