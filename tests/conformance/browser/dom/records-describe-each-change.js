// Each change gives its records, and a removed subtree is watched until the next delivery.
const box = document.createElement("div");
box.innerHTML = "<p>one</p><i></i>";
const [p, i] = box.children;
const names = (nodes) => [...nodes].map((node) => node?.nodeName).join("+");
const observer = new MutationObserver((records) => {
  for (const r of records) {
    console.log([r.type, r.target.nodeName, names(r.addedNodes), names(r.removedNodes),
      names([r.previousSibling, r.nextSibling]), r.attributeName, r.oldValue].join("|"));
  }
  p.id = "unwatched";
});
observer.observe(box, { childList: true, subtree: true, attributeOldValue: true, characterDataOldValue: true });
p.firstChild.data = "two";
p.classList.add("a");
p.classList.toggle("a", true);
p.style.color = "red";
p.style.color = "red";
p.dataset.rowId = 1;
box.append(p, "text");
i.replaceWith(document.createElement("u"));
p.remove();
p.textContent = "three";
box.innerHTML = "<b></b><b></b>";
for (const options of [{}, { attributes: false, attributeOldValue: true }]) {
  try { observer.observe(box, options); } catch (error) { console.log(error.name); }
}

// == outcome (exit 0)
// TypeError
// TypeError
// characterData|#text|||+||one
// attributes|P|||+|class|
// attributes|P|||+|style|
// attributes|P|||+|data-row-id|
// childList|DIV||P|+I||
// childList|DIV|P+#text||I+||
// childList|DIV|U|I|+P||
// childList|DIV||P|U+#text||
// childList|P|#text|#text|+||
// childList|DIV|B+B|U+#text|+||
