// Markup, selectors, live lists and moves agree with Chromium.
const box = document.body.appendChild(document.createElement("div"));
box.innerHTML = `<ul id=l><li class="a b">1<li data-x-y=z>2 &amp; <b>3</b><li hidden>4</ul><table>x<tr><td>5</table>
  <b><p>6</b>7</p><template><i>8</i></template><!--c--><input value=v disabled>`;
console.log(box.innerHTML.replace(/\s+/g, " "));
for (const selector of ["li:nth-child(odd)", "#l > .a.b + li b", "[data-x-y^='z'], td", "li:not(.a):last-child",
  "li:has(> b)", ".a ~ *", ":scope > p", "input:disabled", "li:nth-last-of-type(-n + 2)", "li >", "#1", ""]) {
  try {
    console.log(`${selector}: ${[...box.querySelectorAll(selector)].map((it) => it.localName + it.textContent)}`);
  } catch (error) {
    console.log(`${selector}: ${error.name}`);
  }
}
const list = document.getElementById("l");
const items = list.getElementsByTagName("LI");
console.log(JSON.stringify([list.innerText, { ...items[1].dataset }, items[1].closest("div > *").id]));
items[0].before(items[2], "t");
list.prepend(list.lastChild.cloneNode(true));
items[1].after(items[1], items[0]);
list.insertAdjacentHTML("beforeend", "<li style='top:1px'>9");
list.lastChild.style.backgroundColor = "red";
console.log(`${items.length} ${list.outerHTML}`);
for (const misuse of [() => list.append(box), () => list.removeChild(box), () => list.appendChild("x")]) {
  try { misuse(); } catch (error) { console.log(error.name); }
}

// == outcome (exit 0)
// <ul id="l"><li class="a b">1</li><li data-x-y="z">2 &amp; <b>3</b></li><li hidden="">4</li></ul>x<table><tbody><tr><td>5</td></tr></tbody></table> <b></b><p><b>6</b>7</p><template><i>8</i></template><!--c--><input value="v" disabled="">
// li:nth-child(odd): li1,li4
// #l > .a.b + li b: b3
// [data-x-y^='z'], td: li2 & 3,td5
// li:not(.a):last-child: li4
// li:has(> b): li2 & 3
// .a ~ *: li2 & 3,li4
// :scope > p: p67
// input:disabled: input
// li:nth-last-of-type(-n + 2): li2 & 3,li4
// li >: SyntaxError
// #1: SyntaxError
// : SyntaxError
// ["1\n2 & 3",{"xY":"z"},"l"]
// 5 <ul id="l"><li hidden="">4</li><li data-x-y="z">2 &amp; <b>3</b></li>t<li class="a b">1</li><li data-x-y="z">2 &amp; <b>3</b></li><li style="top: 1px; background-color: red;">9</li></ul>
// HierarchyRequestError
// NotFoundError
// TypeError
