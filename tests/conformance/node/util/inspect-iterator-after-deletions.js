// An iterator shows what it has left, even when the entry that it gave last is gone.
for (const collection of [new Map([...'abcde'].map((key) => [key, 0])), new Set('abcde')]) {
  const [first, third] = [collection.keys(), collection.entries()];
  first.next();
  for (let i = 0; i < 3; i++) third.next();
  for (const key of 'cabe') {
    collection.delete(key);
    console.log(first, third);
  }
  collection.clear();
  (collection.add ?? collection.set).call(collection, 'z', 1);
  console.log(first, [...first]);
}

// == outcome (exit 0)
// [Map Iterator] { 'b', 'd', 'e' } [Map Entries] { [ 'd', 0 ], [ 'e', 0 ] }
// [Map Iterator] { 'b', 'd', 'e' } [Map Entries] { [ 'd', 0 ], [ 'e', 0 ] }
// [Map Iterator] { 'd', 'e' } [Map Entries] { [ 'd', 0 ], [ 'e', 0 ] }
// [Map Iterator] { 'd' } [Map Entries] { [ 'd', 0 ] }
// [Map Iterator] {  } [ 'z' ]
// [Set Iterator] { 'b', 'd', 'e' } [Set Entries] { [ 'd', 'd' ], [ 'e', 'e' ] }
// [Set Iterator] { 'b', 'd', 'e' } [Set Entries] { [ 'd', 'd' ], [ 'e', 'e' ] }
// [Set Iterator] { 'd', 'e' } [Set Entries] { [ 'd', 'd' ], [ 'e', 'e' ] }
// [Set Iterator] { 'd' } [Set Entries] { [ 'd', 'd' ] }
// [Set Iterator] {  } [ 'z' ]
