// A table's columns are padded by how wide each character is on a terminal.

console.table({
  'han \u65e5\u672c': 1,
  'hangul \ud55c\uae00': 2,
  'fullwidth \uff21': 3,
  'trigram \u2630': 4,
  'tangut \u{17000}': 5,
  'emoji \u{1f600}': 6,
  'family \u{1f468}\u200d\u{1f469}': 7,
  'flag \u{1f1f3}\u{1f1f4}': 8,
  'accent x\u0301': 9,
  'soft\u00adhyphen': 10,
  'tamil \u0b95\u0bbe': 11,
  'circled \u3248': 12,
});

// == outcome (exit 0)
// ┌──────────────┬────────┐
// │ (index)      │ Values │
// ├──────────────┼────────┤
// │ han 日本     │ 1      │
// │ hangul 한글  │ 2      │
// │ fullwidth Ａ │ 3      │
// │ trigram ☰   │ 4      │
// │ tangut 𗀀    │ 5      │
// │ emoji 😀     │ 6      │
// │ family 👨‍👩  │ 7      │
// │ flag 🇳🇴    │ 8      │
// │ accent x́     │ 9      │
// │ soft­hyphen  │ 10     │
// │ tamil கா     │ 11     │
// │ circled ㉈    │ 12     │
// └──────────────┴────────┘
