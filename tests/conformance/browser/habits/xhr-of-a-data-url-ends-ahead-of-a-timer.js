// The states of an XMLHttpRequest for a data: URL, against a timer that is set after send().
const xhr = new XMLHttpRequest();
xhr.open("GET", "data:,x");
xhr.onreadystatechange = () => console.log(xhr.readyState);
xhr.send();
setTimeout(() => console.log("timer"));

// == outcome (exit 0)
// 2
// 3
// 4
// timer
