// An overflow warns every time; a negative or NaN delay warns once.
process.on('warning', ({ name, message }) => console.log(name, JSON.stringify(message)));
for (const delay of [2 ** 31, Infinity, -1, -2, NaN, 'soon', 0, undefined, null]) clearTimeout(setTimeout(() => {}, delay));

// == outcome (exit 0)
// TimeoutOverflowWarning "2147483648 does not fit into a 32-bit signed integer.\nTimeout duration was set to 1."
// TimeoutOverflowWarning "Infinity does not fit into a 32-bit signed integer.\nTimeout duration was set to 1."
// TimeoutNegativeWarning "-1 is a negative number.\nTimeout duration was set to 1."
// TimeoutNaNWarning "NaN is not a number.\nTimeout duration was set to 1."
